"""Shortages, notices and broken rules in a plant with a bill. Items are A, B, C."""

import numpy as np
import pytest

from steadyplan.model.plan import Plan
from steadyplan.planning.notices import notices
from steadyplan.planning.plan import make_plan
from steadyplan.planning.rules import broken_rules
from steadyplan.planning.shortages import shortages
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from tests.planner_tools import named, window
from tests.plants import random_problem, with_bill, with_stock_rules

FREE = [np.nan, np.nan]
CHAIN, FORK = {"parent": [0, 1], "component": [1, 2]}, {"parent": [0, 0], "component": [1, 2]}
LINE = {"resources": ["Line"], "capacity": 15}


def plant(links, demand=(10, 10), **given):
    return window([demand, [0, 0], [0, 0]], **links, **given)


def pair(demand, **given):
    return window(demand, parent=[0], component=[1], **given)


def planned(plant):
    return make_plan(plant, (), F1(), Effort())


@pytest.mark.parametrize(
    ("links", "given", "expected"),
    [
        (CHAIN, {"lead_time": [0, 1, 0]}, [("1", 10, "lead time", None, "BA")]),
        (CHAIN, {"lead_time": [0, 0, 1]}, [("1", 10, "lead time", None, "CBA")]),
        (FORK, {"lead_time": [0, 0, 1]}, [("1", 10, "lead time", None, "CA")]),
        (
            CHAIN,
            {"lead_time": [1, 1, 0]},
            [("1", 10, "lead time", None, ""), ("2", 10, "lead time", None, "BA")],
        ),
        (
            CHAIN,
            {"lead_time": [0, 0, 1], "opening_stock": [0, 3, 8], "draw": [[1], [2]]},
            [("1", 3, "lead time", None, "CBA")],
        ),
        (
            FORK,  # B is no longer in the bill when C comes in
            {"lead_time": [0, 2, 2], "opening_stock": [0, 10, 0], "draw": [[1, 0], [0, 1]]},
            [("2", 10, "lead time", None, "CA")],
        ),
        (
            CHAIN,
            {"demand": (0, 40), **LINE, "unit_time": [[0], [0], [1]]},
            [("2", 10, "resource", "Line", "CBA")],
        ),
        (
            CHAIN,
            {"demand": (0, 40), **LINE, "unit_time": [[1], [0], [0]], "lead_time": [0, 1, 0]},
            [("2", 25, "resource", "Line", "")],
        ),
        (
            FORK,
            {"demand": (10, 0), "max_lot": [np.inf, np.inf, 6]},
            [("1", 4, "largest lot", None, "CA")],
        ),
        (FORK, {"firm": [FREE, [4, np.nan], FREE]}, [("1", 6, "firm lot", None, "BA")]),
        (
            CHAIN,  # the line has room for some B, but not for a whole lot of A
            {"demand": (10, 0), **LINE, "unit_time": [[0], [1], [0]], "min_lot": [20, 0, 0]},
            [("1", 10, "resource", "Line", "BA")],
        ),
        (
            FORK,
            {"demand": (10, 0), "min_lot": [0, 30, 0], "max_stock": [[0], [5], [np.inf]]},
            [("1", 10, "stock limit", None, "BA")],
        ),
    ],
)
def test_a_shortage_is_traced_to_its_root(links, given, expected):
    found = planned(plant(links, **given)).shortages
    assert [(s.period, s.quantity, s.cause, s.resource, "".join(s.path)) for s in found] == expected
    assert [s.component for s in found] == [path[:1] or None for *_, path in expected]


def test_the_sentence_names_the_component_and_the_path():
    [short] = planned(plant(CHAIN, lead_time=[0, 0, 1])).shortages
    assert str(short) == (
        "A is 10 short in period 1: component C is lacking, as its lead time is too long "
        "(C > B > A)"
    )


def test_components_whose_setups_fit_only_one_at_a_time():
    times = {"unit_time": [[0], [0.2], [0.1]], "setup_time": [[0], [8], [8]]}
    [short] = planned(window([[10], [0], [0]], **FORK, **LINE, **times)).shortages
    assert (short.cause, short.resource, short.path) == ("resource", "Line", ("B", "A"))


