"""PyVRP's dialect, from the file to its solution. All nodes lie on a line, so costs can be worked out on paper."""

import csv
import io
import json
import math
import os
from pathlib import Path

import pytest
from cvrp_flows.cli import run

from .inputs import day_of, refusal, write_benchmark, write_tables


def section(name, *lines):
    return "\n".join([f"{name}_SECTION", *(f"{number} {line}" for number, line in enumerate(lines, 1))])


def instance(*lines, kind="CVRP", x=(0, 10, 20, 30), depots=1):
    return "\n".join(
        [
            f"TYPE: {kind}\nDIMENSION: {len(x)}\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 10",
            *lines,
            section("NODE_COORD", *(f"{each} 0" for each in x)),
            section("DEMAND", *[0] * depots, *[6] * (len(x) - depots)),
            "DEPOT_SECTION",
            *map(str, range(1, depots + 1)),
        ]
    )


def two_depots(*lines):
    """The vehicles are not in the order of their depots."""
    homes = section("VEHICLES_DEPOT", 2, 1, 2)
    return instance(homes, *lines, kind="MDVRPTW", x=(0, 100, 10.0004, 90, 80), depots=2)


RELOADING = two_depots(section("VEHICLES_RELOAD_DEPOT", 2, "", ""), section("VEHICLES_FIXED_COST", 0, 0, 500))
PRIZES = instance("VEHICLES: 3", section("PRIZE", 0, 0, 50, 7), kind="PCVRPTW")


def problem_of(folder, text):
    (depot,) = day_of(write_benchmark(folder, text)).depots
    return depot.problem


def cvrp(*words):
    out = io.StringIO()
    return run([*map(str, words), "--json"], out, io.StringIO()), json.loads(out.getvalue())


def checked(folder, text, solution):
    (folder / "tiny.sol").write_text(solution)
    return cvrp("check", write_benchmark(folder, text), folder / "tiny.sol")


@pytest.mark.parametrize(
    ("kind", "leg"),
    [("VRPTW", 10), ("HFVRP", 10), ("MDVRPTW", 10.26), ("SDVRPTW", 10.26), ("MTVRPTWR", 10.2), ("PCVRPTW", 10.2)],
)
def test_the_type_decides_the_rounding(tmp_path, kind, leg):
    assert problem_of(tmp_path, instance(kind=kind, x=(0, 10.26))).distance[0, 1] == pytest.approx(leg)


def test_customers_with_the_same_vehicles_share_a_skill(tmp_path):
    problem = problem_of(tmp_path, instance(section("VEHICLES_ALLOWED_CLIENTS", "2 3 4", "4 3 2", "3")))
    assert [set(needs) for needs in problem.requires] == [set(), {"access1"}, set(), {"access1"}]
    assert [(each.count, each.skills) for each in problem.vehicles] == [(2, {"access1"}), (1, set())]


def test_a_customer_without_a_prize_must_be_served(tmp_path):
    assert problem_of(tmp_path, PRIZES).skip_cost[1:].tolist() == [math.inf, 50, 7]


@pytest.mark.parametrize(
    ("limit", "trips"),
    [("", [3, 3, 1]), ("VEHICLES_MAX_RELOADS: 1", [2, 2, 1]), (section("VEHICLES_MAX_RELOADS", 0, 1, 1), [1, 2, 1])],
)
def test_trips(tmp_path, limit, trips):
    vehicles = problem_of(tmp_path, instance(section("VEHICLES_RELOAD_DEPOT", 1, 1, ""), limit)).vehicles
    assert [each.max_trips for each in vehicles for _ in range(each.count)] == trips


def test_backhauls_and_release_times(tmp_path):
    text = instance(section("BACKHAUL", 0, 1, 2, 3), section("RELEASE_TIME", 0, 0, 5, 9))
    problem = problem_of(tmp_path, text.replace("DEMAND", "LINEHAUL"))
    assert (problem.demand[:, 0].tolist(), problem.pickup[:, 0].tolist()) == ([0, 6, 6, 6], [0, 1, 2, 3])
    assert problem.ready_at.tolist() == [0, 0, 5, 9]
    assert problem_of(tmp_path, instance("RELEASE_TIME: 4")).ready_at.tolist() == [0, 4, 4, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance(kind="VRPB"), "TYPE VRPB is not supported"),
        (instance(section("MUTUALLY_EXCLUSIVE_GROUP", "2 3")), "MUTUALLY_EXCLUSIVE_GROUP_SECTION is a rule that"),
        (instance(section("PRIZE", 4, 1, 1, 1)), "the depot has skip_cost 4"),
        (instance("VEHICLES_MAX_RELOADS: 2"), "VEHICLES_MAX_RELOADS would go unused"),
        (instance("VEHICLES_MAX_RELOADS: 1.5", section("VEHICLES_RELOAD_DEPOT", 1)), "Give a whole number"),
        (instance("VEHICLES_MAX_RELOADS: few", section("VEHICLES_RELOAD_DEPOT", 1)), "not a usable number"),
        (instance(section("VEHICLES_DEPOT", 1, 3)), "gives vehicle 2 no single depot"),
        (instance(section("VEHICLES_ALLOWED_CLIENTS", "2 9")), "VEHICLES_ALLOWED_CLIENTS_SECTION lists '9'"),
        (instance("VEHICLES: 2", section("VEHICLES_ALLOWED_CLIENTS", "2")), "has no line for number 2"),
        (two_depots(section("VEHICLES_RELOAD_DEPOT", "1 2", 1, 2)), "vehicle 1 reload at node 1, which is not its"),
    ],
)
def test_faults(tmp_path, text, message):
    (fault,) = refusal(write_benchmark(tmp_path, text)).faults
    assert message in str(fault)


