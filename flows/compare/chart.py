"""A comparison as a picture: how far each bound got towards the cost, and how long that took."""

import io
from collections.abc import Sequence

from matplotlib.figure import Figure

from .comparison import Entry
from .table import label

_MARKS = {
    "root_bound": ("Root bound", "o", "#9aa7b8", 50),
    "lower_bound": ("Final bound", "|", "#1f5fbf", 320),
    "cost": ("Cost", "D", "#d9541e", 36),
}


def chart_png(entries: Sequence[Entry]) -> bytes:
    figure = Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    costs, times = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    rows = range(len(entries))
    for field, (name, marker, colour, size) in _MARKS.items():
        known = [(value, row) for row in rows if (value := getattr(entries[row], field)) is not None]
        costs.scatter([x for x, _ in known], [y for _, y in known], size, colour, marker=marker, label=name, zorder=2)
    for row, entry in enumerate(entries):
        if entry.root_bound is not None and entry.cost is not None:
            costs.hlines(row, entry.root_bound, entry.cost, "#d5dbe3", linewidth=4, zorder=1)
    colours = ["#1f5fbf" if entry.status in ("optimal", "infeasible") else "#9aa7b8" for entry in entries]
    bars = times.barh(rows, [entry.solve_seconds or 0 for entry in entries], 0.55, color=colours)
    times.bar_label(bars, [entry.shown_status for entry in entries], padding=4)
    times.margins(x=0.3)
    costs.set(xlabel="Cost", yticks=rows, yticklabels=[label(entry) for entry in entries])
    times.set(xlabel="Seconds")
    costs.invert_yaxis()
    for axes in (costs, times):
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper left", ncols=len(_MARKS), frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
