"""The vocabulary of lessons: formulas, runs and figures in general, and a file for each area."""
