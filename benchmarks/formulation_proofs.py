"""How long each tightened formulation takes to prove small classic instances with an exact fleet.

Usage: python benchmarks/formulation_proofs.py INSTANCES, a folder with the CVRPLIB files somewhere below it.
"""

import argparse
import json
import subprocess
import sys
import sysconfig
from pathlib import Path

FORMULATIONS = ("explicit-dfj", "implicit-dfj", "mtz", "time-windows")
OPTIMA = {"E-n13-k4": 247, "P-n19-k2": 212, "A-n32-k5": 784}
EXIT_INVALID = 2


def measure(file: Path, formulation: str, seconds: float) -> str:
    """One cell of the table. A result that contradicts the published optimum ends the benchmark."""
    command = [Path(sysconfig.get_path("scripts")) / "cvrp", "solve", file, "--formulation", formulation, "--json"]
    command += ["--fleet", "exact", "--vehicles", file.stem.rpartition("k")[2], "--time-limit", str(seconds)]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode == EXIT_INVALID and "takes at most" in run.stdout:
        return "refused"
    if run.returncode:
        sys.exit(f"{file.stem} with {formulation} gave no plan:\n{run.stdout}{run.stderr}")
    answer, optimum = json.loads(run.stdout), OPTIMA[file.stem]
    cost, bound = answer["cost"], answer["lower_bound"] or 0
    if not bound - 1e-6 <= optimum <= cost + 1e-6:
        sys.exit(f"{file.stem} with {formulation}: cost {cost} and bound {bound} contradict the optimum {optimum}.")
    if answer["status"] == "optimal":
        return f"proven in {answer['solve_seconds']:.1f} s"
    return f"cost {cost:g}, bound {bound:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    print("| Instance | Optimum |", " | ".join(f"`{name}`" for name in FORMULATIONS), "|")
    print("|---" * (2 + len(FORMULATIONS)) + "|")
    for name, optimum in OPTIMA.items():
        if not (file := next(arguments.instances.rglob(f"{name}.vrp"), None)):
            sys.exit(f"There is no {name}.vrp below {arguments.instances}.")
        cells = [measure(file, formulation, arguments.time_limit) for formulation in FORMULATIONS]
        print(f"| {name} | {optimum} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
