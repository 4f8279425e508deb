"""Pages about optimal control."""
