from dataclasses import dataclass

import numpy as np
import pytest

from steadyplan.model.plan import Plan
from steadyplan.planner.summary import headlines, summary_text
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Policy
from steadyplan.policies.change_cost import ChangeCost
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.lot_for_lot import LotForLot
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import Effort
from tests.planner_tools import proposal, released, window

# One lot costs 2000 + 150 + 100 = 2250, and two cost 2300.
TWO_PERIODS = window([100, 100], production_cost=10, setup_cost=150)
TWO_LOTS = [released([100, 100])]


@pytest.mark.parametrize(
    ("policy", "extra", "words"),
    [
        (F1(), 0, "none: this is as cheap as the cheapest plan"),
        (LotForLot(), 50, "50.00 (2.22%) more than the cheapest plan"),
        (Frozen(), 50, "50.00 (2.22%) more than the cheapest plan"),
        (
            Anchored(budget_base="total"),
            50,
            "50.00 (2.22%) more than the cheapest plan; the budget allows 112.50",
        ),
        # 5% of the avoidable 250 does not pay for the second lot.
        (Anchored(), 0, "none: this is as cheap as the cheapest plan"),
    ],
)
def test_stability_is_priced_for_every_policy(policy, extra, words):
    made = proposal(TWO_PERIODS, TWO_LOTS, policy)
    assert (made.cheapest.cost, made.stability_cost) == (2250, extra)
    assert headlines(made)["Extra cost"] == words


def test_a_freeze_that_saves_money_by_being_short_is_not_called_free():
    lines = headlines(proposal(TWO_PERIODS, [released([100, 0])], Frozen()))
    assert (
        lines["Extra cost"] == "none: 1,100.00 less than the cheapest plan that serves demand best"
    )
    assert lines["Shortage"] == "100 units of 1 item, first in period 2"


def test_nervousness_counts_every_release_and_changes_only_the_last():
    past = [released([200, 0, 150, 0], start=-2), released([0, 160, 0, 100], start=-1)]
    made = proposal(window([120, 60, 100, 0]), past, F1())
    assert made.nervousness == pytest.approx({"nf": 35, "na": 38, "ns": 0.4})
    assert headlines(made)["Nervousness"] == "NF 35, NA 38, NS 40% against the released plans"
    assert headlines(made)["Changes"] == "2 since the last release: 1 new, 1 lowered"


@pytest.mark.parametrize("past", [[], [released([5, 5], start=-2)]])
def test_without_a_release_that_reaches_the_window_nothing_is_measured(past):
    made = proposal(TWO_PERIODS, past)
    assert made.nervousness == {"nf": None, "na": None, "ns": None}
    assert headlines(made)["Changes"] == "no release to compare with"


def test_no_demand_divides_by_nothing():
    made = proposal(window([0, 0], setup_cost=5), [released([10, 0])], Frozen())
    assert headlines(made)["Extra cost"] == "25.00 more than the cheapest plan"


def test_after_ctrl_c_no_price_is_made_up():
    effort = Effort()
    effort.stop.set()
    made = proposal(TWO_PERIODS, TWO_LOTS, Frozen(), effort)
    assert made.stability_cost is None
    assert headlines(made)["Extra cost"].startswith("not known")


@dataclass(frozen=True)
class CutShort(Policy):
    name = "cut-short"

    def decide(self, request):
        return Decision(
            Plan.of(np.array([[40.0]])), {"lateness": 0.00004, "cost": 0.0}, timed_out=True
        )


def test_an_unproved_shortage_is_not_passed_off_as_unavoidable():
    made = proposal(window([50]), policy=CutShort())
    assert made.warnings == ["The search stopped early, so a plan with less shortage may exist"]
    assert headlines(made)["Status"] == "feasible, gap 0.004%: the search stopped early"
    assert headlines(made)["Gaps"] == "lateness may fall by up to 0.004%; cost is proved optimal"


