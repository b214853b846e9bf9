"""Capacitated vehicle routing: describe a `Problem`, `solve` it, and get a checked `Plan`.

The names below are the public interface. The modules behind them may change.
"""

from .check import check
from .errors import InvalidProblemError, ModelRefusedError
from .options import Options
from .plan import Plan, Progress, Route, Status, Unserved
from .previous import Previous
from .problem import Problem
from .solve import solve
from .vehicles import VehicleType

__all__ = [
    "InvalidProblemError",
    "ModelRefusedError",
    "Options",
    "Plan",
    "Previous",
    "Problem",
    "Progress",
    "Route",
    "Status",
    "Unserved",
    "VehicleType",
    "check",
    "solve",
]
