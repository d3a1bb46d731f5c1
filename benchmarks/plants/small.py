"""Small plants of four items on one line, whose forecasts are revised in every period."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from steadyplan.model.problem import Floats, Problem
from steadyplan.model.window import Cycle, Window

ITEMS, HORIZON, REPLANS = 4, 12, 40


@dataclass(frozen=True)
class SmallRecipe:
    seed: int
    lot_periods: int  # how long an economic lot lasts
    revision: float  # the standard deviation of each revision, as a share of the forecast
    seasonal: bool
    full_line: bool
    safety_stock: bool

    def __str__(self) -> str:
        traits = {"seasons": self.seasonal, "a full line": self.full_line}
        traits |= {"safety stock": self.safety_stock}
        own = f"lots of {self.lot_periods} periods", f"revisions of {self.revision:.0%}"
        return ", ".join([*own, *(name for name, has in traits.items() if has)])


def recipes(first_seed: int) -> list[SmallRecipe]:
    """Twelve plants, in which each trait meets each lot length and each size of error."""
    kinds = product((2, 4, 6), (0.03, 0.1), (False, True))
    return [
        SmallRecipe(
            first_seed + k,
            lot_periods,
            revision,
            seasonal=(k + k // 2) % 2 == 1,
            full_line=(k + k // 2 + k // 4) % 2 == 1,
            safety_stock=safety_stock,
        )
        for k, (lot_periods, revision, safety_stock) in enumerate(kinds)
    ]


def draw_cycles(recipe: SmallRecipe) -> list[Cycle]:
    """Actual demand is the last forecast, revised once more."""
    rng, periods = np.random.default_rng(recipe.seed), REPLANS + HORIZON
    mean, holding = rng.uniform(60, 300, ITEMS), rng.uniform(0.5, 2, ITEMS)
    lasts = recipe.lot_periods * rng.uniform(0.85, 1.15, ITEMS)
    season = np.sin(2 * np.pi * (np.arange(periods) / 26 + rng.random((ITEMS, 1))))
    forecast = mean[:, None] * (1 + 0.35 * recipe.seasonal * season)
    forecast *= rng.uniform(0.85, 1.15, forecast.shape)
    setup_time = 0.15 * mean
    usual_load = np.sum(mean + setup_time / lasts)
    plant: dict[str, Any] = {
        "production_cost": 10 * holding[:, None],
        "holding_cost": holding[:, None],
        "setup_cost": np.round(holding * mean * lasts**2 / 2)[:, None],
        "safety_stock": np.round(3 * recipe.revision * mean) * recipe.safety_stock,
        "opening_stock": np.round(mean * (1.5 + rng.random(ITEMS) * (lasts - 1))),
        "unit_time": 1.0,
        "setup_time": setup_time[:, None],
        "capacity": np.round(usual_load / (0.88 if recipe.full_line else 0.5)),
    }

    def window(start: int, demand: Floats) -> Window:
        names = tuple(f"item {item + 1}" for item in range(ITEMS))
        labels = tuple(str(start + period + 1) for period in range(demand.shape[1]))
        problem = Problem.of(np.round(demand), resources=1, **plant)
        return Window(start + 1, start, 1, names, labels, ("line",), problem)

    cycles = []
    for start in range(REPLANS):
        planned = window(start, forecast[:, start : start + HORIZON])
        revisions = rng.normal(-(recipe.revision**2) / 2, recipe.revision, (ITEMS, HORIZON))
        forecast[:, start : start + HORIZON] *= np.exp(revisions)
        cycles.append(Cycle(planned, window(start, forecast[:, start : start + 1])))
    return cycles
