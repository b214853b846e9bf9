"""Turns a problem into a plainer one for the solvers, and their plan back."""
