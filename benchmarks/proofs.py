"""Proofs and certified gaps. Fails if a bound exceeds the cost of a known plan, or an "optimal" is not the optimum.

Usage: python benchmarks/proofs.py FOLDER --out DIR [--seconds 60] [--every 1] [--cp-sat PYTHON]

FOLDER holds VRPLIB or Solomon files, or a folder of tables for each day. best-known.csv has the columns file, cost,
proven_optimal, rounding and exact_vehicles. DIR gets a table, a plot of the gaps over time, and the raw results, from
which a later call with the same settings resumes. The checked plans of all runs in DIR count as known.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from instance_runs import Job, Result, arguments, run_all
from matplotlib.figure import Figure

from cvrp_model import Options, Problem, Status, solve
from cvrp_model.postcheck.plans import Arc, check_arcs

_AGREEMENT = 1e-6


def ours(problem: Problem, given: argparse.Namespace) -> Result:
    plan = solve(problem, Options(time_limit=given.seconds, seed=given.seed, threads=given.threads))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    optimal = plan.status == Status.OPTIMAL
    bounds = {each.lower_bound: each.seconds for each in reversed(plan.history) if each.lower_bound}
    facts = {"seconds": plan.solve_seconds, "mb": peak, "history": sorted((at, bound) for bound, at in bounds.items())}
    return {"cost": plan.cost, "bound": plan.lower_bound, "optimal": optimal, **facts}


def cp_sat(problem: Problem, given: argparse.Namespace) -> Result | None:
    vehicle, *others = problem.vehicles
    if others or problem.has_time_limits or (problem.distance % 1).any():
        return None
    question = {
        "distance": problem.distance.astype(int).tolist(),
        "demand": problem.demand[:, 0].astype(int).tolist(),
        "capacity": int(vehicle.capacities[0]),
        "exact_vehicles": problem.exact_fleet and vehicle.count,
        "seconds": given.seconds,
    }
    command = [given.cp_sat, Path(__file__).with_name("cp_sat.py")]
    answer: Result = json.loads(subprocess.check_output(command, input=json.dumps(question), text=True))
    verdict = check_arcs(problem, [Arc(i, j, 0) for i, j in answer.pop("arcs")])
    return answer | {"cost": verdict.cost if verdict.valid else None}


def run(job: Job, given: argparse.Namespace) -> Result | None:
    problem = job.day(exact_fleet=True).depots[0].problem
    answer = (ours if job.solver == "ours" else cp_sat)(problem, given)
    facts = {"instance": job.file.stem, "solver": job.solver, "customers": len(problem.customers), "known": job.known}
    return answer and facts | answer


def false_claims(results: list[Result], out: Path) -> Iterator[str]:
    every_run = [json.loads(line) for log in out.glob("proofs-*.jsonl") for line in log.read_text().splitlines()]
    for result in results:
        known, name = result["known"], f"{result['instance']} ({result['solver']})"
        same = (each for each in every_run if (each["instance"], each["known"]) == (result["instance"], known))
        if cheaper := [
            each["cost"] for each in same if each["cost"] and each["cost"] + _AGREEMENT < (result["bound"] or 0)
        ]:
            yield f"{name}: the bound {result['bound']} exceeds the cost {min(cheaper)} of a checked plan."
        if known and (result["bound"] or 0) > float(known["cost"]) + _AGREEMENT:
            yield f"{name}: the bound {result['bound']} exceeds the best known cost {known['cost']}."
        proven = known.get("proven_optimal") == "yes"
        if proven and result["optimal"] and abs(result["cost"] - float(known["cost"])) > _AGREEMENT:
            yield f"{name}: {result['cost']} is called optimal, but the optimum is {known['cost']}."


def certified_gap(result: Result) -> float:
    """Without a plan or a bound, nothing is certified."""
    return 100 * (1 - (result["bound"] or 0) / result["cost"]) if result["cost"] else 100.0


def early_gap(result: Result, seconds: float) -> float:
    """Between the bound at that time and the final plan."""
    bounds = [bound for at, bound in result.get("history", ()) if at <= seconds]
    return certified_gap(result | {"bound": max(bounds, default=0)})


def plot(results: list[Result], file: Path) -> None:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for each in results:
        if history := each.get("history"):
            times = [*(at for at, _ in history), each["seconds"]]
            axes.step(times, [max(early_gap(each, at), 0.1) for at in times], where="post", label=each["instance"])
    axes.set(xlabel="Seconds", ylabel="Final cost above the bound, in percent", yscale="log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3, which="both")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(file, dpi=110)


def table(results: list[Result], seconds: float) -> str:
    lines = ["| Instance | Solver | Cost | Bound | Gap | After a fifth | Seconds |", "|---|---|--:|--:|--:|--:|--:|"]
    for each in results:
        cost, bound = ("none" if each[key] is None else f"{each[key]:,.1f}" for key in ("cost", "bound"))
        gap = "optimal" if each["optimal"] else f"{certified_gap(each):.2f}%"
        figures = f"{cost} | {bound} | {gap} | {early_gap(each, seconds / 5):.2f}% | {each['seconds']:.1f}"
        lines.append(f"| {each['instance']} | {each['solver']} | {figures} |")
    lines.append("")
    for solver in dict.fromkeys(each["solver"] for each in results):
        for large, size in enumerate(("up to", "above")):
            if own := [each for each in results if each["solver"] == solver and (each["customers"] > 300) == large]:
                gaps, proven = list(map(certified_gap, own)), sum(each["optimal"] for each in own)
                lines.append(
                    f"- {solver}, {size} 300 customers: {proven} of {len(own)} proven, "
                    f"mean gap {statistics.mean(gaps):.2f}%, largest {max(gaps):.2f}%"
                )
    lines.append(f"- Our peak memory: {max((each.get('mb', 0) for each in results), default=0):,.0f} MB")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = arguments(__doc__, seconds=60, jobs=1)
    parser.add_argument("--threads", type=int, default=2, help="Ours. CP-SAT has one.")
    parser.add_argument("--cp-sat", metavar="PYTHON", help="Also run CP-SAT, with a Python that has ortools.")
    given = parser.parse_args()
    given.solvers = ["ours", "cp-sat"] if given.cp_sat else ["ours"]
    name = f"proofs-{given.folder.name}-{given.seconds:g}s-{given.threads}threads-seed{given.seed}"
    results = run_all(given, name, partial(run, given=given))
    (given.out / f"{name}.md").write_text(table(results, given.seconds))
    plot(results, given.out / f"{name}.png")
    print(table(results, given.seconds))
    sys.exit("\n".join(false_claims(results, given.out)) or None)


if __name__ == "__main__":
    main()
