"""Table 3 as published, from plans that are written out by hand."""

from statistics import mean

import numpy as np
import pandas as pd
import pytest

from steadyplan.model.problem import Problem
from steadyplan.model.window import Cycle, Window
from steadyplan.simulation.paper.readings import AS_PUBLISHED
from steadyplan.simulation.paper.table3 import summary_of_ratios, table3, with_one_history
from steadyplan.simulation.results import Results


def measured(plans, interval=1, lead_time=0):
    """`plans` are by label: one item's quantities in each cycle."""
    cycles = []
    for at, plan in enumerate(plans["f2"]):
        problem = Problem.of([[0] * len(plan)], lead_time=[lead_time])
        cycles.append(Cycle(Window(at + 1, at * interval, interval, ("A",), (), (), problem)))
    rows = pd.DataFrame(
        {"policy": label, "cycle": cycle, "item": "A", "production": float(lot)}
        for label, run in plans.items()
        for cycle, plan in enumerate(run, start=1)
        for lot in plan
    )
    keys = rows.drop(columns="production").drop_duplicates()
    results = Results(rows, keys, keys.assign(cost=1.0, **{"lambda": 0.0}), None, None, None)
    return with_one_history(results, cycles)


def test_both_plans_are_measured_against_those_of_f2():
    f2 = [[200, 0, 150, 0], [0, 160, 0, 100], [120, 60, 100, 0]]
    results = measured({"f1": [[9] * 4, [9] * 4, [220, 0, 100, 0]], "f2": f2})
    last = results.metrics.query("cycle == 3")
    assert last["all"].tolist() == [(70 + 0 + 60 + 0 + 0) / 5, 38]
    assert last["first"].tolist() == [(70 + 60) / 2, 35]
    row = table3(results, reading=AS_PUBLISHED).iloc[-1]
    assert list(row.index) == ["cycle", "lambda", "cost_ratio", "all_A", "first_A"]
    assert row.tolist()[3:] == pytest.approx([38 / 26, 35 / 65])


def test_a_plan_that_does_not_reach_the_first_period_counts_as_0_there():
    results = measured({"f1": [[200, 0]] * 5, "f2": [[100, 100]] * 5})
    # At cycle 5, one earlier plan has 100 in the period, and three do not reach it.
    assert results.metrics.query("cycle == 5")["first"].tolist() == [700 / 4, 300 / 4]


@pytest.mark.parametrize(("interval", "lead_time"), [(1, 0), (2, 0), (1, 2), (2, 1)])
def test_it_agrees_with_a_count_over_every_pair(interval, lead_time):
    drawn = np.random.default_rng(1).integers(200, size=(2, 9, 5)).tolist()
    plans = dict(zip(("f1", "f2"), drawn, strict=True))

    def lots(label, cycle):
        return dict(enumerate(plans[label][cycle - 1][: 5 - lead_time], (cycle - 1) * interval))

    for row in measured(plans, interval, lead_time).metrics.query("cycle > 1").to_dict("records"):
        now, past = (
            lots(row["policy"], row["cycle"]),
            [lots("f2", k) for k in range(1, row["cycle"])],
        )
        every = mean(abs(now[t] - plan[t]) for plan in past for t in now if t in plan)
        first = mean(abs(now[min(now)] - plan.get(min(now), 0)) for plan in past)
        assert (row["all"], row["first"]) == pytest.approx((every, first))


def test_the_settled_cells_are_the_late_ones_that_are_not_1():
    first = [0.1, 0.4, 1.004, 0.5, np.nan]
    table = pd.DataFrame({"cycle": range(13, 18), "cost_ratio": 1, "all_A": 1, "first_A": first})
    summary = summary_of_ratios(table, AS_PUBLISHED)
    assert (summary["first_settled_median"], summary["first_share_at_one"]) == (0.45, 0.25)
