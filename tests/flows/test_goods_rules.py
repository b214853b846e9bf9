"""Goods and places on their way in. A and B lie 30 and 40 from the depot, on one line."""

import math

import openpyxl
import pyarrow.parquet as pq
import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.read import read_input
from cvrp_flows.read.snapshot import is_input_file
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel import build_day, request
from cvrp_flows.validate import engine

from .inputs import write_files
from .test_fleet_rules import write_day
from .test_time_rules import faults_of, problem_of, validated, write_orders

HOME = "id,x,y,name\nhome,50,0,At home\nspare,1,1,\n"
TWO_DEPOTS = "id,x,y,window\nhub,0,0,\neast,100,0,7:00-9:00\n"


@pytest.fixture
def without_suites(monkeypatch):
    """For what does not rest on Great Expectations, which takes a second a day."""
    monkeypatch.setattr(engine, "failing_rows", lambda table, rules: [[] for _ in rules])


def day_of(day, **options):
    return build_day(validated(day, **options), Settings(**options))


@pytest.mark.usefixtures("without_suites")
class TestReading:
    @pytest.mark.parametrize(
        ("cells", "expected"),
        [
            ({"Trips": 2, "Reload (h)": 0.5}, {"max_trips": 2, "reload_minutes": 30}),
            ({"Max trips per day": 3, "Turnaround time": "0:20"}, {"max_trips": 3, "reload_minutes": 20}),
            ({"Start location": "home", "End depot": "hub", "Start": "6:00"}, {"start_id": "home", "end_id": "hub"}),
        ],
    )
    def test_a_vehicle_has_its_usual_names(self, tmp_path, cells, expected):
        [van] = problem_of(write_files(write_day(tmp_path, cells), places=HOME)).vehicles
        assert {name: getattr(van, name) for name in expected} == expected

    @pytest.mark.parametrize(
        ("cells", "expected"),
        [
            ({"Release time": "12:00", "ready_time": "8:00"}, {"ready_at": 720, "window_start": 480}),
            ({"Goods ready": "1 pm", "Courier cost": 25}, {"ready_at": 780, "window_start": 0, "skip_cost": 25}),
            ({"Empties": 3, "demand": "", "Pickup address": "1 Mill Lane"}, {"pickup": [3], "demand": [0]}),
            ({"Pickup qty": 3}, {"pickup": [3], "demand": [1], "skip_cost": math.inf}),
        ],
    )
    def test_a_customer_has_its_usual_names(self, tmp_path, cells, expected):
        problem = problem_of(write_day(tmp_path, {}, b=cells))
        assert {name: getattr(problem, name)[2].tolist() for name in expected} == expected

    @pytest.mark.parametrize(
        ("loads", "amounts", "limits", "demand", "pickup", "capacity"),
        [
            ("Weight (t),Returns (kg)", "1,500", "Payload (kg)\n2000", [1], [0.5], (2,)),
            ("Weight (kg),Volume (m3),Returns (l)", "7,2,500", "cap kg,cap m3\n9,8", [7, 2], [0, 0.5], (9, 8)),
            ("demand,pickup_crates", "1,4", "capacity,capacity_crates\n9,8", [1, 0], [0, 4], (9, 8)),
            ("demand_crates,pickup", "1,4", "capacity,capacity_crates\n9,8", [0, 1], [4, 0], (9, 8)),
            ("Returns (t)", "0.5", "Payload (kg)\n2000", [0], [0.5], (2,)),
            ("demand,Returns (t)", "7,0.5", "Payload (kg)\n2000", [7], [500], (2000,)),
        ],
    )
    def test_a_pickup_takes_the_room_and_the_unit_of_its_kind(
        self, tmp_path, loads, amounts, limits, demand, pickup, capacity
    ):
        vehicles = "id," + limits.replace("\n", "\nvan,")
        day = write_files(write_day(tmp_path, {}), customers=f"id,x,y,{loads}\nA,1,0,{amounts}\n", vehicles=vehicles)
        problem = problem_of(day)
        assert (problem.demand[1].tolist(), problem.pickup[1].tolist()) == (demand, pickup)
        assert problem.vehicles[0].capacities == capacity

    def test_the_pickups_of_a_stop_add_up_and_its_latest_goods_count(self, tmp_path):
        orders = [{"pickup": 0.1, "ready_at": "9:00"}, {"demand": "", "pickup": 0.2, "ready_at": "11:00"}]
        problem = problem_of(write_orders(tmp_path, {"pickup": 0.4, "ready_at": "10:00"}, *orders))
        assert (problem.demand[1, 0], problem.pickup[1, 0], problem.ready_at[1]) == (1, 0.7, 660)

    def test_one_sheet_has_them_all_even_under_the_name_places(self, tmp_path):
        rows = "Customer,x,y,Qty,Empties,ready_at,skip_cost\nDepot,0,0,,,,\nA,3,4,2,,9:00,25\nA,3,4,,1,,\nB,6,8,,5,,\n"
        problem = problem_of(write_files(tmp_path / "day", places=rows), capacity="9")
        assert (problem.pickup[:, 0].tolist(), problem.ready_at.tolist()) == ([0, 1, 5], [0, 540, 0])
        assert problem.skip_cost.tolist() == [math.inf, 25, math.inf]

    def test_goods_that_were_ready_the_day_before_go_with_the_others(self, tmp_path):
        rows = "id,x,y,demand,Release time,Released\nA,1,0,1,2026-01-05 18:00,yes\nB,2,0,1,2026-01-06 09:00,no\n"
        assert problem_of(write_files(write_day(tmp_path, {}), customers=rows)).ready_at.tolist() == [0, 0, 540]

    def test_a_pickup_does_not_hide_a_delivery_that_cannot_be_placed(self, tmp_path):
        [fault] = faults_of(write_files(write_day(tmp_path, {}), customers="id,x,y,Delivery,Pickup\nA,1,0,2,3\n"))
        assert 'write demand = "Delivery"' in fault

    def test_a_workbook_has_a_sheet_of_places(self, tmp_path):
        book = openpyxl.Workbook()
        for file in write_files(write_day(tmp_path, {"end_id": "home"}), Places=HOME).iterdir():
            sheet = book.create_sheet(file.stem)
            for line in file.read_text().splitlines():
                sheet.append(line.split(","))
        book.save(tmp_path / "day.xlsx")
        [depot] = day_of(tmp_path / "day.xlsx").depots
        assert [place.name or place.id for place in depot.places] == ["hub", "A", "B", "At home"]
        assert depot.problem.places[0].distance_from.tolist() == [50, 20, 10]

    def test_the_stored_input_reads_back_from_parquet(self, tmp_path):
        b = {"Empties": 3, "Release time": "12:00", "Courier cost": 25}
        day = write_files(write_day(tmp_path, {"Trips": 2, "start_id": "home"}, b=b), places=HOME)
        for name, stored in validated(day).tables.items():
            pq.write_table(stored, tmp_path / f"{name}.parquet")
        problem = problem_of(tmp_path, times="minutes")
        assert (problem.pickup[2, 0], problem.ready_at[2], problem.skip_cost[2]) == (3, 720, 25)
        assert (problem.vehicles[0].max_trips, problem.places[0].distance_to[2]) == (2, 10)

    def test_a_distances_table_names_places_by_id(self, tmp_path):
        roads = "from,to,distance,minutes\nhub,A,1,2\nA,hub,1,2\nhome,A,3,4\nA,home,5,6\n"
        day = write_files(write_day(tmp_path, {"start_id": "home"}), places="id\nhome\n", distances=roads)
        [home] = problem_of(day).places
        assert (home.distance_to[1], home.minutes_to[1], home.distance_from[1], home.minutes_from[1]) == (3, 4, 5, 6)
        assert home.distance_to[2] == math.inf
        [fault] = faults_of(write_files(day, distances=roads.replace("home", "B")))
        assert "start_id is home, but distances.csv has no distance from there" in fault

    def test_another_depot_as_an_end_keeps_its_hours(self, tmp_path):
        day = write_files(write_day(tmp_path, {"depot_id": "hub", "end_id": "east"}), depots=TWO_DEPOTS)
        [east] = problem_of(day).places
        assert (east.id, east.opens, east.closes) == ("east", 420, 540)

    def test_the_nearest_depot_has_room_for_the_pickup(self, tmp_path):
        fleet = {"depot_id": "hub"}, {"id": "truck", "depot_id": "east", "capacity": 20}
        day = day_of(write_files(write_day(tmp_path, *fleet, b={"pickup": 12}), depots=TWO_DEPOTS))
        assert [depot.problem.ids for depot in day.depots] == [("hub", "A"), ("east", "B")]

    def test_the_best_depots_are_one_problem_within_the_limit_on_stops(self, tmp_path, monkeypatch):
        fleet = {"depot_id": "hub"}, {"id": "truck", "depot_id": "east"}
        folder = write_files(write_day(tmp_path, *fleet, b={"depot_id": "east"}), depots=TWO_DEPOTS)
        day = day_of(folder, assign="best")
        [problem] = [depot.problem for depot in day.depots]
        assert (day.depots_chosen, problem.depot_id) == (0, (None, None, "east"))
        assert [problem.id_of(problem.bases_of(each).depot) for each in problem.vehicles] == ["hub", "east"]
        monkeypatch.setattr("cvrp_flows.travel.limits.MAX_STOPS", 1)
        assert len(day_of(folder).depots) == 2
        with pytest.raises(InvalidInputError, match="all 2 stops as one problem"):
            request.require_travel_possible(validated(folder), Settings(assign="best"))

    @pytest.mark.parametrize(
        ("van", "b", "words"),
        [
            ({"end_id": "hub", "returns": "no"}, {}, "row 2 (van): end_id is hub, but returns is false"),
            ({"reload_minutes": 20}, {}, "row 2 (van): reload_minutes is given without max_trips"),
            ({}, {"pickup_crates": 2}, "pickup_crates has no capacity_crates in vehicles.csv"),
            ({}, {"pickup": 2, "Returns (kg)": 1}, "both mean pickup"),
            ({}, {"pickup": "some"}, "row 3 (B): pickup 'some'"),
            ({}, {"ready_at": "12:00", "window": "8-11"}, "row 3 (B): ready_at 12:00 is after the stop's window"),
            ({"pickup": 2}, {}, "does not apply to vehicles"),
            ({}, {"max_trips": 2}, "Move it to vehicles"),
        ],
    )
    def test_a_rule_that_cannot_be_kept_as_written_is_one_fault(self, tmp_path, van, b, words):
        [fault] = faults_of(write_day(tmp_path, van, b=b))
        assert words in fault

    def test_a_place_may_not_have_a_depots_id(self, tmp_path):
        [fault] = faults_of(write_files(write_day(tmp_path, {"start_id": "hub"}), places="id,x,y\nhub,1,1\n"))
        assert fault.startswith("places.csv row 2 (hub): a depot has this id too")

    @pytest.mark.parametrize(
        ("customer", "order", "warning"),
        [
            ({"skip_cost": 0}, {}, "left out for nothing"),
            ({"skip_cost": 5}, {"priority": 3}, "priority does not count"),
            ({"skip_cost": 5, "window": "8-11"}, {"ready_at": "12:00"}, "The stop is skipped"),
            ({"pickup": 2}, {"customer_id": "A"}, "nothing is collected from B"),
        ],
    )
    def test_a_rule_without_effect_gets_a_warning(self, tmp_path, customer, order, warning):
        assert warning in validated(write_orders(tmp_path, customer, order)).warnings[-1]


