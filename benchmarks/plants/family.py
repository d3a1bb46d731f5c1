"""A family of plants of every size and kind, each with a witness: a plan that leaves none short.

The witness comes first. Opening stock, capacity and every upper limit are then cut to fit it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from benchmarks.plants.large import draw_plant
from steadyplan.model.capacity import load
from steadyplan.model.level_codes import low_level_codes
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.stock import at_arrival, drawn, exploded, inventory
from steadyplan.model.stock_limits import usable_stock

# The search may be tuned on the first draw. The second is only ever reported.
TUNING_SEED, HELD_OUT_SEED = 1, 2009
FEATURES = ("lot rules", "lead times", "firm lots", "stock rules", "bill")
LEVELS = 3
LONGEST_WAIT = 5  # periods from one of the witness's lots to the next
SCHEDULES = 12  # from which the witness takes one for each item


@dataclass(frozen=True)
class Recipe:
    seed: int
    items: int
    periods: int
    resources: int
    slack: float = 0.0  # capacity beyond the witness's highest load, as a share of that
    features: tuple[str, ...] = ()

    def __str__(self) -> str:
        size = f"{self.items:,} × {self.periods} × {self.resources}"
        return ", ".join((size, f"slack {self.slack:.0%}", *self.features))


def recipes(seed: int, count: int = 12) -> list[Recipe]:
    """A Latin hypercube, smallest first: each range is covered, and half have each feature."""
    random = np.random.default_rng(seed)
    items = np.geomspace(20, 5000, count).round()
    periods = random.permutation(np.geomspace(13, 104, count).round())
    resources = random.permutation(np.geomspace(1, 20, count).round())
    slack = random.permutation(0.3 * np.linspace(0, 1, count) ** 2).round(2)
    has = {feature: random.permutation(count) % 2 for feature in FEATURES}
    return [
        Recipe(
            int(random.integers(2**32)),
            int(items[n]),
            int(periods[n]),
            int(resources[n]),
            float(slack[n]),
            tuple(feature for feature in FEATURES if has[feature][n]),
        )
        for n in range(count)
    ]


def draw(recipe: Recipe) -> tuple[Problem, Floats]:
    """A plant, and its witness."""
    random = np.random.default_rng(recipe.seed)
    sharing = random.uniform(0.15, 0.6)
    problem = draw_plant(random, recipe.items, recipe.periods, recipe.resources, sharing)
    for feature, add in _BEFORE_THE_WITNESS.items():
        if feature in recipe.features:
            problem = add(problem, random)
    problem, witness = _with_witness(problem, random)
    for feature, fit in _AROUND_THE_WITNESS.items():
        if feature in recipe.features:
            problem = fit(problem, witness, random)
    highest = np.ceil(
        (1 + recipe.slack) * load(problem, Plan.of(witness)).max(axis=1, keepdims=True)
    )
    return replace(problem, capacity=np.repeat(highest, recipe.periods, axis=1)), witness


def _some(problem: Problem, random: Generator, share: float) -> Flags:
    return random.random(problem.shape[0]) < share


def _either(problem: Problem, random: Generator, *choices: float) -> Floats:
    return random.choice(np.array(choices, dtype=float), problem.shape[0])


def _bill(problem: Problem, random: Generator) -> Problem:
    """A component has one or two parents on the level above. One in ten is also sold."""
    items, periods = problem.shape
    links = sorted(
        {
            (int(parent), int(component))
            for above, below in pairwise(np.array_split(np.arange(items), LEVELS))
            for component in below
            for parent in random.choice(above, random.integers(1, 2, endpoint=True))
        }
    )
    parent, component = np.array(links).T
    quantity = random.choice([1.0, 1.0, 2.0], (len(links), 1))
    codes = low_level_codes(links)
    level = np.array([codes.get(item, 0) for item in range(items)])
    holding = problem.holding_cost
    for _ in range(LEVELS - 1):  # a parent is worth its components and more
        holding, of_components = problem.holding_cost.copy(), quantity * holding[component]
        np.add.at(holding, parent, of_components)
    return replace(
        problem,
        demand=problem.demand * ((level == 0) | _some(problem, random, 0.1))[:, None],
        holding_cost=holding,
        setup_cost=problem.setup_cost * 10,
        parent=parent,
        component=component,
        draw=np.repeat(quantity, periods, axis=1),
        lot_draw=np.zeros((len(parent), periods)),
        level=level,
    )


def _lead_times(problem: Problem, random: Generator) -> Problem:
    return replace(problem, lead_time=_either(problem, random, 0, 0, 1, 1, 2, 3).astype(np.int64))


def _smallest_lots(problem: Problem, random: Generator) -> Problem:
    return replace(
        problem,
        min_lot=_either(problem, random, 0, 0, 0, 100, 200, 300),
        lot_multiple=_either(problem, random, 0, 0, 0, 10, 25, 50),
    )


def _safety_stocks_and_yields(problem: Problem, random: Generator) -> Problem:
    return replace(
        problem,
        safety_stock=_either(problem, random, 0, 0, 40, 90),
        yield_=_either(problem, random, 1, 1, 1, 1, 0.95, 0.8),
    )


def _with_witness(problem: Problem, random: Generator) -> tuple[Problem, Floats]:
    """Of some uneven schedules, each item takes the one that keeps the load most level.

    So the highest load is near the mean, and capacity is tight in most periods.
    """
    schedules = np.array([_uneven_setups(problem, random) for _ in range(SCHEDULES)])
    setups, witness = schedules[0].copy(), np.zeros(problem.shape)
    so_far = np.zeros(problem.capacity.shape)
    for of_level in problem.levels:
        gross = problem.demand + drawn(problem, witness)
        lots = np.array([_lots(problem, gross, schedule) for schedule in schedules])
        for item in of_level:
            unit_time, setup_time = problem.unit_time[item], problem.setup_time[item]
            own = lots[:, item, None]
            loads = so_far + unit_time[:, None] * own + setup_time[:, None] * (own > 0)
            best = loads.var(axis=2).sum(axis=1).argmin()
            setups[item], witness[item] = schedules[best, item], lots[best, item]
            so_far = loads[best]
    # Receipts serve an item in its lead time, and then stock does until its first lot arrives.
    in_lead_time = np.arange(problem.shape[1]) < problem.lead_time[:, None]
    waiting = (np.cumsum(at_arrival(problem, setups.astype(float)), axis=1) == 0) & ~in_lead_time
    stock = problem.safety_stock + (gross * waiting).sum(axis=1)
    return replace(problem, opening_stock=stock, receipts=gross * in_lead_time), witness


def _lots(problem: Problem, gross: Floats, setups: Flags) -> Floats:
    """Each lot serves the periods from its arrival to that of the next."""
    started = np.cumsum(setups, axis=1)
    arrived = np.cumsum(at_arrival(problem, setups.astype(float)), axis=1)
    lots = np.zeros(problem.shape)
    for period in range(problem.shape[1]):
        served = (arrived > 0) & (arrived <= started[:, [period]])
        due = (gross * served).sum(axis=1) / problem.yield_ - lots.sum(axis=1)
        lots[:, period] = lot_at_least(problem, np.ceil(due)[:, None])[:, 0] * setups[:, period]
    return lots


def _uneven_setups(problem: Problem, random: Generator) -> Flags:
    """Each item has a usual wait of its own, from which a wait may differ by one period."""
    items, periods = problem.shape
    usual = random.integers(2, LONGEST_WAIT, (items, 1))
    waits = usual + random.choice([-1, 0, 0, 1], (items, 2 * periods))
    # From well before the window, so that its first periods are like any others.
    when = np.cumsum(waits, axis=1) - random.integers(
        2 * LONGEST_WAIT, 4 * LONGEST_WAIT, (items, 1)
    )
    setups = np.zeros(problem.shape, dtype=bool)
    item, nth = np.nonzero((when >= 0) & (when < periods))
    setups[item, when[item, nth]] = True
    return setups & problem.covered


def _largest_lots(problem: Problem, witness: Floats, random: Generator) -> Problem:
    limited = _some(problem, random, 0.3) & witness.any(axis=1)
    return replace(problem, max_lot=np.where(limited, witness.max(axis=1), np.inf))


def _stock_limits(problem: Problem, witness: Floats, random: Generator) -> Problem:
    """The least largest stock and shelf life that the witness keeps, each for some items."""
    stock, one_level = inventory(problem, witness), exploded(problem, witness)
    life = np.full(problem.shape[0], np.inf)
    for periods in range(3 * LONGEST_WAIT, 0, -1):
        usable = usable_stock(replace(one_level, shelf_life=np.full(life.shape, float(periods))))
        life[(stock <= usable).all(axis=1)] = periods
    largest = np.where(_some(problem, random, 0.3), np.ceil(stock.max(axis=1)), np.inf)
    return replace(
        problem,
        max_stock=np.repeat(largest[:, None], problem.shape[1], axis=1),
        shelf_life=(life := np.where(_some(problem, random, 0.2), life, np.inf)),
        writes_off=np.isfinite(life),
    )


def _firm_lots(problem: Problem, witness: Floats, random: Generator) -> Problem:
    """The first two periods of some items, and one in fifty of all other lots."""
    early = _some(problem, random, 0.3)[:, None] & (np.arange(problem.shape[1]) < 2)
    scattered = (witness > 0) & (random.random(problem.shape) < 0.02)
    return replace(problem, firm=np.where(early | scattered, witness, np.nan))


_BEFORE_THE_WITNESS = {
    "bill": _bill,
    "lead times": _lead_times,
    "lot rules": _smallest_lots,
    "stock rules": _safety_stocks_and_yields,
}
_AROUND_THE_WITNESS = {
    "lot rules": _largest_lots,
    "stock rules": _stock_limits,
    "firm lots": _firm_lots,
}
