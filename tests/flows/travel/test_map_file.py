"""--roads with a map file, which a real OSRM prepares and serves."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest
from cvrp_flows.faults import ServiceError, SetupError
from cvrp_flows.maps import file, programs, refusals
from cvrp_flows.maps.file import map_of
from cvrp_flows.read import snapshot
from cvrp_flows.serve.job import Job
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions, overrides_from_flags, resolve_settings
from cvrp_flows.travel import own_servers

from ...osrm import find_osrm, prepare_map, real_server
from ..read.inputs import day_of, refusal
from .towns import command, in_monaco, write_town
from .villages import EAST, NORTH_EAST, write_map, write_village


def servers_of(process):
    return [child for child in process.children(recursive=True) if child.name() == "osrm-routed"]


@pytest.fixture
def village(tmp_path):
    return Settings(roads=write_map(tmp_path / "village.osm"))


@pytest.mark.parametrize("profile", ["car", "foot"])
def test_a_day_costs_what_it_does_on_a_server_with_the_same_profile(tmp_path, monaco_file, monaco_map, profile):
    town = write_town(tmp_path / "in", in_monaco(7))
    prepared = monaco_map if profile == "car" else prepare_map(monaco_file, tmp_path, profile)
    with real_server(prepared) as url:
        theirs, ours = day_of(town, roads=url), day_of(town, roads=monaco_file, profile=profile)
        code, on_server, _ = command("solve", town, "--roads", url, "--formulation", "implicit-dfj")
    for matrix in ("distance", "travel_minutes"):
        assert np.array_equal(*(getattr(day.depots[0].problem, matrix) for day in (ours, theirs)))
    _, on_file, _ = command(
        "solve", town, "--roads", monaco_file, "--profile", profile, "--formulation", "implicit-dfj"
    )
    assert (code, on_file["status"], on_file["cost"]) == (0, "optimal", on_server["cost"])
    speed = 60 * ours.depots[0].problem.distance.sum() / ours.depots[0].problem.travel_minutes.sum()
    assert (speed < 6) == (profile == "foot")


def test_the_largest_table_fits_one_request(tmp_path, monaco_file):
    assert np.isfinite(day_of(write_town(tmp_path, in_monaco(700)), roads=monaco_file).depots[0].problem.distance).all()


def test_a_new_map_is_a_new_input_and_gets_its_own_answers(tmp_path, village, monkeypatch):
    find_osrm()
    monkeypatch.setattr(snapshot, "REST_SECONDS", 0)
    town, out = write_village(tmp_path / "in"), tmp_path / "out"
    without_map = snapshot.take_snapshot(town, out, PlanOptions()).digest
    assert without_map == snapshot.input_digest(town, out)
    (town / "plan.toml").write_text('roads = "../village.osm"')
    job = Job(input_path=town, out=out, options={}, cron="0 2 * * *", timezone="UTC")

    def state():
        taken = snapshot.take_snapshot(town, out, PlanOptions())
        km = day_of(town, roads=taken.settings.roads).depots[0].problem.distance[0, 1]
        return round(km, 1), taken.digest, job.signature()

    before = state()
    assert state() == before
    write_map(village.map_path, access="no")
    after = state()
    assert (before[0], after[0]) == (1, 2)
    assert len({without_map, *before[1:], *after[1:]}) == 5


def test_paths_may_have_spaces(tmp_path, monkeypatch):
    find_osrm()
    monkeypatch.setenv("CVRP_CACHE_DIR", str(tmp_path / "my cache"))
    day = day_of(write_village(tmp_path / "in"), roads=write_map(tmp_path / "in" / "Köln #1 (2).osm"))
    assert (round(day.depots[0].problem.distance[0, 1], 1), day.warnings) == (1, ())


def test_a_flags_path_starts_from_the_working_folder(tmp_path, village, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = overrides_from_flags({"roads": "village.osm"})
    monkeypatch.chdir(town := write_village(tmp_path / "in"))
    assert resolve_settings(town, options).map_path == village.map_path


def test_osrm_starts_once_on_loopback_and_only_when_there_is_something_to_ask(tmp_path, village):
    find_osrm()
    me = psutil.Process()
    others = set(servers_of(me))
    with own_servers():
        for point in (EAST, NORTH_EAST):
            day_of(write_village(tmp_path / "in", stop=point), roads=village.roads)
        (server,) = set(servers_of(me)) - others
        assert {each.laddr.ip for each in server.net_connections()} == {"127.0.0.1"}
    assert not server.is_running()
    with own_servers():
        day_of(tmp_path / "in", roads=village.roads)
        assert set(servers_of(me)) == others


def test_osrm_ends_with_a_run_that_is_killed(monaco_map):
    script = (
        "import pathlib, sys; from cvrp_flows.maps.programs import find_osrm\n"
        "from cvrp_flows.travel.osrm.own import own_servers\n"
        "with own_servers() as own: print(own.url_of(find_osrm(), pathlib.Path(sys.argv[1])), flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script, monaco_map], stdin=-1, stdout=-1, text=True) as run:
        assert run.stdout.readline().startswith("http://127.0.0.1:")
        (server,) = servers_of(psutil.Process(run.pid))
        run.kill()
        server.wait(30)
    assert not server.is_running()


def test_two_runs_prepare_a_map_once(village):
    made, waiting = [], threading.Event()

    def make(folder):
        made.append(waiting.wait(30))
        (folder / "roads").write_text("whole")

    def product(_):
        return (map_of(village).product("car", make, lambda line: waiting.set()) / "roads").read_text()

    with ThreadPoolExecutor(2) as pool:
        assert (list(pool.map(product, range(2))), made) == (["whole", "whole"], [True])


def test_what_a_killed_run_left_and_what_nobody_uses_is_cleared_away(village, cache_folder):
    own = map_of(village)
    old, used = (own.product(name, lambda folder: None, print) for name in ("old", "used"))
    for folder in (old, used):
        os.utime(folder, (0, 0))
    own.product("used", pytest.fail, print)
    for name in ("car", "foot"):
        (left := old.with_name(f"{own.digest}-{name}.draft-x")).mkdir()
        (left / "half").touch()
    new = own.product("car", lambda folder: None, print)
    assert {entry for entry in old.parent.iterdir() if entry.is_dir()} == {used, new}
    assert not list(new.iterdir())


def test_a_map_that_changes_while_it_is_prepared_is_not_kept(village, cache_folder):
    with pytest.raises(ServiceError, match="changed while"):
        map_of(village).product("car", lambda folder: write_map(village.map_path, access="no"), print)
    assert not any(entry.is_dir() for entry in (cache_folder / "maps").iterdir())


def test_a_map_at_rest_is_read_once(village, monkeypatch):
    monkeypatch.setattr(file, "_SETTLED_SECONDS", -1)
    first = map_of(village)
    with monkeypatch.context() as patch:
        patch.setattr(file.hashlib, "file_digest", pytest.fail)
        assert map_of(village) == first
    write_map(village.map_path, access="no")
    assert map_of(village).digest != first.digest


def test_a_cache_that_cannot_be_written_is_named(village, monkeypatch):
    monkeypatch.setenv("CVRP_CACHE_DIR", f"{village.roads}/cache")
    with pytest.raises(ServiceError, match="Set CVRP_CACHE_DIR"):
        map_of(village).product("car", pytest.fail, print)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("page.osm.pbf", lambda whole: b"<html>Not found</html>", "not an OpenStreetMap file"),
        ("empty.osm.pbf", lambda whole: b"", "not an OpenStreetMap file"),
        ("orders.csv", lambda whole: b"id,lat,lon\n", "not an OpenStreetMap file"),
        ("half.osm.pbf", lambda whole: whole[:900_000], "cut off"),
        ("holed.osm.pbf", lambda whole: whole[:5000] + bytes(50) + whole[5050:], "it is damaged"),
        ("sea.osm", lambda whole: b'<osm version="0.6"><node id="1" lat="0" lon="0"/></osm>', "no roads for cars"),
    ],
)
def test_a_file_that_is_no_map_is_refused(tmp_path, monaco_file, name, content, words):
    (tmp_path / name).write_bytes(content(Path(monaco_file).read_bytes()))
    (fault,) = refusal(write_town(tmp_path / "in", in_monaco(2)), roads=str(tmp_path / name)).faults
    assert (fault.file, words in fault.problem, "osmium extract" in fault.remedy) == (name, True, True)


def test_a_map_too_large_for_the_memory_is_refused(tmp_path, village, monkeypatch):
    (limit := tmp_path / "memory.max").write_text("2000000000\n")
    monkeypatch.setattr(refusals, "_MEMORY_LIMITS", [limit])
    os.truncate(village.roads, 10**10)
    (fault,) = refusal(write_village(tmp_path / "in"), roads=village.roads).faults
    assert "5.0 GB of memory or more, and there are 2.0 GB" in fault.problem
    assert "osmium extract" in fault.remedy


def test_a_stop_beyond_the_map_is_refused_without_osrm_or_set_aside(tmp_path, monaco_file, monkeypatch):
    town = write_town(tmp_path, [*in_monaco(2), (43.7, 7.27)])
    (aside,) = day_of(town, roads=monaco_file, allow_unserved=True).set_aside
    assert (aside.place.id, "km outside monaco.osm.pbf" in aside.reason) == ("C3", True)
    monkeypatch.setenv("CVRP_OSRM", str(tmp_path))
    (fault,) = refusal(town, roads=monaco_file).faults
    assert (fault.id, "osmium extract --bbox=7.17,43.60,7.53,43.84" in fault.remedy) == ("C3", True)


def test_a_missing_map_and_a_missing_osrm_are_explained(tmp_path, village, monkeypatch):
    town = write_village(tmp_path / "in")
    assert "area.osm.pbf is not there" in command("validate", town, "--roads", "area.osm.pbf")[1]["errors"][0]
    monkeypatch.delenv("CVRP_OSRM", raising=False)
    monkeypatch.setattr(programs, "_usual_folders", list)
    with pytest.raises(SetupError, match=r"Run: .* pip install .* osrm-bindings$"):
        day_of(town, roads=village.roads)
