"""Problems with costs known from a closed form, or from IPOPT on a direct transcription."""

import math

import epitutor as epi

SEIR = """
S' = b*N - d*S - c*S*I - u*S; E' = c*S*I - (e + d)*E; I' = e*E - (g + a + d)*I; N' = (b - d)*N - a*I
b = 0.525; d = 0.5; c = 0.001; e = 0.5; g = 0.1; a = 0.2
S(0) = 1000; E(0) = 100; I(0) = 50; N(0) = 1165
minimise: 0.1*I + u^2; until: 20; control: 0 <= u <= 0.9
"""
REGULATOR = "x' = u; x(0) = 1; minimise: x^2 + u^2; until: 3; control: -10 <= u <= 10"
GAIN = "x' = x + u; x(0) = 4; maximise: 2x - 3u; until: 2; control: 0 <= u <= 2"
LOGISTIC = (
    "x' = 0.05(100 - x)x - 0.51x - u x; x(0) = 10; minimise: x + u^2; until: 1;"
    "control: 0 <= u <= 100"
)
# The catalyst mixing problem of Gunn and Thomas, in the COPS collection.
CATALYST = (
    "x' = u(10y - x); y' = u(x - 10y) - (1 - u)y; x(0) = 1; final: x + y - 1; until: 1;"
    "control: 0 <= u <= 1"
)
OUTBREAK = """
S' = -0.3(1 - u)S I/1000 - v S; I' = 0.3(1 - u)S I/1000 - 0.1I; R' = 0.1I + v S
S(0) = 990; I(0) = 10; until: 150; control: 0 <= u <= 0.8; control: 0 <= v <= 0.02
"""
KNOWN = {
    "vaccine 0.98": (epi.load("sir-vaccine"), 293.230),
    "vaccine 0.65": (epi.load("sir-vaccine").with_values(umax=0.65), 294.852),
    "vaccine 0.25": (epi.load("sir-vaccine").with_values(umax=0.25), 455.403),
    "lockdown 1000": (epi.load("seqir"), 127157.3),
    "lockdown 2500": (epi.load("seqir").with_values(zeta2=2500), 232476.2),
    "seir": (epi.parse(SEIR), 24.18567),
    "regulator": (epi.parse(REGULATOR), math.tanh(3)),
    "logistic": (epi.parse(LOGISTIC), 22.52095),
    "gain": (epi.parse(GAIN), 59.831581),
    "catalyst": (epi.parse(CATALYST), -0.048056),
    "singular": (
        epi.parse("x' = u; x(0) = 1; minimise: x^2; until: 2; control: -1 <= u <= 1"),
        1 / 3,
    ),
    "final cost": (
        epi.parse("x' = u; x(0) = 1; minimise: u^2; final: x^2; until: 1; control: -9 <= u <= 9"),
        0.5,
    ),
    "in time": (epi.parse("x' = u; minimise: u^2 - 2 t u; until: 2; control: 0 <= u <= 1"), -7 / 3),
}
