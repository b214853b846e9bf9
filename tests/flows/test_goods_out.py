"""Trips, pickups, late goods, homes, skipped customers and depots planned as one: written out, and read back."""

import io
import json
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit import Source, audit_plan, read_plan
from cvrp_flows.audit.adopting import adopt
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.edited import edited_plan
from cvrp_flows.publish.starting import with_plan_in_force
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.publish.webhook import event_of
from cvrp_flows.read import read_input
from cvrp_flows.records.plan import PostCheckError
from cvrp_flows.report.layout import lay_out
from cvrp_flows.report.summary import proof_scope
from cvrp_flows.settings.options import Settings
from cvrp_flows.solve.edits import keep_out
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

from cvrp_model import Route

from .goods_day import NODES, PLACES, ROUTES, goods_day, goods_plan
from .inputs import DATE, move_row, row_of, write_files

TRIPS = {"west": [["A", "B"], ["C"]], "east": [["D"]]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    customers = pa.table({"id": ["Far"], "skip_cost": [25.0]})
    valid = SimpleNamespace(
        tables={"customers": customers}, checks=(), faults=(), parsed={}, readings=(), located=(), ordered=None
    )
    outcome = publish_plan(Run(Path("input"), out, "goods"), goods_plan(), valid, Settings(assign="best"))
    assert outcome.warnings == []
    (out / "plan.json").write_text(outcome.model_dump_json())
    return SimpleNamespace(out=out, outcome=outcome, folder=Path(outcome.run_folder))


def trips_of(found):
    return {route.depot_id: route.trips for route in found.routes}


def audit_of(tmp_path, text, **changes):
    (tmp_path / "plan.csv").write_text(text)
    return audit_plan(goods_day(**changes), tmp_path / "plan.csv")


def test_the_outcome_has_trips_depots_and_the_price_of_skipping(run):
    outcome = run.outcome
    assert trips_of(outcome) == TRIPS
    assert (outcome.cost, outcome.cost_parts.distance, outcome.cost_parts.skipped) == (325, 300, 25)
    assert outcome.model_dump()["unserved"] == [{"customer_id": "Far", "reason": "Skipping it is cheaper."}]
    assert (event_of(outcome), proof_scope(outcome)) == (None, "")
    stored = plan_in_force(run.out, DATE).outcome()
    assert (stored.unserved, proof_scope(stored)) == (outcome.unserved, "")


def test_the_tables_follow_the_load_from_home_to_home(run):
    rows = pq.read_table(run.folder / "routes.parquet").to_pylist()
    columns = ("stop_type", "trip", "x", "y", "demand", "pickup", "load")
    assert [tuple(map(row.get, columns)) for row in rows if row["depot_id"] == "west"] == [
        ("start", 1, 0, 40, 0, 0, 5),
        ("customer", 1, 30, 0, 2, 4, 7),
        ("customer", 1, 30, 40, 3, 0, 4),
        ("reload", 2, 0, 0, 0, 0, 8),
        ("customer", 2, 0, -30, 8, 1, 1),
        ("end", 2, 0, 40, 0, 0, 1),
    ]
    assert [f"{rows[3][time]:%H:%M}" for time in ("arrival", "service_start", "departure")] == [
        "10:20",
        "10:40",
        "11:00",
    ]
    assert (rows[0]["name"], rows[6]["depot_id"], rows[6]["x"]) == ("home", "east", 100)
    assert pq.read_table(run.folder / "vehicles.parquet")["load"].to_pylist() == [8, 1]
    assert pq.read_table(run.folder / "unserved.parquet")["depot_id"].to_pylist() == [None]


@pytest.mark.parametrize("begins", [540, 620, 625, 640, 645, 700])
def test_a_break_near_a_reload_keeps_the_rows_in_order(begins):
    trip = next(goods_plan(break_minutes=10, break_start=begins, break_end=begins).trips())
    times = [
        time for halt in trip.halts for time in (halt.visit.arrival, halt.visit.service_start, halt.visit.departure)
    ]
    assert all(earlier <= later for earlier, later in pairwise(times))
    visits = {halt.kind: halt.visit for halt in trip.halts}
    assert visits["break"].service_start == begins
    assert visits["reload"].departure - visits["reload"].service_start == 20


def test_maps_go_through_the_reload_and_show_homes_and_all_depots(run):
    path = [(NODES | PLACES)[name] for name in ("home", "A", "B", "west", "C", "home")]
    features = json.loads((run.folder / "routes.geojson").read_text())["features"]
    assert list(map(tuple, features[0]["geometry"]["coordinates"])) == path
    squares = [each for each in features if each["properties"]["kind"] in ("depot", "place")]
    assert [(each["properties"]["kind"], *each["geometry"]["coordinates"]) for each in squares] == [
        ("depot", 0, 0),
        ("place", 0, 40),
        ("depot", 100, 0),
    ]
    layout = lay_out(goods_plan())
    assert layout.routes[0].course == (path[:2], path[1:-1], path[-2:])
    assert (layout.depots, layout.homes) == ([(0, 0), (100, 0)], [(0, 40)])


def test_the_drivers_sheet_says_what_to_load_and_collect(run):
    page = re.sub(r"<[^>]+>", "", (run.folder / "report.html").read_text())
    for words in (
        "Leave home Trip 1: load 5 for stops 1\N{EN DASH}2",
        "Reload at west, until 11:00 Unload what was collected: 4 Trip 2: load 8 for stop 3, ready to go at 11:00",
        "deliver 2 · collect 4",
        "trip 1: peak load 7 of 9",
        "trip 2: load 8 of 9",
        "from 2 depots",
        "1 customer skipped at a price",
    ):
        assert words in page


@pytest.mark.parametrize("file", ["routes.parquet", "routes.csv", "routes.xlsx", "../../plan.json"])
def test_every_file_reads_back_with_its_trips(run, file):
    audit = audit_plan(goods_day(), run.folder / file)
    assert (trips_of(audit), audit.violations, audit.warnings) == (TRIPS, (), ())
    assert (audit.cost, audit.cost_parts.skipped) == (325, 25)


@pytest.mark.parametrize(
    "text",
    [
        "depot,vehicle,customer\n" + "".join(f"west,van,{name}\n" for name in ("home", "A", "B", "west", "C", "home")),
        "depot,vehicle,customer,trip,sequence\nwest,van,C,2,1\nwest,van,A,1,1\nwest,van,B,1,2\n",
        "depot,vehicle,customer,stop_type,sequence\nwest,van,A,,1\nwest,van,B,,2\n,,,Reload,\nwest,van,C,,3\n",
    ],
)
def test_a_table_of_ones_own_can_say_where_to_reload(tmp_path, text):
    assert trips_of(audit_of(tmp_path, text)) == {"west": TRIPS["west"]}


@pytest.mark.parametrize(
    ("stops", "changes", "rules"),
    [
        ("A - B - C", {}, {"max_trips", "missing_customer"}),
        ("A B - C - D", {"max_trips": 1}, {"max_trips"}),
        ("A B - C D", {"capacity": 6}, {"capacity"}),
        ("A C - B D", {"capacity": 20}, {"window", "ready_at"}),
        ("A B D - C", {"depot_of_d": "east"}, {"wrong_depot"}),
    ],
)
def test_a_check_names_each_broken_rule(tmp_path, stops, changes, rules):
    rows = "".join("west,van,,reload\n" if stop == "-" else f"west,van,{stop},\n" for stop in stops.split())
    audit = audit_of(tmp_path, f"depot,vehicle,customer,stop_type\n{rows}", **changes)
    assert {violation.rule for violation in audit.violations} == rules


def test_json_whose_trips_and_customers_differ_is_refused(run, tmp_path):
    plan = run.outcome.model_dump(mode="json")
    plan["routes"][0]["customers"].reverse()
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(InvalidInputError, match="Make the two agree"):
        read_plan(tmp_path / "plan.json")


def edited_workbook(run, tmp_path, side, edit):
    book = openpyxl.load_workbook(io.BytesIO((run.folder / "routes.xlsx").read_bytes()))
    edit(book[side])
    book.save(tmp_path / "routes.xlsx")
    return tmp_path / "routes.xlsx"


def add_reload(sheet):
    sheet.insert_rows(row := row_of(sheet, "B"))
    sheet.cell(row, 4 if sheet.title == "routes" else 1, "Reload")


def delete_reload(sheet):
    sheet.delete_rows(row_of(sheet, "B") + 1)


def postpone_b(sheet):
    move_row(sheet, "B", sheet, "C")


def renumber_a(sheet):
    sheet.cell(row_of(sheet, "A"), 3 if sheet.title == "routes" else 1, 2)


@pytest.mark.parametrize("side", ["van", "routes"])
@pytest.mark.parametrize(
    ("edit", "trips"), [(add_reload, "A B C"), (delete_reload, "ABC"), (postpone_b, "A BC"), (renumber_a, "BA C")]
)
def test_a_dispatcher_can_edit_the_reloads(run, tmp_path, side, edit, trips):
    audit = audit_plan(goods_day(), edited_workbook(run, tmp_path, side, edit))
    assert (trips_of(audit)["west"], audit.warnings) == (list(map(list, trips.split())), ())


def test_a_further_reload_is_an_edit_and_is_published(run, tmp_path):
    written = read_plan(edited_workbook(run, tmp_path, "van", add_reload))
    plan = edited_plan(goods_day(max_trips=3), written, None, run.out)
    assert [trip.route.trips for trip in plan.trips()] == [((1,), (2,), (3,)), ((4,),)]
    assert [each.depot_id for each in plan.day.edits.held] == ["west"]


def test_a_lock_keeps_the_trips_at_each_depot(run):
    day = with_plan_in_force(goods_day(), run.out, Settings(lock=("van",)))
    previous = day.depots[0].previous
    assert (previous.routes, previous.locked) == (ROUTES, (0, 1))
    with pytest.raises(InvalidInputError, match="rule: max_trips"):
        with_plan_in_force(goods_day(max_trips=1), run.out, Settings(lock=("van",)))
    roomy = with_plan_in_force(goods_day(max_trips=3), run.out, Settings(lock=("van",)))
    routes = (Route.of_trips(0, [(1,), (2,), (3,)]), ROUTES[1])
    with pytest.raises(PostCheckError, match="locked route of van was changed"):
        check_day(roomy, [replace(goods_plan().plans[0], routes=routes, cost=None, distance=None, continues=(0, 1))])


def test_a_customer_skipped_by_hand_stays_out_without_allow_unserved():
    day = keep_out(goods_day(), ["Far", "D"], Settings())
    assert day.edits.left_out == {"Far"}
    assert day.warnings[0].endswith("lacks allow_unserved: D.")


def test_a_day_is_planned_again_across_a_change_of_assign(tmp_path):
    """A is nearest to west, but the truck of east has it on board. North has no vehicles."""
    folder = write_files(
        tmp_path / "input",
        customers="id,x,y,demand\nA,40,0,1\nB,90,0,1\n",
        depots="id,x,y\nwest,0,0\neast,100,0\nnorth,50,900\n",
        vehicles="id,capacity,depot_id,max_trips\nvan,5,west,\ntruck,1,east,2\n",
    )
    valid = validate_input(read_input(folder, Settings(date=DATE)), Settings(date=DATE))
    (tmp_path / "plan.csv").write_text("vehicle,customer\ntruck,A\ntruck,east\ntruck,B\n")

    def day_under(assign, **options):
        settings = Settings(date=DATE, assign=assign, **options)
        return with_plan_in_force(build_day(valid, settings), tmp_path, settings, Source(valid, settings))

    def locked_trips(assign):
        return [
            (depot.depot_of(route.vehicle_type), [[depot.places[node].id for node in trip] for trip in route.trips])
            for depot in day_under(assign, lock=("truck",)).depots
            for route in map(depot.previous.routes.__getitem__, depot.previous.locked)
        ]

    best = Settings(date=DATE, assign="best")
    plan = adopt(day_under("best"), read_plan(tmp_path / "plan.csv"), Source(valid, best), str)
    assert [place.id for place in plan.day.depot_places] == ["west", "east", "north"]
    assert publish_plan(Run(folder, tmp_path, "best"), plan, valid, best).cost == 140
    assert locked_trips("best") == locked_trips("nearest") == [("east", [["A"], ["B"]])]
    west, east, _ = day_under("nearest").depots
    assert ([place.id for place in west.customers], east.previous.routes) == (["A"], (Route(0, (1,)),))
