import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from steadyplan.config.choices import choose_policies
from steadyplan.errors import InputError
from steadyplan.policies.steady import Steady
from steadyplan.report.advice.files import advice_files
from steadyplan.report.advice.routine import Routine
from steadyplan.report.advice.verdict import Verdict
from steadyplan.simulation.advice import Advice, Stretch, candidates, grid

F1 = (100, 0.99, 10)  # a cycle's avoidable cost, fill rate and changed lots, of 20


def advise(cycles=20, fill_rate=None, later=None, **earlier):
    """A figure of `later` may be a list, which the cycles take in turn.

    NA is 20 less the changed lots, so that it would always favour another candidate.
    """
    earlier, rows = {"f1": F1} | earlier, []
    for label, figures in earlier.items():
        for cycle in range(1, cycles + 1):
            now = (later or {}).get(label, figures) if 2 * cycle > cycles + 1 else figures
            cost, filled, lots = (np.take(each, cycle, mode="wrap") for each in now)
            rows.append((label, cycle, f"w{cycle}", 1000 + cost, cost, 50 * filled, 50, lots))
    columns = "policy cycle period realised_cost avoidable_cost on_time actual changed_lots"
    table = pd.DataFrame(rows, columns=columns.split())
    table = table.assign(na=2 * (20 - table["changed_lots"]).clip(lower=0), measured=2, level=0)
    table = table.assign(compared_lots=20, near_changed_lots=1, near_compared_lots=8)
    table = table.assign(planned=400, lots=8, status="optimal")
    choices = {label: f"anchored:label={label}" for label in earlier} | {"f1": "f1"}
    return Verdict(
        Advice.of(choices, Stretch(table, table), fill_rate, 0.05, "avoidable"), horizon=2
    )


def written(verdict):
    stored, page = advice_files(verdict, Routine("steadyplan plan"), Path()).values()
    assert verdict.headline in page.decode()
    return json.loads(stored)


@pytest.mark.parametrize(
    ("rivals", "fill_rate", "pick"),
    [
        ({"calm": (104, 0.99, 3), "cheap": (70, 0.99, 6)}, None, "calm"),
        ({"calm": (106, 0.99, 3), "cheap": (70, 0.99, 6)}, None, "cheap"),
        ({"calm": (80, 0.98, 3), "cheap": (70, 0.99, 6)}, None, "cheap"),
        ({"calm": (80, 0.98, 3), "cheap": (70, 0.99, 6)}, 0.97, "calm"),
        ({"calm": (80, 0.99, 3), "cheap": (70, 0.99, 3.4)}, None, "cheap"),
        ({"safe": (130, 0.999, 12), "dear": (150, 0.999, 3)}, 0.995, "safe"),
        ({"twin": (99.5, 0.99, 9.8)}, None, "f1"),
    ],
)
def test_the_pick_is_the_most_stable_that_is_punctual_and_affordable(rivals, fill_rate, pick):
    assert advise(fill_rate=fill_rate, **rivals).advice.pick == pick


def test_each_candidate_is_told_why_it_lost():
    rivals = {"late": (90, 0.9, 1), "dear": (150, 0.99, 1), "calm": (99, 0.99, 4)}
    listed = written(advise(**rivals, twin=(99, 0.99, 4)))["candidates"]
    assert [(each["outcome"], each["changed_lots"] / 10) for each in listed] == [
        *(("less calm", 10), ("too often late", 1), ("too dear", 1)),
        *(("picked", 4), ("no better", 4)),
    ]


def test_the_later_half_has_no_say_and_is_what_is_reported():
    later = {"calm": (120, 0.9, 11), "other": (10, 1, 1)}
    advice = written(advise(calm=(90, 0.99, 3), other=F1, later=later))
    assert (advice["label"], advice["verdict"]) == ("calm", "f1-as-good")
    assert advice["held_out"] == {"cycles": 10, "first": "w11", "last": "w20"}
    lots = {"changed_share": 0.55, "changed_lots": 110, "compared_lots": 200}
    lots |= {"near_changed_share": 0.125, "near_changed_lots": 10, "near_compared_lots": 80}
    assert advice["pick"] == {
        "realised_cost": 11200,
        "avoidable_cost": 1200,
        "fill_rate": 0.9,
        "na": 9,
        "na_share": 0.18,
        **lots,
        "levels": [{"level": 0, **lots}],
    }
    assert list(advice["f1"].values())[:6] == [11000, 1000, 0.99, 10, 0.2, 0.5]


