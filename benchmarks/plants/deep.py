"""Plants with deep bills of materials, each with a witness: a plan that leaves none short.

The witness is planned level by level, with a period order quantity for each item. Opening stock,
capacity and every upper limit are then cut to fit it, so that few other plans have no shortage.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from steadyplan.model.capacity import load
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.model.stock import drawn, exploded, inventory
from steadyplan.model.stock_limits import usable_stock

LOT_SIZES = ("multiples", "smallest lots")
RULES = (
    *LOT_SIZES,
    *("largest lots", "shelf lives", "largest stocks", "firm lots"),
    *("lead times", "yields", "safety stocks", "tight capacity"),
)
# An upper limit is hardest to keep where lots are rounded up.
COMBINATIONS = (
    (*LOT_SIZES, "shelf lives"),
    (*LOT_SIZES, "largest stocks"),
    (*LOT_SIZES, "largest lots", "firm lots", "lead times", "tight capacity"),
)
SIZES = ((40, 5), (60, 10), (80, 8), (120, 6), (150, 10))  # items, levels
QUANTITIES = ((0.2, 0.5, 1.0), (1.0,), (0.25, 1.0, 2.0), (0.1, 0.3, 0.75, 1.5))
LONGEST_LIFE = 8


@dataclass(frozen=True)
class DeepRecipe:
    seed: int
    items: int
    levels: int
    periods: int
    rules: tuple[str, ...] = RULES

    def __str__(self) -> str:
        rules = ("all rules",) if self.rules == RULES else self.rules
        return ", ".join((f"{self.items} × {self.periods} on {self.levels} levels", *rules))


def deep_recipes(seed: int) -> list[DeepRecipe]:
    """Each rule alone, each combination at two sizes, and all rules at every size."""
    random = np.random.default_rng(seed)
    kinds: list[tuple[tuple[str, ...], tuple[int, int]]] = []
    kinds += [((rule,), SIZES[random.integers(2, len(SIZES))]) for rule in RULES]
    kinds += [(rules, size) for rules in COMBINATIONS for size in SIZES[2::2]]
    kinds += [(RULES, size) for size in SIZES]
    return [
        DeepRecipe(int(random.integers(2**32)), *size, int(random.choice([16, 20, 26])), rules)
        for rules, size in kinds
    ]


def draw_deep(recipe: DeepRecipe) -> tuple[Problem, Floats]:
    """A plant, and its witness."""
    random = np.random.default_rng(recipe.seed)

    def of_some(rule: str, share: float, values: Floats, otherwise: float) -> Floats:
        chosen = (random.random(values.shape) < share) & (rule in recipe.rules)
        return np.where(chosen, values, otherwise)

    def either(*choices: float) -> Floats:
        return random.choice(np.array(choices, dtype=float), recipe.items)

    problem = _without_rules(recipe, random)
    problem = replace(
        problem,
        lot_multiple=of_some("multiples", 0.75, either(5, 10, 12, 25, 50), 0),
        min_lot=of_some("smallest lots", 0.55, either(50, 100, 150, 200), 0),
        lead_time=of_some("lead times", 0.45, either(1, 2), 0).astype(np.int64),
        yield_=of_some("yields", 0.3, either(0.8, 0.9, 0.97), 1),
        safety_stock=of_some("safety stocks", 0.3, either(10, 40, 90), 0),
    )
    problem, witness = _with_witness(problem, random)

    leeway = random.choice([1.0, 1.02, 1.05])
    largest_lot = np.where(witness.any(axis=1), np.ceil(leeway * witness.max(axis=1)), np.inf)
    largest_stock = np.ceil(leeway * inventory(problem, witness).max(axis=1))
    may_be_firm = problem.covered & (np.arange(recipe.periods) < recipe.periods // 2)
    highest_load = load(problem, Plan.of(witness)).max(axis=1, keepdims=True)
    slack = leeway if "tight capacity" in recipe.rules else 3.0
    every_period = np.ones(recipe.periods)
    return replace(
        problem,
        max_lot=of_some("largest lots", 0.5, largest_lot, np.inf),
        max_stock=of_some("largest stocks", 0.4, largest_stock, np.inf)[:, None] * every_period,
        shelf_life=(life := of_some("shelf lives", 0.45, _shortest_life(problem, witness), np.inf)),
        writes_off=np.isfinite(life),
        firm=of_some("firm lots", 0.15, np.where(may_be_firm, witness, np.nan), np.nan),
        capacity=np.ceil(slack * highest_load) * every_period,
    ), witness


def _without_rules(recipe: DeepRecipe, random: Generator) -> Problem:
    """Each level uses one of four resources. In half of the plants, some components are sold."""
    items, level = recipe.items, np.arange(recipe.items) * recipe.levels // recipe.items
    parent, component, quantity = _links(level, random)
    is_sold = (level == 0) | (random.random(items) < random.choice([0.0, 0.1]))
    uses = level[:, None] % 4 == np.arange(4)
    worth = 0.4 * (recipe.levels - level) * random.uniform(0.75, 1.5, items)
    return Problem.of(
        random.integers(0, 120, (items, recipe.periods)) * is_sold[:, None],
        resources=4,
        holding_cost=worth.round(2)[:, None],
        setup_cost=random.integers(100, 900, (items, 1)),
        unit_time=random.uniform(0.5, 1.5, uses.shape).round(2) * uses,
        setup_time=random.integers(20, 60, uses.shape) * uses,
        parent=parent,
        component=component,
        draw=quantity[:, None],
    )


def _links(level: Ints, random: Generator) -> tuple[Ints, Ints, Floats]:
    """A component has a parent on the level above, and up to two more on any higher level."""
    quantities, tries = QUANTITIES[random.integers(len(QUANTITIES))], random.choice([1, 1, 2])
    links = {}
    for component in np.flatnonzero(level):
        for parent in random.choice(np.flatnonzero(level < level[component]), tries):
            links[parent, component] = random.choice(quantities)
        links[random.choice(np.flatnonzero(level == level[component] - 1)), component] = 1.0
    parents, components = np.array(list(links)).T
    return parents, components, np.array(list(links.values()))


def _with_witness(problem: Problem, random: Generator) -> tuple[Problem, Floats]:
    """A lot arrives when stock runs out, and covers the item's own number of periods."""
    items, periods = problem.shape
    covers = random.integers(1, random.choice([2, 2, 3, 4]), items, endpoint=True)
    every, witness = np.arange(items), np.zeros(problem.shape)
    for _ in problem.levels:
        gross = np.cumsum(problem.demand + drawn(problem, witness), axis=1)
        in_lead_time = np.ceil(gross[every, problem.lead_time - 1]) * (problem.lead_time > 0)
        need = (gross - in_lead_time[:, None]) / problem.yield_[:, None]
        for period in range(periods):
            arrival, made = period + problem.lead_time, witness[:, :period].sum(axis=1)
            first, last = (need[every, (arrival + n).clip(0, periods - 1)] for n in (0, covers - 1))
            lots = lot_at_least(problem, np.ceil((last - made).round(7))[:, None])[:, 0]
            witness[:, period] = lots * (first > made + 1e-7) * problem.covered[:, period]
    return replace(problem, opening_stock=in_lead_time + problem.safety_stock), witness


def _shortest_life(problem: Problem, witness: Floats) -> Floats:
    """The shortest shelf life of two periods or more that the witness keeps, if there is one."""
    stock, one_level = inventory(problem, witness), exploded(problem, witness)
    life = np.full(problem.shape[0], np.inf)
    for periods in range(LONGEST_LIFE, 1, -1):
        usable = usable_stock(replace(one_level, shelf_life=np.full(life.shape, float(periods))))
        life[(stock <= usable).all(axis=1)] = periods
    return life
