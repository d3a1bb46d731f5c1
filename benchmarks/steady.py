"""`steady` at its defaults: the lots that it changes, and what that costs against `f1`."""

import shutil
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import intel, replaying
from benchmarks.harness import Bench, Figure, none_short, plan, time_within, timed_command
from benchmarks.large_plant import MOST_SECONDS, SEED
from benchmarks.plants import small
from benchmarks.plants.large import a_period_later, draw_plant
from benchmarks.plants.tables import write_tables
from benchmarks.replaying import Summary
from steadyplan.cli.flags import usable_cores
from steadyplan.config.recipe import Recipe
from steadyplan.config.study import seed_of
from steadyplan.model.changed_lots import LotCount
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.steady import Steady
from steadyplan.simulation.rolling import roll
from steadyplan.solving.effort import Effort

# The defaults were chosen on earlier weeks, and on small plants from other seeds.
FIRST_WEEK, WEEKS, SECONDS = 27, 13, 30
FORECAST_WEEKS, BACKTEST_WEEKS = 16, 8  # the horizons that `plan` and `backtest` take by default
SMALL_SECONDS, MOST_FILL_RATE_LOST = 1, 0.002
RIVALS, PAPER_DRAWS = ("steady", "anchored", "reference-plan"), 4


def on_drinks(bench: Bench) -> Iterator[Figure]:
    for horizon in (FORECAST_WEEKS, BACKTEST_WEEKS):
        out = bench.scratch / str(horizon)
        command = "backtest", bench.data_set("drinks"), "--out", out, "--policies", "f1,steady"
        weeks = "--start", FIRST_WEEK, "--cycles", WEEKS, "--horizon", horizon
        timed_command("steadyplan", *command, *weeks, "--time-limit", SECONDS)
        timed_command("steadyplan", "audit", out)
        f1, steady = pd.read_csv(out / "summary.csv").to_dict("records")
        top = pd.read_csv(out / "levels.csv").query("level == 0").set_index("policy")
        plans = f"plans of {horizon} weeks"
        for what, shares, most in (
            ("finished lots changed", top["changed_share"], 0.1),
            ("the same in the first three weeks", top["near_changed_share"], 0.15),
        ):
            yield _share(f"{plans}: {what}", shares["steady"], shares["f1"], most)
        what = f"{plans}: lots changed on all levels"
        yield _share(what, steady["changed_share"], f1["changed_share"], 0.1)
        yield from _cost_and_fill_rate(plans, pd.DataFrame([steady]), pd.DataFrame([f1]), 1.03)


def on_small_plants(_: Bench) -> Iterator[Figure]:
    """The targets are for the mean over the plants."""
    ours, theirs = [], []
    for recipe in small.recipes(SEED):
        cycles = small.draw_cycles(recipe)
        ours.append(replaying.summary_of(cycles, Steady(), SMALL_SECONDS))
        theirs.append(replaying.summary_of(cycles, F1(), SMALL_SECONDS))
        yield _beside_f1(str(recipe), ours[-1], theirs[-1])
    steady, f1 = pd.DataFrame(ours), pd.DataFrame(theirs)
    what = "all plants: lots changed"
    yield _share(what, steady["changed_share"].mean(), f1["changed_share"].mean(), 0.15)
    yield from _cost_and_fill_rate("all plants", steady, f1, 1.1)


def beside_rivals(bench: Bench) -> Iterator[Figure]:
    """Neither plant was used to choose the defaults, and neither has a target."""
    tables = read_tables(bench.data_set("intel"))
    f1, *others = (
        replaying.summary(tables, choice, int(intel.START), seconds=2)
        for choice in ("f1", *RIVALS, "steady:learn=true")
    )
    for choice, own in zip((*RIVALS, "steady:learn=true"), others, strict=True):
        yield _beside_f1(f"Intel: {choice}", own, f1)

    recipe = Recipe.model_validate({"error_kind": "mean-zero", "actuals": "error"})
    draws = [replaying.drawn(recipe, seed_of(SEED, k + 1)) for k in range(PAPER_DRAWS)]
    f1, *others = (
        dict(pd.DataFrame(replaying.summary(x, choice) for x in draws).mean(numeric_only=True))
        for choice in ("f1", *RIVALS)
    )
    for choice, own in zip(RIVALS, others, strict=True):
        yield _beside_f1(f"the paper's plant: {choice}", own, f1)


