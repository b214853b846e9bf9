"""Compiles the search for a solve that is yet to come."""

import math

import numpy as np

from ..engine.batches import SEARCH_BATCHES
from ..engine.scoreboard import Scoreboard
from ..model.problem import Problem
from ..model.vehicles import VehicleType
from .building import build_instance
from .walker import Walker


def compile_search(like: Problem | None) -> None:
    """The form that this problem needs, or else every form, the most general first."""
    problem = like or Problem(np.ones((3, 3)), [0, 1, 1], [VehicleType(2)])
    instance = build_instance(problem)
    for form in [instance.form] if like else reversed(range(len(SEARCH_BATCHES))):
        Walker(instance.in_form(form), 0, Scoreboard(problem, math.inf))
