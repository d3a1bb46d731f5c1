"""A parent may have to make more than it needs, to use up a component that can't be kept.

The brute force lists whole lots up to a fixed size, and shares no bound with the package. A plan
counts as optimal if it is feasible and both of these hold:

1. No listed plan comes before it in the goal's order. Here cost includes the package's penalty on
   the parents' closing stock. A budget must hold both without that penalty, and with what it comes
   to beyond the starting plan's.
2. Where only service and cost count, no parent is made to hide stock: no listed plan with one
   smaller lot of a parent, and no other change, is feasible and leaves nothing shorter. This
   checks the penalty, and does not use it.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import Limit
from steadyplan.model.objective import COST, rates_of
from steadyplan.model.problem import Problem
from steadyplan.model.terms import Cost, Deviation, Unevenness
from steadyplan.policies.f1 import F1
from steadyplan.solving.optimise import optimise
from steadyplan.solving.transforms.end_of_horizon import _may_be_spare, _prices_and_savings
from tests.policies import arithmetic
from tests.policies.arithmetic import total
from tests.policies.deciding import AUTO, REFERENCE, decide
from tests.policies.test_bills import chain
from tests.solving.goals import tuned
from tests.solving.test_levels import EVERY_STAGE

NONE = np.inf
SLACK = 1e-5
# The largest lot that is listed, by the number of items and periods.
LISTED = {(2, 2): 24, (3, 1): 60, (4, 1): 24, (3, 2): 9, (2, 3): 8}


LARGE = tuned(EVERY_STAGE, volume={"rounds": 20}, annealing={"sweeps": (15,)})
by_every_method = pytest.mark.parametrize(
    "effort", [AUTO, REFERENCE, LARGE], ids=["auto", "reference", "large"]
)


@by_every_method
@pytest.mark.parametrize(
    ("problem", "lots", "least"),
    [
        pytest.param(
            chain([60, 0], setup_cost=100, min_lot=[0, 100], max_stock=[[NONE], [0]]),
            [[100, 0], [100, 0]],
            280,
            id="a smallest lot and no stock",
        ),
        pytest.param(
            chain([30, 10, 10, 10], setup_cost=100, min_lot=[0, 100], shelf_life=[NONE, 2]),
            [[100, 0, 0, 0], [100, 0, 0, 0]],
            420,
            id="a smallest lot and a shelf life",
        ),
        pytest.param(
            chain(
                [24, 32, 43, 0],
                setup_cost=[[40], [80]],
                production_cost=[[6], [0]],
                holding_cost=[[1], [3]],
                opening_stock=[32, 0],
                yield_=[0.95, 1],
                lot_multiple=[0, 5],
                max_stock=[[NONE], [50]],
                shelf_life=[NONE, 2],
            ),
            [[0, 75, 0, 0], [0, 75, 0, 0]],
            633.75,
            id="a multiple and a yield",
        ),
        pytest.param(
            chain(
                [1], 4, parent=[0, 0, 0], lot_multiple=[0, 5, 7, 11], max_stock=[[NONE], *[[0]] * 3]
            ),
            [[385]] * 4,
            384,
            id="a common multiple",
        ),
        pytest.param(
            chain([1], 3, draw=[[2], [0.5]], min_lot=[0, 0, 30], max_stock=[[NONE], [0], [0]]),
            [[30], [60], [30]],
            29,
            id="two levels up",
        ),
        pytest.param(
            Problem.of(
                [[0, 0], [1, 1]],
                parent=[0],
                component=[1],
                holding_cost=1,
                min_lot=[0, 10],
                shelf_life=[NONE, 1],
            ),
            [[9, 9], [10, 10]],
            27,
            id="a parent that nobody needs",
        ),
        pytest.param(
            chain([0, 1], safety_stock=[0, 5], shelf_life=[NONE, 2]),
            [[0, 5], [5, 5]],
            14,
            id="a safety stock that expires",
        ),
    ],
)
def test_a_parent_uses_up_what_cannot_be_kept(problem, lots, least, effort):
    decision = decide(F1(), problem, effort)
    assert decision.production.tolist() == lots
    assert cost(problem, decision.plan) == pytest.approx(least)
    assert decision.bound == pytest.approx(least)


@by_every_method
def test_a_parent_does_not_hide_what_its_component_had_to_make(effort):
    given = {"min_lot": [0, 0, 100], "max_stock": [[NONE], [NONE], [0]]}
    problem = chain([10], 3, holding_cost=[[1], [9], [1]], **given)
    assert decide(F1(), problem, effort).production.tolist() == [[10], [100], [100]]


def small_bill(seed):
    """Every item rule turns up. Most components have a lot rule and a limit on their stock."""
    rng = np.random.default_rng(seed)
    items, periods = cells = list(LISTED)[seed % len(LISTED)]
    pairs = [(rng.integers(item), item) for item in range(1, items)]
    if items > 2 and rng.random() < 0.4:
        pairs[0] = (rng.integers(2), 2)  # two parents at the top
    if items > 2 and rng.random() < 0.3:
        pairs.append(sorted(rng.choice(items, 2, replace=False)))
    parent, component = np.unique(pairs, axis=0).T
    is_top = ~np.isin(np.arange(items), component)

    def one_of(at_the_top, below, by_period=False):
        shape = (periods if by_period else 1, items)
        drawn = np.where(is_top, rng.choice(at_the_top, shape), rng.choice(below, shape)).T
        return drawn if by_period else drawn[:, 0]

    draw = rng.choice([1, 1, 1, 2, 0.5], (len(parent), 1)) * np.ones(periods)
    caps = one_of([NONE] * 6 + [5], [NONE, 0, 0, 1, 2])[:, None] + rng.choice([0, 0, 0, 2], cells)
    return Problem.of(
        one_of([0, 1, 1, 2, 3], [0, 0, 0, 0, 1], by_period=True),
        resources=1,
        parent=parent,
        component=component,
        draw=draw * rng.choice([1] * 8 + [0, 2], draw.shape),
        receipts=one_of([0] * 9 + [1], [0] * 7 + [3], by_period=True),
        opening_stock=one_of([0, 0, 0, -1, 1], [0, 0, 0, 0, 1, 4]),
        production_cost=rng.uniform(0, 3, cells) * rng.integers(2),
        holding_cost=rng.uniform(0.2, 3, (items, 1)),
        setup_cost=rng.uniform(1, 20, cells),
        backlog_cost=rng.choice([np.nan] * 4 + [1.3], items),
        safety_stock=rng.choice([0, 0, 0, 0, 1, 3], items),
        stock_target=rng.choice([np.nan] * 12 + [0, 4], cells),
        max_stock=caps,
        shelf_life=one_of([NONE] * 9 + [2], [NONE, NONE, 1, 2, 2]),
        firm=rng.choice([np.nan] * 22 + [0, 2], cells),
        yield_=rng.choice([1, 1, 1, 1, 0.5, 0.8], items),
        min_lot=one_of([0, 0, 0, 3], [0, 0, 4, 6, 7]),
        max_lot=rng.choice([NONE] * 5 + [8], items),
        lot_multiple=one_of([0, 0, 1, 2, 3], [0, 0, 1, 2, 3, 4, 5]),
        lead_time=rng.choice([0] * 6 + [periods > 1], items),
        weight=rng.uniform(0.5, 2, items),
        unit_time=rng.integers(0, 2, (items, 1)),
        setup_time=rng.integers(0, 2, (items, 1)),
        capacity=rng.choice([12, 20, 1000, 1000]),
        overtime=rng.choice([0, 2]),
        overtime_cost=0.7,
    )


class Plans:
    """A stack of plans, and what follows from each by plain arithmetic."""

    def __init__(self, problem, made):
        self.problem, self.made = problem, made
        self.firm = arithmetic.firm_only(problem)
        self.stock = arithmetic.stock(problem, made) - self.taken(made).cumsum(axis=-1)
        self.ordered = problem.demand.cumsum(axis=1) + (-problem.opening_stock).clip(0)[:, None]
        self.owed = self.ordered + self.taken(self.firm).cumsum(axis=1)
        # Customers get only what no later lot of a parent draws.
        free = (self.stock + self.owed)[..., ::-1]
        self.late = (self.owed - np.minimum.accumulate(free, axis=-1)[..., ::-1]).clip(0)
        self.on_hand = self.stock + self.late

    def taken(self, made):
        problem, taken = self.problem, np.zeros(made.shape)
        for link, component in enumerate(problem.component):
            taken[..., component, :] += problem.draw[link] * made[..., problem.parent[link], :]
        return taken

    def keep_stock_rules(self, item):
        problem, stock, periods = self.problem, self.stock[:, item], self.problem.shape[1]
        if item not in problem.component:
            return arithmetic.within_stock_limits(problem, self.made, SLACK)[:, item].all(axis=1)
        right = (stock + self.owed[item] >= -SLACK).all(axis=1)
        planned = self.made - self.firm
        received = (arithmetic.stock(problem, self.firm) + problem.demand.cumsum(axis=1))[item]
        taken = self.taken(planned)[:, item]
        for start, t in np.ndindex(periods, periods):
            if (arrival := start + problem.lead_time[item]) <= t:
                since = received[t] - received[arrival]
                most = max(problem.max_stock[item, t], since)
                if (last := t + problem.shelf_life[item] - 1) < periods:
                    sold = max(self.owed[item, int(last)] - self.owed[item, t], since)
                    most = np.minimum(most, sold + taken[:, t + 1 : int(last) + 1].sum(axis=1))
                right &= (planned[:, item, start] == 0) | (stock[:, t] <= most + SLACK)
        return right

    def service(self):
        problem, floor = self.problem, arithmetic.safety_stock(self.problem)
        counts = np.isnan(problem.backlog_cost)[:, None] | np.zeros(problem.shape, dtype=bool)
        counts[:, -1] = True
        values = [total(self.late * counts)]
        if (problem.firm[problem.parent] > 0).any():
            values.insert(0, total((-self.ordered - self.stock).clip(0)))
        missing = (floor - self.stock).clip(0) * (floor > 0)
        return values + [total(missing[:, items]) for items in arithmetic.parents_first(problem)]

    def cost(self):
        problem, made = self.problem, self.made
        overtime = (arithmetic.load(problem, made) - problem.capacity).clip(0, problem.overtime)
        by_item = problem.production_cost * made + problem.setup_cost * (made > 0)
        by_item += problem.holding_cost * self.on_hand
        by_item += np.nan_to_num(problem.backlog_cost)[:, None] * self.late
        return total(by_item) + total(problem.overtime_cost * overtime)


def keep_lot_rules(problem, made):
    """With capacity and firm lots."""
    return arithmetic.feasible(
        replace(problem, max_stock=problem.max_stock + NONE, shelf_life=problem.shelf_life + NONE),
        made,
    )


def feasible_plans(seed):
    """Parents come before their components, so each item's rules can be checked as it is added."""
    problem = small_bill(seed)
    (items, periods), firm = problem.shape, arithmetic.firm_only(problem)
    rows = np.array(list(product(range(LISTED[problem.shape] + 1), repeat=periods)))
    made = firm[None]
    for item in range(items):
        alone = np.repeat(firm[None], len(rows), axis=0)
        alone[:, item] = rows
        own = rows[keep_lot_rules(problem, alone)]
        made = np.repeat(made, len(own), axis=0)
        made[:, item] = np.tile(own, (len(made) // len(own), 1))
        made = made[Plans(problem, made).keep_stock_rules(item)]
    return Plans(problem, made[keep_lot_rules(problem, made)])


def check(seed, kind, effort):
    listed = feasible_plans(seed)
    problem, served = listed.problem, service(listed.problem)
    earlier = np.random.default_rng([seed, 1]).choice([0, 0, 2, 5, 6, 8], (1, *problem.shape))
    earlier = np.where(problem.covered, earlier, np.nan)
    goal = Goal((*served, (Cost(), Unevenness(3.0)) if kind == "level" else COST))
    if kind == "anchored":
        start = optimise(problem, goal, AUTO).plan
        change = (Deviation.around(earlier, problem.weight[:, None]),)
        budget = Limit(COST, 1.5 * cost(problem, start) + 20)
        goal = Goal((*served, change, COST), (budget,), (start,), settled=len(served))
    prices, _ = _prices_and_savings(problem, _may_be_spare(problem, goal), rates_of(COST, problem))

    def objectives(plans):
        penalised = plans.cost() + total(prices * plans.on_hand)
        if kind == "anchored":
            moved = arithmetic.change(problem.weight[:, None], earlier, plans.made)
            return np.array([*plans.service(), moved, penalised])
        steps = 3.0 * arithmetic.unevenness(problem, plans.made) * (kind == "level")
        return np.array([*plans.service(), penalised + steps])

    solution = optimise(problem, goal, effort)
    found = Plans(problem, solution.plan.production[None])
    assert keep_lot_rules(problem, found.made)
    assert all(found.keep_stock_rules(item) for item in range(problem.shape[0]))
    assert max(solution.gaps(problem, goal)) <= 1e-6

    rivals, reached = objectives(listed), objectives(found)[:, 0]
    as_good = np.ones(len(listed.made), dtype=bool)
    if kind == "anchored":
        allowed = budget.most + total(prices * Plans(problem, start.production).on_hand)
        as_good = (listed.cost() <= budget.most) & (rivals[-1] <= allowed)
        assert found.cost() <= budget.most + 1e-3
    for values, value in zip(rivals, reached, strict=True):
        assert values[as_good].min(initial=np.inf) >= value - 1e-3
        as_good &= values <= value + SLACK

    if kind == "cheapest":
        cut = (found.made - listed.made).round(4)
        one_cut = (total(cut != 0) == 1) & (total(cut[:, np.unique(problem.parent)]) > 0)
        floor = np.minimum(found.stock, arithmetic.safety_stock(problem))
        no_shorter = total((listed.stock < floor - SLACK) | (listed.late > found.late + SLACK)) == 0
        assert not (one_cut & no_shorter).any()


KINDS = ["cheapest", "anchored", "cheapest", "level"]


@pytest.mark.parametrize("seed", range(70))
def test_no_listed_plan_is_better(seed):
    check(seed, KINDS[seed % 4], REFERENCE if seed % 8 < 4 else AUTO)


@pytest.mark.parametrize("seed", [7, 10, 18, 22, 73])  # each calls for a surplus
def test_no_listed_plan_is_better_than_that_of_the_search_for_large_plants(seed):
    check(seed, KINDS[seed % 4], LARGE)


def test_a_released_lot_below_the_smallest_is_raised_in_every_period():
    problem = chain([1, 0, 0], min_lot=[100, 0], setup_cost=[[0], [1000]], weight=[1, 0])
    change = Deviation.around(np.array([[[60.0] * 3, [np.nan] * 3]]), problem.weight[:, None])
    found = optimise(problem, Goal((*service(problem), (change,), COST)), AUTO)
    assert found.plan.production.tolist() == [[100, 100, 100], [300, 0, 0]]


def test_rounding_for_a_yield_does_not_cost_the_proof():
    problem = Problem.of(
        [[0, 0, 0], [0, 0, 0], [44, 14, 28]],
        parent=[0, 1],
        component=[1, 2],
        draw=[[1], [1 / 3]],
        holding_cost=1,
        opening_stock=[0, 46, 0],
        yield_=[1, 0.97, 0.68],
        min_lot=[0, 31, 400],
        lot_multiple=[0, 12, 50],
        lead_time=[0, 0, 2],
        max_stock=[[26], [40], [73]],
        shelf_life=[NONE, 1, 2],
    )
    assert not decide(F1(), problem).production.any()
