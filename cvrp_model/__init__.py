"""Capacitated vehicle routing: describe a `Problem`, `solve` it, and get a checked `Plan`.

The names below are the public interface. The modules behind them may change.
"""

from .model.errors import InvalidProblemError, ModelRefusedError
from .model.options import Options
from .model.plan import Plan, Progress, Route, Status, Unserved
from .model.previous import Previous
from .model.problem import Problem
from .model.vehicles import VehicleType
from .postcheck.plans import check
from .solve import solve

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
