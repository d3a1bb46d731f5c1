"""CBC and GLPK, run through PuLP as programs of their own."""

import math
import os
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pulp

from steadyplan.errors import SolverError
from steadyplan.model.problem import Floats
from steadyplan.solving.backends.highs import Answer
from steadyplan.solving.backends.pulp_model import scale_of
from steadyplan.solving.effort import Effort, Solver

_HOW_TO_GET = {
    "cbc": "It comes with PuLP on most platforms",
    "glpk": "Install GLPK so that glpsol is on the PATH (Debian: glpk-utils)",
}

_OTHER_SCRATCH = ("/tmp", "/var/tmp")

# What CBC and GLPK write in their logs.
_FINISHED = re.compile("Optimal solution found|INTEGER OPTIMAL|GAP TOLERANCE REACHED")
_STOPPED = re.compile("Stopped on|User ctrl-c|TIME LIMIT EXCEEDED")
_INFEASIBLE = re.compile("(is|proven|relaxation) infeasible|HAS NO .*FEASIBLE")
_BOUND = re.compile(r"(?:Lower bound:|>=)\s+(-?[\d.]+(?:e[+-]\d+)?)")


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
    said = _run(lp, effort)

    # PuLP's status says "Optimal" after a time limit, so the solver's own words decide.
    found = bool(said) and lp.status == pulp.LpStatusOptimal
    values = np.array([variable.varValue or 0.0 for variable in variables]) if found else None
    if found and _FINISHED.search(said):
        reached = float(objective.valueOrDefault())
        # The solver is not told the objective's constant, and measures its gap without it.
        return Answer(values, max(reached - effort.gap * abs(reached - objective.constant), 0.0))
    if _STOPPED.search(said) or effort.stop.is_set():
        bounds = _BOUND.findall(said)
        bound = float(bounds[-1]) / scale + objective.constant if bounds else 0.0
        return Answer(values, max(bound, 0.0), timed_out=True, cut_short=True)
    if _INFEASIBLE.search(said):
        return Answer(None, math.inf)
    raise SolverError(f"The solver {effort.solver} died without an answer")


def _run(lp: pulp.LpProblem, effort: Effort) -> str:
    """Solve, and return the solver's log: empty if it left no answer that can be read."""
    scratch = _scratch_for(effort.solver)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        log = Path(folder, "log")
        command = _command(effort, log)
        command.tmpDir = os.path.relpath(folder) if scratch == os.curdir else folder
        try:
            lp.solve(command)
            return log.read_text()
        except (pulp.PulpSolverError, OSError, ValueError, LookupError):
            return ""


def _scratch_for(solver: Solver) -> str:
    """PuLP splits CBC's command on white space, so its files need a path that has none."""
    usual = tempfile.gettempdir()
    if solver == "glpk" or not re.search(r"\s", usual):
        return usual
    return next((other for other in _OTHER_SCRATCH if os.access(other, os.W_OK)), os.curdir)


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
