"""The small day, published with other names and places."""

from dataclasses import replace
from pathlib import Path

from cvrp_flows.audit.checking import check_day
from cvrp_flows.publish import Run, publish_plan
from cvrp_flows.settings.options import Settings

from cvrp_model import Problem, Route, Status, VehicleType
from cvrp_model.model.plan import Plan

from ..inputs import SMALL_PLAN, small_day

AWKWARD = [
    *("</script><b>x", "=1+1", "+1", "-1", "@x", "'=1", "007", "1e3", "a\x01\x1bb", "a\nb", 'a";=1', "Müller 東京"),
    *(
        "a/b",
        "a\\b",
        "x" * 40,
        "x" * 39 + "y",
        "x" * 30 + "'s",
        "🚚" * 20,
        "History",
        "ROUTES",
        "overview",
        "van",
        "VAN",
    ),
    *("'t Hoekje'", "O'Neil!", "'", "{=1}", "<r>&</r>", "_x0041_", "http://127.0.0.1/", "&P"),
]


def publish(out, day, plan=SMALL_PLAN):
    outcome = publish_plan(Run(out, out, "0000c0de"), check_day(day, [plan] if day.depots else []), None, Settings())
    assert not [warning for warning in outcome.warnings if warning.startswith("routes.")]
    return Path(outcome.run_folder)


def placed(coordinates, points):
    [depot] = (day := small_day()).depots
    places = tuple(replace(place, coordinates=at) for place, at in zip(depot.places, points, strict=True))
    return replace(day, coordinates=coordinates, depots=(replace(depot, places=places),))


def publish_named(out, texts):
    """A vehicle and a customer for each text, one unit from the depot, open from 09:00 until 08:00 the next day."""
    [depot], count = (day := small_day()).depots, len(texts)
    problem = Problem.from_points(
        [(0, 0), *[(1, 0)] * count],
        [0, *[1] * count],
        [VehicleType(1, 1, name=f"type {index}") for index in range(count)],
        window_start=[0, *[540] * count],
        window_end=[3000, *[1920] * count],
    )
    hub = depot.places[0]
    places = (hub, *(replace(hub, id=text, name=text, order_ids=(text,)) for text in texts))
    depot = replace(depot, problem=problem, places=places, vehicle_ids=tuple(texts))
    routes = tuple(Route(index, (index + 1,)) for index in range(count))
    return publish(
        out, replace(day, depots=(depot,)), Plan(Status.FEASIBLE, routes, cost=2 * count, distance=2 * count)
    )
