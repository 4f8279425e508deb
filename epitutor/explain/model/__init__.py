"""Pages about a model as it was read."""
