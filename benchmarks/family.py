"""The worst case among plants that the search was not tuned on. None need have a shortage."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks import deep
from benchmarks.harness import Bench, Figure, Planned, WrongResultError, memory_within, plan
from benchmarks.plants.deep import deep_recipes, draw_deep
from benchmarks.plants.family import HELD_OUT_SEED, Recipe, draw, recipes
from benchmarks.plants.tables import write_tables
from benchmarks.scaling import TENFOLD, growth
from steadyplan.model.cost import cost
from steadyplan.model.plan import Plan

GAP = 0.01
SECONDS, SECONDS_IF_LARGE = 15, 45
LARGE = 50_000  # item-periods
TO_GROW = Recipe(HELD_OUT_SEED, 300, 52, 5, 0.02, ("lead times", "firm lots"))


def run(bench: Bench) -> Iterator[Figure]:
    plans, beyond = [], []
    for recipe in recipes(HELD_OUT_SEED):
        seconds = SECONDS_IF_LARGE if recipe.items * recipe.periods > LARGE else SECONDS
        plans.append(planned := _planned(bench, recipe, seconds))
        beyond.append(planned.timing.seconds - seconds)
        yield _outcome(recipe, planned)
    short = sum(each.facts["shortage"] > 0 for each in plans)
    yield Figure("plans with a shortage", f"{short} of {len(plans)}", "", "none", not short)
    gaps = [each.facts["gap"] for each in plans]
    within = f"{sum(gap <= GAP for gap in gaps)} of {len(gaps)}"
    yield Figure(f"plans within a gap of {GAP:.0%}", f"{within}, and the widest is {max(gaps):.2%}")
    yield Figure("most time past the limit, with reading and writing", f"{max(*beyond, 0):.1f} s")
    yield memory_within("the worst", max(each.timing.peak_bytes for each in plans))
    yield from _ten_times_the_items(bench)
    yield from deep_bills(bench)


def deep_bills(bench: Bench, seed: int = HELD_OUT_SEED) -> Iterator[Figure]:
    for recipe in deep_recipes(seed):
        problem, witness = draw_deep(recipe)
        folder = bench.scratch / f"deep-{recipe.seed}"
        write_tables(problem, folder / "tables")
        planned = plan(folder / "tables", folder / "plan", "f1", deep.SECONDS, may_be_short=True)
        _check_bounds(str(recipe), planned, cost(problem, Plan.of(witness)))
        yield deep.against_witness(str(recipe), planned, witness)


def _ten_times_the_items(bench: Bench) -> Iterator[Figure]:
    """Where the clock ends a search, the ratio of times says little: so the gaps are shown."""
    timings = []
    for recipe in (replace(TO_GROW, items=TENFOLD * TO_GROW.items), TO_GROW):
        timings.append((planned := _planned(bench, recipe, SECONDS_IF_LARGE)).timing)
        reached = planned.facts["gap"] <= GAP and not planned.facts["shortage"]
        yield replace(_outcome(recipe, planned), target=f"none short, gap {GAP:.0%}", met=reached)
    yield from growth("ten times the items", *timings)


def _planned(bench: Bench, recipe: Recipe, seconds: float) -> Planned:
    problem, witness = draw(recipe)
    folder = bench.scratch / f"{recipe.seed}-{recipe.items}"
    write_tables(problem, folder / "tables")
    planned = plan(folder / "tables", folder / "plan", "f1", seconds, may_be_short=True, gap=GAP)
    _check_bounds(str(recipe), planned, cost(problem, Plan.of(witness)))
    return planned


def _check_bounds(plant: str, planned: Planned, witness_cost: float) -> None:
    if not planned.facts["shortage"] and planned.facts["bound"] > witness_cost:
        raise WrongResultError(f"{plant}: the witness costs less than the bound")
    if planned.facts["shortage_bound"]:
        raise WrongResultError(f"{plant}: the witness avoids an unavoidable shortage")


def _outcome(recipe: Recipe, planned: Planned) -> Figure:
    facts, timing = planned.facts, planned.timing
    quality = f"{facts['shortage']:,.0f} short, gap {facts['gap']:.2%}"
    return Figure(
        str(recipe), f"{quality}, {timing.seconds:.0f} s, {timing.peak_bytes / 1e9:.2f} GB"
    )
