"""Pontryagin's conditions, and the forward-backward sweep that solves them."""
