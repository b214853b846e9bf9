"""Each fleet rule through every layer. A and B lie 30 and 40 from the depot on one line, so a route for both is 80."""

import csv

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.read import read_input
from cvrp_flows.records.monitor import Monitor
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.report.page.document import render_report
from cvrp_flows.settings.options import Settings
from cvrp_flows.solve.depots import solve_day
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

from .inputs import write_files

# The cells that keep the van from B, those that let the truck serve it, B's own, the diagnosis and the report.
LIMITS = {
    "capacity": ({"capacity_pallets": 3}, {"capacity_pallets": 6}, {"demand_pallets": 4},
                 "4 (pallets) exceeds the capacity of 3", "4 of 6"),
    "shift": ({"shift_start": "08:00", "shift_end": "09:10"}, {"shift_end": "12:00"}, {},
              "finish is 09:20, after the shift ends at 09:10", "12:00</dd>"),
    "max_minutes": ({"max_minutes": 70}, {"max_minutes": 240}, {},
                    "at least 80 minutes, and max_minutes is 70", " of 4"),
    "max_distance": ({"max_distance": 70}, {"max_distance": 200}, {},
                     "at least 80 long, and max_distance is 70", " of 200"),
    "skills": ({"skills": "lift"}, {"skills": "cold|lift"}, {"requires": "cold"}, "it requires cold", "requires cold"),
}  # fmt: skip
MIXES = pytest.mark.parametrize("rules", [*([rule] for rule in LIMITS), list(LIMITS)], ids="+".join)
METHODS = pytest.mark.parametrize("formulation", ["auto", "mtz"])


