from pathlib import Path

import pytest
from cvrp_flows.intake import load_day
from cvrp_flows.settings.options import Settings
from cvrp_flows.solve.ahead import sketch

from cvrp_model.reshaping.fleet import MergedFleet
from cvrp_model.search.building import build_instance

PLAIN = {
    "depots": "id,x,y\nD,0,0\n",
    "customers": "id,x,y,demand\nA,1,0,1\nB,0,1,1\n",
    "vehicles": "id,capacity\nv1,5\nv2,5\n",
}


def form_of(problem):
    return build_instance(MergedFleet(problem).problem).form


@pytest.mark.parametrize(
    ("tables", "form"),
    [
        ({}, 0),
        ({"customers": "id,x,y,demand,window_end\nA,1,0,1,\nB,0,1,1,\n"}, 0),
        ({"customers": "id,x,y,demand,window_end\nA,1,0,1,\nB,0,1,1,10:00\n"}, 1),
        ({"depots": "id,x,y,window_end\nD,0,0,18:00\n"}, 1),
        ({"vehicles": "id,capacity\nv1,5\nv2,6\n"}, 1),
        ({"vehicles": "id,capacity,returns\nv1,5,no\n"}, 1),
        ({"vehicles": "id,capacity,Hourly rate\nv1,5,20\n"}, 2),
        ({"customers": "id,x,y,demand,window,windows\nA,1,0,1,8-9,\nB,0,1,1,,8-9|10-11\n"}, 2),
        ({"orders": "customer_id,demand,window,late_cost_per_minute\nA,1,8-9,\nB,1,10-11,2\n"}, 2),
    ],
)
def test_the_sketch_needs_the_same_search_as_the_day(tmp_path, tables, form):
    for name, text in (PLAIN | tables).items():
        (tmp_path / f"{name}.csv").write_text(text)
    [depot] = load_day(tmp_path, Settings(), print)[1].depots
    assert form_of(sketch(tmp_path, Settings())) == form_of(depot.problem) == form


@pytest.mark.parametrize(
    "tables",
    [
        {"vehicles": "id,capacity,max_trips\nv1,5,2\n"},
        {"vehicles": "id,capacity,start_id\nv1,5,home\n", "places": "id,x,y\nhome,5,5\n"},
        {"vehicles": "id,capacity,depot_id\nv1,5,D\nv2,5,E\n", "depots": "id,x,y\nD,0,0\nE,5,5\n"},
        {"customers": "id,x,y,demand,skip_cost\nA,1,0,1,\nB,0,1,1,9\n"},
        {"orders": "customer_id,demand,pickup\nA,1,\nB,1,2\n"},
        {"orders": "customer_id,demand,ready_at\nA,1,\nB,1,12:00\n"},
    ],
)
def test_the_sketch_has_the_goods_and_places_of_the_day(tmp_path, tables):
    for name, text in (PLAIN | tables).items():
        (tmp_path / f"{name}.csv").write_text(text)
    settings = Settings(assign="best")
    [depot] = load_day(tmp_path, settings, print)[1].depots
    assert form_of(sketch(tmp_path, settings)) == form_of(depot.problem)


def test_the_sample_is_sketched_and_a_broken_input_is_not(tmp_path):
    assert sketch(Path(__file__).parents[3] / "data" / "city-day", Settings()).has_time_limits
    assert sketch(tmp_path, Settings()) is None


@pytest.mark.parametrize(("second", "form"), [("lorry", 0), ("bike", 2)])
def test_only_several_profiles_need_the_last_form(tmp_path, second, form):
    for name, text in (PLAIN | {"vehicles": f"id,capacity,profile\nv1,5,truck\nv2,5,{second}\n"}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert form_of(sketch(tmp_path, Settings(roads="area.osm.pbf"))) == form
