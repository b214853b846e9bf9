"""Latitudes and longitudes that are in range, but not where the place is."""

import numpy as np

from ..read.raw import Findings, Table
from ..travel.geometry import great_circle_km

# A place is far when it lies beyond both this distance from the middle and this multiple of the usual distance.
_FAR_KM = 100
_FAR_FACTOR = 10


def check_geography(tables: dict[str, Table], findings: Findings) -> None:
    places = [
        (table, index, (lat, lon))
        for table in tables.values()
        if ("lat", "lon") in table.coordinate_pairs
        for index, (lat, lon) in enumerate(zip(table.columns["lat"], table.columns["lon"], strict=True))
        if lat is not None and lon is not None and abs(lat) <= 90 and abs(lon) <= 180
    ]
    if not places:
        return
    points = np.array([point for _, _, point in places])
    # A real place, not a mean of two: half-way between a place and its swapped twin, neither would stand out.
    middle = points[[great_circle_km(np.median(points, axis=0, keepdims=True), points).argmin()]]
    away = great_circle_km(middle, points)[0]
    away_if_swapped = great_circle_km(middle, points[:, ::-1])[0]
    far = max(_FAR_KM, _FAR_FACTOR * float(np.quantile(away, 0.5, method="lower")))
    for place in np.flatnonzero((away > far) | ~points.any(axis=1)):
        table, index, (lat, lon) = places[place]
        problem = f"lat {lat:g}, lon {lon:g} is {away[place]:,.0f} km from the other places."
        if lat == lon == 0:
            findings.faults.append(table.fault(index, "lat", "lat and lon are both 0.", "Look up the real position."))
        elif away_if_swapped[place] < min(far, away[place] / _FAR_FACTOR):
            findings.faults.append(table.fault(index, "lat", problem, "It fits the other way round: swap lat and lon."))
        else:
            findings.warnings.append(str(table.fault(index, "lat", problem, "Check that this is right.")))
