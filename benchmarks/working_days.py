"""Us against PyVRP and VROOM on working days, each under the rules that it has. The post-check costs every plan.

Usage: python benchmarks/working_days.py FOLDER... [--seconds 20]

Each FOLDER is an input with one depot. We and the peer run at the same time, on one thread each.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from cvrp_flows.read import read_input
from cvrp_flows.settings.overrides import Overrides, resolve_settings
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input
from day_peers import PEERS

from cvrp_model import Options, Plan, Problem, Route, solve
from cvrp_model.postcheck.plans import check_routes


def read_problem(folder: Path) -> Problem:
    settings = resolve_settings(folder, Overrides())
    [depot] = build_day(validate_input(read_input(folder, settings), settings), settings).depots
    return depot.problem


def ours(problem: Problem, seconds: float, seed: int) -> Plan:
    return solve(problem, Options(time_limit=seconds, seed=seed, threads=1, bound=False))


def compared(problem: Problem, own: list[Route], theirs: list[Route]) -> list[str]:
    verdicts = [check_routes(problem, routes) for routes in (own, theirs)]
    costs = [f"{verdict.cost:,.1f}" if verdict.valid else "no plan" for verdict in verdicts]
    both = all(verdict.valid for verdict in verdicts)
    return [*costs, f"{verdicts[0].cost / verdicts[1].cost - 1:+.2%}" if both else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    given = parser.parse_args()
    print("| Day | First plan, all rules |", *(f"Ours | {peer} | Difference |" for peer in given.peers))
    with ProcessPoolExecutor(1) as elsewhere:
        for folder in given.folders:
            problem = read_problem(folder)
            first = next((step.seconds for step in ours(problem, 2, given.seed).history if step.cost), None)
            row = [folder.name, "none in 2 s" if first is None else f"{first:.2f} s"]
            for plainer, peer in map(PEERS.__getitem__, given.peers):
                ours(shared := plainer(problem), 0.1, given.seed)  # Compiling is no part of the time.
                theirs = elsewhere.submit(peer, shared, given.seconds, given.seed)
                row += compared(shared, list(ours(shared, given.seconds, given.seed).routes), theirs.result())
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
