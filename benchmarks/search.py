"""The search that chooses among many pieces, beside HiGHS's proof.

python benchmarks/search.py
"""

import logging
import time
from dataclasses import replace

from common import ET_OPEN, print_machine, table

from snortopt import Options
from snortopt.inputs.read import read_inputs
from snortopt.pipeline import problem_of
from snortopt.planning.plan import Request, optimum, pinned
from snortopt.planning.program import Program

REQUESTS = [Request(0.3), Request(0.5), Request(0.7), Request(1, 200 << 20)]


def main() -> None:
    options, rows = Options(rules=ET_OPEN, split=True), []
    inputs = read_inputs(options)
    costs = inputs.coefficients
    for kind in ("all", "web", "calls"):
        traffic = costs.references.get(kind, costs.traffic)
        problem = problem_of(options, replace(inputs, coefficients=replace(costs, traffic=traffic)))
        goal = problem.indices["shapley"]
        for request in REQUESTS:
            knapsack, start = pinned(problem, request)[1], time.process_time()
            plan, searched = optimum(problem, request, knapsack), time.process_time()
            proven = float(goal @ Program(knapsack, node_limit=500, gap=2e-4).refine(plan.chosen, [goal]))
            seconds = [searched - start, time.process_time() - searched]
            figures = [f"{1 - plan.value / proven:.2%}", f"{plan.gap / proven:.2%}"]
            rows.append([kind, request.budget_cpu, request.budget_memory or "", *figures, *seconds])
    table(["Traffic", "CPU", "Memory", "Short of HiGHS", "Stated gap", "Seconds", "HiGHS's seconds"], rows)


if __name__ == "__main__":
    logging.getLogger("snortopt").setLevel(logging.ERROR)
    print_machine()
    main()