def on_a_large_plant(bench: Bench) -> Iterator[Figure]:
    """1,000 items, planned and released, and planned again a period later."""
    random, tables = np.random.default_rng(SEED), bench.scratch / "tables"
    write_tables(problem := draw_plant(random, 1000), tables)
    first = plan(tables, bench.scratch / "first", "steady", 60, may_be_short=True)
    write_tables(a_period_later(problem, first.production, random), tables, first_period=2)
    shutil.copy(bench.scratch / "first" / "plan.csv", tables / "released.csv")
    later = plan(tables, bench.scratch / "later", "steady", 60, may_be_short=True)
    count = LotCount.of(later.production[:, :-1], first.production[:, 1:])
    yield Figure("lots changed", f"{count.changed:,} of {count.compared:,}, or {count.share:.1%}")
    for what, each in (("the first plan", first), ("a period later", later)):
        yield none_short(what, each)
        yield Figure(f"{what}: gap", f"{each.facts['gap']:.2%}")
        yield time_within(what, each.timing.seconds, MOST_SECONDS)


def in_a_quiet_week(bench: Bench) -> Iterator[Figure]:
    """Demand comes as forecast, the forecast only gains a week, and the search has less time."""
    tables, effort = read_tables(bench.data_set("drinks")), Effort(cores=usable_cores())
    for week in range(FIRST_WEEK, FIRST_WEEK + WEEKS - 1, 4):
        (first, second), _ = cut_cycles(
            tables, horizon=FORECAST_WEEKS, interval=1, start=str(week), cycles=2, carry_stock=True
        )
        assert first.outcome
        forecast, problem = first.window.problem.demand, second.window.problem
        as_forecast = replace(first.outcome.problem, demand=forecast[:, :1])
        first = replace(first, outcome=replace(first.outcome, problem=as_forecast))
        problem = replace(problem, demand=np.hstack([forecast[:, 1:], problem.demand[:, -1:]]))
        second = replace(second, window=replace(second.window, problem=problem))
        for policy, most in ((Steady(), 0.0), (Anchored(), 0.1)):
            [(_, state)] = roll([first], policy, effort, 20)
            [(later, _)] = roll([second], policy, effort, 10, state)
            count = LotCount.of(later.production, state.earlier(later.window)[-1])
            ours, is_met = f"{count.changed} of {count.compared}", (count.share or 0) <= most
            what = f"{policy.name} in week {week + 1}: lots changed"
            yield Figure(what, ours, "", f"at most {most:.0%}", is_met)


def _share(what: str, ours: float, f1: float, most: float) -> Figure:
    return Figure(what, f"{ours:.1%}", f"{f1:.1%}", f"at most {most:.0%}", ours <= most)


def _cost_and_fill_rate(
    what: str, ours: pd.DataFrame, f1: pd.DataFrame, most: float
) -> Iterator[Figure]:
    """The frames have a row of summary.csv for each plant."""
    ratio = (ours["avoidable_cost"] / f1["avoidable_cost"]).mean()
    cost = f"{what}: realised avoidable cost over f1's"
    yield Figure(cost, f"{ratio:.3f}", "", f"at most {most}", ratio <= most)
    own, theirs = ours["fill_rate"].mean(), f1["fill_rate"].mean()
    target, is_met = "at most 0.2 points below", own >= theirs - MOST_FILL_RATE_LOST
    yield Figure(f"{what}: fill rate", f"{own:.2%}", f"{theirs:.2%}", target, is_met)


def _beside_f1(what: str, own: Summary, f1: Summary) -> Figure:
    def line(of: Summary) -> str:
        return f"{of['changed_share']:.1%} of lots changed, fill rate {of['fill_rate']:.2%}"

    cost = own["avoidable_cost"] / f1["avoidable_cost"]
    return Figure(what, f"{line(own)}, {cost:.3f} of f1's avoidable cost", line(f1))
