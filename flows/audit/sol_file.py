"""Reading a CVRPLIB solution."""

import re
from pathlib import Path

from ..faults import Fault, InvalidInputError
from ..read.files.decoding import read_text
from ..read.raw import unreadable
from ..records.tables import Findings
from .written import WrittenPlan, WrittenRoute

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:((?:\s*\b\d{1,9}\b)*)", re.IGNORECASE | re.ASCII)
_COST = re.compile(r"cost\s*:?\s*(\d+\.?\d*(?:e[+-]?\d+)?)", re.IGNORECASE | re.ASCII)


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
        elif line:
            findings.warnings.append(f"{path.name} row {row} is ignored.")
    if findings.faults:
        raise InvalidInputError(findings.faults)
    if not routes and cost is None:
        raise unreadable(path.name, "holds no routes.", "Write each as Route #1: 4 2 7.")
    return WrittenPlan(path.name, tuple(routes), numbered=True, stated_cost=cost, warnings=tuple(findings.warnings))
