"""How streets and water look behind the routes, in the page and in the picture."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..records.backdrop import STEPS, Backdrop, Layer, Shape

LAND = "#f5f4f0"


class Look(NamedTuple):
    """`width` is in pixels, on the map of a town."""

    colour: str
    width: float


# From the bottom up. All are pale and dull, so that no street is taken for a route.
LOOKS: dict[Layer, Look] = {
    "water": Look("#cfe2f0", 0),
    "rivers": Look("#bcd6ea", 1.8),
    "minor": Look("#dedcd6", 1),
    "main": Look("#d2cfc7", 1.6),
    "major": Look("#c6c1b6", 2.2),
}


def packed(backdrop: Backdrop, longitude: float) -> dict[str, Any]:
    """For the page's script, in longitudes that count on from this one."""
    layers = [
        {**look._asdict(), "filled": layer == "water", "shapes": _packed(shapes)}
        for layer, look in LOOKS.items()
        if (shapes := backdrop.layers.get(layer))
    ]
    return {"frame": backdrop.frame.near(longitude), "steps": STEPS, "land": LAND, "layers": layers}


def _packed(shapes: Sequence[Shape]) -> str:
    """Little-endian, in Base64: for each shape its number of points in 32 bits, then east and north in 16 each."""
    parts = (len(shape).to_bytes(4, "little") + np.asarray(shape, "<u2").tobytes() for shape in shapes)
    return base64.b64encode(b"".join(parts)).decode()
