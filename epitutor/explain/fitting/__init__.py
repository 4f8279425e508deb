"""Pages about case data and fits."""
