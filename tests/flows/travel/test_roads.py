import base64
import math

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.faults import ServiceError
from cvrp_flows.report.page.wording import assumptions
from cvrp_flows.travel.osrm import roads, server
from cvrp_flows.travel.osrm.streets import with_streets

from cvrp_model import Plan, Route, Status

from ...osrm import MockServer
from ..inputs import SECRET
from ..read.inputs import VRPLIB, day_of, refusal, write_benchmark, write_tables
from .towns import HUB, command, write_town

A, B = (43.74, 7.415), (43.73, 7.42)


def test_legs_are_directed_and_null_is_no_road(tmp_path, mock):
    mock.no_road = {(A, B)}
    for _ in ("asked", "cached"):
        day = day_of(write_town(tmp_path, [A, B, A]), roads=mock.url, speed=9)
        problem = day.depots[0].problem
        assert problem.distance.tolist() == [
            [0, 1, 0.5, 1],
            [2, 0, math.inf, 0],
            [0.5, 1.5, 0, 1.5],
            [2, 0, math.inf, 0],
        ]
        assert problem.minutes_between(1, 0) == pytest.approx(200 / 60)
        assert day.distance_unit == "km"
        assert "--speed is ignored, because the road server" in day.warnings[-1]


def test_depots_are_nearest_by_road_and_no_pair_crosses_them(tmp_path, mock):
    east, near_east = (43.73, 7.44), (43.73, 7.439)
    mock.no_road = {(HUB, B)}
    day = day_of(write_town(tmp_path, [A, B, near_east], [HUB, east]), roads=mock.url)
    assert [[place.id for place in depot.places] for depot in day.depots] == [["D1", "C1"], ["D2", "C2", "C3"]]
    assert not {(A, B), (B, A), (A, near_east), (near_east, A)} & set(mock.pairs)


def test_points_far_from_a_road_are_named_from_the_cache_too(tmp_path):
    town = write_town(tmp_path, [A, B])
    with MockServer() as mock:
        mock.offsets = {A: 400, B: 9000}
        asked = refusal(town, roads=mock.url)
        mock.mishaps = [503] * 99
        for error in (asked, refusal(town, roads=mock.url)):
            assert str(error).startswith("customers.csv row 3 (C2): it is 9.00 km from the nearest road.")
            assert "(C1): it is 0.40 km" in error.warnings[-1]


def test_a_far_customer_can_be_set_aside_but_no_depot(tmp_path, mock):
    mock.offsets = {B: 9000}
    day = day_of(write_town(tmp_path, [A, B]), roads=mock.url, allow_unserved=True)
    assert [place.id for place in day.depots[0].places] == ["D1", "C1"]
    assert [(left.place.id, "9.00 km" in left.reason) for left in day.set_aside] == [("C2", True)]
    assert "(D1): it is 9.00 km" in str(refusal(write_town(tmp_path, [A], [B]), roads=mock.url, allow_unserved=True))


def test_answers_from_the_wrong_map_go_once_it_is_replaced(tmp_path, mock):
    mock.offsets, mock.no_road = {B: 9000}, {(HUB, A)}
    refusal(write_town(tmp_path, [A, B]), roads=mock.url)
    mock.offsets, mock.no_road = {}, set()
    assert day_of(tmp_path, roads=mock.url).depots[0].problem.distance[0].tolist() == [0, 1, 0.5]


def test_passing_trouble_is_tried_again_and_progress_is_told(tmp_path, mock, monkeypatch):
    monkeypatch.setattr(server, "ANSWER_SECONDS", 1.0)
    monkeypatch.setattr(roads, "_SECONDS_BETWEEN_LINES", 0)
    mock.mishaps = ["silence", 429, None, 503]
    plan = tmp_path / "mine.csv"
    plan.write_text("vehicle_id,customer_id\nvan1-1,C1\n")
    code, result, said = command("check", write_town(tmp_path / "in", [A]), plan, "--roads", mock.url)
    assert (code, result["distance"]) == (0, 3)
    assert all(words in said for words in ("did not answer in time", "HTTP 429", "Roads: 2 of 2 distances, 100%"))


@pytest.mark.parametrize("mishap", [500, 401, 404, 414, "<html>", "[]", '{"code": "Ok", "durations": [[0, 1]]}'])
def test_a_failing_server_fails_the_run_and_its_credentials_stay_secret(tmp_path, mock, mishap):
    mock.mishaps = [mishap] * 9
    url = mock.url.replace("//", f"//me:{SECRET}@") + f"/?key={SECRET}"
    code, result, said = command("solve", write_town(tmp_path, [A]), "--roads", url)
    assert (code, result["status"], result["routes"]) == (1, "failed", [])
    assert f"The road server {mock.url} " in result["errors"][0]
    assert SECRET not in f"{result}{said}"
    path, login = mock.requests[0]
    assert path.endswith(f"&key={SECRET}")
    assert base64.b64decode(login.split()[1]).decode() == f"me:{SECRET}"


def test_a_server_that_is_down_is_a_service_error(tmp_path):
    with MockServer() as mock:
        pass
    with pytest.raises(ServiceError, match="cannot be reached"):
        day_of(write_town(tmp_path, [A]), roads=mock.url)


def test_inputs_that_cannot_go_on_roads_are_refused_unasked(tmp_path, mock):
    assert "not x and y" in str(refusal(write_tables(tmp_path), roads=mock.url))
    assert command("validate", tmp_path, "--roads", mock.url)[0] == 2
    assert "benchmark file" in str(refusal(write_benchmark(tmp_path, VRPLIB), roads=mock.url))
    town = write_town(tmp_path / "town", [A])
    (town / "distances.csv").write_text("from,to,distance\nD1,C1,1\nC1,D1,2\n")
    assert "both give the distances" in str(refusal(town, roads=mock.url))
    assert not mock.requests


def test_without_the_route_service_only_the_map_is_straight(tmp_path, mock):
    day = day_of(write_town(tmp_path, [A]), roads=mock.url)
    plan = with_streets(check_day(day, [Plan(Status.FEASIBLE, (Route(0, (1,)),), cost=3, distance=3)]), mock.url, print)
    assert (plan.totals.distance, plan.day.streets) == (3, {})
    assert "The maps show straight lines" in plan.day.warnings[-1]
    assert "Lines on a map show the order of stops, not the roads." in assumptions(plan)
