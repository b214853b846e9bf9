"""OR-Tools' CP-SAT on one thread, for proofs.py. It runs in an environment of its own, as its HiGHS clashes with ours.

Reads a problem with whole distances and one vehicle type as JSON, and prints its arcs and its bound as JSON.
"""

import json
import sys

from ortools.sat.python import cp_model


def main() -> None:
    given, model = json.load(sys.stdin), cp_model.CpModel()
    distance, demand, capacity = given["distance"], given["demand"], given["capacity"]
    nodes = range(len(demand))
    driven = {(i, j): model.new_bool_var("") for i in nodes for j in nodes if i != j}
    model.add_multiple_circuit([(i, j, arc) for (i, j), arc in driven.items()])
    load = [model.new_int_var(demand[i], capacity, "") for i in nodes]
    for (i, j), arc in driven.items():
        if i and j:
            model.add(load[j] >= load[i] + demand[j]).only_enforce_if(arc)
    if given["exact_vehicles"]:
        model.add(sum(driven[0, j] for j in nodes[1:]) == given["exact_vehicles"])
    model.minimize(sum(distance[i][j] * arc for (i, j), arc in driven.items()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = given["seconds"], 1
    solver.parameters.linearization_level = 2  # Without it, one worker uses none of its routing cuts.
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    arcs = [pair for pair, arc in driven.items() if solver.value(arc)] if found else []
    answer = {"arcs": arcs, "bound": solver.best_objective_bound, "optimal": status == cp_model.OPTIMAL}
    print(json.dumps(answer | {"seconds": solver.wall_time}))


if __name__ == "__main__":
    main()
