"""Us, PyVRP and HGS side by side, with equal time and one thread each. The post-check costs every plan.

Usage: python benchmarks/peers.py FOLDER --out DIR [--seconds 20] [--every 1]

FOLDER holds .vrp files. A best-known.csv in it or above it has the columns file, cost and rounding. DIR gets a table, a
plot of the gap over time, and the raw results, from which a later call with the same time and seed resumes.

PyVRP counts in whole numbers, so it gets unrounded legs as thousandths. Its plan is valid if it keeps the rules with
either the true legs or those, and is costed with the true ones.
"""

import math
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np
from instance_runs import Job, Result, arguments, run_all
from matplotlib.figure import Figure
from peer_solvers import SOLVERS, takes

from cvrp_model.postcheck.plans import check_routes


def run(job: Job, seconds: float, seed: int) -> Result | None:
    (file, known, solver), day = job, job.day()
    if not known or not takes(solver, problem := day.depots[0].problem):
        return None
    started, answer = time.monotonic(), SOLVERS[solver](file, day, seconds, seed)
    wall, verdict = time.monotonic() - started, check_routes(problem, answer.routes)
    valid = verdict.valid
    if not valid and solver == "pyvrp" and day.rounding == "none":
        as_it_saw = job._replace(known={"rounding": "thousandths"}).day()
        valid = check_routes(as_it_saw.depots[0].problem, answer.routes).valid

    def gap(cost: float) -> float:
        return 100 * (cost / float(known["cost"]) - 1)

    return {
        "instance": file.stem,
        "solver": solver,
        "gap": gap(verdict.cost) if valid else None,
        "valid_only_in_thousandths": valid and not verdict.valid,
        "wall_seconds": wall,
        "trace": [(at, gap(cost)) for at, cost in answer.trace],
    }


def table(results: list[Result]) -> str:
    """Percent above the best known. The mean is over the instances on which every solver found a valid plan."""
    gaps = {(result["instance"], result["solver"]): result["gap"] for result in results}
    instances, solvers = (list(dict.fromkeys(key[side] for key in gaps)) for side in (0, 1))
    complete = [name for name in instances if all(gaps.get((name, solver)) is not None for solver in solvers)]
    rows = {name: [gaps.get((name, solver)) for solver in solvers] for name in instances}
    if complete:
        rows[f"Mean of {len(complete)}"] = [statistics.mean(gaps[name, each] for name in complete) for each in solvers]
    lines = [["Instance", *solvers], ["---"] + ["--:"] * len(solvers)]
    lines += [[name, *("no plan" if gap is None else f"{gap:.2f}%" for gap in row)] for name, row in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def plot(results: list[Result], seconds: float, file: Path) -> None:
    """A line begins once the solver has a plan for every instance. HGS tells only its last plan."""
    figure, times = Figure(figsize=(7, 4), layout="constrained"), np.geomspace(seconds / 100, seconds, 80)
    axes = figure.subplots()
    for solver in dict.fromkeys(result["solver"] for result in results):
        own = [result for result in results if result["solver"] == solver and result["gap"] is not None]
        traces = [[*result["trace"], (times[-1], result["gap"])] for result in own]
        so_far = [[min((gap for at, gap in trace if at <= now), default=math.nan) for now in times] for trace in traces]
        if own:
            axes.plot(times, np.mean(so_far, axis=0), marker="o", markevery=[-1], label=solver)
    axes.set(xscale="log", xlabel="Seconds", ylabel="Mean gap to the best known, %", ylim=(0, None))
    axes.legend()
    figure.savefig(file)


def main() -> None:
    parser = arguments(__doc__, seconds=20, jobs=2)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["ours", "pyvrp", "hgs"])
    given = parser.parse_args()
    name = f"{given.folder.name}-{given.seconds:g}s-seed{given.seed}"
    results = run_all(given, name, partial(run, seconds=given.seconds, seed=given.seed))
    (given.out / f"{name}.md").write_text(table(results))
    plot(results, given.seconds, given.out / f"{name}.png")
    print(table(results))


if __name__ == "__main__":
    main()
