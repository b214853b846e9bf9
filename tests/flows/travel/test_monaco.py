"""Against a real OSRM."""

import json
import subprocess
import sys
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import httpx
import numpy as np
import pyarrow.parquet as pq
import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.report.layout import lay_out
from cvrp_flows.report.page.places import map_data
from cvrp_flows.travel.osrm.block import Block, keys_of
from cvrp_flows.travel.osrm.cache import Cache, cache_file
from cvrp_flows.travel.osrm.streets import with_streets

from cvrp_model import Plan, Route, Status
from cvrp_model.model.geometry import great_circle_km

from ...osrm import real_server
from ..inputs import SECRET, write_files
from ..read.inputs import day_of, refusal
from .towns import HUB, in_monaco, write_town

# Each pair lies by one piece of road that is cut off from the rest. The second is far from the main network.
YARD = [(43.737566, 7.429511), (43.73695, 7.429405)]
ISLAND = [(43.759675, 7.423634), (43.758793, 7.424264)]


def length_km(line):
    return sum(great_circle_km(np.array([start]), np.array([end])).item() for start, end in pairwise(line))


def test_blocks_give_what_one_large_table_gives(tmp_path, monaco, monaco_map):
    points = in_monaco(130)
    problem = day_of(write_town(tmp_path, points), roads=monaco).depots[0].problem
    with real_server(monaco_map, "--max-table-size", "200") as url:
        places = ";".join(f"{lon},{lat}" for lat, lon in [HUB, *points])
        whole = httpx.get(f"{url}/table/v1/driving/{places}?annotations=duration,distance", timeout=60).json()
    assert np.allclose(problem.distance * 1000, np.maximum(whole["distances"], 0))
    assert np.allclose(problem.travel_minutes * 60, whole["durations"])
    assert not np.allclose(problem.distance, problem.distance.T)


def test_lower_limits_are_found_and_the_map_follows_the_streets(tmp_path, monaco, monaco_map):
    usual = day_of(write_town(tmp_path, in_monaco(8)), roads=monaco).depots[0].problem.distance
    km = sum(usual[leg] for leg in pairwise([*range(9), 0]))
    with real_server(monaco_map, "--max-table-size", "3", "--max-viaroute-size", "3") as url:
        day = day_of(tmp_path, roads=url)
        plan = with_streets(
            check_day(day, [Plan(Status.FEASIBLE, (Route(0, tuple(range(1, 9))),), cost=km, distance=km)]), url, print
        )
    assert np.array_equal(day.depots[0].problem.distance, usual)
    assert sum(map(length_km, plan.day.streets.values())) == pytest.approx(km, rel=0.01)
    (route,) = map_data(plan)["routes"]
    assert km < length_km(route["out"] + route["tour"] + route["back"]) < 1.2 * km
    assert np.ptp(lay_out(plan).points(), axis=0).max() < 5


def test_a_home_and_another_depot_lie_on_the_roads_too(tmp_path, monaco):
    *stops, home, yard = in_monaco(4)
    as_customers = day_of(write_town(tmp_path, [*stops, yard, home]), roads=monaco).depots[0].problem
    write_files(
        write_town(tmp_path, stops, [HUB, yard]),
        places=f"id,lat,lon\nhome,{home[0]},{home[1]}\n",
        vehicles="id,capacity,depot_id,start_id,end_id\nvan,8,D1,home,D2\n",
    )
    day = day_of(tmp_path, roads=monaco, assign="best")
    problem, km = day.depots[0].problem, as_customers.distance[[4, 1, 2], [1, 2, 3]].sum()
    assert np.allclose(problem.roads_of().minutes[:3], as_customers.travel_minutes[:3])
    assert np.allclose(problem.roads_of().minutes[:, :3], as_customers.travel_minutes[:, :3])
    plan = with_streets(
        check_day(day, [Plan(Status.FEASIBLE, (Route(0, (1, 2)),), cost=km, distance=km)]), monaco, print
    )
    assert sum(map(length_km, plan.day.streets.values())) == pytest.approx(km, rel=0.01)
    (fault,) = refusal(write_files(tmp_path, places="id,lat,lon\nhome,43.66,7.48\n"), roads=monaco).faults
    assert (fault.file, "km from the nearest road" in fault.problem) == ("places.csv", True)