def test_an_unknown_start_and_numbers_out_of_range_are_named(tmp_path):
    day = write_day(tmp_path, {"start_id": "hom", "max_trips": 0}, b={"pickup": -1})
    negative, unknown, no_trips = faults_of(day)
    assert ("pickup is -1" in negative, "max_trips is 0" in no_trips) == (True, True)
    assert "start_id hom is not an id in depots.csv. Correct it, or add it to a table named places" in unknown
    assert "Did you mean home?" in faults_of(write_files(day, places=HOME))[1]


def test_places_are_watched_and_are_read_only_where_something_names_them(tmp_path):
    day = write_files(write_day(tmp_path, {}), places="anything\n")
    assert is_input_file(day / "places.csv", day, tmp_path / "out")
    assert read_input(day, Settings()).warnings == (
        "places.csv is ignored, because no vehicle has a start_id or an end_id.",
    )


def test_a_day_without_a_plan_from_the_nearest_depots_is_offered_the_best(cvrp, tmp_path):
    fleet = {"depot_id": "hub", "capacity": 1}, {"id": "truck", "depot_id": "east", "capacity": 1}
    day = write_files(write_day(tmp_path, *fleet), depots="id,x,y\nhub,0,0\neast,100,0\n")
    result = cvrp("solve", day, "--iterations", 200, "--json")
    assert (result.exit_code, "There is a plan with --assign best" in result.json["errors"][-1]) == (3, True)
    write_files(day, vehicles="id,capacity,depot_id\nvan,1,hub\n")
    assert "There is a plan with" not in cvrp("solve", day, "--iterations", 200, "--json").json["errors"][-1]
