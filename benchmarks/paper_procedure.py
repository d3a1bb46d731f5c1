"""The λ search as Herrera and Thomas (2009) run it: the baseline for the package's own.

Each λ of 0, 1, 2, … is a new textbook model, solved by CBC. Nothing here comes from the package's
models or solvers, so it is also an independent check of them. It knows the paper's setting alone:
no opening stock, lot rules, lead times or backlog, and a weight of 1 for every item.
"""

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
import pulp

from steadyplan.model.problem import Floats, Problem


@dataclass(frozen=True)
class Scanned:
    lambda_max: int
    f1_cost: float
    f2_cost: float


def paper_procedure(
    problems: list[Problem], budget: float, stop_at: list[float | None]
) -> list[Scanned]:
    """Scan each cycle. A saturated one never passes the budget, so it needs a λ to stop at."""
    return [scan(problem, budget, last) for problem, last in zip(problems, stop_at, strict=True)]


def scan(problem: Problem, budget: float, stop_at: float | None) -> Scanned:
    f1_cost = f2_cost = cost_at(problem, 0)
    lambda_max = 0
    while stop_at is None or lambda_max < stop_at:
        cost = cost_at(problem, lambda_max + 1)
        if cost > (1 + budget) * f1_cost:
            break
        lambda_max, f2_cost = lambda_max + 1, cost
    return Scanned(lambda_max, f1_cost, f2_cost)


def cost_at(problem: Problem, price: int) -> float:
    """The cost, (6), of F2's plan at this λ. At 0 it is F1's."""
    production, setups = solve_f2(problem, price)
    stock = np.cumsum(production - problem.demand, axis=1)
    return float(
        np.sum(
            problem.production_cost * production
            + problem.holding_cost * stock
            + problem.setup_cost * setups
        )
    )


def solve_f2(problem: Problem, price: int) -> tuple[Floats, Floats]:
    """(14)–(20), in the paper's symbols. Returns the quantities and the setups."""
    items, periods = range(problem.shape[0]), range(problem.shape[1])
    d, p, h, q = problem.demand, problem.production_cost, problem.holding_cost, problem.setup_cost
    lp = pulp.LpProblem("F2")
    cells = list(product(items, periods))
    x = {(i, t): lp.add_variable(f"x_{i}_{t}", 0) for i, t in cells}
    y = {(i, t): lp.add_variable(f"y_{i}_{t}", cat=pulp.LpBinary) for i, t in cells}
    w = {(i, t): lp.add_variable(f"w_{i}_{t}", 0) for i, t in product(items, periods[:-1])}

    lp += pulp.lpSum(
        x[i, t] * (p[i, t] + h[i, t:].sum()) + y[i, t] * q[i, t] for i, t in cells
    ) + price * pulp.lpSum(w.values())
    for i, t in cells:
        lp += pulp.lpSum(x[i, u] for u in range(t + 1)) >= d[i, : t + 1].sum()
        lp += x[i, t] <= y[i, t] * d[i].sum()
    for i, t in w:
        lp += w[i, t] >= x[i, t] - x[i, t + 1]
        lp += w[i, t] >= x[i, t + 1] - x[i, t]
    for (r, t), capacity in np.ndenumerate(problem.capacity):
        alpha, beta = problem.unit_time[:, r], problem.setup_time[:, r]
        lp += pulp.lpSum(x[i, t] * alpha[i] + y[i, t] * beta[i] for i in items) <= capacity

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 4 will drop its own CBC
        lp.solve(pulp.PULP_CBC_CMD(msg=False))
    if lp.sol_status != pulp.LpSolutionOptimal:
        raise RuntimeError(f"CBC did not solve F2 at λ = {price}")
    production = np.array([[x[i, t].value() for t in periods] for i in items])
    return production, np.array([[round(y[i, t].value()) for t in periods] for i in items], float)
