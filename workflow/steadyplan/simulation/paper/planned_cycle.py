"""One stored plan with the window that it was made for, found by replaying the earlier cycles."""

from dataclasses import dataclass
from typing import Self

from steadyplan.config.paths import ScenarioFolder
from steadyplan.model.lines.runs import Runs
from steadyplan.model.problem import Floats
from steadyplan.model.window import Window
from steadyplan.plant.plan_files import StoredPlan, plans_in, read_plan
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.rolling import replay


@dataclass(frozen=True, eq=False)
class PlannedCycle:
    label: str
    window: Window  # with the stock that the policy's earlier plans left
    earlier: Floats  # those plans, as (plans, items, periods)
    plan: StoredPlan
    last_runs: Runs | None = None  # of the plan just before

    @classmethod
    def read(cls, folder: ScenarioFolder, label: str, cycle: int) -> Self:
        numbers = range(1, cycle + 1)
        plans = [read_plan(folder.plan(label, number)) for number in numbers]
        cycles = [read_cycle(folder.window(number), plans[0].aimed_fill_rate) for number in numbers]
        *_, (met, state) = replay(cycles, plans_in(cycles, plans))
        return cls(
            label, met.window, state.earlier(met.window), plans[-1], state.last_runs(met.window)
        )
