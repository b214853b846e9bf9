import math
import time

import numpy as np
import pyomo.core as pyo

from cvrp_model import Problem, VehicleType
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.formulations.highs import HighsModel


def market_split():
    """A model in which branching finds no solution for hours, and the one that was planted in it."""
    rng, model = np.random.default_rng(0), pyo.ConcreteModel()
    planted = rng.random(50) < 0.5
    model.chosen, model.rest = pyo.Var(range(50), within=pyo.Binary), pyo.Var(range(20), bounds=(0, None))
    model.rows = pyo.ConstraintList()
    for row in rng.integers(100, size=(6, 50)):
        model.rows.add(pyo.sum_product(row.tolist(), model.chosen, index=range(50)) == int(row @ planted))
    for row in rng.integers(1, 100, size=(20, 20)):  # So that a start needs an LP to complete it
        model.rows.add(pyo.sum_product(row.tolist(), model.rest, index=range(20)) >= 100 + model.chosen[0])
    return model, [model.chosen[int(index)] for index in np.flatnonzero(planted)]


def test_a_start_counts_however_long_earlier_solves_took():
    board = Scoreboard(Problem(np.ones((2, 2)), [0, 1], [VehicleType(1)]), math.inf)
    model, start = market_split()
    highs = HighsModel(model, Clock(board))
    highs.minimise(sum(model.rest.values()))
    highs.skip_heuristics()
    highs.configure(mip_max_nodes=1)
    until = time.monotonic() + 1.5
    while time.monotonic() < until:
        assert highs.solve(Clock(board)).solution is None
    assert highs.solve(Clock(board, 1), start).solution is not None
