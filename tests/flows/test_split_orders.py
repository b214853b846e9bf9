"""--split-orders. A lies at 10 and takes 7 + 6 + 3 in three orders, B lies at 20 and takes 1. A van holds 10."""

import json
import random
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit import Source, audit_plan, read_edited_plan
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.intake import load_day
from cvrp_flows.publish import Run, edited_plan, publish_plan, with_plan_in_force
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.records.monitor import Monitor
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.records.plan import NoPlanError
from cvrp_flows.report import summary_lines
from cvrp_flows.settings.options import Settings
from cvrp_flows.solve.depots import solve_day
from cvrp_flows.solve.edits import for_the_solver, settle_edits

from .inputs import DATE, move_row, write_files

TABLES = {
    "customers": "id,x,y\nA,10,0\nB,20,0\n",
    "orders": "id,customer_id,demand\no1,A,7\no2,A,6\no3,A,3\no4,B,1\n",
    "depots": "id,x,y\nhub,0,0\n",
    "vehicles": "id,capacity,count\nvan,10,3\n",
}
# The larger visit is on the later van, so that going by position would swap the two.
PLAN = "vehicle_id,customer_id,order_ids\nvan-1,A,o2\nvan-1,B,o4\nvan-2,A,o1|o3\n"
VISITS = [("van-1", ["o2"], 6), ("van-2", ["o1", "o3"], 10)]


def loaded(folder, options=None, **tables):
    settings = Settings(**{"date": DATE, "split_orders": True, "iterations": 200, "threads": 1, **(options or {})})
    write_files(folder / "input", **{name: text for name, text in (TABLES | tables).items() if text})
    valid, day = load_day(folder / "input", settings, print)
    return SimpleNamespace(valid=valid, day=day, settings=settings, source=Source(valid, settings))


def solved(case, day=None):
    day = day or case.day
    plan = settle_edits(check_day(day, solve_day(for_the_solver(day), case.settings, Monitor())))
    return plan_outcome(plan, case.settings)


def visits(routes):
    return [(each.vehicle_id, each.order_ids, each.demand["load"]) for route in routes for each in route.split_visits]


def audit_of(case, folder, text):
    (folder / "plan.csv").write_text(text)
    return audit_plan(case.day, folder / "plan.csv", case.source)


def publish_by_hand(case, folder, text):
    (folder / "plan.csv").write_text(text)
    written = read_edited_plan(folder / "plan.csv", DATE, case.settings)
    plan = edited_plan(case.day, written, case.source, folder / "out")
    return publish_plan(Run(folder / "input", folder / "out", "0000c0de"), plan, case.valid, case.settings)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    case = loaded(folder := tmp_path_factory.mktemp("split"))
    case.outcome, case.out = publish_by_hand(case, folder, PLAN), folder / "out"
    case.folder = Path(case.outcome.run_folder)
    (case.folder / "plan.json").write_text(case.outcome.model_dump_json())
    return case


def test_orders_stay_whole_and_the_proof_says_what_it_holds_for(published):
    outcome = solved(published)
    assert (outcome.status, outcome.cost) == ("optimal", 60)
    assert sorted(visit[1:] for visit in visits(outcome.routes)) == [(["o1", "o3"], 10), (["o2"], 6)]
    text = "\n".join(summary_lines(outcome))
    assert "proven optimal among plans that keep this division of the orders" in text
    assert "2 of 2 customers" in text
    assert "10 (load) to deliver, of o1 and o3" in text


def test_a_large_order_goes_as_full_loads_of_a_vehicle_that_may_serve_it(tmp_path):
    customers = (
        "id,x,y,demand,demand_volume,pickup,service_minutes,skip_cost,requires\nA,10,0,25,5,12,7,100,cold\n"
        "B,20,0,25,5,0,0,,\n"
    )
    vehicles = "id,capacity,capacity_volume,count,skills\nvan,10,9,3,cold\ntruck,30,9,1,\nspare,30,9,0,cold\n"
    problem = loaded(tmp_path, customers=customers, orders=None, vehicles=vehicles).day.depots[0].problem
    assert problem.demand[1:].tolist() == [[10, 2], [10, 2], [5, 1], [25, 5]]
    assert problem.pickup[1:, 0].tolist() == [10, 2, 0, 0]
    assert problem.service_minutes[1:4].tolist() == [7] * 3
    assert problem.skip_cost[1:4].tolist() == [58.15, 27.9, 13.95]  # As 10/12, 10/25 and 5/25


def test_the_parts_add_up_exactly_and_each_fits(tmp_path):
    rng = random.Random(0)
    rows = [
        [f"C{rng.randrange(25)}", *(Decimal(rng.randrange(rng.choice([2, 900, 4000]))) / 1000 for _ in range(3))]
        for _ in range(70)
    ]
    [depot] = loaded(
        tmp_path,
        customers="id,x,y,priority\n" + "".join(f"C{number},{number},1,0.7\n" for number in range(25)),
        orders="customer_id,demand,demand_volume,pickup\n" + "".join(",".join(map(str, row)) + "\n" for row in rows),
        vehicles="id,capacity,capacity_volume\nvan,0.7,1.1\ntruck,1.3,0.3\n",
    ).day.depots
    problem = depot.problem
    assert len(problem.customers) > 50
    columns = (problem.demand[:, 0], problem.demand[:, 1], problem.pickup[:, 0], problem.priority)
    for name in {row[0] for row in rows}:
        nodes = [node for node in problem.customers if depot.places[node].id == name]
        totals = [sum(Decimal(repr(column.item(node))) for node in nodes) for column in columns]
        assert totals == [*(sum(row[at] for row in rows if row[0] == name) for at in (1, 2, 3)), Decimal("0.7")]
    for load, volume, pickup, _ in zip(*columns, strict=True):
        assert any(max(load, pickup) <= room[0] and volume <= room[1] for room in [(0.7, 1.1), (1.3, 0.3)])


