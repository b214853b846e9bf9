"""The days in force as a table, and as the bars that the report and the artifact draw."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from cvrp_model import wording

from ..records.history import CHARTED_DAYS, DayFigures

_FIGURES: dict[str, Callable[[float], str]] = {
    "cost": "{:,.2f}".format,
    "distance": "{:,.2f}".format,
    "vehicles": "{:,.0f}".format,
    "stops": "{:,.0f}".format,
    "unserved": "{:,.0f}".format,
    "gap": wording.percent_at_most,
}
# A figure is odd if it is this share away from the usual one, and also further than its least step.
_ODD_SHARE = 1 / 3
_LEAST_STEP = {"vehicles": 1, "stops": 1, "gap": 0.05}
_FEWEST_WEEKDAYS, _FEWEST_DAYS = 2, 3


@dataclass(frozen=True)
class Bar:
    """`slot` counts the days from the chart's first, and `height` is a share of the panel's."""

    slot: int
    height: float
    odd: bool
    label: str


@dataclass(frozen=True)
class Panel:
    title: str
    top: str
    bars: list[Bar]


@dataclass(frozen=True)
class HistoryChart:
    """`ticks` names some slots, and `remarks` says what is odd about which day, the latest first."""

    last: datetime.date
    panels: list[Panel]
    ticks: dict[int, str]
    remarks: list[str]
    slots: int = CHARTED_DAYS


def history_lines(days: Sequence[DayFigures]) -> list[str]:
    rows = [["Day", *map(str.capitalize, _FIGURES), ""]]
    for day in days:
        cells = {name: _spelt(day, name) for name in _FIGURES}
        cells["distance"] += f" {day.distance_unit}" if day.distance_unit else ""
        notes = (day.edited and "edited by hand", day.stops == 0 and "empty", day.damage)
        rows.append([f"{day.date} {day.date:%a}", *cells.values(), ", ".join(note for note in notes if note)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]).rstrip() for row in rows
    ]


def history_chart(days: Sequence[DayFigures], last: datetime.date | None) -> HistoryChart | None:
    if not days:
        return None
    last = last or days[-1].date
    oddities = {day.date: _oddities(day, days) for day in days}
    panels = []
    for name, spell in _FIGURES.items():
        known = [(day, value) for day in days if (value := getattr(day, name)) is not None]
        top = max((value for _, value in known), default=0)
        bars = [
            Bar(
                CHARTED_DAYS - 1 - (last - day.date).days,
                value / top if top else 0,
                name in oddities[day.date],
                f"{day.date:%a} {day.date}: {spell(value)}",
            )
            for day, value in known
        ]
        panels.append(Panel(name.capitalize(), f"up to {spell(top)}" if top else "none", bars))
    backs = range(0, min(CHARTED_DAYS, last.toordinal()), 7)
    ticks = {CHARTED_DAYS - 1 - back: f"{last - datetime.timedelta(days=back):%d %b}" for back in backs}
    remarks = [
        f"{day.date:%a} {day.date}: {'; '.join(words)}."
        for day in reversed(days)
        if (words := [*oddities[day.date].values(), *filter(None, [day.damage])])
    ]
    return HistoryChart(last, panels, ticks, remarks)


def _oddities(day: DayFigures, days: Sequence[DayFigures]) -> dict[str, str]:
    """Against the same weekday where there are enough of those, so that a quiet Saturday is not odd every week."""
    found = {}
    for name, spell in _FIGURES.items():
        others = [each for each in days if each is not day and getattr(each, name) is not None]
        alike = [each for each in others if each.date.weekday() == day.date.weekday()]
        if (value := getattr(day, name)) is None or len(others) < _FEWEST_DAYS:
            continue
        peers = [getattr(each, name) for each in (alike if len(alike) >= _FEWEST_WEEKDAYS else others)]
        usual = median(peers)
        # With the day itself in the count, one odd day among two peers does not make the sound ones odd.
        away = value - median([value, *peers])
        away = away if name in ("unserved", "gap") else abs(away)  # Less of these is no cause for alarm.
        if away > max(_ODD_SHARE * usual, _LEAST_STEP.get(name, 0)):
            found[name] = f"{name} {spell(value)}, usually {spell(usual)}"
    return found


def _spelt(day: DayFigures, name: str) -> str:
    return "-" if (value := getattr(day, name)) is None else _FIGURES[name](value)
