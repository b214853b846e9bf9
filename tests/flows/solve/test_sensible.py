"""What the cases' notes ask for beyond an exit code and a cost."""

import shutil
from pathlib import Path

import pandas
import pytest

from ..inputs import write_files

CASES = Path(__file__).parents[2] / "cases"


def routes_of(result):
    return {route["vehicle_id"]: route["customers"] for route in result.json["routes"]}


@pytest.fixture
def solved(cvrp):
    return lambda case, *flags: cvrp("solve", CASES / case, "--json", "--time-limit", 10, *flags)


@pytest.fixture
def late_order(cvrp, prefect_client, tmp_path):
    """The results without the row LATE, and then with it."""

    def plan_twice(case, *flags):
        folder = shutil.copytree(CASES / case, tmp_path / "input")
        whole = (folder / "customers.csv").read_text()
        for text in (whole[: whole.index("LATE")], whole):
            (folder / "customers.csv").write_text(text)
            yield cvrp("plan", folder, "--out", tmp_path / "out", "--json", "--date", "2026-12-22", *flags)

    return plan_twice


@pytest.mark.parametrize("formulation", ["auto", "mtz"])
def test_the_sensible_plan_of_each_case(solved, formulation):
    def plan(case):
        return solved(case, "--formulation", formulation)

    assert plan("a-van-for-each-free-stop").json["vehicles_used"] == 1
    assert plan("day-rate-van").json["distance"] == pytest.approx(186.7, abs=0.05)
    assert routes_of(plan("same-door-twice"))["van"][-1] == "B"
    assert routes_of(plan("served-on-the-first-pass"))["van"] == [f"K{number:02}" for number in range(1, 13)]


def test_no_needless_waiting(cvrp, prefect_client, tmp_path):
    result = cvrp("plan", CASES / "needless-waiting", "--out", tmp_path, "--json")
    assert f"{pandas.read_parquet(result.json['routes_file'])['arrival'].max():%H:%M}" == "12:21"


def test_a_late_order_reverses_no_loaded_van(late_order):
    before, after = map(routes_of, late_order("late-order-reverses-loaded-vans"))
    for vehicle, stops in after.items():
        kept = [stop for stop in before.get(vehicle, ()) if stop in stops]
        assert [stop for stop in stops if stop in kept] == kept


@pytest.mark.parametrize(("move_cost", "unserved", "charge"), [(1000, "LATE", 0), (1, "FAR", 1)])
def test_dropping_a_planned_customer_counts_as_a_move(late_order, move_cost, unserved, charge):
    _, after = late_order("late-order-evicts-a-customer", "--allow-unserved", "--move-cost", move_cost)
    assert [left["customer_id"] for left in after.json["unserved"]] == [unserved]
    assert after.json["replanning"]["move_charge"] == charge


def test_a_depot_needs_one_vehicle_with_both_the_skill_and_the_room(cvrp, tmp_path):
    write_files(
        tmp_path,
        customers="id,x,y,demand,demand_volume,requires\nA,19,0,5,1,cold\nB,19,1,1,9,\nC,19,2,1,1,\n",
        depots="id,x,y\nwest,0,0\neast,20,0\n",
        vehicles="id,capacity,capacity_volume,skills,depot_id\nall,9,20,cold,west\nbig,9,2,,east\nfridge,2,2,cold,east\n",
    )
    served = {route["depot_id"]: set(route["customers"]) for route in cvrp("solve", tmp_path, "--json").json["routes"]}
    assert served == {"west": {"A", "B"}, "east": {"C"}}


def test_a_verdict_on_chosen_depots_says_so_and_how_to_change_it(solved):
    for case in ("nearest-depot-is-full", "nearest-depot-has-no-van"):
        result = solved(case)
        assert result.json["depots_chosen"] == 2
        assert "among plans that keep each customer's depot" in result.stderr.splitlines()[0]
        assert "that assignment only. To change it, fill in depot_id" in result.stderr
    assert "depot_id" not in solved("same-door-twice").stderr


def test_a_dead_end_is_not_blamed_on_the_fleet(solved):
    [error] = solved("dead-end-street").json["errors"]
    assert "B: it can be reached and left only through A" in error
    assert "capacity" not in error and "number of vehicles" not in error


def test_roads_that_allow_no_plan_together_are_not_blamed_on_the_fleet(cvrp, tmp_path):
    roads = ["hub,A", "A,B", "A,C", "B,hub", "C,hub"]
    write_files(
        tmp_path,
        customers="id,demand\nA,1\nB,1\nC,1\n",
        depots="id\nhub\n",
        vehicles="id,capacity,count\nvan,2,2\n",
        distances="from,to,distance\n" + "".join(f"{road},1\n" for road in roads),
    )
    result = cvrp("solve", tmp_path, "--json", "--distances", "directed")
    errors = " ".join(result.json["errors"])
    assert result.json["status"] == "infeasible"
    assert "the missing roads alone" in errors and "may drive past customers" in errors
    assert "capacity" not in errors and "number of vehicles" not in errors


def test_hours_past_midnight_get_no_warning(solved):
    assert [warning for warning in solved("night-shift").json["warnings"] if "expect.json" not in warning] == []


def test_a_check_misses_no_bound(cvrp, tmp_path):
    (plan := tmp_path / "plan.csv").write_text("vehicle_id,customer_id\nvan,A1\nvan,A2\nvan,B\n")
    assert "  Cost      10.00\n" in cvrp("check", CASES / "same-door-twice", plan).stdout
