"""Rules that each work alone, where they meet. The right answers are worked out by hand."""

import pandas as pd
import pytest

import steadyplan

# Twelve like items are enough for the method for large plants.
for_both_methods = pytest.mark.parametrize("items", [1, 12])


def planned(items, demand, rules, *, firm=None, receipts=None, released=None, **flags):
    names = [f"A{i}" for i in range(items)]

    def table(column, by_period):
        rows = [(name, *cell) for name in names for cell in by_period.items()]
        return pd.DataFrame(rows, columns=["item", "period", column])

    tables = {
        "items": pd.DataFrame({"item": names, "holding_cost": 1, "setup_cost": 0, **rules}),
        "forecast": table("demand", dict(enumerate(demand, start=1))),
    }
    if firm:
        tables["firm"] = table("production", firm)
    if receipts:
        tables["receipts"] = table("quantity", receipts)
    if released is not None:
        tables["released"] = released
    return steadyplan.plan(tables, **{"policy": "f1", **flags})


def lots(plan):
    return plan.schedule.iloc[0].tolist()


@for_both_methods
@pytest.mark.parametrize(
    ("rules", "supply", "right"),
    [
        ({}, {"firm": {2: 0, 4: 100}}, [20, 0, 10, 100]),
        ({"min_lot": 20}, {"receipts": {4: 100}}, [30, 0, 0, 0]),
        ({"min_lot": 35}, {"receipts": {4: 100}}, [35, 0, 0, 0]),
        ({"min_lot": 20, "max_lot": 20}, {"receipts": {4: 100}}, [20, 0, 20, 0]),
        ({"lot_multiple": 20}, {"receipts": {4: 100}}, [20, 0, 20, 0]),
    ],
)
def test_later_supply_above_the_largest_stock_leaves_no_demand_short(items, rules, supply, right):
    plan = planned(items, [10] * 4, {"max_stock": 50, **rules}, **supply)
    assert (lots(plan), plan.shortage) == (right, 0)


def test_a_freeze_that_gives_way_to_the_largest_stock_says_so():
    released = planned(1, [10] * 3, {"setup_cost": 100}).table
    plan = planned(1, [10] * 3, {"max_stock": 15}, released=released, policy="frozen")
    assert plan.warnings[0] == (
        "A0 is 5 outside its freeze or fence in period 1, "
        "to fit capacity, lot rules and its largest stock or shelf life"
    )
