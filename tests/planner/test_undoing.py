"""Undoing on one item and its neighbours agrees with working out the whole plant again."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.cost import cost
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.stock import inventory, write_offs
from steadyplan.planner.undoing import Trial, Undoing
from tests.line_plants import with_lines
from tests.plants import random_earlier, random_problem, with_bill, with_stock_rules


def distances(problem, lots):
    """How far the plant is beyond each limit, by item or resource and period."""
    stock = inventory(problem, lots)
    return {
        "shortage": -stock,
        "maximum stock": stock - problem.max_stock,
        "shelf life": write_offs(problem, lots).sum(axis=1, keepdims=True) + 0 * stock,
        "safety stock": np.where(problem.stock_floor > 0, problem.stock_floor - stock, 0),
        "capacity": -CAPACITY.slack(problem, Plan.of(lots)),
    }


@pytest.mark.parametrize("seed", range(40))
def test_every_harm_and_cost_is_that_of_the_whole_plant(seed):
    problem = with_stock_rules(random_problem(seed, items=4), seed)
    problem = with_bill(problem, seed) if seed % 2 else problem
    problem = replace(problem, writes_off=np.isfinite(problem.shelf_life))
    released, planned = np.nan_to_num(random_earlier(problem, seed))
    trials = [Trial(item, (t, u)) for item in range(4) for t in range(5) for u in (t, t // 2)]
    before = distances(problem, planned)
    for trial, outcome in zip(
        trials, Undoing(problem, Plan.of(planned), released).outcomes(trials), strict=True
    ):
        lots = planned.copy()
        lots[trial[:2]] = released[trial[:2]]
        extra = cost(problem, Plan.of(lots)) - cost(problem, Plan.of(planned))
        assert outcome.extra_cost == pytest.approx(extra, abs=1e-3)

        after = distances(problem, lots)
        worse = {fault: after[fault] > before[fault].clip(0) + 1e-4 for fault in after}
        # Backlog at a price counts only at the end, or if a parent lacks the item.
        may_wait = problem.lateness_priced[:, None] & (after["shortage"] <= problem.owed + 1e-4)
        worse["shortage"][:, :-1] &= ~may_wait[:, :-1]
        for period, resource in np.argwhere(worse["capacity"].T)[1:]:  # only the first is named
            worse["capacity"][resource, period] = False
        harms = [harm for harm in outcome.harms + outcome.to_components if harm.fault in worse]
        assert {harm[:2] for harm in harms} == {
            (fault, of) for fault in worse for of in np.flatnonzero(worse[fault].any(axis=1))
        }
        for fault, of, period, amount in harms:
            already = (
                max(before[fault][of, period], 0) if fault in ("shortage", "shelf life") else 0
            )
            assert worse[fault][of, period]
            assert amount == pytest.approx(after[fault][of, period] - already, abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_undoing_all_of_an_item_on_lines_gives_the_cost_and_load_of_the_release(seed):
    problem = random_problem(seed, items=4)
    problem = with_lines(with_bill(problem, seed) if seed % 3 else problem, seed)
    released, other = (
        lot_at_least(problem, x) for x in np.nan_to_num(random_earlier(problem, seed))
    )
    was, item = assigned(problem, released), seed % 4
    now = assigned(problem, np.where(np.arange(4)[:, None] == item, other, released), was.runs)
    [outcome] = Undoing(problem, now, released, was.runs).outcomes([Trial(item, range(5))])
    assert outcome.extra_cost == pytest.approx(cost(problem, was) - cost(problem, now), abs=1e-3)
    before, after = (-CAPACITY.slack(problem, each) for each in (now, was))
    first = np.argwhere((after > before.clip(0) + 1e-4).T)[:1]
    assert [harm[1:] for harm in outcome.harms if harm.fault == "capacity"] == [
        (r, t, pytest.approx(after[r, t], abs=1e-4)) for t, r in first
    ]