@pytest.mark.parametrize(
    ("text", "cost", "solutions"),
    [
        (RELOADING, 80.0008, ["Route #1: 3 1 4\nRoute #2: 2\n", "Route #1: 4 1 3\nRoute #2: 2\n"]),
        (PRIZES, 67, ["Route #1: 1\nRoute #2: 2\n"]),
    ],
    ids=["reloading", "prizes"],
)
def test_our_solution_names_vehicles_and_reloads_and_passes_the_check(tmp_path, text, cost, solutions):
    file, sol = write_benchmark(tmp_path, text), tmp_path / "tiny.sol"
    assert cvrp("solve", file, "--iterations", 300, "--no-bound", "--sol", sol)[0] == 0
    assert sol.read_text() in [f"{routes}Cost {cost}\n" for routes in solutions]
    code, result = cvrp("check", file, sol)
    assert (code, result["cost"], result["warnings"]) == (0, pytest.approx(cost), [])


@pytest.mark.parametrize(
    ("text", "routes", "right", "wrong"),
    [
        (RELOADING, "Route #1: 3 1 4\nRoute #2: 2", (80.0008, 80000), (80001, 800, 80.1)),
        (PRIZES, "Route #1: 1\nRoute #2: 2", (67, 670), (671, 600, 6700, 67000)),
    ],
    ids=["thousandths", "tenths"],
)
def test_a_stated_cost_may_be_in_pyvrps_units_but_must_be_exact(tmp_path, text, routes, right, wrong):
    for stated in (*right, *wrong):
        code, result = checked(tmp_path, text, f"{routes}\nCost: {stated}\nOptimal: True")
        assert (stated, code, len(result["warnings"])) == (stated, 0, stated in wrong)


@pytest.mark.parametrize(
    "routes",
    ["Route #1: 3 0 4\nRoute #2: 2", "Route #2: 2\nRoute #3: 3 1 4", "Route #1: 3 4\nRoute #2: 2"],
    ids=["at another depot", "by a vehicle that may not", "left out"],
)
def test_a_wrong_reload_fails_the_check(tmp_path, routes):
    assert checked(tmp_path, RELOADING, routes)[0] == 3


def test_for_tables_0_is_each_vehicles_own_depot(tmp_path):
    depots, vehicles = "id,x,y\nW,0,0\nE,6,0\n", "id,capacity,depot_id,max_trips\nvan,2,W,1\ntruck,2,E,2\n"
    (tmp_path / "day").mkdir()
    day = write_tables(tmp_path / "day", depots=depots, vehicles=vehicles)
    (tmp_path / "day.sol").write_text("Route #2: 1 0 2")
    code, result = cvrp("check", day, tmp_path / "day.sol", "--assign", "best")
    assert (code, result["cost"], result["routes"][0]["trips"]) == (0, 26, [["C1"], ["C2"]])


@pytest.mark.skipif("CVRP_SHARED_DATA" not in os.environ, reason="CVRP_SHARED_DATA does not name the public files")
@pytest.mark.parametrize("name", ["depots/PR11A", "site-dependent/PR03", "trips/C201R0.25", "prizes/C1_10_2"])
def test_a_published_solution_passes_at_its_cost(name):
    root = Path(os.environ["CVRP_SHARED_DATA"]) / "instances"
    known = {row["file"]: row["cost"] for row in csv.DictReader((root / "best-known.csv").read_text().splitlines())}
    code, result = cvrp("check", root / f"{name}.vrp", root / f"{name}.sol")
    # A published cost may be a sum of legs in thousandths.
    assert (code, result["cost"], result["warnings"]) == (0, pytest.approx(float(known[f"{name}.vrp"]), abs=0.03), [])
