"""Reading case data, and estimating a model's parameters from it."""
