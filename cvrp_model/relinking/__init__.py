"""Finds a first plan for a day that leaves hardly any room, compiled with Numba.

Ruin and recreate keeps each route valid, and where roads are few, an insertion needs two of them and a removal one.
This search keeps every customer on a route instead, joins stops along roads that exist, and charges for the rules that
are broken. The charges rise wherever a fault stays (Morris, 1993).
"""

from .relinker import find_first_plan

__all__ = ["find_first_plan"]
