"""Real helper processes on an empty cache. None runs for long enough to finish compiling."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import psutil
import pytest

from cvrp_model import Options, Problem, VehicleType, compile_ahead
from cvrp_model.engine.batches import BOUND_BATCHES, SEARCH_BATCHES
from cvrp_model.search.anneal import anneal, load_plan
from cvrp_model.search.instance import form_for
from cvrp_model.search.loading import compile_search

PLAIN = Problem(np.ones((3, 3)), [0, 1, 1], [VehicleType(2), VehicleType(2)])
COMMAND = """
import sys, cvrp_model
with cvrp_model.compile_ahead():
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def keep(*batches):
    for batch in batches:
        with batch.claimed():
            pass


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def helpers():
    return [child for child in psutil.Process().children() if "helper.work" in " ".join(child.cmdline())]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_warm_cache_costs_neither_a_guess_nor_a_process(empty_cache):
    keep(SEARCH_BATCHES[0], *BOUND_BATCHES)
    with compile_ahead(like=lambda: pytest.fail("The input was read.")) as compiling:
        assert (compiling, helpers()) == (False, [])


def test_a_cache_that_cannot_be_written_gets_no_helper(empty_cache):
    empty_cache.touch()
    with compile_ahead() as compiling:
        assert not compiling


def test_only_what_the_problem_and_the_options_need_is_compiled(empty_cache):
    with compile_ahead(Options(formulation="mtz", textbook=True)) as compiling:
        assert not compiling
    with compile_ahead(Options(bound=False), lambda: PLAIN):
        [helper] = helpers()
        wait_until(lambda: not SEARCH_BATCHES[0].awaits_compiling)  # Two alike vehicles are no mixed fleet.
        assert SEARCH_BATCHES[1].awaits_compiling
    assert has_ended(helper)


def test_a_second_command_waits_for_the_first_and_goes_on_when_that_is_killed(empty_cache):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ThreadPoolExecutor(1) as thread, subprocess.Popen([sys.executable, "-c", COMMAND], **pipes) as first:
        first.stdout.readline()
        compilers = psutil.Process(first.pid).children()
        assert len(compilers) == 2
        wait_until(lambda: not SEARCH_BATCHES[-1].awaits_compiling)
        with compile_ahead(Options(bound=False), lambda: PLAIN) as compiling:
            assert not compiling
        second = thread.submit(keep, SEARCH_BATCHES[-1])
        assert wait([second], 0.3).not_done
        first.kill()
        second.result(10)
        wait_until(lambda: all(map(has_ended, compilers)))


def test_every_form_of_the_search_has_a_batch():
    assert {form_for(0), *(form_for(1 << bit) for bit in range(32))} == set(range(len(SEARCH_BATCHES)))


def test_a_problem_with_rules_uses_a_form_that_was_compiled_without_knowing_it():
    compile_search(None)
    compile_search(Problem(np.ones((2, 2)), [[0, 0], [1, 1]], [VehicleType([1, 1])], window_end=[9, 5], move_cost=1))
    assert len(anneal.signatures) == len(load_plan.signatures) == len(SEARCH_BATCHES)
