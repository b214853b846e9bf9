"""The short summary that ends a command, and that a run logs and attaches."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from cvrp_model import wording

from ..records.day import depots_caveat
from ..records.edits import LEFT_OUT_BY_HAND, vehicle_names
from ..records.outcome import Baseline, Outcome
from ..records.visits import DIVIDED, SplitVisit, goods_in_words
from .reading import reading_lines

_HEADLINES = {
    "optimal": "Optimal plan",
    "feasible": "Checked plan",
    "valid": "Valid input",
    "invalid": "Invalid input",
    "infeasible": "No plan exists",
    "unknown": "No plan was found",
    "violated": "Faulty plan",
    "failed": "Failed",
}
_KEPT = {
    "unchanged": "already in force: nothing has changed, and --force solves it again",
    "superseded": "already in force from a newer input",
    "no_orders": "empty and not put in force",
    "frozen": "frozen and not replaced by this automatic run",
}
_UNSERVED_SHOWN = 10
_CHANGES_SHOWN = 10
_VISITS_SHOWN = 10
_BASELINE_FAULTS_SHOWN = 5
_ERRORS_IN_STATE_MESSAGE = 5
_LINES_IN_ARTIFACT = 500
_LINE_LENGTH_IN_PREFECT = 1000


def summary_lines(outcome: Outcome) -> list[str]:
    facts = [f"  {label:<10}{value}" for label, value in _facts(outcome)]
    return [printable(line) for line in (_headline(outcome), *facts, *reading_lines(outcome.columns))]


def summary_markdown(outcome: Outcome) -> str:
    return as_code_block(summary_lines(outcome))


def as_code_block(lines: Sequence[str]) -> str:
    """Markdown in which nothing that a user wrote becomes a link, an image or HTML."""
    text = "\n".join(map(printable, _first(lines, _LINES_IN_ARTIFACT)))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}\n"


def failure_message(outcome: Outcome) -> str:
    return printable(f"{_headline(outcome)}: {' '.join(_first(outcome.complaints, _ERRORS_IN_STATE_MESSAGE))}")


def printable(text: str) -> str:
    """Control characters spelt out, so that no id or name can steer a terminal."""
    return "".join(ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs") else char for char in text)


def proof_scope(outcome: Outcome) -> str:
    """Which plans the status and the bound speak of, to follow a claim. Empty where they speak of all."""
    terms = []
    if outcome.depots_chosen or (len({route.depot_id for route in outcome.routes}) > 1 and not outcome.depots_as_one):
        terms.append("keep each customer's depot")
    if any(warning.startswith(DIVIDED) for warning in outcome.warnings):
        terms.append("keep this division of the orders")
    if outcome.replanning and outcome.replanning.locked:
        terms.append("keep the locked routes")
    if outcome.edited_vehicles or any(left.cause == LEFT_OUT_BY_HAND for left in outcome.unserved):
        terms.append("keep the edits")
    if outcome.replanning and outcome.replanning.move_cost and not outcome.exit_code:
        terms.append("move no more customers")
    return f" among plans that {' and '.join(terms)}" if terms else ""


def _headline(outcome: Outcome) -> str:
    headline = _HEADLINES[outcome.status] + (f" for {outcome.date}" if outcome.date else "")
    if outcome.edited:
        headline += ", edited by hand"
    if outcome.status in ("optimal", "infeasible"):
        headline += proof_scope(outcome)
    if aside := sum(left.set_aside for left in outcome.unserved):
        headline += f", for the usable rows only ({aside:,} set aside)"
    if outcome.kept:
        headline += f", {_KEPT[outcome.kept]}"
    if failed := len(outcome.undelivered):
        headline += f"; delivery to {'a target' if failed == 1 else f'{failed} targets'} failed"
    return headline


def _facts(outcome: Outcome) -> Iterator[tuple[str, str]]:
    # These come first, because a chat message has only the first lines.
    yield from (("Owed", f"{error} The next run delivers what is owed.") for error in outcome.undelivered)
    if outcome.cost is not None:
        served = outcome.customers_served
        # A plan that was only checked has no formulation, and no bound was sought for it.
        yield (
            "Cost",
            f"{outcome.cost:,.2f}"
            + (f" ({_quality(outcome)})" if outcome.formulation or outcome.gap is not None else ""),
        )
        if (parts := outcome.cost_parts) and parts.beyond_driving:
            yield "Of which", ", ".join(f"{part} {cost:,.2f}" for part, cost in parts if cost)
        yield "Distance", f"{outcome.distance:,.2f} {outcome.distance_unit}"
        yield "Vehicles", str(outcome.vehicles_used)
        yield "Served", f"{served:,} of {served + len(outcome.unserved):,} customers"
        yield from (("Split", line) for line in _first(list(map(_split_line, outcome.split_visits)), _VISITS_SHOWN))
        if outcome.depots_chosen:
            yield "Depots", depots_caveat(outcome.depots_chosen)
        if outcome.edited_vehicles:
            yield "Edited", f"{vehicle_names(outcome.edited_vehicles)}: kept by later runs, until --release-edits"
        yield from _changes(outcome)
    for route in outcome.vehicle_costs:
        figures = "no cost" if route.cost is None else f"costs {route.cost:,.2f}, drives {route.distance:,.2f}"
        yield "Vehicle", f"{route.vehicle_id}: {figures}"
    yield from (("Broken", violation.message) for violation in outcome.violations)
    if outcome.baseline:
        yield from (("Baseline", line) for line in _baseline_lines(outcome.baseline))
    if outcome.solve_seconds:
        ending = ", interrupted" if outcome.interrupted else ""
        yield "Solve", f"{outcome.solve_seconds:.1f} s with {outcome.formulation}{ending}"
    unserved = [f"{left.customer_id}: {left.reason}" for left in outcome.unserved]
    yield from (("Unserved", line) for line in _first(unserved, _UNSERVED_SHOWN))
    yield from (("Warning", warning) for warning in outcome.warnings)
    yield from (("Error", error) for error in outcome.errors)
    files = {"Routes": outcome.routes_file, "Report": outcome.report_file, "Run": outcome.run_folder}
    yield from ((label, path) for label, path in files.items() if path)
    for delivery in outcome.deliveries:
        if delivery.delivered:
            yield "Target", f"{delivery.target} got {wording.listed_briefly(list(map(str, delivery.delivered)))}"
        elif not delivery.error:
            yield "Target", f"{delivery.target} got nothing new"


def _split_line(visit: SplitVisit) -> str:
    goods = goods_in_words(visit.demand.items(), visit.pickup.items())
    orders = f", of {wording.listed_briefly(visit.order_ids)}" if visit.order_ids else ""
    return f"{visit.customer_id} at stop {visit.stop} of {visit.vehicle_id}: {goods}{orders}"


def _changes(outcome: Outcome) -> Iterator[tuple[str, str]]:
    if not (terms := outcome.replanning):
        return
    counts = f"{terms.added:,} added, {terms.dropped:,} dropped, {terms.moved:,} moved"
    yield "Changes", f"{counts} since run {terms.previous_run_id}"
    if terms.move_cost:
        yield "Charge", f"{terms.move_charge:,.2f} for moves, at {terms.move_cost:,.12g} each, apart from the cost"
    if terms.locked:
        yield "Locked", ", ".join(terms.locked)
    for kind in ("added", "dropped", "moved"):
        lines = [f"{each.customer_id} {each.vehicles}" for each in outcome.changes if each.change == kind]
        yield from ((kind.capitalize(), line) for line in _first(lines, _CHANGES_SHOWN))


def _baseline_lines(baseline: Baseline) -> list[str]:
    costed = baseline.file if baseline.cost is None else f"{baseline.cost:,.2f} in {baseline.file}"
    if not baseline.valid or baseline.saving is None:
        return [f"{costed}, which is not comparable:", *_first(baseline.faults, _BASELINE_FAULTS_SHOWN)]
    if not round(baseline.saving, 2):
        return [f"{costed}: this plan costs the same"]
    share = f" ({abs(baseline.saving_fraction):.1%})" if baseline.saving_fraction else ""
    if baseline.saving > 0:
        return [f"{costed}: this plan saves {baseline.saving:,.2f}{share}"]
    return [f"{costed}: this plan costs {-baseline.saving:,.2f}{share} more"]


def _quality(outcome: Outcome) -> str:
    if outcome.status == "optimal":
        rows = " for the usable rows" if any(left.set_aside for left in outcome.unserved) else ""
        return f"proven optimal{rows}{proof_scope(outcome)}"
    if outcome.gap is None:
        return "no lower bound"
    return f"no plan saves more than {wording.percent_at_most(outcome.gap)}{proof_scope(outcome)}"


def _first(lines: Sequence[str], count: int) -> list[str]:
    shown = [line[:_LINE_LENGTH_IN_PREFECT] for line in lines[:count]]
    return [*shown, f"... and {len(lines) - count:,} more."] if len(lines) > count else shown
