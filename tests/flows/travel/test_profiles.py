"""Cars, trucks and bicycles on one small map, with a real OSRM."""

import math

import pytest
from cvrp_flows.audit.checking import check_day
from cvrp_flows.report.layout import course_of
from cvrp_flows.report.page.wording import assumptions
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel.osrm.streets import with_streets

from cvrp_model import Plan, Route, Status

from ..inputs import write_files
from ..read.inputs import day_of, refusal
from .towns import command
from .villages import EAST, NORTH_EAST, NORTH_WEST, PARK, WEST, write_map, write_village

MIXED = "id,capacity,profile\nlorry,9,HGV\nbike,9,Cargo bike\n"


@pytest.fixture
def roads(tmp_path_factory, monaco_file):
    """The low road is 3 m high. `monaco_file` is here for its cache, so that this map too is prepared only once."""
    return write_map(tmp_path_factory.mktemp("map") / "village.osm", maxheight=3)


def km_to_first(day):
    problem = day.depots[0].problem
    return [round(problem.roads_of(vehicle).distance[0, 1], 1) for vehicle in problem.vehicles]


@pytest.mark.parametrize(
    ("options", "km"), [({}, 1), ({"profile": "truck"}, 2), ({"profile": "truck", "truck_height": 2.9}, 1)]
)
def test_a_truck_goes_round_a_low_bridge(tmp_path, roads, options, km):
    day = day_of(write_village(tmp_path), roads=roads, **options)
    assert (km_to_first(day), day.depots[0].problem.profiles, day.warnings) == ([km], (), ())


@pytest.mark.parametrize("sign", [{"maxweight": 7.5}, {"maxwidth": 2.2}, {"hgv": "no"}])
def test_a_truck_obeys_the_other_signs(tmp_path, roads, sign):
    signed = write_map(tmp_path / "signed.osm", **sign)
    assert km_to_first(day_of(write_village(tmp_path / "in"), roads=signed, profile="truck")) == [2]


def test_each_vehicle_is_measured_and_drawn_on_its_own_roads(tmp_path, roads):
    day = day_of(write_village(tmp_path, MIXED, east=EAST, next_door=EAST), roads=roads)
    assert km_to_first(day) == [2, 1]
    problem = day.depots[0].problem
    km = sum(2 * problem.roads_of(vehicle).distance[0, 1] for vehicle in problem.vehicles)
    both = Plan(Status.FEASIBLE, (Route(0, (1,)), Route(1, (2,))), cost=km, distance=km)
    plan = with_streets(check_day(day, [both]), Settings(roads=roads), print)
    assert [NORTH_WEST in course_of(trip, plan.day).out for trip in plan.trips()] == [True, False]
    assert [day.profiles[trip.vehicle_type] for trip in plan.trips()] == ["truck", "bicycle"]
    assert "the map's for trucks and bicycles" in " ".join(assumptions(plan))


def test_a_stop_that_only_bicycles_get_near_is_theirs(tmp_path, roads):
    town = write_village(tmp_path / "in", MIXED, park=PARK)
    day = day_of(town, roads=roads)
    assert km_to_first(day) == [math.inf, 1.6]
    assert "(park): trucks cannot get within 250 m of it" in day.warnings[0]
    write_files(tmp_path, mine="vehicle_id,customer_id\nlorry,park\n", theirs="vehicle_id,customer_id\nbike,park\n")
    assert command("check", town, tmp_path / "mine.csv", "--roads", roads)[1]["status"] == "violated"
    assert command("check", town, tmp_path / "theirs.csv", "--roads", roads)[1]["cost"] == pytest.approx(3.2, abs=0.02)


def test_a_load_too_heavy_for_bicycles_goes_by_truck_as_near_as_it_gets(tmp_path, roads):
    day = day_of(write_village(tmp_path, MIXED.replace("bike,9", "bike,0.5"), park=PARK), roads=roads)
    assert km_to_first(day)[0] == 2
    assert "0.60 km from the nearest road for trucks" in day.warnings[0]


def test_the_nearest_depot_is_found_on_each_ones_own_roads(tmp_path, roads):
    fleet = "id,capacity,profile,depot_id\nlorry,9,truck,D1\nbike,9,bike,D2\n"
    day = day_of(write_village(tmp_path, fleet, [NORTH_EAST, WEST], east=EAST, park=PARK), roads=roads)
    assert [[place.id for place in depot.customers] for depot in day.depots] == [["east"], ["park"]]
    assert [depot.problem.profiles for depot in day.depots] == [(), ()]


def test_a_home_lies_on_each_profiles_roads(tmp_path, roads):
    fleet = "id,capacity,profile,start_id\nbike,9,bike,\nlorry,9,truck,home\n"
    write_files(write_village(tmp_path, fleet, [NORTH_EAST]), places=f"id,lat,lon\nhome,{WEST[0]},{WEST[1]}\n")
    problem = day_of(tmp_path, roads=roads).depots[0].problem
    assert [round(problem.roads_of(vehicle).distance[2, 1], 1) for vehicle in problem.vehicles] == [1, 2]


def test_a_profile_that_means_nothing_is_a_fault(tmp_path):
    town = write_village(tmp_path / "in", "id,capacity,Travel mode\nvan,9,\nboat,9,ship\n")
    (fault,) = refusal(town, roads=write_map(tmp_path / "village.osm")).faults
    assert str(fault) == "vehicles.csv row 3 (boat): profile is 'ship'. Write car, truck, bicycle or foot."


def test_a_profile_without_effect_is_never_passed_over_in_silence(tmp_path, mock):
    town, roads = write_village(tmp_path / "in", MIXED), write_map(tmp_path / "village.osm")
    for flags in ([], ["--roads", mock.url]):
        assert "profile is not applied" in command("validate", town, *flags)[1]["warnings"][0]
        for option in (["--profile", "foot"], ["--truck-height", "3"]):
            code, result, _ = command("validate", town, *flags, *option)
            assert (code, "needs a map file" in result["errors"][0]) == (2, True)
    assert "--roads area.osm.pbf" in day_of(town, roads=mock.url).warnings[0]
    assert "each row" in command("validate", town, "--roads", roads, "--profile", "foot")[1]["warnings"][0]
    cars = write_village(tmp_path / "cars")
    assert "no vehicle is a truck" in command("validate", cars, "--roads", roads, "--truck-width", 2)[1]["warnings"][0]
    assert "in tonnes" in command("validate", town, "--roads", roads, "--truck-weight", 7500)[1]["errors"][0]
