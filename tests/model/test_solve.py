import subprocess
import sys
import threading

import numpy as np
import pytest

from cvrp_model import Options, Problem, Status, VehicleType, check, solve
from tests.random_problems import assert_matches_optimum, random_problem


def scattered(customers, seed=0):
    random = np.random.default_rng(seed)
    demand = [0, *random.integers(1, 20, customers)]
    return Problem.from_points(random.uniform(0, 100, (customers + 1, 2)), demand, [VehicleType(100)])


@pytest.mark.parametrize("seed", range(150))
def test_auto_proves_what_exhaustive_search_finds(seed):
    problem = random_problem(seed)
    # One iteration leaves the work to the proof.
    assert_matches_optimum(problem, solve(problem, Options(iterations=1 if seed % 2 else 500, threads=1)))


def test_a_day_without_customers_has_an_empty_plan():
    plan = solve(Problem([[0]], [0], [VehicleType(1)]))
    assert (plan.status, plan.routes, plan.cost) == (Status.OPTIMAL, (), 0)


def test_without_a_bound_nothing_is_called_optimal():
    plan = solve(scattered(6), Options(iterations=500, bound=False))
    assert (plan.status, plan.lower_bound, plan.gap) == (Status.FEASIBLE, None, None)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_and_count_give_the_same_plan(threads):
    problem = scattered(120)
    first, again, other = (
        solve(problem, Options(iterations=600, seed=seed, threads=threads, bound=False)) for seed in (3, 3, 4)
    )
    assert first.routes == again.routes != other.routes


@pytest.mark.parametrize("by_keyboard", [False, True])
def test_stopping_returns_the_best_plan_so_far(by_keyboard):
    problem, stop = scattered(200), threading.Event()

    def stop_at_first_plan(progress):
        if progress.cost is not None:
            if by_keyboard:
                raise KeyboardInterrupt
            stop.set()

    plan = solve(problem, Options(time_limit=3600), on_progress=stop_at_first_plan, stop=stop)
    assert plan.interrupted
    assert plan.status == Status.FEASIBLE
    assert check(problem, plan).valid


def test_the_library_loads_no_part_of_the_pipeline():
    program = (
        "import sys, cvrp_model as m;"
        "m.solve(m.Problem.from_points([(0, 0), (1, 1), (2, 0)], [0, 1, 1], [m.VehicleType(2)]));"
        "print(sorted({'prefect', 'great_expectations', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


def test_routes_too_many_to_list_are_proven_by_arcs():
    circle = [(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 24, endpoint=False)]
    plan = solve(Problem.from_points(circle, [0] + [1] * 23, [VehicleType(23, 1)]), Options(time_limit=600))
    assert (plan.status, plan.cost) == (Status.OPTIMAL, pytest.approx(48 * np.sin(np.pi / 24)))
