"""Available-to-promise and late orders, against a warehouse that ships one unit at a time."""

import numpy as np
import pandas as pd
import pytest

from steadyplan.model.stock import late_units
from steadyplan.planner.promises import available_to_promise, late_orders
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import tables_from_frames
from tests.planner_tools import frames

PERIODS = 5


def drawn(seed):
    random = np.random.default_rng(seed)
    due = np.sort(random.integers(0, PERIODS + 1, 7))  # period 0 is overdue
    orders = pd.DataFrame({"item": "A", "period": due, "quantity": random.integers(1, 9, 7)})
    orders["order"] = [f"SO-{number}" for number in range(7, 14)]
    opening = int(random.integers(-4, 9))
    tables = frames({"A": random.integers(0, 12, PERIODS)}, initial_stock=opening)
    outlook = outlook_of(tables_from_frames(tables | {"orders": orders[::-1]}))
    return outlook, orders, opening, random.integers(0, 18, PERIODS)


@pytest.mark.parametrize("seed", range(12))
def test_late_orders(seed):
    outlook, orders, stock, made = drawn(seed)
    waiting, forecast, late, complete = [], 0, {}, {}
    for period, (lot, demand) in enumerate(zip(made, outlook.orders.demand[0], strict=True), 1):
        due = orders[orders["period"].clip(1) == period]
        waiting += due["order"].repeat(due["quantity"]).tolist()
        stock, forecast = stock + lot, forecast + demand - due["quantity"].sum()
        while stock > 0 and waiting:
            stock, complete[waiting.pop(0)] = stock - 1, str(period)
        shipped = np.clip(stock, 0, forecast)
        stock, forecast = stock - shipped, forecast - shipped
        late |= {name: waiting.count(name) for name in due["order"] if name in waiting}

    found = late_orders(outlook, made[None] * 1.0)
    assert {o.order: (o.quantity, o.complete_in) for each in found.values() for o in each} == {
        name: (units, None if name in waiting else complete[name]) for name, units in late.items()
    }
    short = late_units(outlook.window.problem, made[None] * 1.0)[0]
    for (_, period), each in found.items():
        assert sum(order.quantity for order in each) <= short[int(period) - 1]


@pytest.mark.parametrize("seed", range(12))
def test_atp_is_the_largest_new_order_that_leaves_every_order_covered(seed):
    outlook, orders, stock, made = drawn(seed)

    def fits(units, due):
        return all(
            orders["quantity"][orders["period"] <= period].sum() + units
            <= stock + made[:period].sum()
            for period in range(due, PERIODS + 1)
        )

    for due, atp in enumerate(available_to_promise(outlook, made[None] * 1.0)[0], start=1):
        assert fits(atp, due)
        assert not fits(atp + 1, due)
