"""The published papers, recomputed from their model files."""
