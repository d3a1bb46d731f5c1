"""What is said about a plan when stock expires, and when orders have ranks."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
import pytest

import steadyplan
from steadyplan.model.cost import cost
from steadyplan.model.goal import late_orders_by_rank
from steadyplan.model.plan import Plan
from steadyplan.model.stock import backlog, inventory, write_offs
from steadyplan.planner.pegging import pegging
from steadyplan.planner.promises import available_to_promise, late_orders
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.stockroom import Stockroom
from steadyplan.planner.summary import headlines, shortage_lines
from steadyplan.planner.undoing import Trial, Undoing
from steadyplan.planning.plan import CheckedPlan
from steadyplan.planning.write_offs import free_to_take
from steadyplan.plant.outlook import Outlook, outlook_of
from steadyplan.plant.reading.read import tables_from_frames
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from tests.planner_tools import frames, named, released
from tests.supply_plants import (
    batches,
    perishable,
    random_perishable,
    random_perishable_bill,
    run_stockroom,
)


def given(problem, lots, was=None, **decision):
    window, plan = named(problem), Plan.of(np.atleast_2d(lots).astype(float))
    checked = CheckedPlan(window, F1(), Decision(plan, **decision))
    return Proposal(checked, "f1", Outlook(window, [released(was)] if was else ()), None)


def some_lots(problem, seed):
    return 1.0 * np.random.default_rng(seed).integers(0, 5, problem.shape) * problem.covered


def orders(*rows):
    return pd.DataFrame(rows, columns=["item", "period", "quantity", "order", "priority"])


def test_the_lower_priority_is_late():
    tables = frames({"A": [0, 0, 0]}, initial_stock=100, lead_time=2)
    tables["orders"] = orders(("A", 1, 100, "first", 9), ("A", 1, 100, "second", 1))
    plan = steadyplan.plan(tables, policy="f1", time_limit=20)
    assert plan.shortages["orders"].tolist() == ["first (100 late, until 3)"]
    pegs = pegging(plan._proposal.outlook, plan.schedule.to_numpy())
    assert [(peg.demand.order, peg.units) for peg in pegs] == [("first", 100)]


@pytest.mark.parametrize("seed", range(8))
def test_late_orders_agree_with_the_term_that_is_minimised(seed):
    rng = np.random.default_rng(seed)
    tables = frames({"A": rng.integers(0, 4, 5)})
    lines = [("A", rng.integers(1, 6), 1, f"SO{n}", n % 3) for n in range(9)]
    outlook = outlook_of(tables_from_frames(tables | {"orders": orders(*lines)}))
    problem, lots = outlook.window.problem, 1.0 * rng.integers(0, 4, (1, 5))
    waits = np.zeros(3)
    for order in chain(*late_orders(outlook, lots).values()):
        waits[int(order.order[2:]) % 3] += int(order.complete_in or 6) - int(order.period)
    terms = [term.value(problem, Plan.of(lots)) for term in late_orders_by_rank(problem)]
    assert np.cumsum(waits)[: len(terms)].tolist() == terms


def test_a_shortage_names_the_orders_that_come_first_and_a_change_the_order_that_it_serves():
    tables = frames({"Glass": [0, 0], "PET": [14, 0]}, capacity=14)
    tables["orders"] = orders(("Glass", 1, 7, "SO1", 1))
    was = {"cycle": 1, "item": ["Glass", "PET"] * 2, "period": [1, 1, 2, 2]}
    tables["released"] = pd.DataFrame(was | {"production": [0, 14, 7, 0]})
    plan = steadyplan.plan(tables, policy="f1", time_limit=20)
    assert "resource Line is full. The orders of Glass come first" in str(plan)
    assert plan.changes["reason"][0] == "without it, 7 short in period 1, which delays SO1"


def test_what_has_expired_can_not_be_promised():
    outlook = Outlook(named(perishable([10] * 5, opening_stock=50, shelf_life=2)))
    lots = np.array([[0.0, 0, 10, 10, 10]])
    assert available_to_promise(outlook, lots).tolist() == [[50, 50, 10, 20, 20]]


def test_what_is_free_to_take_is_the_most_that_leaves_nothing_late():
    for seed in range(60):
        lots = some_lots(problem := random_perishable(seed), seed)
        if backlog(problem, lots).any():
            continue
        for t, free in enumerate(free_to_take(problem, lots, problem.demand)[0]):
            for more in (0, 1):
                asked = replace(
                    problem, demand=problem.demand + (free + more) * (np.arange(4) == t)
                )
                assert bool(run_stockroom(asked, lots).late_by_rank) == more, seed


def test_batches_and_pegs_agree_with_a_stockroom_that_is_run_unit_by_unit():
    for seed in range(60):
        lots = some_lots(problem := random_perishable(seed), seed)
        seen, stockroom = run_stockroom(problem, lots), Stockroom(problem, lots)
        assert stockroom.usage(0, stockroom.supply(0)).stock.tolist() == seen.stock[0].tolist()
        pegged, lost = np.zeros((2, 4))
        for peg in pegging(Outlook(named(problem)), lots):
            pegged[int(peg.period) - 1] += peg.units
            if peg.demand.kind == "written off":
                lost[int(peg.demand.period) - 1] += peg.units
        assert (pegged.tolist(), lost.tolist()) == (lots[0].tolist(), seen.of_lots[0].tolist()), (
            seed
        )


def test_a_lot_is_used_before_stock_that_keeps_longer():
    problem = perishable([5, 0, 5], opening_stock=5, shelf_life=1, batches=batches((0, 0, 5, 9)))
    pegs = pegging(Outlook(named(problem)), np.array([[8.0, 0, 0]]))
    found = [(peg.demand.kind, peg.demand.period, peg.units) for peg in pegs]
    assert found == [("forecast", "1", 5), ("written off", "1", 3)]


def test_what_a_lot_draws_whatever_its_size_is_pegged_and_explained():
    problem = perishable(
        [[4, 6], [0, 0]], writes_off=False, parent=[0], component=[1], draw=0, lot_draw=3
    )
    plan = given(problem, [[4, 6], [3, 3]], was=[[10, 0], [3, 0]])
    pegs = pegging(plan.outlook, plan.plan.production)
    assert [(x.period, x.units, x.parent_period) for x in pegs[2:]] == [
        ("1", 3, "1"),
        ("2", 3, "2"),
    ]
    assert plan.changes[-1].reason == "follows A: without it, 3 short in period 2"


def test_write_offs_are_reported():
    problem = perishable([10] * 3, opening_stock=50, shelf_life=2, production_cost=1.5)
    plan = given(problem, [0, 0, 10])
    assert plan.warnings == [
        "A: stock of 30 expires and is written off in period 2, with a value of 45.00"
    ]
    assert headlines(plan)["Written off"] == "30 units of 1 item, with a value of 45.00"


def test_a_restricted_proof_is_said_to_be_one():
    status = headlines(given(perishable([1]), [1], is_restricted=True))["Status"]
    assert status.startswith("feasible, gap 0%: not proved optimal. The gap holds only among plans")


def test_undoing_a_lot_changes_what_is_written_off():
    for seed in range(40):
        problem = random_perishable_bill(seed)
        lots, was = some_lots(problem, seed), some_lots(problem, seed + 99)
        lots[1] += 4  # so that no parent lacks its components
        cells = list(np.ndindex(problem.shape))
        outcomes = Undoing(problem, Plan.of(lots), was).outcomes([Trial(i, (t,)) for i, t in cells])
        for cell, outcome in zip(cells, outcomes, strict=True):
            undone, item = lots.copy(), cell[0]
            undone[cell] = was[cell]
            harms = {harm.fault: harm.amount for harm in outcome.harms}
            more = (write_offs(problem, undone) - write_offs(problem, lots))[item].sum()
            assert harms.get("shelf life", 0) == max(more, 0), seed
            is_short = inventory(problem, undone) < inventory(problem, lots).clip(max=0)
            assert ("shortage" in harms) == is_short[item].any(), seed
            extra = cost(problem, Plan.of(undone)) - cost(problem, Plan.of(lots))
            assert outcome.extra_cost == pytest.approx(extra), seed


def test_the_reason_for_a_lot_that_replaces_one_that_would_expire():
    plan = given(perishable([10, 0, 10], shelf_life=2), [10, 0, 10], was=[20, 0, 0])
    assert [change.reason for change in plan.changes] == [
        "keeps to the shelf life: without it, 10 more would be written off, first in period 2",
        "without it, 10 short in period 3",
    ]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"lead_time": 3, "opening_stock": 50}, "lead time"),
        ({"firm": [np.nan, 0, 0]}, "firm lot"),
        ({"resources": 1, "unit_time": 1, "capacity": [99, 0, 0]}, "resource"),
        ({"min_lot": 50}, "search limit"),  # a lot may expire in part
    ],
)
def test_the_cause_of_a_shortage_when_earlier_stock_would_expire(rules, cause):
    plan = given(perishable([0, 0, 0.3], shelf_life=2, **rules), [0, 0, 0]).plan
    assert [(each.period, each.cause) for each in plan.shortages] == [("3", cause)]


def test_a_component_that_would_expire_before_it_is_drawn_is_the_cause():
    firm = [[0, 0, np.nan], [np.nan, 0, 0]]
    problem = perishable([[0, 0, 5], [0] * 3], parent=[0], component=[1], shelf_life=2, firm=firm)
    [shortage] = given(problem, np.zeros((2, 3))).plan.shortages
    assert (shortage.component, shortage.cause) == ("B", "firm lot")


def test_a_fix_arrives_within_the_shelf_life_and_may_expire_in_part():
    problem = perishable([0, 0, 5, 0], shelf_life=1, min_lot=20, holding_cost=0)
    plan = given(problem, [0] * 4, fence=(np.zeros((1, 4)), np.zeros((1, 4))))
    assert shortage_lines(plan)[0].endswith("To remove it, raise A in period 3 from 0 to 20")


def test_a_fix_uses_a_component_that_would_otherwise_expire():
    given_ = {"opening_stock": [0, 5], "lead_time": [0, 3], "shelf_life": 1}
    problem = perishable([[5, 0], [0, 0]], parent=[0], component=[1], **given_)
    plan = given(problem, np.zeros((2, 2)), fence=(np.zeros((2, 2)), np.zeros((2, 2))))
    assert shortage_lines(plan)[0].endswith("To remove it, raise A in period 1 from 0 to 5")


def test_a_shortage_above_its_bound_is_put_down_to_the_orders():
    tables = frames({"Glass": [0, 0], "PET": [14, 0]}, capacity=14)
    tables["usage"]["unit_time"] = [2, 1]
    tables["orders"] = orders(("Glass", 1, 7, "SO1", 1))
    tables["capacity"] = pd.DataFrame({"resource": "Line", "period": [1, 2], "capacity": [14, 40]})
    plan = steadyplan.plan(tables, policy="f1", time_limit=20)
    assert "no plan has less than 7 units. Serving orders first can add to it" in str(plan)
