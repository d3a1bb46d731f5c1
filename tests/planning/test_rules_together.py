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


@for_both_methods
@pytest.mark.parametrize(("firm_periods", "last"), [([1, 2], 10), ([1, 2, 3], 0)])
def test_firm_lots_with_a_yield_leave_no_millionth_short(items, firm_periods, last):
    firm = dict.fromkeys(firm_periods, 14.285714)
    plan = planned(items, [10, 10, 10, last], {"yield": 0.7, "setup_cost": 5}, firm=firm)
    assert plan.shortage == 0
    assert plan.table["inventory"].tolist() == [0] * 4 * items
    assert (lots(plan)[3] > 0) == (last > 0)


@pytest.mark.parametrize(
    ("multiple", "right"), [(1 / 3, 10), (50 / 3, 50), (0.333, 333), (2.4, 12)]
)
def test_whole_units_take_a_rounded_multiple_as_the_fraction_it_stands_for(multiple, right):
    assert lots(planned(1, [10], {"lot_multiple": multiple}, whole_units=True)) == [right]


@pytest.mark.parametrize(
    ("demand", "rules"),
    [
        ([0.3, 1.4, 0.2, 1.9, 0.4], {"backlog_cost": 4}),
        ([1.1, 0.1, 1.2, 0.3, 0.6], {"backlog_cost": 4, "yield": 0.9}),
        ([0.3, 1.4, 0.2, 1.9, 0.4], {"backlog_cost": 30, "shelf_life": 2}),
        ([1.2, 0.9, 0.2, 1.3, 0.8], {"max_stock": 1.5, "safety_stock": 0.6, "holding_cost": 5}),
    ],
)
def test_slow_movers_in_whole_units_cost_in_a_large_plant_what_they_cost_alone(demand, rules):
    rules = {"holding_cost": 20, "setup_cost": 10, **rules}
    alone, together = (planned(items, demand, rules, whole_units=True) for items in (1, 12))
    assert alone.status == "optimal"
    assert together.cost == pytest.approx(12 * alone.cost)


def test_a_freeze_that_gives_way_to_the_largest_stock_says_so():
    released = planned(1, [10] * 3, {"setup_cost": 100}).table
    plan = planned(1, [10] * 3, {"max_stock": 15}, released=released, policy="frozen")
    assert plan.warnings[0] == (
        "A0 is 5 outside its freeze or fence in period 1, "
        "to fit capacity, lot rules and its maximum stock or shelf life"
    )


def test_a_shortage_that_no_plan_avoids_leaves_no_gap_in_whole_units():
    plan = planned(16, [10] * 4, {"lead_time": 1, "yield": 0.9}, whole_units=True)
    assert (plan.status, plan.shortage, lots(plan)) == ("optimal", 160, [23, 11, 11, 0])


@pytest.mark.parametrize("items", [1, 16])
@pytest.mark.parametrize("rules", [{}, {"lot_multiple": 5}])
@pytest.mark.parametrize(("demand", "right"), [(66.666667, 200), (33.333333, 100)])
def test_a_need_within_a_millionth_of_a_whole_number_gives_a_whole_lot(items, rules, demand, right):
    plan = planned(items, [demand] * 3, {"setup_cost": 1000, **rules}, whole_units=True)
    assert (lots(plan), plan.shortage, plan.status) == ([right, 0, 0], 0, "optimal")
    assert plan.table["inventory"].iloc[-1] == 0
