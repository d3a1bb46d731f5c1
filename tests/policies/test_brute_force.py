"""Each policy's plan is as good as the best of all plans, by what the policy says it minimises."""

import numpy as np
import pytest

from steadyplan.policies.anchored import Anchored
from steadyplan.policies.buffered import Buffered
from steadyplan.policies.change_cost import ChangeCost
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.fenced import Fenced
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.lot_for_lot import LotForLot
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE, decide

pytestmark = pytest.mark.parametrize("seed", range(14))
whole_or_not = pytest.mark.parametrize("any_quantity", [False, True], ids=["whole", "any"])


def earlier_plans(problem, seed):
    plans = np.random.default_rng(seed).choice([0.0, 0, 1, 2, 3, 5, 8], (3, *problem.shape))
    plans[0, :, 1:] = plans[1:, :, 2:] = np.nan
    return np.where(exact.too_late_to_start(problem), np.nan, plans)


def assert_is_best(policy, problem, plans, objectives, earlier=()):
    best = exact.least_in_order(objectives(plans))
    for effort in (AUTO, REFERENCE):
        made = decide(policy, problem, effort, earlier).production
        assert exact.feasible(problem, made)
        assert objectives(made) == pytest.approx(best, abs=1e-4)


def served_then(problem, *objectives):
    return lambda made: [*exact.service(problem, made), *(f(problem, made) for f in objectives)]


def cost_limit(problem, plans, budget, base):
    *_, cheapest = exact.least_in_order(served_then(problem, exact.cost)(plans))
    if base == "total":
        return cheapest * (1 + budget)
    need = (problem.safety_stock - exact.stock(problem, np.zeros(problem.shape))[:, -1]).clip(0)
    made = decide(F1(), problem).production.sum(axis=1)
    unavoidable = np.minimum(need, made) @ problem.production_cost.min(axis=1)
    return cheapest + budget * (cheapest - unavoidable)


@whole_or_not
def test_f1_is_the_cheapest(seed, any_quantity):
    problem, plans = exact.tiny_plant(seed, any_quantity)
    assert_is_best(F1(), problem, plans, served_then(problem, exact.cost))


@whole_or_not
def test_lot_for_lot_holds_least(seed, any_quantity):
    problem, plans = exact.tiny_plant(seed, any_quantity)
    assert_is_best(LotForLot(), problem, plans, served_then(problem, exact.holding, exact.cost))


def test_f2_at_a_fixed_lambda(seed):
    problem, plans = exact.tiny_plant(seed)

    def penalised(problem, made):
        return exact.cost(problem, made) + 1.7 * exact.unevenness(problem, made)

    assert_is_best(F2(lambda_=1.7), problem, plans, served_then(problem, penalised))


@pytest.mark.parametrize("base", ["total", "avoidable"])
def test_the_search_finds_what_a_scan_over_all_plans_finds(seed, base):
    problem, plans = exact.tiny_plant(seed)
    limit = cost_limit(problem, plans, 0.15, base)
    served = np.array(exact.service(problem, plans))
    plans = plans[(exact.least_in_order(served) == served.T).all(axis=1)]
    costs, unevenness = exact.cost(problem, plans), exact.unevenness(problem, plans)
    for price in np.arange(0, 1000, 0.25):
        best = np.argmin(costs + price * unevenness)
        if costs[best] > limit:
            break
        saturated = unevenness[best] < unevenness.min() + 1e-9
        expected = price, saturated, plans[best].tolist()
        if saturated:
            break
    decision = decide(F2(0.15, base, lambda_step=0.25), problem)
    assert (decision.details["lambda"], decision.production.tolist()) == expected[::2]
    assert decision.details["saturated"] == expected[1]


@pytest.mark.parametrize(("anchor", "base"), [("latest", "avoidable"), ("all", "total")])
def test_anchored_changes_least_within_budget(seed, anchor, base):
    problem, plans = exact.tiny_plant(seed)
    earlier = earlier_plans(problem, seed)
    anchors = earlier if anchor == "all" else earlier[-1:]
    limit = cost_limit(problem, plans, 0.2, base)

    def over_budget(problem, made):
        return np.maximum(exact.cost(problem, made) - limit, 0)

    def changed(problem, made):
        return exact.change(problem.weight[:, None], anchors, made)

    objectives = served_then(problem, over_budget, changed, exact.cost)
    assert_is_best(Anchored(0.2, base, anchor=anchor), problem, plans, objectives, earlier)


@whole_or_not
def test_frozen_keeps_the_first_periods_before_it_serves_demand(seed, any_quantity):
    problem, plans = exact.tiny_plant(seed, any_quantity)
    earlier = earlier_plans(problem, seed)
    kept = np.where([True, False, False], earlier[-1:], np.nan)

    def objectives(made):
        changed = exact.change(problem.weight[:, None], kept, made)
        return [changed, *served_then(problem, exact.cost)(made)]

    assert_is_best(Frozen(periods=1), problem, plans, objectives, earlier)


def test_fenced_leaves_its_fences_by_the_least_change(seed):
    problem, plans = exact.tiny_plant(seed)
    earlier = earlier_plans(problem, seed)
    last = earlier[-1]
    leeway = [0.2, 0.6, 0] * np.maximum(last, problem.demand.mean(axis=1, keepdims=True))

    def objectives(made):
        outside = np.nan_to_num(np.abs(made - last) - leeway).clip(0)
        weighted = exact.total(problem.weight[:, None] * outside)
        return [weighted, *served_then(problem, exact.cost)(made)]

    assert_is_best(Fenced(limits=(0.2, 0.6)), problem, plans, objectives, earlier)


def test_buffered_keeps_a_buffer_after_the_periods_carried_out(seed):
    problem, plans = exact.tiny_plant(seed)
    buffer = 0.75 * problem.demand.mean(axis=1, keepdims=True) * [0, 1, 1]
    floor = np.where(buffer > 0, problem.safety_stock[:, None] + buffer, 0)
    objectives = served_then(problem, lambda p, made: exact.below(floor, p, made), exact.cost)
    assert_is_best(Buffered(cover=0.75), problem, plans, objectives)


@whole_or_not
def test_change_cost_prices_new_cancelled_and_changed_lots(seed, any_quantity):
    problem, plans = exact.tiny_plant(seed, any_quantity)
    earlier = earlier_plans(problem, seed)
    last = earlier[-1]

    def priced(problem, made):
        setups = 0.3 * (made > 0) * (last == 0) + 0.9 * (made == 0) * (last > 0)
        return (
            exact.cost(problem, made)
            + exact.total(problem.setup_cost * setups)
            + exact.change(0.6 * problem.holding_cost, [last], made)
        )

    policy = ChangeCost(add=0.3, cancel=0.9, change=0.6)
    assert_is_best(policy, problem, plans, served_then(problem, priced), earlier)
