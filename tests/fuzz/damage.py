"""Seeded ways to spoil a sound input, so that most of it still gets past the first checks."""

import re
from random import Random

NUMBERS = [
    *("0", "-1", "0.5", "1e-300", "1e300", "1e308", "1e999", "1e-999", "9" * 30, "9" * 5000),
    *("0,25", "1.000,5", "1/0", "0/0", "0^0", "9^9^9", "nan", "inf", "٣", "²", "1_0", "1e9"),
]
SCRAPS = [
    *NUMBERS,
    *"+-*/^()[]{}<>=:;,.'\"#$%&\\|`~_ \t\n\r\0\x1b\u202e\ufeff′−βμ₁😀",
    *("->", "**", "{{", "}}", "$$", "<b>", "[b]", "## ", " if ", " else ", " in ", "<=", "t", "R0"),
    *(
        "exp(",
        "log(",
        "sqrt(",
        "min(",
        "abs(",
        "sin(",
        "(0)",
        "pi",
        "(" * 300,
        "-" * 300,
        "a" * 300,
    ),
    *("\ninfected: ", "\nuntil: ", "\ncontrol: ", "\nminimise: ", "\nfinal: ", "\n[x]\n", "true"),
    *("31/02/2020", "0000-00-00", "9999-12-31", "29 Feb", "total", "NA", r"\frac{", r"\left("),
]
VALUES = [None, True, -1, 0, 0.5, 3, 10**11, 1e-300, 1e308, float("nan"), "", "x", "\ud800", [], {}]


def damaged(text: str, draw: Random) -> str:
    for _ in range(draw.choice([1, 1, 1, 2, 2, 4])):
        if draw.random() < 0.15:
            parts = text.splitlines(keepends=True) or [""]
        else:
            parts = re.findall(r"\d+\.?\d*|\w+|\s+|.", text, flags=re.S) or [""]
        at, chance = draw.randrange(len(parts)), draw.random()
        numbers = [k for k, part in enumerate(parts) if part[:1].isdigit()]
        if chance < 0.25 and numbers:
            parts[draw.choice(numbers)] = draw.choice(NUMBERS)
        elif chance < 0.55:
            alike = [part for part in parts if part[:1].isalpha() == parts[at][:1].isalpha()]
            parts[at] = draw.choice(alike)
        elif chance < 0.7:
            parts[at] = ""
        elif chance < 0.75:
            parts[at] *= draw.choice([2, 3, 100])
        else:
            parts[at] = draw.choice(SCRAPS) + draw.choice(["", parts[at]])
        text = "".join(parts)
    return text


def damaged_bytes(content: bytes, draw: Random) -> bytes:
    at = draw.randrange(len(content) + 1)
    rest = draw.choice([b"", content[at:], content[at + 1 :]])
    return content[:at] + draw.randbytes(draw.choice([0, 1, 1, 4])) + rest


def damaged_tree(tree: object, draw: Random) -> object:
    """A copy of some JSON with one value, at any depth, replaced."""
    if isinstance(tree, dict | list) and tree and draw.random() < 0.93:
        key = draw.choice(list(tree) if isinstance(tree, dict) else range(len(tree)))
        copy = tree.copy()
        copy[key] = damaged_tree(tree[key], draw)
        return copy
    if isinstance(tree, str) and draw.random() < 0.6:
        return damaged(tree, draw)
    return draw.choice(VALUES)
