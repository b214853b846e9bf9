import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

from .inputs import VRPLIB, day_of, refusal, validated, write_benchmark

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME
    0      0         0          0          0       100          0
    1      2         2          5         10        50          9
"""


def problem_of(folder, text, **options):
    return day_of(write_benchmark(folder, text), **options).depots[0].problem


def with_lines(lines):
    return VRPLIB.replace("DEPOT_SECTION", f"{lines}\nDEPOT_SECTION")


def explicit(form, weights):
    return with_lines(f"EDGE_WEIGHT_FORMAT: {form}\nEDGE_WEIGHT_SECTION\n{weights}").replace("EUC_2D", "EXPLICIT")


def test_vrplib_rounds_a_half_up_and_has_an_unlimited_fleet(tmp_path):
    (depot,) = day_of(write_benchmark(tmp_path, VRPLIB)).depots
    assert depot.problem.distance.tolist() == [[0, 5, 3], [5, 0, 3], [3, 3, 0]]
    assert (depot.problem.vehicles[0].count, depot.vehicle_id(0, 4)) == (None, "vehicle-5")


def test_the_option_replaces_the_files_fleet_size(tmp_path):
    text = with_lines("VEHICLES : 4")
    assert [problem_of(tmp_path, text, vehicles=size).vehicles[0].count for size in (None, 2)] == [4, 2]


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "9 1 2\n1 9 3\n2 3 9"),
        *((form, "1 2\n3") for form in ("LOWER_ROW", "UPPER_ROW", "LOWER_COL", "UPPER_COL")),
        *((form, "0 1 0 2 3 0") for form in ("LOWER_DIAG_ROW", "UPPER_DIAG_COL")),
        *((form, "0 1 2 0 3 0") for form in ("UPPER_DIAG_ROW", "LOWER_DIAG_COL")),
    ],
)
def test_matrix_formats(tmp_path, form, weights):
    assert problem_of(tmp_path, explicit(form, weights)).distance.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_depot_that_is_not_first_takes_its_directed_distances_along(tmp_path):
    text = explicit("FULL_MATRIX", "0 1 2\n3 0 4\n5 6 0").replace("1\n-1", "2\n-1").replace("1 0\n2 4", "1 4\n2 0")
    problem = problem_of(tmp_path, text)
    assert (problem.ids, problem.demand[:, 0].tolist()) == (("2", "1", "3"), [0, 4, 5])
    assert problem.distance.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    archived = validated(tmp_path / "tiny.vrp").tables["distances"].to_pylist()
    assert {"from": "3", "to": "2", "distance": 6} in archived


def test_distance_includes_the_service_times(tmp_path):
    assert problem_of(tmp_path, with_lines("DISTANCE : 20")).vehicles[0].max_distance == 20
    problem = problem_of(tmp_path, with_lines("DISTANCE : 20\nSERVICE_TIME : 2"))
    assert (problem.vehicles[0].max_minutes, problem.vehicles[0].max_distance) == (20, math.inf)
    assert problem.service_minutes.tolist() == [0, 2, 2]


def test_consecutive_vehicles_that_are_alike_make_a_type(tmp_path):
    text = with_lines("CAPACITY_SECTION\n1 5\n2 5\n3 9\nVEHICLES_FIXED_COST_SECTION\n1 1\n2 1\n3 7")
    vehicles = problem_of(tmp_path, text.replace("CAPACITY : 10", "VEHICLES : 3")).vehicles
    assert [(each.capacity, each.count, each.fixed_cost) for each in vehicles] == [((5,), 2, 1), ((9,), 1, 7)]
    assert "cannot resize" in str(refusal(tmp_path / "tiny.vrp", vehicles=2))


def test_solomon_travel_time_follows_the_truncated_distance(tmp_path):
    problem = problem_of(tmp_path, SOLOMON)
    assert (problem.ids, problem.minutes_between(0, 1), problem.vehicles[0].count) == (("0", "1"), 2.8, 2)
    assert (problem.window_end.tolist(), problem.service_minutes.tolist()) == ([100, 50], [0, 9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_lines("PICKUP_AND_DELIVERY_SECTION\n2 1"), "row 14: PICKUP_AND_DELIVERY_SECTION is a rule that the"),
        (VRPLIB.replace("EUC_2D", "GEO"), "row 4: EDGE_WEIGHT_TYPE GEO is not supported"),
        (VRPLIB.replace(": CVRP", ": OVRP"), "TYPE OVRP is not supported"),
        (VRPLIB.replace("2 4\n", "2 -4\n"), "row 12 (2): demand -4 is negative"),
        (VRPLIB.replace("2 4\n", ""), "DEMAND_SECTION has no line for number 2"),
        (VRPLIB.replace("2 3 4", "2 3 nan"), "row 8 (2): y 'nan' is not a usable number"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), "DEPOT_SECTION lists 1 2"),
        (VRPLIB.replace("1 0\n2 4", "1 3\n2 4"), "the depot has demand 3"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 90000000"), "over the limit"),
        (VRPLIB.replace("CAPACITY : 10\n", ""), "CAPACITY is missing"),
        (explicit("LOWER_ROW", "1 2"), "has 2 numbers, but a LOWER_ROW of 3 nodes has 3"),
        (SOLOMON.replace("50", "5"), "row 10 (1): the window ends before it starts"),
        ("Dear diary", "neither a VRPLIB file"),
    ],
)
def test_faults(tmp_path, text, message):
    (fault,) = refusal(write_benchmark(tmp_path, text)).faults
    assert message in str(fault)


def test_an_exact_fleet_needs_a_size(tmp_path):
    assert "Add --vehicles" in str(refusal(write_benchmark(tmp_path, VRPLIB), fleet="exact"))


def test_a_benchmark_file_imports_nothing_slow(tmp_path):
    script = """
import pathlib, sys
from cvrp_flows import read, travel, validate
from cvrp_flows.settings import options as settings
path, options = pathlib.Path(sys.argv[1]), settings.Settings()
with validate.preloading(path):
    validate.preload(path)
    travel.build_day(validate.validate_input(read.read_input(path, options), options), options)
print(sorted({"pandas", "great_expectations", "prefect"} & sys.modules.keys()))
"""
    command = [sys.executable, "-c", script, write_benchmark(tmp_path, VRPLIB)]
    assert subprocess.check_output(command, text=True).strip() == "[]"


@pytest.mark.skipif("CVRP_SHARED_DATA" not in os.environ, reason="CVRP_SHARED_DATA does not name the public files")
def test_every_public_instance_reads():
    folder = Path(os.environ["CVRP_SHARED_DATA"]) / "instances"
    files = (path for path in folder.glob("*/*") if path.suffix != ".sol")
    sizes = {path.stem: len(validated(path).parsed["customers"]) for path in files}
    assert (sizes["E-n13-k4"], sizes["C101"], sizes["Loggi-n1001-k31"], sizes["Flanders2"]) == (12, 100, 1000, 30_000)
