"""What the benchmarks share: figures, timed commands, and a check on every plan."""

import platform
import subprocess
import sys
import time
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.plants.deep import DeepRecipe, draw_deep
from benchmarks.plants.large import draw_plant
from benchmarks.plants.lines import draw_lines
from steadyplan.cli.flags import usable_cores
from steadyplan.model.check import violations
from steadyplan.model.cost import cost
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.model.stock import late_units
from steadyplan.model.window import Window
from steadyplan.plant.plan_files import read_plan
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.windows import newest_window
from steadyplan.policies.base import Request
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.solving.effort import Effort

SHORT = 3  # the exit code of a plan that leaves demand late


class MissingDataError(Exception):
    pass


class WrongResultError(Exception):
    """What was timed is not a right answer, so its time means nothing."""


@dataclass(frozen=True)
class Bench:
    data: Path | None
    scratch: Path  # empty, and removed afterwards

    def data_set(self, name: str) -> Path:
        if self.data is None or not (self.data / name).is_dir():
            raise MissingDataError(f"give --data a folder that holds {name}/")
        return self.data / name


@dataclass(frozen=True)
class Figure:
    """One line of the results. With no target it is there to inform."""

    what: str
    ours: str
    baseline: str = ""
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        line = f"{self.what}: {self.ours}"
        if self.baseline:
            line += f" (baseline: {self.baseline})"
        if self.target:
            line += f". Target {self.target}: {'met' if self.met else 'MISSED'}"
        return line


@dataclass(frozen=True)
class Timing:
    seconds: float  # on the wall, start-up included
    peak_bytes: int  # of the largest process


def timed_command(
    *arguments: object, folder: Path | None = None, codes: tuple[int, ...] = (0,)
) -> Timing:
    """Run `python -m ARGUMENTS` to an end with one of these exit codes."""
    command = [sys.executable, "-m", *map(str, arguments)]
    watched = [
        sys.executable,
        "-I",
        "-S",
        str(Path(__file__).with_name("peak_memory.py")),
        *command,
    ]
    began = time.perf_counter()
    done = subprocess.run(watched, cwd=folder, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if done.returncode not in codes:
        raise WrongResultError(f"{command} ended with {done.returncode}:\n{done.stderr}")
    return Timing(seconds, int(done.stdout))


@dataclass(frozen=True, eq=False)
class Planned:
    window: Window
    production: Floats
    cost: float  # recomputed from the quantities
    facts: dict[str, Any]  # plan.json
    timing: Timing


def plan(
    tables: Path,
    out: Path,
    policy: str,
    seconds: float,
    *more_flags: str,
    may_be_short: bool = False,
    cores: int | None = None,
    gap: float = 0.0,
) -> Planned:
    """Run `steadyplan plan` as a user does, and check what it writes."""
    flags = "--policy", policy, "--time-limit", seconds, "--gap", gap, *more_flags
    command = "steadyplan", "plan", tables, "--out", out, "--cores", cores or usable_cores()
    codes = (0, SHORT) if may_be_short else (0,)
    timing = timed_command(*command, *flags, codes=codes)
    window, _, _ = newest_window(read_tables(tables), start=None, horizon=None)
    stored = read_plan(out / "plan.csv")
    spent = checked_cost(window, stored.in_window(window), stored.facts["shortage"])
    if abs(spent - stored.facts["cost"]) > 1e-9 * spent:
        raise WrongResultError(f"{out}: the plan costs {spent}, not {stored.facts['cost']}")
    return Planned(window, stored.production, spent, stored.facts, timing)


def checked_cost(window: Window, given: Plan | Floats, shortage: float = 0.0) -> float:
    """The cost of a plan that keeps every constraint and leaves no more than this short."""
    plan = given if isinstance(given, Plan) else Plan.of(given)
    faults = violations(window, plan)
    if (short := late_units(window.problem, plan.production).sum()) > shortage + 1e-3:
        faults.append(f"{short:g} units short")
    if faults:
        raise WrongResultError(f"cycle {window.cycle}: {faults[0]}")
    return cost(window.problem, plan)


def gap_within(what: str, gap: float, most: float) -> Figure:
    return Figure(f"{what}: gap", f"{gap:.3%}", "", f"at most {100 * most:g}%", gap <= most)


def none_short(what: str, planned: Planned) -> Figure:
    short = planned.facts["shortage"]
    return Figure(f"{what}: units short", f"{short:,.0f}", "", "none", not short)


def memory_within(what: str, peak: int) -> Figure:
    return Figure(f"{what}: peak memory", f"{peak / 1e9:.2f} GB", "", "under 2 GB", peak < 2e9)


def time_within(what: str, seconds: float, most: float) -> Figure:
    target = f"at most {most:.0f} s"
    return Figure(f"{what}: the whole command", f"{seconds:.1f} s", "", target, seconds <= most)


def compile_the_search() -> None:
    """That happens once on a machine, and belongs in no benchmark's time."""
    on_one_level = draw_plant(np.random.default_rng(0), 160, 6, 1)
    for problem in (on_one_level, draw_deep(DeepRecipe(0, 20, 4, 10))[0]):
        request = Request(problem, np.zeros((0, *problem.shape)), effort=Effort().within(5))
        F2(lambda_=1).decide(request)
    tables = tables_from_frames(draw_lines(0, items=6, lines=3, families=3, periods=4)[0])
    window, past, _ = newest_window(tables, start=None, horizon=None)
    F1().decide(Request.of(window, past, Effort().within(1)))


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("steadyplan", "highspy", "numpy"))
    system = f"{platform.system()} {platform.machine()}, {usable_cores()} cores"
    return f"{system}, Python {platform.python_version()}, {packages}"
