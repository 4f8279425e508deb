"""Pages about derivations and analyses."""
