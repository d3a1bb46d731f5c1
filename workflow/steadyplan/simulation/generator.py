"""The paper's scenario, Table 2 and (21)–(25), as the tables that a planner would bring.

Each item's demand, costs and errors have random streams of their own, so that adding an item, a
level or a cycle leaves the other draws as they were.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.recipe import Range, Recipe, Utilisation
from steadyplan.model.problem import Floats, Ints
from steadyplan.simulation.generated_bill import DRAWS_PER_PARENT, GeneratedBill

_DECIMALS = 4  # enough to avoid ties, and few enough to read in a table


class _Stream(IntEnum):
    """The numbers are part of every seed: changing one changes all results."""

    DEMAND = 1
    PRODUCTION_COST = 2
    HOLDING_COST = 3
    SETUP_COST = 4
    UNIT_TIME = 5
    SETUP_TIME = 6
    CAPACITY = 7
    FORECAST_ERROR = 8
    ACTUAL_ERROR = 9
    BILL = 10


@dataclass(frozen=True)
class Generator:
    recipe: Recipe
    seed: int
    cycles: int
    horizon: int
    interval: int

    @property
    def periods(self) -> int:
        return (self.cycles - 1) * self.interval + self.horizon

    def tables(self) -> tuple[dict[str, pd.DataFrame], list[str]]:
        """The tables by name, and notices."""
        recipe = self.recipe
        finished = [f"I{number + 1}" for number in range(recipe.items)]
        below = ((level, n + 1) for level in range(1, recipe.depth) for n in range(recipe.items))
        items = finished + [f"C{level}-{number}" for level, number in below]
        resources = [f"R{number + 1}" for number in range(recipe.resources)]
        cycles, periods = np.arange(self.cycles) + 1, np.arange(self.periods) + 1
        costs = {
            "production_cost": self._unit_costs(
                self._draw(_Stream.PRODUCTION_COST, recipe.production_cost)
            ),
            "holding_cost": self._unit_costs(self._draw(_Stream.HOLDING_COST, recipe.holding_cost)),
            "setup_cost": self._draw_all(_Stream.SETUP_COST, recipe.setup_cost, self.periods),
        }
        # Scale by volume, so that every level puts a similar load on the resources.
        unit_time = self._draw_all(_Stream.UNIT_TIME, recipe.unit_time, recipe.resources)
        unit_time = self._rounded(unit_time / self._volumes)
        setup_time = self._draw_all(_Stream.SETUP_TIME, recipe.setup_time, recipe.resources)
        unbiased = self._forecasts()
        demand = np.round((1 + recipe.bias) * unbiased, _DECIMALS)
        capacity, notices = self._capacity(demand, unit_time, setup_time)
        if recipe.sharing and min(recipe.items, recipe.depth) < 2:
            notices.append("sharing has no effect unless items and depth are both 2 or more.")

        forecast = _long(
            {"cycle": cycles, "item": finished, "period": periods[: self.horizon]}, demand=demand
        )
        forecast["period"] += (forecast["cycle"] - 1) * self.interval
        # Every period overrides an item's costs, so the item's own are the middle of their range.
        usual_costs: dict[str, Any] = {name: sum(getattr(recipe, name)) / 2 for name in costs}
        for name in ("production_cost", "holding_cost"):
            usual_costs[name] = self._unit_costs(np.full((recipe.items, 1), usual_costs[name]))[
                :, 0
            ]
        tables = {
            "forecast": forecast,
            "items": pd.DataFrame({"item": items, **usual_costs, "weight": 1.0}),
            "costs": _long({"item": items, "period": periods}, **costs),
            "capacity": _long({"resource": resources, "period": periods}, capacity=capacity),
            "usage": _long(
                {"item": items, "resource": resources}, unit_time=unit_time, setup_time=setup_time
            ),
        }
        if recipe.actuals == "error" or recipe.bias:
            actual = self._actuals(unbiased)
            tables["actuals"] = _long(
                {"item": finished, "period": periods[: actual.shape[1]]}, demand=actual
            )
        if links := [
            (items[parent], items[part], units) for parent, part, units in self._bill.links
        ]:
            tables["bom"] = pd.DataFrame(links, columns=["parent", "component", "quantity"])
        return tables, notices

    @cached_property
    def _bill(self) -> GeneratedBill:
        shares = self._shares_by_level(_Stream.BILL, DRAWS_PER_PARENT)[: -self.recipe.items]
        return GeneratedBill.drawn(self.recipe.items, self.recipe.sharing, shares)

    @cached_property
    def _volumes(self) -> Floats:
        """(items, 1): the units of each that it takes to make one of every finished item."""
        return self._bill.gross(np.ones((self.recipe.items, 1)))

    def _unit_costs(self, of_finished: Floats) -> Floats:
        return self._rounded(self._bill.costs(of_finished))

    def _rounded(self, by_item: Floats) -> Floats:
        """Round to one more decimal on each level down, since the values there are smaller."""
        finished, *below = np.split(by_item, self.recipe.depth)
        rounded = (rows.round(_DECIMALS + level) for level, rows in enumerate(below, start=1))
        return np.vstack([finished, *rounded])

    def _forecasts(self) -> Floats:
        """(21)–(24), as (cycles, items, horizon).

        Each period is drawn once, then accumulates errors.
        """
        newest = self._draw(_Stream.DEMAND, self.recipe.demand)
        known = self.horizon - self.interval
        shares = self._shares(_Stream.FORECAST_ERROR, self.recipe.items, self.cycles * known)
        forecasts = [newest[:, : self.horizon].copy()]
        for cycle in range(1, self.cycles):
            start = cycle * self.interval
            j = np.arange(known) + 1 + (start if self.recipe.error_index == "period" else 0)
            seen = slice(start, start + known)
            drawn = shares[:, cycle * known : (cycle + 1) * known]
            newest[:, seen] = self._with_error(newest[:, seen], j, drawn)
            forecasts.append(newest[:, start : start + self.horizon].copy())
        return np.array(forecasts)

    def _actuals(self, forecasts: Floats) -> Floats:
        last = np.hstack(list(forecasts[:, :, : self.interval]))
        if self.recipe.actuals == "forecast":
            return last
        return self._with_error(last, 1, self._shares(_Stream.ACTUAL_ERROR, *last.shape))

    def _with_error(self, demand: Floats, j: Ints | int, shares: Floats) -> Floats:
        """(23): ε_j ~ U[0, c·j], or U[−c·j, c·j], in units or else in percent of the forecast."""
        signed = shares if self.recipe.error_kind == "upward" else 2 * shares - 1
        largest = self.recipe.error_size * j
        if self.recipe.error_kind == "multiplicative":
            largest = demand * np.minimum(largest / 100, 1.0)  # clipping at 0 would add a bias
        moved: Floats = np.maximum(demand + largest * signed, 0.0)
        return moved.round(_DECIMALS)

    def _capacity(
        self, forecasts: Floats, unit_time: Floats, setup_time: Floats
    ) -> tuple[Floats, list[str]]:
        """The recipe's capacity, raised where a forecast could not be made in its period: (25)."""
        wanted, shape = self.recipe.capacity, (self.recipe.resources, self.periods)
        setups = setup_time.sum(axis=0)[:, None]
        if isinstance(wanted, Utilisation):
            one_of_each = (unit_time * self._volumes).sum(axis=0)[:, None]
            usual_load = one_of_each * sum(self.recipe.demand) / 2 + setups
            capacity = np.round(np.broadcast_to(usual_load / wanted.utilisation, shape), _DECIMALS)
        else:
            capacity = _between(wanted, self._shares(_Stream.CAPACITY, *shape))

        needed = np.zeros(shape)
        for cycle, demand in enumerate(forecasts):
            window = slice(cycle * self.interval, cycle * self.interval + self.horizon)
            load = unit_time.T @ self._bill.gross(demand) + setups
            needed[:, window] = np.maximum(needed[:, window], load)
        if not (short := needed > capacity).any():
            return capacity, []
        raised = np.where(short, np.ceil(needed * 10**_DECIMALS) / 10**_DECIMALS, capacity)
        return raised, [
            f"Capacity was raised in {short.sum()} of {short.size} resource-periods, by up to "
            f"{(raised - capacity).max():.4g}, so that each forecast can be made in its own period."
        ]

    def _draw(self, stream: _Stream, bounds: Range) -> Floats:
        """For each finished item and period."""
        return _between(bounds, self._shares(stream, self.recipe.items, self.periods))

    def _draw_all(self, stream: _Stream, bounds: Range, count: int) -> Floats:
        """For the components too."""
        return _between(bounds, self._shares_by_level(stream, count))

    def _shares_by_level(self, stream: _Stream, count: int) -> Floats:
        levels = range(self.recipe.depth)
        return np.vstack([self._shares(stream, self.recipe.items, count, n) for n in levels])

    def _shares(self, stream: _Stream, rows: int, count: int, level: int = 0) -> Floats:
        """Draws from U[0, 1], each row from its own stream."""
        below = [level] if level else []
        streams = (np.random.default_rng([self.seed, stream, row, *below]) for row in range(rows))
        return np.array([source.random(count) for source in streams])


def _between(bounds: Range, shares: Floats) -> Floats:
    low, high = bounds
    return np.round(low + (high - low) * shares, _DECIMALS)


def _long(axes: dict[str, Any], **values: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    columns = {name: array.ravel() for name, array in values.items()}
    return pd.DataFrame(columns, index).reset_index()