def table(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    return "".join(
        ",".join(map(str, line)) + "\n" for line in [names, *([row.get(n, "") for n in names] for row in rows)]
    )


def write_day(folder, *vehicles, b=(), depot=()):
    customers = [{"id": "A", "x": 30, "y": 0, "demand": 1}, {"id": "B", "x": 40, "y": 0, "demand": 1, **dict(b)}]
    return write_files(
        folder / "day",
        customers=table(customers),
        vehicles=table([{"id": "van", "capacity": 9, **row} for row in vehicles]),
        depots=table([{"id": "hub", "x": 0, "y": 0, **dict(depot)}]),
    )


def cells(rules, part):
    return {name: value for rule in rules for name, value in LIMITS[rule][part].items()}


def write_limited_day(folder, rules):
    return write_day(folder, cells(rules, 0), {"id": "truck", "fixed_cost": 100, **cells(rules, 1)}, b=cells(rules, 2))


def plan_and_report(day, **options):
    settings = Settings(iterations=200, threads=1, **options)
    built = build_day(validate_input(read_input(day, settings), settings), settings)
    plan = check_day(built, solve_day(built, settings, Monitor()))
    outcome = plan_outcome(plan, settings)
    routes = {route.vehicle_id: sorted(route.customers) for route in outcome.routes}
    return (outcome.cost, routes), render_report(outcome, plan=plan).decode()


def check_van(cvrp, day, *flags):
    write_files(day.parent, plan="vehicle_id,customer_id\nvan,A\nvan,B\n")
    return cvrp("check", day, day.parent / "plan.csv", "--json", *flags).json


@MIXES
@METHODS
def test_a_limit_changes_the_plan_and_shows_in_the_report(tmp_path, rules, formulation):
    plan, report = plan_and_report(write_limited_day(tmp_path, rules), formulation=formulation)
    assert plan == (180, {"truck": ["A", "B"]})
    assert [rule for rule in rules if LIMITS[rule][4] not in report] == []


@MIXES
def test_a_broken_limit_is_flagged_and_an_impossible_one_named(cvrp, tmp_path, rules):
    assert {broken["rule"] for broken in check_van(cvrp, write_limited_day(tmp_path, rules))["violations"]} == {*rules}
    outcome = cvrp("solve", write_day(tmp_path, cells(rules, 0), b=cells(rules, 2)), "--json").json
    assert outcome["status"] == "infeasible"
    assert LIMITS[rules[0]][3] in outcome["errors"][0]


@METHODS
@pytest.mark.parametrize(
    ("vehicles", "b", "expected", "shown"),
    [
        ([{"fixed_cost": 50}, {"id": "truck", "fixed_cost": 5}], {}, (85, {"truck": ["A", "B"]}), "5 fixed"),
        ([{}, {"id": "bike", "cost_per_distance": 0.5}], {}, (40, {"bike": ["A", "B"]}), "+ 0.5 "),
        ([{}, {"id": "hire", "returns": "no", "max_distance": 40}], {}, (40, {"hire": ["A", "B"]}), "Open route"),
        ([{"count": 0}, {"id": "truck", "count": 2, "fixed_cost": 1}], {}, (81, {"truck-1": ["A", "B"]}), "truck-1"),
        ([{"max_minutes": 80}], {"window_start": "15:00"}, (80, {"van": ["A", "B"]}), "15:40"),
        ([{"capacity": 1}], {"priority": 5}, (80, {"van": ["B"]}), "priority 5"),
    ],
    ids=["fixed_cost", "cost_per_distance", "returns", "count", "leaving late", "priority"],
)
def test_costs_and_choices_decide_the_plan(tmp_path, formulation, vehicles, b, expected, shown):
    day = write_day(tmp_path, *vehicles, b=b)
    plan, report = plan_and_report(day, formulation=formulation, allow_unserved="priority" in b)
    assert plan == expected
    assert shown in report


def test_too_small_a_count_is_flagged_and_named(cvrp, tmp_path):
    day = write_day(tmp_path, {"count": 1, "capacity": 1})
    assert "add up to 2 (load), but the capacity of the whole fleet is 1" in cvrp("solve", day, "--json").stdout
    write_files(tmp_path, plan="vehicle_id,customer_id\nvan-1,A\nvan-2,B\n")
    (broken,) = cvrp("check", day, tmp_path / "plan.csv", "--json").json["violations"]
    assert (broken["rule"], broken["vehicle_id"]) == ("unknown_vehicle", "van-2")


def test_every_bad_value_is_a_fault_that_names_its_column(cvrp, tmp_path):
    van = {"count": 1.5, "fixed_cost": -1, "cost_per_distance": "low", "capacity_pallets": -2, "max_minutes": "all day"}
    van |= {"max_distance": -5, "returns": "maybe", "skills": "cold;lift", "shift_end": "noon"}
    b = {"priority": 0, "requires": "cold;lift", "demand_pallets": -1}
    errors = cvrp("validate", write_day(tmp_path, van, b=b), "--json").json["errors"]
    assert sorted(error.split(": ")[1].split()[0] for error in errors) == sorted([*van, *b])


@pytest.mark.parametrize(
    ("van", "b", "warning"),
    [
        ({"skills": "Cold"}, {"requires": "cold"}, "requires 'cold', and vehicles.csv has 'Cold'"),
        ({"skills": "cold", "count": 0}, {"requires": "cold"}, "which no vehicle in service has"),
        ({"shift_end": "05:00"}, {}, "ends before depot hub opens at 06:00"),
        ({"shift_start": "19:00"}, {}, "starts after depot hub closes at 18:00"),
        ({"max_minutes": 8}, {}, "If hours are meant, write 480"),
        ({"max_distance": 0}, {}, "max_distance 0 keeps van at the depot"),
        ({"skills": "cold", "shift_start": "05:00", "max_minutes": 480}, {"requires": "cold"}, None),
    ],
)
def test_a_likely_mistake_gets_a_warning(cvrp, tmp_path, van, b, warning):
    day = write_day(tmp_path, van, b=b, depot={"window_start": "06:00", "window_end": "18:00"})
    warnings = cvrp("validate", day, "--json").json["warnings"]
    assert [warning in each for each in warnings] == ([True] if warning else [])


@pytest.mark.parametrize("fleet", ["max", "exact"])
def test_forty_vans_get_a_short_diagnosis(cvrp, tmp_path, fleet):
    vans = [{"id": f"van{n}", "max_distance": 10 + max(n, 19)} for n in range(40)]
    day = write_day(tmp_path, *vans, *([{"id": "truck"}] if fleet == "exact" else []))
    write_files(day, customers=table([{"id": f"C{n}", "x": 30, "y": 0, "demand": 0} for n in range(41)]))
    errors = cvrp("solve", day, "--fleet", fleet, "--json").json["errors"]
    if fleet == "exact":
        assert ["van9 and 30 others" in error for error in errors if "exact fleet of" in error] == [True]
    else:
        assert "van9 and 10 others" in errors[0]
        assert errors[0].endswith("and 16 other vehicle types cannot either.")


def test_a_visit_to_a_customer_who_was_set_aside_is_called_that(cvrp, tmp_path):
    (broken,) = check_van(cvrp, write_day(tmp_path, {}, b={"priority": -1}), "--allow-unserved")["violations"]
    assert (broken["rule"], broken["customer_id"]) == ("set_aside", "B")
    assert "customers.csv row 3" in broken["message"]


def test_a_sol_file_numbers_interleaved_vehicles_as_the_instance_does(cvrp, tmp_path):
    """Only vehicles 1 and 3 are free."""
    instance, sol = tmp_path / "mixed.vrp", tmp_path / "mixed.sol"
    instance.write_text(
        "TYPE : HFVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 40 0\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\nCAPACITY : 1\nVEHICLES_FIXED_COST_SECTION\n1 0\n2 500\n3 0\nEOF\n"
    )
    assert cvrp("solve", instance, "--iterations", 200, "--sol", sol).exit_code == 0
    assert sol.read_text() in {f"Route #1: {a}\nRoute #2:\nRoute #3: {b}\nCost 140\n" for a, b in ("12", "21")}
    assert cvrp("check", instance, sol, "--json").json["cost"] == 140
    sol.write_text("Route #1: 1\nRoute #2: 2\n")
    assert cvrp("check", instance, sol, "--json").json["cost"] == 640


def test_the_published_mixed_fleet_solutions_have_their_best_known_cost(cvrp, shared_data):
    folder = shared_data / "instances"
    rows = csv.DictReader((folder / "best-known.csv").read_text().splitlines())
    best = {folder / row["file"]: float(row["cost"]) for row in rows if row["file"].startswith("mixed-fleet/")}
    assert best
    for instance, cost in best.items():
        outcome = cvrp("check", instance, instance.with_suffix(".sol"), "--rounding", "none", "--json").json
        assert (outcome["status"], outcome["cost"]) == ("feasible", pytest.approx(cost, abs=0.1)), instance.name


@METHODS
def test_max_stops_takes_a_second_van(cvrp, tmp_path, formulation):
    day = write_day(tmp_path, {"max_stops": 1}, {"id": "bike", "max_stops": 1, "cost_per_distance": 2})
    plan, report = plan_and_report(day, formulation=formulation)
    assert plan == (200, {"van": ["B"], "bike": ["A"]})
    assert "<dt>Stops</dt><dd>1 of 1</dd>" in report
    assert [broken["rule"] for broken in check_van(cvrp, day)["violations"]] == ["max_stops"]


def test_too_few_stops_are_named(cvrp, tmp_path):
    errors = cvrp("solve", write_day(tmp_path, {"max_stops": 1}), "--json").json["errors"]
    assert "max_stops allows the whole fleet only 1" in errors[0]
    assert "There is a plan without the vehicles' max_stops." in errors
