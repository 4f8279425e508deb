"""Pages to draw: one with every kind of block, and seeded ones full of awkward input."""

import math
import random

import pytest

from epitutor.explain import blocks as b

COMMANDS = r"""\frac \sqrt \left \right \begin{pmatrix} \end{pmatrix} \begin{cases} \end{cases}
    \text \mathrm \mathcal \hat \dot \int \sum \beta \Alpha \le \, \quad \input \\
    \mathbf \mathbb \exp \{ \| \langle \infty \% \! \omicron \prime \checkmark"""
TOKENS = [
    *COMMANDS.split(),
    *"{{{}}}()[]^^__&'+-=<>,.|*$`\\%#~\" xyS12",
    *("\x1b[31m", "\n", "\x00", "\u202e", "漢", "é", "β", "₀", "e\u0301", "<script>", "**", "😀"),
]
NUMBERS = [0.0, 1.0, -1.0, 0.5, 3.0, 1e308, -1e308, 1e-300, 5e-324, math.inf, -math.inf, math.nan]


class Noise(random.Random):
    def text(self):
        text = "".join(self.choices(TOKENS, k=self.randrange(14)))
        return f"${text}$" if self.random() < 0.4 else text

    def numbers(self, count):
        scale, base = 10.0 ** self.randint(-20, 20), self.choice([0, 0, 1, 1e9])
        pool = self.sample(NUMBERS, self.randint(1, 4))
        wild = self.random()
        return [
            self.choice(pool) if self.random() < wild else base + scale * self.random()
            for _each in range(count)
        ]

    def maybe(self):
        return self.choice([None, None, self.numbers(1)[0]])

    def chart(self):
        series = []
        for _each in range(self.randrange(4)):
            count = self.choice([0, 1, 2, 9])
            xs = self.choice([list(range(count)), self.numbers(count)])
            style = self.choice(["line", "dashed", "points", "marked", "steps", "area"])
            lower = self.choice([None, None, self.numbers(count)])
            series.append(b.Series(self.text(), xs, self.numbers(count), style, lower=lower))
        x, y = (b.Axis(self.text(), self.random() < 0.3, self.maybe(), self.maybe()) for _a in "xy")
        marks = tuple(b.Mark(self.maybe(), self.maybe(), self.text()) for _each in range(2))
        z = [self.numbers(3) for _row in range(2)]
        field = b.Field(self.text(), self.numbers(3), self.numbers(2), z, self.random() < 0.5)
        return b.Chart(tuple(series), x, y, self.text(), marks, self.choice([None, None, field]))

    def page(self):
        def texts(most):
            return tuple(self.text() for _each in range(self.randrange(most)))

        ends = [None, "S", "I", "漢_1"]
        arrows = tuple(b.Arrow(*self.choices(ends, k=2), text) for text in texts(6))
        rows = tuple((*texts(3), *self.numbers(2), None) for _row in range(self.randrange(3)))
        content = (
            b.Heading(self.text()),
            b.Prose(" ".join(texts(9))),
            b.Items(texts(3), True),
            b.Step(self.text(), (b.Maths(texts(4)), b.Code(self.text()))),
            b.Note(self.text(), "error"),
            b.Facts(tuple((text, self.text()) for text in texts(3))),
            b.Table(texts(5), rows, self.text(), highlight=0),
            b.Bars(tuple((text, *self.numbers(1)) for text in texts(4))),
            b.Diagram(("S", "I"), arrows, ("I",)),
            self.chart(),
        )
        return b.Page(self.text(), content)


@pytest.fixture(scope="session")
def awkward_pages():
    return [Noise(seed).page() for seed in range(120)]


@pytest.fixture(scope="session")
def outbreak():
    t = [day / 2 for day in range(201)]
    sick = [300 * math.exp(-(((day - 40) / 15) ** 2)) for day in t]
    curves = b.Series("$I$", t, sick), b.Series("$S$", t, [1000 - 9 * day for day in t])
    return b.Chart(
        curves, b.Axis("day"), b.Axis("people"), "An outbreak.", (b.Mark(40, 300, "peak"),)
    )
