"""The backtest's own loop, in one process."""

from collections.abc import Sequence

from benchmarks import intel
from steadyplan.config.choices import choose_policies
from steadyplan.config.recipe import Recipe
from steadyplan.learning.correction import corrected_cycles
from steadyplan.model.window import Cycle
from steadyplan.plant.history import lessons_for
from steadyplan.plant.plan_files import StoredPlan, plan_facts
from steadyplan.plant.reading.read import tables_from_frames
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.policies.base import Policy
from steadyplan.simulation.generator import Generator
from steadyplan.simulation.rolling import roll
from steadyplan.simulation.scoring import score
from steadyplan.solving.effort import Effort

Summary = dict[str, float]  # a row of summary.csv


def drawn(recipe: Recipe, seed: int) -> Tables:
    frames, _ = Generator(recipe, seed, intel.CYCLES, intel.HORIZON, interval=1).tables()
    return tables_from_frames(frames)


def summary(
    tables: Tables,
    choice: str,
    start: int = 1,
    count: int = intel.CYCLES,
    seconds: float | None = None,
) -> Summary:
    [policy] = choose_policies([choice], {}).values()
    cycles, _ = cut_cycles(
        tables, horizon=intel.HORIZON, interval=1, start=str(start), cycles=count, carry_stock=True
    )
    if policy.learn:
        lessons = lessons_for(tables, [cycle.window for cycle in cycles])
        cycles = corrected_cycles(cycles, lessons, policy.service)
    return summary_of(cycles, policy, seconds)


def summary_of(cycles: Sequence[Cycle], policy: Policy, seconds: float | None) -> Summary:
    """With no time limit, every plan is proved optimal."""
    rolled = roll(cycles, policy, Effort(gap=intel.GAP if seconds else 0.0), seconds)
    plans = [StoredPlan(plan.production, plan_facts(plan, policy.name)) for plan, _ in rolled]
    return dict(score(policy.name, cycles, plans).summary.iloc[0])