def test_a_point_beyond_the_map_is_named_whatever_the_servers_radius(tmp_path, monaco, monaco_map):
    town = write_town(tmp_path, [*in_monaco(3), (43.66, 7.48)])
    with real_server(monaco_map, "--default-radius", "500") as strict:
        for url in (monaco, strict):
            (fault,) = refusal(town, roads=url).faults
            assert (fault.id, "km from the nearest road" in fault.problem) == ("C4", True)


def test_a_plan_on_roads_is_published_without_the_password(tmp_path, monaco):
    town, url = write_town(tmp_path / "in", in_monaco(20)), monaco.replace("//", f"//me:{SECRET}@")
    arguments = ["plan", town, "--out", tmp_path / "out", "--roads", url, "--iterations", "200", "--no-bound", "--json"]
    done = subprocess.run([sys.executable, "-m", "cvrp_flows", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert f"Asking {monaco} for 420 of 441 road distances." in done.stderr
    result = json.loads(done.stdout)
    folder = Path(result["run_folder"])
    features = json.loads((folder / "routes.geojson").read_text())["features"]
    routes = [feature for feature in features if feature["properties"]["kind"] == "route"]
    assert {route["properties"]["path"] for route in routes} == {"roads"}
    drawn = sum(length_km([at[::-1] for at in route["geometry"]["coordinates"]]) for route in routes)
    assert result["distance"] < drawn < 1.2 * result["distance"]
    report, summary = (folder / "report.html").read_text(), pq.read_table(folder / "summary.parquet").to_pylist()
    assert "Distances follow the roads" in report
    assert json.loads(summary[0]["settings"])["roads"] == monaco
    assert SECRET not in f"{report}{summary}{done.stdout}{done.stderr}"


def distances(folder, url, points, depot=HUB):
    return day_of(write_town(folder, points, [depot]), roads=url).depots[0].problem.distance


def driven(day, url):
    """The streets and the kilometres to a day's only customer and back."""
    km = day.depots[0].problem.distance.sum()
    plan = Plan(Status.FEASIBLE, (Route(0, (1,)),), cost=km, distance=km)
    return list(with_streets(check_day(day, [plan]), url, print).day.streets.values()), km


def test_the_same_stops_give_the_same_matrix_whatever_was_cached(tmp_path, monaco):
    fresh = distances(tmp_path, monaco, [YARD[1], HUB], YARD[0])
    cache_file(monaco).unlink()
    assert np.array_equal(distances(tmp_path, monaco, [YARD[1]], YARD[0]), fresh[:2, :2])
    assert np.array_equal(distances(tmp_path, monaco, [YARD[1], HUB], YARD[0]), fresh)


def test_answers_that_were_cached_by_their_company_are_dropped(tmp_path, monaco):
    fresh = distances(tmp_path, monaco, [YARD[1]], YARD[0])
    with closing(Cache(monaco)) as cache:
        keys = keys_of(np.array(YARD))
        cache.add(Block(keys, keys, np.zeros(4, np.int32), np.zeros((2, 2, 2), np.int32)))
    old = cache_file(monaco).rename(str(cache_file(monaco)).rpartition("-")[0] + "-1.sqlite")
    assert np.array_equal(distances(tmp_path, monaco, [YARD[1]], YARD[0]), fresh)
    assert not old.exists()


def test_a_route_within_a_yard_is_drawn_as_it_was_measured(tmp_path, monaco):
    lines, km = driven(day_of(write_town(tmp_path, [YARD[1]], [YARD[0]]), roads=monaco), monaco)
    cache_file(monaco).unlink()
    among_others = distances(tmp_path, monaco, [YARD[1], HUB], YARD[0])
    assert km == among_others[0, 1] + among_others[1, 0]
    assert sum(map(length_km, lines)) == pytest.approx(km, rel=0.02)


def test_a_day_on_an_island_stays_there_and_leaves_other_days_alone(tmp_path, monaco):
    with_the_mainland = distances(tmp_path, monaco, [ISLAND[1], HUB], ISLAND[0])
    day = day_of(write_town(tmp_path, [ISLAND[1]], [ISLAND[0]]), roads=monaco)
    assert not [warning for warning in day.warnings if "from the nearest road" in warning]
    lines, km = driven(day, monaco)
    assert [length_km([place, line[0]]) < 0.25 for place, line in zip(ISLAND, lines, strict=True)] == [True, True]
    assert km < with_the_mainland[0, 1] + with_the_mainland[1, 0]
    assert np.array_equal(distances(tmp_path, monaco, [ISLAND[1], HUB], ISLAND[0]), with_the_mainland)
