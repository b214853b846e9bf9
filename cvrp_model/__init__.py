"""Capacitated vehicle routing: describe a `Problem`, `solve` it, and get a checked `Plan`.

The names below are the public interface. The modules behind them may change.
"""

from .ahead import compile_ahead
from .model import geometry, wording
from .model.errors import InvalidProblemError, ModelRefusedError
from .model.geometry import StraightLines
from .model.options import DfjForm, Formulation, Options
from .model.places import Place
from .model.plan import CostParts, Plan, Progress, Route, Status, Unserved
from .model.previous import Previous
from .model.problem import DEPOT, Problem
from .model.profiles import Profile
from .model.schedule import Visit, schedule
from .model.vehicles import VehicleType
from .model.verdict import Rule
from .postcheck.plans import check
from .postcheck.route import check_route
from .solve import solve

__all__ = [
    "DEPOT",
    "CostParts",
    "DfjForm",
    "Formulation",
    "InvalidProblemError",
    "ModelRefusedError",
    "Options",
    "Place",
    "Plan",
    "Previous",
    "Problem",
    "Profile",
    "Progress",
    "Route",
    "Rule",
    "Status",
    "StraightLines",
    "Unserved",
    "VehicleType",
    "Visit",
    "check",
    "check_route",
    "compile_ahead",
    "geometry",
    "schedule",
    "solve",
    "wording",
]
