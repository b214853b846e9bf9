import threading
import time

import pytest

from cvrp_model import Problem, Route, VehicleType
from cvrp_model.engine.scoreboard import Scoreboard
from cvrp_model.postcheck.arcs import arcs_of

TOGETHER = [Route(0, (1, 2))]  # Costs 40
APART = [Route(0, (1,)), Route(0, (2,))]  # Costs 60


def new_board(seconds=600, stop=None, **rules):
    problem = Problem.from_points([(0, 0), (10, 0), (20, 0)], [0, 1, 1], [VehicleType(2)], **rules)
    return Scoreboard(problem, seconds, stop)


def test_only_better_checked_plans_are_kept():
    board = new_board()
    assert not board.offer(APART[:1]).valid and not board.offer(TOGETHER, claimed_cost=1).valid
    assert board.best is None
    board.offer(APART)
    board.offer_arcs(arcs_of(TOGETHER))
    board.offer(APART)
    assert board.best.routes == tuple(TOGETHER)
    assert [step.cost for step in board.history] == [60, 40]


def test_optimal_needs_a_bound_that_meets_the_cost():
    board = new_board()
    board.offer(TOGETHER)
    board.raise_bound(39.99)
    board.raise_bound(10)
    assert (board.lower_bound, board.optimal, board.finished) == (39.99, False, False)
    board.raise_bound(40 - 1e-8)
    assert board.optimal and board.finished


def test_a_bound_alone_is_not_optimal():
    board = new_board()
    board.raise_bound(40)
    assert (board.lower_bound, board.optimal) == (40, False)


def test_priority_beats_cost():
    board = new_board(allow_unserved=True)
    board.offer(())
    assert not board.optimal
    board.offer(APART)
    board.offer(APART[:1])
    assert (board.cost, board.served_priority) == (60, 2)


def test_a_bound_for_more_priority_says_nothing_about_a_plan_with_less():
    board = new_board(allow_unserved=True)
    board.offer(APART[:1])
    board.raise_bound(40)
    assert board.lower_bound is None
    board.raise_bound(20, served_priority=1)
    assert (board.lower_bound, board.optimal) == (20, False)
    board.limit_priority(1)
    assert board.optimal


def test_a_checked_plan_refutes_infeasibility():
    board = new_board()
    board.offer(APART)
    with pytest.raises(RuntimeError, match="passed the post-check"):
        board.prove_infeasible()


@pytest.mark.parametrize("end", [Scoreboard.close, Scoreboard.prove_infeasible, None])
def test_what_ends_a_solve(end):
    stop = threading.Event()
    board = new_board(stop=stop)
    assert not board.finished
    end(board) if end else stop.set()
    assert board.finished


def test_announced_work_is_kept_off_the_clock(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    board = new_board(seconds=5)
    now[0] += 2
    with board.clock_stopped() as announce:
        announce("Compiling")
        now[0] += 30
        assert (board.progress.note, board.remaining) == ("Compiling", 3)
    assert (board.progress.note, board.remaining, board.finished) == ("", 3, False)
    now[0] += 3
    assert board.finished


@pytest.mark.parametrize("plan_first", [True, False])
@pytest.mark.parametrize(
    "claim", [lambda board: board.raise_bound(41), Scoreboard.prove_infeasible, lambda board: board.limit_priority(1)]
)
def test_a_claim_that_a_checked_plan_disproves_is_an_error(claim, plan_first):
    board = Scoreboard(Problem.from_points([(0, 0), (10, 0), (20, 0)], [0, 1, 1], [VehicleType(2)]), 60)
    first, second = (lambda board: board.offer(TOGETHER), claim)[:: 1 if plan_first else -1]
    first(board)
    with pytest.raises(RuntimeError, match="disproves"):
        second(board)