@pytest.mark.parametrize(
    ("capacity", "words", "doubts"),
    [
        (50, "none of the shortage is proved unavoidable: another plan may have less", 1),
        (44, "at least 60% of the shortage: no plan has less than 6 units", 1),
        (40, "all of the shortage: no plan has less", 0),
    ],
)
def test_the_summary_says_how_much_of_a_shortage_is_proved(capacity, words, doubts):
    line = window([50], resources=["Line"], unit_time=1, capacity=capacity)
    made = proposal(line, policy=CutShort())
    assert made.plan.shortage_bound == 50 - capacity
    assert headlines(made)["Unavoidable"] == words
    assert len(made.warnings) == doubts


def test_a_shortage_that_a_freeze_causes_is_not_called_unavoidable():
    made = proposal(TWO_PERIODS, [released([100, 0])], Frozen())
    assert (made.plan.shortage, made.plan.shortage_bound) == (100, 0)


@pytest.mark.parametrize(
    ("policy", "names"),
    [
        (F1(), ["lateness", "cost"]),
        (Anchored(), ["lateness", "change", "cost"]),
        (F2(lambda_=1), ["lateness", "cost plus unevenness", "unevenness", "cost"]),
        (ChangeCost(), ["lateness", "cost plus change"]),
    ],
)
def test_each_objective_has_a_gap_of_its_own_and_a_proved_plan_lists_none(policy, names):
    made = proposal(TWO_PERIODS, TWO_LOTS, policy)
    assert list(made.plan.decision.gaps) == names
    assert not {"Gaps", "Unavoidable"} & set(headlines(made))


def test_long_lists_are_capped():
    lines = summary_text(proposal(window([10] * 8, lead_time=8))).splitlines()
    assert lines[lines.index("Shortages") + 1 :] == [
        *(f"  A is 10 short in period {t}: its lead time is too long" for t in range(1, 6)),
        "  and 3 more, in plan.xlsx and plan.json",
    ]


def test_the_summary_leads_with_the_changed_lots_and_a_move_is_two():
    made = proposal(window([0, 10, 10, 10, 7]), [released([10, 0, 10, 10, 5])], F1())
    assert summary_text(made).splitlines()[1:3] == [
        "  Changed lots 3 of 5 (60%), and 2 of 3 (67%) in the first 3 periods",
        "  Changes      2 since the last release: 1 raised, 1 moved. "
        "Each move counts as two changed lots",
    ]


def test_a_move_out_of_the_released_periods_is_one_changed_lot():
    lines = headlines(proposal(window([0, 10]), [released([10])], F1()))
    assert lines["Changed lots"].startswith("1 of 1 (100%)")
    assert lines["Changes"] == "1 since the last release: 1 moved"


@pytest.mark.parametrize(
    ("was", "policy", "suggests"),
    [
        ([9, 10, 10, 10], Anchored(), False),
        ([9, 9, 10, 10], Anchored(), True),
        ([1, 1, 1, 1], Steady(), False),
    ],
)
def test_steady_is_suggested_when_over_a_quarter_changed(was, policy, suggests):
    made = proposal(window([10] * 4, max_lot=10), [released(was)], policy)
    assert made.lot_count.changed == 4 - was.count(10)
    assert ("--policy steady" in summary_text(made)) == suggests


def test_stock_for_later_periods_is_not_passed_off_as_the_price_of_stability():
    # A lot of 150 lasts beyond the window. It holds 100 more, and makes 50 more at 10 each.
    made = proposal(window([50, 50], setup_cost=200, production_cost=10), policy=Steady())
    assert made.plan.production.tolist() == [[150, 0]]
    assert (made.stability_cost, made.warnings) == (600, [])
    assert headlines(made)["Extra cost"] == (
        "600.00 (48%) more than the cheapest plan, but that plan makes no stock for later periods, "
        "and this one does. Apart from production cost, this one costs 100.00 more"
    )
