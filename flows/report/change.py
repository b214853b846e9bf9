"""A plan beside the one before it."""

from ..records.outcome import Outcome, PlanFigures


def change_markdown(outcome: Outcome, before: PlanFigures) -> str:
    """A table of numbers and dates only."""
    figures = (
        ("Cost", outcome.cost, before.cost, 2),
        ("Distance", outcome.distance, before.distance, 2),
        ("Vehicles", outcome.vehicles_used, before.vehicles_used, 0),
        ("Customers served", outcome.customers_served, before.customers_served, 0),
    )
    rows = [
        f"| {label} | {now:,.{digits}f} | {then:,.{digits}f} | {_change(now, then, digits)} |"
        for label, now, then, digits in figures
        if now is not None and then is not None
    ]
    earlier = "The plan it replaces" if before.date == outcome.date else f"The plan for {before.date}"
    return "\n".join([f"| Figure | This plan | {earlier} | Change |", "|---|---|---|---|", *rows, ""])


def _change(now: float, then: float, digits: int) -> str:
    if not round(now - then, digits):
        return "none"
    return f"{now - then:+,.{digits}f}" + (f" ({now / then - 1:+.1%})" if then else "")
