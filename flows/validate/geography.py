"""Coordinates that are in range, but not where the place is."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cvrp_model import geometry

from ..records.arrays import Floats
from ..records.tables import Findings, Table

_Located = tuple[Table, int, tuple[float, float]]
_Measure = Callable[[Floats, Floats], Floats]

# A place is far when it lies beyond both this distance from the middle and this multiple of the usual distance.
_FAR_KM = 100
_FAR_FACTOR = 10
# x and y have no unit, so it takes a few places to show what is usual, and more to stand out.
_FEWEST_ON_A_PLANE = 5
_WIDEST_REGION = 10  # Degrees
_FAR_FACTOR_ON_A_PLANE = 50


def check_geography(tables: dict[str, Table], findings: Findings) -> None:
    _check_globe(tables, findings)
    if (customers := tables.get("customers")) and ("x", "y") in customers.coordinate_pairs:
        _check_plane([table for table in tables.values() if ("x", "y") in table.coordinate_pairs], findings)


def _check_plane(tables: list[Table], findings: Findings) -> None:
    places = [
        (table, index, point)
        for table in tables
        for index, point in enumerate(zip(table.columns["x"], table.columns["y"], strict=True))
        if None not in point
    ]
    points = np.array([point for _, _, point in places])
    distinct = np.unique(points, axis=0)
    if len(distinct) > 1 and _look_like_degrees(distinct):
        findings.warnings.append(
            f"{tables[0].file}: x and y look like degrees, and are read as a plane without a unit, which makes "
            "distances and times wrong. If they are degrees, call the columns lon and lat."
        )
    if len(distinct) < _FEWEST_ON_A_PLANE:
        return
    middle = np.median(distinct, axis=0, keepdims=True)
    away = geometry.euclidean(middle, points)[0]
    far = _FAR_FACTOR_ON_A_PLANE * float(np.median(geometry.euclidean(middle, distinct)))
    for place in _lonely(away > far, points, places, geometry.euclidean, far):
        table, index, (x, y) = places[place]
        problem = f"x {x:g}, y {y:g} is {away[place]:,.0f} from the other places."
        findings.warnings.append(str(table.fault(index, "x", problem, "Check that this is right.")))


def _look_like_degrees(points: Floats) -> bool:
    """Fine fractions, in a patch that is small beside its distance from the origin."""
    span, reach = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    in_range = reach.max() <= 180 and reach.min() <= 90
    return bool(in_range and span < min(_WIDEST_REGION, reach.max() / 3) and (points.round(1) != points).mean() > 0.5)


def _lonely(
    remote: NDArray[np.bool_], points: Floats, places: Sequence[_Located], measure: _Measure, far: float
) -> list[int]:
    """A remote depot with customers around it is another region, and no mistake."""
    is_depot = np.array([table.name == "depots" for table, _, _ in places])
    customers, lonely = np.flatnonzero(remote & ~is_depot), remote.copy()
    for depot in np.flatnonzero(remote & is_depot):
        near = customers[measure(points[[depot]], points[customers])[0] <= far]
        if len(near):
            lonely[depot] = lonely[near] = False
    return np.flatnonzero(lonely).tolist()


def _check_globe(tables: dict[str, Table], findings: Findings) -> None:
    places = [
        (table, index, (lat, lon))
        for table in tables.values()
        if ("lat", "lon") in table.coordinate_pairs
        for index, (lat, lon) in enumerate(zip(table.columns["lat"], table.columns["lon"], strict=True))
        if lat is not None and lon is not None and abs(lat) <= 90 and abs(lon) <= 180
    ]
    for table, index, point in places:
        if not any(point):
            findings.faults.append(table.fault(index, "lat", "lat and lon are both 0.", "Look up the real position."))
    places = [place for place in places if any(place[2])]
    if not places:
        return
    points = np.array([point for _, _, point in places])
    # A real place, not a mean of two: half-way between a place and its swapped twin, neither would stand out.
    middle = points[[geometry.great_circle_km(np.median(points, axis=0, keepdims=True), points).argmin()]]
    away = geometry.great_circle_km(middle, points)[0]
    away_if_swapped = geometry.great_circle_km(middle, points[:, ::-1])[0]
    far = max(_FAR_KM, _FAR_FACTOR * float(np.quantile(away, 0.5, method="lower")))
    swapped = (away > far) & (away_if_swapped < np.minimum(far, away / _FAR_FACTOR))
    lonely = _lonely((away > far) & ~swapped, points, places, geometry.great_circle_km, far)
    for place in sorted([*np.flatnonzero(swapped), *lonely]):
        table, index, (lat, lon) = places[place]
        problem = f"lat {lat:g}, lon {lon:g} is {away[place]:,.0f} km from the other places."
        if swapped[place]:
            # The customers outvote a depot, even when it is they who are all the wrong way round.
            where = " here, or in the customers if this row is right" if table.name == "depots" else ""
            remedy = f"It fits the other way round: swap lat and lon{where}."
            findings.faults.append(table.fault(index, "lat", problem, remedy))
        else:
            findings.warnings.append(str(table.fault(index, "lat", problem, "Check that this is right.")))
