"""From text to a Model: formulas, flows, located errors and the built-in models."""
