"""The sea. OpenStreetMap has only its coastline, with the water on the right, and an extract cuts that open."""

from collections.abc import Iterator

import numpy as np
import shapely

from .store import Geometries

# How far beside the coast its side is probed, as a share of the frame's width.
_ASIDE = 1e-7
_PROBES_A_LINE = 50
# A part of the frame that lies on both sides of the coast is drawn as land, unless it is clearly sea.
_CLEARLY = 3


def sea_within(coast: Geometries, frame: shapely.Polygon) -> Geometries:
    """The coast divides the frame into parts, and those on its right are sea."""
    whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coast), directed=True)) if len(coast) else []
    west, _, east, _ = frame.bounds
    aside = _ASIDE * (east - west)
    # Cut a little outside, so that rounding leaves no gap between a line and the frame.
    around = frame.buffer(100 * aside, join_style="mitre")
    lines = shapely.get_parts(shapely.clip_by_rect(np.array(whole, dtype=object), *around.bounds))
    if not len(lines):
        return np.empty(0, object)
    edges = shapely.union_all([*lines, *_closures(lines, frame, around), frame.exterior])
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    middles, steps = map(np.concatenate, zip(*map(_some_segments, lines), strict=True))
    lengths = np.hypot(*steps.T)
    to_the_right = steps[:, ::-1] * [aside, -aside] / lengths[:, None]

    def coast_beside(probes: Geometries) -> Geometries:
        part, probe = shapely.STRtree(shapely.points(probes)).query(parts, "contains")
        return np.bincount(part, lengths[probe], len(parts))

    wet = coast_beside(middles + to_the_right) > _CLEARLY * coast_beside(middles - to_the_right)
    return np.asarray(shapely.intersection(parts[wet], frame))


def _some_segments(line: shapely.LineString) -> tuple[Geometries, Geometries]:
    """Their middles, and the steps along them."""
    points = shapely.get_coordinates(line)
    steps = np.diff(points, axis=0)
    chosen = np.flatnonzero(steps.any(axis=1))[:: 1 + len(steps) // _PROBES_A_LINE]
    return points[chosen] + steps[chosen] / 2, steps[chosen]


def _closures(lines: Geometries, frame: shapely.Polygon, around: shapely.Polygon) -> Iterator[shapely.LineString]:
    """A coast that breaks off goes straight on to where it resumes, or to the edge if that is nearer."""
    broken = lines[~shapely.is_closed(lines)]
    ends, starts = (tips[shapely.within(tips, frame)] for tips in (shapely.get_point(broken, at) for at in (-1, 0)))
    gaps = shapely.distance(ends[:, None], starts)
    ways_out = shapely.distance(ends, frame.exterior)[:, None] + shapely.distance(starts, frame.exterior)
    loose_ends, loose_starts = dict(enumerate(ends)), dict(enumerate(starts))
    for end, start in sorted(np.argwhere(gaps < ways_out).tolist(), key=lambda pair: gaps[*pair]):
        if end in loose_ends and start in loose_starts:
            yield shapely.shortest_line(loose_ends.pop(end), loose_starts.pop(start))
    for tip in (*loose_ends.values(), *loose_starts.values()):
        yield shapely.shortest_line(tip, around.exterior)
