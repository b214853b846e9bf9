import json
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit import judge, read_edited_plan
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.publish.stored import plan_in_force
from cvrp_flows.records.outcome import plan_outcome
from cvrp_flows.report import summary_lines
from cvrp_flows.report.tables import vehicles_table
from cvrp_flows.settings.options import Settings

from ..inputs import DATE
from ..working_day import PARTS, working_plan


def published(out, **changes):
    return publish_plan(Run(out, out, "0000c0de"), working_plan(**changes), None, Settings())


def times(routes):
    return [
        " ".join(f"{time:%H:%M}" for time in row)
        for row in routes[["arrival", "service_start", "departure"]].values.astype("M8[s]").tolist()
    ]


def test_the_parts_add_up_over_depots():
    outcome = plan_outcome(working_plan(("west", "east")), Settings())
    shown = json.loads(outcome.model_dump_json())
    assert shown["cost_parts"] == pytest.approx({part: 2 * cost for part, cost in PARTS.items()})
    assert shown["cost"] == pytest.approx(1900)
    assert shown["routes"][0]["trips"] == [["A", "B", "C"]]
    assert "  Of which  fixed 200.00, distance 720.00, hours 880.00, overtime 20.00, lateness 80.00" in summary_lines(
        outcome
    )


def test_a_break_is_a_row_where_it_falls(tmp_path):
    outcome = published(tmp_path)
    assert not outcome.warnings
    routes = pd.read_parquet(outcome.routes_file)
    assert routes.stop_type.tolist() == ["start", "customer", "break", "customer", "customer", "end"]
    assert times(routes)[1:4] == ["09:00 09:00 09:10", "09:40 09:40 10:10", "10:40 11:00 11:10"]
    assert routes.sequence.tolist() == list(range(6))
    assert routes.load.tolist() == [3, 2, 2, 1, 0, 0]
    assert routes.leg_distance.tolist() == [0, 60, 0, 60, 60, 180]
    assert routes.late_minutes.tolist() == pytest.approx([0, 0, 0, 0, 20, 0])
    assert (set(routes.trip), set(routes.pickup)) == ({1}, {0})
    assert pd.read_parquet(Path(outcome.run_folder, "vehicles.parquet")).cost.tolist() == pytest.approx([950])
    assert plan_in_force(tmp_path, DATE).outcome() == outcome
    [row] = vehicles_table(working_plan())
    assert (row["Break"], row["Minutes late"], row["Cost"]) == ("09:40", 20, 950)


def test_a_break_at_the_door_keeps_the_rows_in_the_order_of_time(tmp_path):
    routes = pd.read_parquet(published(tmp_path, break_start=620, break_end=620).routes_file)
    assert times(routes)[2:4] == ["10:10 10:20 10:50", "10:50 11:00 11:10"]


def test_the_exports_show_breaks_windows_and_lateness(tmp_path):
    folder = Path(published(tmp_path).run_folder)
    at_b = pd.read_csv(folder / "routes.csv").iloc[3]
    assert (at_b.windows, at_b.window_start) == ("08:00-09:00|11:00-12:00", f"{DATE} 11:00:00")
    features = json.loads((folder / "routes.geojson").read_text())["features"]
    assert [each["properties"]["kind"] for each in features] == ["route", "depot", "stop", "stop", "stop", "break"]
    assert len(features[0]["geometry"]["coordinates"]) == 5
    headings, *rows = list(openpyxl.load_workbook(folder / "routes.xlsx")["van"].values)[4:]
    sheet = dict(zip(headings, zip(*rows, strict=True), strict=True))
    assert sheet["Stop"] == ("Start", 1, "Break", 2, 3, "End")
    assert (sheet["Minutes late"][4], sheet["All windows"][3]) == (20, "08:00-09:00\n11:00-12:00")


@pytest.mark.parametrize("name", ["", "routes.parquet", "routes.csv", "routes.xlsx"])
def test_a_plan_with_a_break_reads_back_as_one_route(tmp_path, name):
    written = read_edited_plan(Path(published(tmp_path).run_folder, name), DATE, Settings())
    audit = judge(working_plan().day, written)
    assert (audit.violations, audit.warnings) == ((), ())
    assert [route.trips for route in audit.routes] == [[["A", "B", "C"]]]
    assert dict(audit.cost_parts) == pytest.approx(PARTS)


@pytest.mark.parametrize(("sheet", "first", "second"), [("van", 7, 9), ("routes", 3, 5)])
def test_stops_can_be_swapped_across_a_break(tmp_path, sheet, first, second):
    file = Path(published(tmp_path).run_folder, "routes.xlsx")
    book = openpyxl.load_workbook(file)
    for one, other in zip(book[sheet][first], book[sheet][second], strict=True):
        one.value, other.value = other.value, one.value
    book.save(tmp_path / "edited.xlsx")
    [route] = read_edited_plan(tmp_path / "edited.xlsx", DATE, Settings()).routes
    assert route.stops == ("B", "A", "C")


def test_a_stored_reload_divides_the_trips(tmp_path):
    file = published(tmp_path).routes_file
    table = pq.ParquetFile(file).read()
    rows = [{**row, "stop_type": row["stop_type"].replace("break", "reload")} for row in table.to_pylist()]
    pq.write_table(pa.Table.from_pylist(rows, table.schema), file)
    [route] = plan_in_force(tmp_path, DATE).routes
    assert (route.customers, route.trips) == (["A", "B", "C"], [["A"], ["B", "C"]])
