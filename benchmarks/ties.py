"""The share of a solve that settling ties takes."""

import argparse
import importlib
import time
from pathlib import Path

from cvrp_flows.read import read_input
from cvrp_flows.settings.options import Settings
from cvrp_flows.travel import build_day
from cvrp_flows.validate import validate_input

from cvrp_model import Options, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    module, spent = importlib.import_module("cvrp_model.solve"), []
    settle = module.finish_plan

    def timed(*given: object) -> None:
        started = time.monotonic()
        settle(*given)
        spent.append(time.monotonic() - started)

    module.finish_plan = timed
    for path in arguments.inputs:
        settings = Settings()
        problem = build_day(validate_input(read_input(path, settings), settings), settings).depots[0].problem
        plan = solve(problem, Options(time_limit=arguments.seconds))
        print(f"{path.name}: {spent[-1]:.3f} s of {plan.solve_seconds:.1f} s, {spent[-1] / plan.solve_seconds:.1%}")


if __name__ == "__main__":
    main()