def test_a_component_with_room_is_not_blamed_for_a_search_that_stopped():
    tight = plant(CHAIN, (10, 0), **LINE, unit_time=[[0], [1], [0]])
    [short] = shortages(tight, Decision(Plan.of(np.array([[4.0, 0]] * 3)), timed_out=True))
    assert (short.cause, short.path) == ("search limit", ())


def test_stock_that_is_held_back_for_a_parent_is_blamed_on_what_keeps_more_from_coming():
    given = {"opening_stock": [0, 10], "lead_time": [0, 1], "unit_time": [[0], [1]]}
    tight = pair([[0, 10], [10, 0]], resources=["Line"], capacity=0, **given)
    [short] = shortages(tight, Decision(Plan.of(np.array([[0, 10.0], [0, 0]]))))
    assert str(short) == "B is 10 short in period 1: resource Line is full"


@pytest.mark.parametrize("seed", range(25))
def test_a_path_follows_the_bill_and_a_lead_time_that_is_blamed_is_one(seed):
    problem = with_bill(with_stock_rules(random_problem(seed, items=4, periods=4), seed), seed)
    made = planned(named(problem))
    links = {"ABCD"[c] + "ABCD"[p] for p, c in zip(problem.parent, problem.component, strict=True)}
    for short in made.shortages:
        path = "".join(short.path) or short.item
        assert short.cause != "search limit"
        assert path[-1] == short.item
        assert {path[at : at + 2] for at in range(len(path) - 1)} <= links
        root = "ABCD".index(path[0])
        assert short.cause != "lead time" or problem.lead_time[root]
        assert not short.resource or problem.unit_time[root, int(short.resource[1:])]


@pytest.mark.parametrize(
    ("lots", "given", "expected"),
    [
        ([20, 20], {"shelf_life": [np.inf, 1], "max_stock": [[np.inf], [0]]}, []),
        ([40, 0], {"shelf_life": [np.inf, 2]}, []),
        (
            [40, 20],
            {"shelf_life": [np.inf, 1], "writes_off": [False, True]},
            ["B: stock of 20 expires"],
        ),
        ([40, 0], {"max_stock": [[np.inf], [15]]}, ["B: stock in period 1 is 5 above its maximum"]),
        ([39, 1], {}, ["Lots under a tenth of the item's mean demand: 1 of B in period 2"]),
        ([20, 25], {}, ["B: 5 more is made than the planned periods need"]),
        (
            [50, 0],
            {"lot_multiple": [0, 25]},
            ["Lot rules make more than the planned periods need: B by 10"],
        ),
        ([20, 20], {"safety_stock": [0, 5]}, ["B is below its safety stock in 2 of 2 periods"]),
        ([20, 5], {}, ["component B is 15 short in period 2, for the lot of A"]),
    ],
)
def test_a_components_notices_count_what_its_parent_draws(lots, given, expected):
    decision = Decision(Plan.of(np.array([[10, 10], lots], dtype=float)))
    said = notices(pair([[10, 10], [0, 0]], draw=2, **given), decision)
    assert len(said) == len(expected)
    assert all(map(str.startswith, said, expected))


@pytest.mark.parametrize(("sold", "stock", "lacking"), [(0, 4, 6), (10, 10, 10)])
def test_a_firm_lot_without_its_components_is_kept_with_a_warning(sold, stock, lacking):
    given = {"firm": [[np.nan, 10], FREE], "lead_time": [0, 2], "opening_stock": [0, stock]}
    made = planned(pair([[0, 10], [sold, 0]], **given))
    assert made.production[0].tolist() == [0, 10]
    assert made.notices == [f"component B is {lacking} short in period 2, for the firm lot of A"]


def test_a_lot_of_a_phantom_is_named():
    [said] = broken_rules(
        window([[0], [0]], phantom=[False, True]), Plan.of(np.array([[0], [5.0]]))
    )
    assert said.startswith("B: the lot of 5 in period 1 is of a phantom")
