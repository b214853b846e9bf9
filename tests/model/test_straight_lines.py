"""Days that hold no matrix. Small ones are made to do without it, and compared with exhaustive search."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from cvrp_model import Options, Problem, StraightLines, VehicleType, check, solve
from cvrp_model.bounds.effort import Effort, Limits
from cvrp_model.bounds.walks import Walks, straight_arcs, tabled_arcs, whole_weights
from cvrp_model.engine.clock import Clock
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.model import problem as problem_module
from cvrp_model.search.building import build_instance
from tests.exhaustive import optimum
from tests.random_problems import RULES, random_problem

from .search.test_search import misses

WITHOUT_A_TABLE = [rule for rule in RULES if rule not in ("directed", "missing_roads", "travel_minutes")]
ROUNDINGS = ("none", "nearest", "dimacs")


def lines_among(nodes, seed):
    points = np.random.default_rng(seed).uniform(-20, 20, (nodes, 2))
    on_globe = seed % 2 == 1
    return StraightLines(points / 111 + (45, 5) if on_globe else points, on_globe, ROUNDINGS[seed % 3])


@pytest.fixture
def twins(monkeypatch):
    """Makes a problem without a matrix, and the same with one."""
    monkeypatch.setattr(problem_module, "MOST_TABLED_NODES", 0)

    def make(seed, customers=None, rules=None):
        rules = random.Random(seed).sample(WITHOUT_A_TABLE, 5) if rules is None else rules
        problem = random_problem(seed, customers=customers, rules=rules)
        lines = lines_among(len(problem.nodes), seed)
        untabled = problem.replacing(distance=lines)
        assert untabled.metric is lines
        return untabled, problem.replacing(distance=np.asarray(lines))

    return make


def test_lines_are_indexed_like_their_matrix():
    lines = StraightLines([(0, 0), (3, 4), (0, 1.26)], rounding="dimacs")
    matrix = np.array([[0, 5, 1.2], [5, 0, 4], [1.2, 4, 0]])
    for cells in (1, (0, 2), np.s_[1:, :2], np.s_[:, 0], ([0, 1], [2, 2]), np.ix_([2, 0], [1])):
        assert np.array_equal(lines[cells], matrix[cells])
    assert np.array_equal(lines, matrix)


def test_the_search_finds_the_optimum_of_the_matrix(twins):
    pairs = map(twins, range(60))
    missed = [seed for seed, (untabled, tabled) in enumerate(pairs) if misses(untabled, optimum(tabled))]
    assert len(missed) <= 1, missed


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_passes_over_no_cluster_that_matters(twins, seed):
    untabled, tabled = twins(seed, customers=300, rules=[])
    instance, from_depot = build_instance(untabled), tabled.distance[0].copy()
    weight, limit = whole_weights(instance.demand[:, 0], 40, 40)
    prize = np.random.default_rng(seed).uniform(0, 6, len(weight))

    def shares(arcs):
        walks = Walks(weight, limit, Effort(Clock(Scoreboard(tabled, math.inf)), Limits()))
        walks.search([arcs], prize)
        return walks.shares()

    in_clusters = shares(straight_arcs(instance.lines, instance.sweep, limit, from_depot))
    assert in_clusters.min() < 0
    assert in_clusters == pytest.approx(shares(tabled_arcs(tabled.distance, from_depot)))


def large_day(stops, vehicle):
    chance = np.random.default_rng(0)
    opens = np.append(0, chance.uniform(60, 480, stops))
    rules = {"window_start": opens, "window_end": np.where(opens, opens + 120, 720)}
    return Problem(lines_among(stops + 1, 3), [0, *chance.integers(1, 10, stops)], [vehicle], **rules)


@pytest.mark.parametrize(
    ("vehicle", "found"), [(VehicleType(100), True), (VehicleType(100, max_distance=40), False)], ids=["plan", "none"]
)
def test_no_step_of_a_large_solve_makes_a_matrix(vehicle, found, monkeypatch):
    problem, measure, sizes = large_day(2_600, vehicle), StraightLines.between, []

    def counting(lines, origins, destinations):
        sizes.append(np.broadcast(origins, destinations).size)
        return measure(lines, origins, destinations)

    monkeypatch.setattr(StraightLines, "between", counting)
    plan = solve(problem, Options(iterations=4, threads=2))
    assert plan.found == check(problem, plan).valid == found
    assert 0 < sum(sizes) < 2_600**2 / 4
    assert "distance" not in vars(problem)


def test_distance_is_still_a_matrix_for_whoever_reads_it():
    problem = large_day(2_600, VehicleType(100))
    assert isinstance(problem.metric, StraightLines)
    assert isinstance(problem.distance, np.ndarray)
    assert problem.distance[5, 2_600] == problem.metric[5, 2_600] > 0
    assert replace(problem, speed=30).distance[5, 2_600] == problem.distance[5, 2_600]
