"""Sizes far above real use. Past them, input is refused before it can take long."""

TEXT = 200_000
"""Characters in a model."""
COMPARTMENTS = 200
NAMES = 5_000
"""Parameters and definitions together."""
NAME_LENGTH = 64
NUMBER_LENGTH = 100
NESTING = 100
"""Brackets, powers and conditions within one another."""
DEPTH = 205
"""Levels of a formula's tree, with its definitions written out: two for each bracket."""
NODES = 1_000_000
"""Nodes in all of a model's formulas, with their definitions written out."""
