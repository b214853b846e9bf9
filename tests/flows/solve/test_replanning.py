"""Planning a day again. A and B lie together in the east, C in the west, and a van takes two of them."""

import datetime
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.orchestration import plan as flow_module
from cvrp_flows.orchestration.launch import outcome_of
from cvrp_flows.publish import with_plan_in_force
from cvrp_flows.publish.stored import run_in_force
from cvrp_flows.read import read_input
from cvrp_flows.records.monitor import Monitor
from cvrp_flows.records.occasion import Occasion
from cvrp_flows.records.outcome import VehicleRoute, failure_outcome, plan_outcome
from cvrp_flows.records.plan import NoPlanError, PostCheckError
from cvrp_flows.report import summary_lines
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import overrides_from_flags, resolve_settings
from cvrp_flows.solve.depots import solve_day
from cvrp_flows.solve.starting import start_from
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

from ..inputs import DATE, publish_small, small_day, write_files

CUSTOMERS = "id,x,y,demand\nA,10,0,1\nB,11,0,1\nC,-10,0,1\n"
CROSSED = {"van-2": "AC", "van-3": "B"}  # Costs 62, where 42 is possible.


@pytest.fixture
def folder(tmp_path):
    tables = {"depots": "id,x,y\nhub,0,0\n", "vehicles": "id,capacity,count\nvan,2,4\n"}
    return write_files(tmp_path / "input", customers=CUSTOMERS, **tables)


def started(folder, before, **options):
    settings = Settings(date=DATE, iterations=200, threads=1, **options)
    day = build_day(validate_input(read_input(folder, settings), settings), settings, print)
    routes = [
        VehicleRoute(depot_id="hub", vehicle_id=name, vehicle_type="van", customers=list(stops))
        for name, stops in before.items()
    ]
    return start_from(day, "earlier", routes, settings), settings


def replan(folder, before, **options):
    day, settings = started(folder, before, **options)
    return plan_outcome(check_day(day, solve_day(day, settings, Monitor())), settings)


def crew(outcome):
    return [(route.vehicle_id, "".join(sorted(route.customers))) for route in outcome.routes]


def test_vehicles_keep_their_ids_and_a_new_route_takes_an_unused_one(folder):
    outcome = replan(folder, {"van-1": "Z", "van-4": "AB"})
    assert crew(outcome) == [("van-2", "C"), ("van-4", "AB")]
    changes = [(each.customer_id, each.change, each.vehicles) for each in outcome.changes]
    assert changes == [("C", "added", "to van-2"), ("Z", "dropped", "from van-1")]


@pytest.mark.parametrize(("move_cost", "cost", "moved"), [(3, 42, 1), (25, 62, 0)])
def test_a_customer_moves_only_if_that_pays(folder, move_cost, cost, moved):
    outcome = replan(folder, CROSSED, move_cost=move_cost)
    assert (outcome.cost, outcome.replanning.moved, outcome.replanning.move_charge) == (cost, moved, moved * move_cost)
    assert "among plans that move no more customers" in summary_lines(outcome)[1]


def test_a_lowered_count_moves_the_customers_of_the_vehicle_that_is_gone(folder):
    outcome = replan(folder, {"van-1": "AB", "van-5": "C"}, move_cost=7)
    assert [each.vehicles for each in outcome.changes] == ["from van-5 to van-2"]
    assert outcome.replanning.move_charge == 7


def test_locks_keep_a_route_and_keep_an_idle_vehicle_home(folder):
    outcome = replan(folder, {"van-2": "CA"}, lock=("van-1", "van-2"))
    assert [(route.vehicle_id, route.customers) for route in outcome.routes] == [("van-2", [*"CA"]), ("van-3", ["B"])]
    assert "among plans that keep the locked routes" in summary_lines(outcome)[1]


def test_no_plan_under_locks_is_claimed_only_under_locks(folder):
    day, settings = started(folder, {"van-1": "A"}, lock=("van-1", "van-2", "van-3", "van-4"))
    with pytest.raises(NoPlanError, match="locked") as raised:
        check_day(day, solve_day(day, settings, Monitor()))
    headline = summary_lines(failure_outcome(raised.value, settings, day))[0]
    assert headline == f"No plan exists for {DATE} among plans that keep the locked routes"


def test_the_post_check_refuses_a_changed_locked_route(folder):
    free, settings = started(folder, CROSSED)
    locked, _ = started(folder, CROSSED, lock=("van-2",))
    with pytest.raises(PostCheckError, match="locked route of van-2 was changed"):
        check_day(locked, solve_day(free, settings, Monitor()))


