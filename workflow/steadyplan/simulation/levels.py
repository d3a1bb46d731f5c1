"""A run's measures, summed up for each level of the bill of materials and for the whole plant."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from steadyplan.model.problem import Flags, Floats
from steadyplan.model.window import Cycle
from steadyplan.simulation.lot_counts import lot_totals

MEANS = ("nf", "na", "ns", "mei", "mai")


def level_table(
    cycles: Sequence[Cycle], plans: Sequence[Floats], metrics: pd.DataFrame
) -> pd.DataFrame:
    """`metrics` has a row for each cycle and item. Phantoms have no lots, and are not counted."""
    plant = cycles[0].window.problem
    rows = []
    for level in np.unique(plant.level[~plant.phantom]):
        items = (plant.level == level) & ~plant.phantom
        measured = metrics[np.tile(items, len(cycles))]
        quantity = mean_quantity(cycles, plans, items)
        rows.append(
            {
                "level": level,
                "items": items.sum(),
                **{name: measured[name].mean() for name in MEANS},
                "planned_cost": measured["cost"].sum() / len(cycles),
                "planned_quantity": quantity,
                "na_share": share(measured["na"].mean(), quantity),
                **lot_totals(measured),
            }
        )
    return pd.DataFrame(rows)


def mean_quantity(
    cycles: Sequence[Cycle], plans: Sequence[Floats], items: Flags | slice = slice(None)
) -> float:
    """Over the periods in which a lot could start, which are those that NA counts."""
    lots = [
        production[items][cycle.window.problem.covered[items]]
        for cycle, production in zip(cycles, plans, strict=True)
    ]
    return share(sum(map(np.sum, lots)), sum(map(len, lots)))


def share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else np.nan
