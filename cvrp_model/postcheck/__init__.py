"""Checks a plan. It shares no code with the solvers, because it would share their bugs."""
