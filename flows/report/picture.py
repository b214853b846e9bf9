"""The map as a small PNG. It holds numbers and none of the user's text, so it needs no particular font."""

import io
import math

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ..records.backdrop import CREDIT, Backdrop, signed_area
from .backdrop import LAND, LOOKS
from .layout import Layout, RouteLine
from .projection import Point, Projection

_WIDTH, _MOST_HEIGHT, _LEAST_HEIGHT, _MARGIN = 960, 720, 240, 40
# Pillow draws hard edges. Drawing larger and shrinking smooths them.
_OVERSAMPLING = 2
# At a byte a pixel, even a picture that cannot be compressed stays under 700 kB.
_COLOURS = 255
_ROUTES_NUMBERED = 60
_CROWDED_STOPS = 1500
_TOWN_KM_A_PIXEL = 0.01
_INK, _PAPER, _ALARM = "#111111", "#ffffff", "#e00000"


def map_png(layout: Layout) -> bytes:
    sheet = _Sheet(layout.points())
    if layout.backdrop:
        sheet.backdrop(*layout.backdrop)
    crowded = sum(len(route.stops) for route in layout.routes) > _CROWDED_STOPS
    routes = [route for route in layout.routes if route.stops]
    # The legs from and to a depot are pale and go first: drawn in full, they would hide everything else.
    strength = 0.2 if crowded else 0.65 if layout.backdrop else 0.5
    for route in routes:
        for leg in filter(None, (route.course.out, route.course.back[::-1])):
            sheet.line(leg, _pale(route.colour, strength), 0.5 if crowded else 1.5)
    for route in routes:
        sheet.line(route.course.tour, route.colour, 1 if crowded else 2)
        for stop in route.stops:
            sheet.draw.circle(sheet.pixel(stop), (1 if crowded else 3.5) * _OVERSAMPLING, route.colour)
    if len(routes) <= _ROUTES_NUMBERED:
        for route in routes:
            sheet.number(route)
    for point in layout.unserved:
        sheet.cross(point, 3 if len(layout.unserved) > _CROWDED_STOPS else 6)
    for point in layout.homes:
        sheet.draw.regular_polygon((sheet.pixel(point), 8 * _OVERSAMPLING), 4, fill=_PAPER, outline=_INK, width=4)
    for point in layout.depots:
        sheet.draw.regular_polygon((sheet.pixel(point), 10 * _OVERSAMPLING), 4, fill=_INK, outline=_PAPER, width=3)
    sheet.scale_bar(layout.unit)
    if layout.backdrop:
        sheet.credit()
    return sheet.png()


def _pale(colour: str, strength: float) -> str:
    return "#" + "".join(f"{round(255 - strength * (255 - channel)):02x}" for channel in ImageColor.getrgb(colour))


class _Sheet:
    """A picture that the points fit into, north up. Lengths are in pixels of the finished picture."""

    def __init__(self, points: list[Point]) -> None:
        east, north = zip(*points, strict=True)
        across, up = max(east) - min(east), max(north) - min(north)
        self.centre = min(east) + across / 2, min(north) + up / 2
        self.units_a_pixel = max(across / (_WIDTH - 2 * _MARGIN), up / (_MOST_HEIGHT - 2 * _MARGIN)) or 1
        height = max(_LEAST_HEIGHT, round(up / self.units_a_pixel) + 2 * _MARGIN)
        self.image = Image.new("RGB", (_WIDTH * _OVERSAMPLING, height * _OVERSAMPLING), _PAPER)
        self.draw = ImageDraw.Draw(self.image)
        self.font = ImageFont.load_default(13 * _OVERSAMPLING)

    def pixel(self, point: Point) -> Point:
        return (
            self.image.width / 2 + (point[0] - self.centre[0]) / self.units_a_pixel * _OVERSAMPLING,
            self.image.height / 2 - (point[1] - self.centre[1]) / self.units_a_pixel * _OVERSAMPLING,
        )

    def backdrop(self, backdrop: Backdrop, projection: Projection) -> None:
        east, north = projection.grid(backdrop.frame)
        xs, ys = np.array([self.pixel(point) for point in zip(east.tolist(), north.tolist(), strict=True)]).T
        self.draw.rectangle((xs[0], ys[-1], xs[-1], ys[0]), LAND)
        boldness = _OVERSAMPLING * (1.5 if self.units_a_pixel < _TOWN_KM_A_PIXEL else 0.7)
        for layer, (colour, width) in LOOKS.items():
            for shape in backdrop.layers.get(layer, ()):
                pixels = np.column_stack((xs[shape[:, 0]], ys[shape[:, 1]])).ravel().tolist()
                if layer == "water":
                    self.draw.polygon(pixels, colour if signed_area(shape) > 0 else LAND)
                else:
                    self.draw.line(pixels, colour, round(width * boldness))

    def credit(self) -> None:
        room = 5 * _OVERSAMPLING
        at = self.image.width - room, self.image.height - room
        left, top, *_ = self.draw.textbbox(at, CREDIT, self.font, anchor="rd")
        self.draw.rectangle((left - room, top - room, *self.image.size), _PAPER)
        self.draw.text(at, CREDIT, _INK, self.font, anchor="rd")

    def line(self, points: list[Point], colour: str, width: float) -> None:
        self.draw.line([self.pixel(point) for point in points], colour, round(width * _OVERSAMPLING))

    def number(self, route: RouteLine) -> None:
        """On the stop farthest from the depot, where routes are farthest from each other."""
        at = self.pixel(max(route.stops, key=lambda stop: math.dist(stop, route.depot)))
        self.draw.circle(at, 10 * _OVERSAMPLING, _PAPER, route.colour, 2 * _OVERSAMPLING)
        self.draw.text(at, str(route.number), _INK, self.font, anchor="mm")

    def cross(self, point: Point, arm: int) -> None:
        (x, y), reach = self.pixel(point), arm * _OVERSAMPLING
        for rise in (reach, -reach):
            self.draw.line([(x - reach, y - rise), (x + reach, y + rise)], _ALARM, reach // 2)

    def scale_bar(self, unit: str) -> None:
        room = self.units_a_pixel * _WIDTH / 6
        power = 10.0 ** math.floor(math.log10(room))
        length = power * next((step for step in (5, 2) if step * power <= room), 1)
        left, y = 12 * _OVERSAMPLING, self.image.height - 14 * _OVERSAMPLING
        right = left + length / self.units_a_pixel * _OVERSAMPLING
        self.draw.line([(left, y), (right, y)], _INK, 2 * _OVERSAMPLING)
        self.draw.text((right + left / 2, y), f"{length:,g} {unit}", _INK, self.font, anchor="lm")

    def png(self) -> bytes:
        content = io.BytesIO()
        self.image.reduce(_OVERSAMPLING).quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(content, "PNG")
        return content.getvalue()