@pytest.mark.parametrize("seed", range(20))
def test_no_later_half_moves_the_pick(seed):
    rng = np.random.default_rng(seed)

    def drawn():
        figures = rng.uniform((80, 0.98, 1), (110, 1, 12), size=(4, 3))
        return dict(zip(("f1", "a", "b", "c"), map(tuple, figures), strict=True))

    earlier = drawn()
    picks = {advise(later=later, **earlier).advice.pick for later in (None, drawn(), drawn())}
    assert len(picks) == 1


def test_a_pick_is_not_blamed_for_a_half_in_which_f1_was_later_still():
    later = {"f1": (100, 0.9, 10), "calm": (90, 0.95, 3)}
    advice = written(advise(fill_rate=0.99, calm=(90, 0.99, 3), later=later))
    assert advice["verdict"] == "better"
    assert "below the required 99.00%" in advice["cautions"][0]


def test_a_plant_with_no_demand_and_no_changes_keeps_f1():
    verdict = advise(f1=(0, 0, 0), calm=(0, 0, 0))
    rows = pd.concat([verdict.advice.earlier.rows, verdict.advice.later.rows])
    rows = rows.assign(actual=0, na=0, measured=0, planned=0, compared_lots=0)
    idle = Stretch(rows, rows)
    advice = written(Verdict(Advice.of(verdict.advice.choices, idle, None, 0.05, "total"), 1))
    assert (advice["policy"], advice["verdict"]) == ("f1", "f1-as-good")
    assert advice["pick"]["fill_rate"] is advice["pick"]["na"] is None
    assert advice["pick"]["changed_share"] is None


@pytest.mark.parametrize(
    ("later", "kind", "words"),
    [
        ((90, 0.99, 3), "better", "Run anchored:label=calm."),
        ((110, 0.99, 3), "trade-off", "cost 100 more than f1"),
        ((90, 0.95, 3), "trade-off", "met 95.00% of demand on time, below the required 98.50%"),
        ((90, 0.99, 12), "trade-off", "changed more lots than f1"),
        ((100, 0.99, [0] * 9 + [90]), "too-short", "may be due to chance"),
    ],
)
def test_the_verdict(later, kind, words):
    advice = written(advise(calm=(90, 0.99, 3), later={"calm": later}))
    assert advice["verdict"] == kind
    assert words in " ".join([advice["message"], *advice["cautions"]])


@pytest.mark.parametrize("cycles", [1, 2, 15])
def test_a_short_history_is_called_so(cycles):
    assert "too short" in written(advise(cycles, calm=(90, 0.99, 3)))["message"]


def test_it_says_when_f1_is_as_good_or_the_fill_rate_is_out_of_reach():
    advice = written(advise(fill_rate=0.999, twin=F1))
    assert "Run f1. No other candidate did better" in advice["message"]
    assert "No candidate reached a fill rate of 99.90%" in advice["cautions"][0]


def test_plain_f1_is_always_the_first_candidate():
    assert candidates(["f1:learn=true"]) == {"f1": "f1", "f1-learn-true": "f1:learn=true"}
    assert list(candidates(["frozen", "f1:label=erp"])) == ["erp", "frozen"]
    assert list(candidates(grid(0.95)).values())[-2:] == [
        "anchored:learn=true:service=0.95",
        "steady:learn=true:service=0.99",
    ]
    with pytest.raises(InputError, match="names only f1"):
        candidates(["f1:label=erp"])


def test_steady_is_tried_at_its_default_charge_and_on_either_side_of_it():
    policies = choose_policies(grid(None), {}).values()
    usual, low, high = (p.charge for p in policies if p.name == "steady" and not p.learn)
    assert low < usual == Steady().charge < high


@pytest.mark.parametrize(("later_lots", "warned"), [(0, True), (3, False)])
def test_a_history_in_which_no_plan_changes_is_no_case_for_f1(later_lots, warned):
    still = (100, 0.99, 0)
    advice = written(advise(f1=still, calm=still, later={"f1": (100, 0.99, later_lots)}))
    assert advice["label"] == "f1"
    assert any("use steady" in each for each in advice["cautions"]) == warned