def test_absurdly_many_visits_are_refused(tmp_path):
    with pytest.raises(InvalidInputError, match=r"\(A\).*more than 200 visits.*same unit"):
        loaded(tmp_path, orders="customer_id,demand\nA,1000000000000\n")


def test_the_flag_is_offered_where_an_order_fits_no_vehicle(tmp_path):
    offer = "--split-orders would divide the load of A over several visits"
    with pytest.raises(NoPlanError, match=offer):
        solved(loaded(tmp_path, {"split_orders": False}))
    [left] = solved(loaded(tmp_path, {"split_orders": False, "allow_unserved": True})).unserved
    assert offer in left.reason


@pytest.mark.parametrize("name", ["routes.parquet", "routes.csv", "routes.xlsx", "plan.json"])
def test_each_file_says_which_visit_it_means(published, name):
    audit = audit_plan(published.day, published.folder / name, published.source)
    assert (audit.violations, audit.warnings, audit.cost, visits(audit.routes)) == ((), (), 60, VISITS)


def test_the_outputs_count_a_customer_once(published):
    stored = plan_in_force(published.out, DATE)
    assert (visits(stored.routes), stored.figures.customers_served, stored.summary["customers_served"]) == (
        VISITS,
        2,
        2,
    )
    assert json.loads(stored.outcome().model_dump_json())["split_visits"][0]["demand"] == {"load": 6}
    assert (published.folder / "report.html").read_text().count("one of 2 visits") == 2


def test_a_moved_row_takes_its_orders_along(published, tmp_path):
    book = openpyxl.load_workbook(published.folder / "routes.xlsx")
    move_row(book["van-1"], "B", book["van-2"], before="A")
    move_row(book["van-2"], "A", book["van-1"], before="A")
    last = max(cell.row for cell in book["van-1"]["B"] if cell.value == "A")
    book["van-1"].cell(last, 2, "moved")
    move_row(book["van-1"], "moved", book["van-2"], before="B")
    next(cell for cell in book["van-2"]["B"] if cell.value == "moved").value = "A"
    book.save(tmp_path / "routes.xlsx")
    audit = audit_plan(published.day, tmp_path / "routes.xlsx", published.source)
    assert (audit.violations, visits(audit.routes)) == ((), [("van-1", ["o1", "o3"], 10), ("van-2", ["o2"], 6)])


@pytest.mark.parametrize(
    ("rows", "broken"),
    [
        ("van-1,A,\nvan-1,B,\nvan-2,A,\n", []),
        ("van-1,A,10\nvan-1,B,1\nvan-2,A,6\n", ["van-1 carries 11 (load), but its capacity is 10."]),
        ("van-1,A,6\nvan-1,B,\n", ["A: Only partly served, by 1 of its 2 visits: that leaves 10 (load) to deliver."]),
        (
            "van-1,A,\nvan-1,B,\nvan-2,A,\nvan-3,A,\n",
            ["van-3, stop 1: A is already served by van-1 at stop 1 and van-2 at stop 1."],
        ),
    ],
)
def test_check_finds_visits_that_fit_unless_the_plan_names_them(published, tmp_path, rows, broken):
    audit = audit_of(published, tmp_path, "vehicle_id,customer_id,demand\n" + rows)
    assert [violation.message for violation in audit.violations] == broken


def test_another_division_is_not_passed_over_in_silence(published, tmp_path):
    audit = audit_of(published, tmp_path, "vehicle_id,customer_id,demand\nvan-1,A,8\nvan-1,B,1\nvan-2,A,8\n")
    assert "van-1 is given other goods for A" in audit.warnings[0]


def test_a_locked_route_keeps_its_orders_and_needs_its_visits(tmp_path):
    publish_by_hand(loaded(tmp_path), tmp_path, "vehicle_id,customer_id,demand\nvan-1,A,6\nvan-2,A,10\nvan-3,B,1\n")
    case = loaded(tmp_path, {"lock": ("van-1",), "release_edits": True})
    outcome = solved(case, with_plan_in_force(case.day, tmp_path / "out", case.settings, case.source))
    assert (visits(outcome.routes), outcome.changes) == (VISITS, [])
    case = loaded(tmp_path, {"lock": ("van-1", "van-2")}, orders="id,customer_id,demand\no1,A,7\no4,B,1\n")
    with pytest.raises(InvalidInputError, match="A has 2 visits on the kept routes, but its load now goes in 1"):
        with_plan_in_force(case.day, tmp_path / "out", case.settings, case.source)


def test_a_partly_served_customer_is_listed_once_and_stays_as_it_was_left(tmp_path):
    case = loaded(tmp_path, {"allow_unserved": True}, orders="id,customer_id,demand\no1,A,25\no4,B,1\n")
    outcome = publish_by_hand(case, tmp_path, "vehicle_id,customer_id,demand\nvan-1,A,5\nvan-1,B,1\n")
    [row] = pq.read_table(Path(outcome.run_folder) / "unserved.parquet").to_pylist()
    reason = "Only partly served, by 1 of its 3 visits: that leaves 20 (load) to deliver. It was left out by hand."
    assert (row["customer_id"], row["demand"], row["reason"], outcome.customers_served) == ("A", 20, reason, 1)
    again = solved(case, with_plan_in_force(case.day, tmp_path / "out", case.settings, case.source))
    assert (visits(again.routes), [left.reason for left in again.unserved]) == ([("van-1", ["o1"], 5)], [reason])