@pytest.mark.parametrize(
    ("before", "lock", "words"),
    [
        ({"van-2": "ABC"}, "van-2", "of van-2 is no longer valid: it carries 3 (load), but its capacity is 2"),
        ({"van-2": "AZ"}, "van-2", f"Z has no order for {DATE} any more"),
        ({"van-2": "AX"}, "van-2", "X was set aside"),
        ({"van-5": "A"}, "van-5", "depot hub no longer has that vehicle"),
        (CROSSED, "van-02", "van-02, which is no vehicle"),
    ],
)
def test_a_lock_that_cannot_be_kept_is_a_fault(folder, before, lock, words):
    write_files(folder, customers=CUSTOMERS + "X,1,1,-1\n")
    with pytest.raises(InvalidInputError) as raised:
        started(folder, before, lock=(lock,), allow_unserved=True)
    assert words in str(raised.value)


def test_without_a_readable_plan_the_day_starts_afresh_and_says_so(tmp_path):
    settings = Settings(lock=("bike",), move_cost=1)
    first = with_plan_in_force(small_day(), tmp_path, settings)
    assert [warning.partition(" has no effect")[0] for warning in first.warnings] == [
        "The lock on bike",
        "The move cost",
    ]
    Path(publish_small(tmp_path, "first").routes_file).write_text("torn")
    damaged = with_plan_in_force(small_day(), tmp_path, settings)
    assert damaged.origin is None
    assert "could not be read" in damaged.warnings[0]


def test_solve_warns_of_the_locks_in_the_file_or_the_flags(cvrp, folder):
    (folder / "plan.toml").write_text('lock = ["van-1"]\nfreeze_at = 05:00:00\niterations = 50')
    assert "The lock on van-1 has no effect" in cvrp("solve", folder, "--json").json["warnings"][-1]
    both = cvrp("solve", folder, "--json", "--lock", "van-3", "--lock", "van-2")
    assert "The lock on van-2, van-3 has no effect" in both.json["warnings"][-1]


@pytest.mark.parametrize("flags", [{"freeze_at": "05:00Z"}, {"freeze_at": "5"}, {"move_cost": "-1"}])
def test_bad_values_are_faults(folder, flags):
    with pytest.raises(InvalidInputError):
        resolve_settings(folder, overrides_from_flags(flags))


def test_the_freeze_goes_by_the_runs_time_zone():
    now = datetime.datetime.now(datetime.UTC)
    frozen = [
        Occasion.of("data", now, zone).is_frozen(now.date(), now.time()) for zone in ("Asia/Tokyo", "America/Lima")
    ]
    assert frozen == [True, False]


@pytest.fixture
def plan(prefect_client, folder, tmp_path):
    def call(trigger="manual", **options):
        options = {"date": datetime.date(2020, 1, 1), "iterations": 200, **options}
        return outcome_of(flow_module.plan_routes(folder, tmp_path / "out", options, trigger, return_state=True))

    return call


def test_a_late_order_through_the_flow(plan, folder, tmp_path):
    first = plan()
    east, west = sorted(first.routes, key=lambda route: min(route.customers))
    write_files(folder, customers=CUSTOMERS + "<D>,-11,0,1\n")
    terms = {"lock": [east.vehicle_id], "move_cost": 2}
    second = plan(**terms)
    assert east in second.routes
    [row] = pq.read_table(Path(second.run_folder, "changes.parquet")).to_pylist()
    assert (row["customer_id"], row["change"], row["to_vehicle_id"]) == ("<D>", "added", west.vehicle_id)
    page = Path(second.report_file).read_text(encoding="utf-8")
    assert f"<b>&lt;D&gt;</b> added to {west.vehicle_id}" in page
    assert "among plans that keep the locked routes and move no more customers" in page
    assert plan(**terms, freeze_at="05:00") == second.with_values(kept="unchanged")
    write_files(folder, customers=CUSTOMERS.replace("A,10,0,1", "A,10,0,2"))
    assert plan(**terms).exit_code == 2
    assert run_in_force(tmp_path / "out", first.date) == second.run_id


def test_a_frozen_day_is_replaced_only_by_hand(plan, folder, monkeypatch):
    (folder / "plan.toml").write_text('freeze_at = "05:00"')
    first = plan("data")
    assert (first.kept, first.cost) == (None, 42)
    write_files(folder, customers=CUSTOMERS + "D,-11,0,1\n")
    with monkeypatch.context() as patch:
        during_the_solve = iter([False, True])
        patch.setattr(Occasion, "is_frozen", lambda *_: next(during_the_solve))
        assert plan("data").kept == "frozen"
    held = plan("data", force=True)
    assert (held.kept, held.exit_code, held.run_id) == ("frozen", 0, first.run_id)
    assert "froze at 05:00" in held.warnings[-1]
    assert plan().cost == 44
