import datetime
import math
from itertools import permutations

import numpy as np
import pytest
from cvrp_flows.records.day import Place
from cvrp_flows.travel.network import square_matrix

from cvrp_model import VehicleType
from cvrp_model.model.geometry import euclidean, great_circle_km, rounded

from ..read.inputs import day_of, refusal, write_tables


def test_the_days_orders_make_one_stop_with_their_exact_sum(tmp_path):
    orders = "id,customer_id,date,demand\nA,C2,2026-12-22,0.1\nB,C1,2026-12-23,1\nC,C2,2026-12-22,0.2\n"
    (depot,) = day_of(write_tables(tmp_path, orders=orders), date=datetime.date(2026, 12, 22)).depots
    assert depot.places == (Place("hub", None, (0, 0)), Place("C2", None, (6, 8), ("A", "C")))
    assert (depot.problem.demand.tolist(), depot.problem.distance[0, 1]) == ([[0], [0.3]], 10)
    empty = day_of(tmp_path, date=datetime.date(2026, 12, 1))
    assert not empty.depots[0].problem.customers
    assert "no order for 2026-12-01" in empty.warnings[-1]


def test_every_rule_reaches_the_problem(tmp_path):
    customers = (
        "id,x,y,demand,demand_volume,window_start,window_end,service_minutes,requires,priority\n"
        "C1,3,4,2,0.5,08:00,09:00,7,cold,3\nC2,1,1,1,,,,,,\n"
    )
    vehicles = (
        "id,capacity,capacity_volume,count,fixed_cost,cost_per_distance,shift_start,shift_end,max_minutes,"
        "max_distance,returns,skills\nvan,9,4,3,50,2,06:00,14:00,400,90,false,cold|lift\nbike,2,,,,,,,,,,\n"
    )
    folder = write_tables(tmp_path, customers=customers, vehicles=vehicles)
    (depot,) = day_of(folder, fleet="exact", allow_unserved=True, speed=30).depots
    problem = depot.problem
    limits = {"shift_start": 360, "shift_end": 840, "max_minutes": 400, "max_distance": 90, "returns": False}
    assert problem.vehicles == (
        VehicleType((9, 4), 3, name="van", fixed_cost=50, cost_per_distance=2, skills={"cold", "lift"}, **limits),
        VehicleType((2, math.inf), 1, name="bike"),
    )
    assert (depot.vehicle_id(0, 0), depot.vehicle_id(0, 2), depot.vehicle_id(1, 0)) == ("van-1", "van-3", "bike")
    assert (problem.demand.tolist(), problem.load_names) == ([[0, 0], [2, 0.5], [1, 0]], ("load", "volume"))
    assert (problem.window_start.tolist(), problem.window_end.tolist()) == ([0, 480, 0], [math.inf, 540, math.inf])
    assert (problem.service_minutes[1], problem.requires[1], problem.priority[1]) == (7, {"cold"}, 3)
    assert (problem.exact_fleet, problem.allow_unserved, problem.minutes_between(0, 1)) == (True, True, 10)


def test_customers_go_to_their_depot_else_the_nearest(tmp_path):
    day = day_of(
        write_tables(
            tmp_path,
            depots="id,x,y\nsouth,0,0\nnorth,0,10\nidle,90,90\n",
            customers="id,x,y,demand,depot_id\nC1,0,9,1,south\nC2,0,8,1,north\nC3,0,5,1,\n",
            vehicles="id,capacity,depot_id\nvan,9,south\n",
        )
    )
    assert [depot.problem.ids for depot in day.depots] == [("south", "C1", "C3"), ("north", "C2"), ("idle",)]
    assert [depot.problem.vehicles[0].count for depot in day.depots] == [1, 0, 0]
    assert day.warnings == ("Depot north has customers, but no vehicles.",)


def test_listed_distances_are_directed_and_a_missing_pair_is_no_road(tmp_path):
    one_way = "from,to,distance,minutes\nC2,hub,7,9\nhub,C1,4.5,6\nC1,C2,1,2\n"
    day = day_of(write_tables(tmp_path, distances=one_way), distances="directed")
    problem = day.depots[0].problem
    assert problem.distance.tolist() == [[0, 4.5, math.inf], [math.inf, 0, 1], [7, math.inf, 0]]
    assert (problem.minutes_between(2, 0), day.travel_times_given) == (9, True)


def test_lat_and_lon_give_kilometres_at_city_speed(tmp_path):
    day = day_of(write_tables(tmp_path, depots="id,lat,lon\nhub,45,5\n", customers="id,lat,lon,demand\nC1,45.1,5,1\n"))
    assert (day.coordinates, day.distance_unit, day.speed) == ("latlon", "km", 30)
    assert day.depots[0].problem.distance[0, 1] == pytest.approx(11.1195, abs=1e-4)


def test_too_many_stops_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.travel.limits.MAX_STOPS", 1)
    assert "(hub): it has 2 stops, and the limit is 1" in str(refusal(write_tables(tmp_path)))


TABLE = "from_id,to_id,distance\n" + "".join(f"{a},{b},1\n" for a, b in permutations(["hub", "C1", "C2"], 2))


def test_a_table_of_distances_has_a_lower_limit_than_coordinates(tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.travel.limits.MAX_STOPS_WITH_MATRIX", 1)
    assert len(day_of(write_tables(tmp_path)).depots[0].problem.customers) == 2
    message = str(refusal(write_tables(tmp_path, distances=TABLE)))
    assert "the limit is 1 with distances.csv" in message
    assert "With coordinates alone, the limit is 100000." in message


def test_a_matrix_that_would_not_fit_the_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("cvrp_flows.travel.limits.machine_memory", lambda: 50)
    assert len(day_of(write_tables(tmp_path)).depots[0].problem.customers) == 2
    assert "use a larger machine" in str(refusal(write_tables(tmp_path, distances=TABLE)))


def test_great_circles_cross_the_date_line_and_the_pole():
    distances = great_circle_km(np.array([[0, 179.5], [89.5, 0]]), np.array([[0, -179.5], [89.5, 180]]))
    assert distances.diagonal() == pytest.approx([111.195, 111.195], abs=1e-3)


def test_truncation_forgives_float_error_only():
    assert rounded(np.array([0.3 - 0.1, 2.2999999999999994, 2.29999]), "dimacs").tolist() == [0.2, 2.3, 2.2]


def test_blocks_add_up_to_the_whole_matrix():
    points = np.random.default_rng(0).random((300, 2))
    matrix = square_matrix(lambda origins, ends: euclidean(points[origins], points[ends]), np.arange(300))
    assert np.allclose(matrix, np.linalg.norm(points[:, None] - points, axis=2))
    assert not matrix.flags.writeable
