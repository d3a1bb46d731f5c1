"""CBC and GLPK, run through PuLP as programs of their own."""

import math
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pulp

from steadyplan.errors import SolverError
from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort, Solver
from steadyplan.solving.highs import Answer, scale_of

_HOW_TO_GET = {
    "cbc": "It comes with PuLP on most platforms",
    "glpk": "Install GLPK so that glpsol is on the PATH (Debian: glpk-utils)",
}


def require(solver: Solver) -> None:
    if not _command(Effort(solver), None).available():
        raise SolverError(
            f"The solver {solver} is missing. {_HOW_TO_GET[solver]}, or set solver: highs."
        )


def search(
    lp: pulp.LpProblem,
    objective: pulp.LpAffineExpression,
    variables: list[pulp.LpVariable],
    effort: Effort,
    lower: Floats,
    upper: Floats,
) -> Answer:
    """Minimise the objective with each variable between its two bounds."""
    require(effort.solver)
    scale = scale_of(objective)
    lp.setObjective(scale * objective)
    for variable, least, most in zip(variables, lower.tolist(), upper.tolist(), strict=True):
        variable.bounds(least, most if math.isfinite(most) else None)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        command = _command(effort, log)
        command.tmpDir = folder
        try:
            lp.solve(command)
            said = log.read_text()
        except (pulp.PulpSolverError, OSError, ValueError, IndexError) as error:
            raise SolverError(f"The solver {effort.solver} died without an answer") from error

    # PuLP's status says "Optimal" after a time limit, so the solver's own words decide.
    timed_out = bool(re.search("Stopped on time|TIME LIMIT EXCEEDED", said))
    if lp.status != pulp.LpStatusOptimal:
        if not timed_out and not re.search("infeasible|NO .*FEASIBLE", said):
            raise SolverError(f"The solver {effort.solver} died without an answer")
        return Answer(None, 0.0 if timed_out else math.inf, timed_out)
    values = np.array([variable.varValue or 0.0 for variable in variables])
    if not timed_out:
        return Answer(values, max(float(objective.valueOrDefault()), 0.0) * (1 - effort.gap))
    bounds = re.findall(r"(?:Lower bound:|>=)\s+(-?[\d.]+(?:e[+-]\d+)?)", said)
    bound = float(bounds[-1]) / scale + objective.constant if bounds else 0.0
    return Answer(values, max(bound, 0.0), timed_out)


def _command(effort: Effort, log: Path | None) -> pulp.LpSolver_CMD:
    seconds = effort.seconds_left if math.isfinite(effort.seconds_left) else None
    if effort.solver == "glpk":
        return pulp.GLPK_CMD(
            msg=False,
            timeLimit=seconds and max(round(seconds), 1),  # glpsol takes whole seconds
            options=["--mipgap", str(effort.gap), "--log", str(log), "--pcost"],
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # it goes in PuLP 4, which we exclude
        return pulp.PULP_CBC_CMD(
            msg=False,
            timeLimit=seconds,
            gapRel=effort.gap,
            logPath=log,
            options=["preprocess off"],  # it can cut off the optimum where lots have multiples
        )
