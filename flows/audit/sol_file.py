"""Reading a CVRPLIB solution."""

import re
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..read.files.decoding import read_text
from ..read.raw import unreadable
from ..records.tables import Findings
from ..settings.options import Rounding
from .written import WrittenPlan, WrittenRoute

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:((?:\s*\b\d{1,9}\b)*)", re.IGNORECASE | re.ASCII)
_COST = re.compile(r"cost\s*:?\s*(\d+\.?\d*(?:e[+-]?\d+)?)", re.IGNORECASE | re.ASCII)
# A Cost line is often rounded to cents.
_COST_TOLERANCE = 0.00501
# PyVRP counts in whole numbers, and so do the Cost lines of its solutions.
_WHOLE_UNITS = {"dimacs": 10, "thousandths": 1000}


def read_sol(path: Path) -> WrittenPlan:
    findings, routes, cost = Findings(), [], None
    for row, line in enumerate(map(str.strip, read_text(path, findings).split("\n")), 1):
        if match := _ROUTE.fullmatch(line):
            routes.append(WrittenRoute(str(int(match[1])), tuple(str(int(node)) for node in match[2].split())))
        elif match := _COST.fullmatch(line):
            cost = float(match[1])
        elif line.casefold().startswith(("route", "cost")) or line[:1].isdigit():
            remedy = "Write it as Route #1: 4 2 7, or as Cost 784."
            findings.faults.append(Fault(f"{line[:60]!r} cannot be read.", remedy, path.name, row))
        elif line and not line.casefold().startswith("optimal"):  # A claim about other plans, and no part of this one
            findings.warnings.append(f"{path.name} row {row} is ignored.")
    if findings.faults:
        raise InvalidInputError(findings.faults)
    if not routes and cost is None:
        raise unreadable(path.name, "holds no routes.", "Write each as Route #1: 4 2 7.")
    return WrittenPlan(path.name, tuple(routes), numbered=True, stated_cost=cost, warnings=tuple(findings.warnings))


def states_cost(stated: float, cost: float, rounding: Rounding) -> bool:
    """Whether a Cost line gives this cost, as it is or in the smallest unit of that rounding."""
    return any(abs(cost * units - stated) <= _COST_TOLERANCE for units in (1, _WHOLE_UNITS.get(rounding, 1)))
