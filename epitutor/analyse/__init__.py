"""Equilibria, R0, stability, sensitivity and bifurcation, as steps that are data."""
