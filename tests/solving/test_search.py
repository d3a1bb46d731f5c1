"""The method for large plants, held to the reference on plants that the reference can prove."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.goal import Goal, service
from steadyplan.model.plan import Plan
from steadyplan.model.terms import ChangedLots, Cost, Unevenness
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import newest_window
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip import branch_and_bound
from steadyplan.solving.optimise import optimise
from steadyplan.solving.search import solve_large
from steadyplan.solving.search_state import SearchState
from tests.plants import random_earlier, random_problem, restated
from tests.policies import arithmetic as exact
from tests.policies.deciding import REFERENCE, decide, for_every_policy
from tests.shared_data import DATA, needs_shared_data
from tests.solving.goals import cheapest, goals_of, tight_plant, tuned, values


@pytest.fixture
def claims(monkeypatch):
    """Every bound that is claimed, even one that the incumbent would throw out as impossible."""
    claimed, keep = [], Incumbent.add_bound

    def noting(incumbent, earlier, bound, slopes=()):
        claimed.append((incumbent.goal, list(earlier), bound, list(slopes)))
        keep(incumbent, earlier, bound, slopes)

    monkeypatch.setattr(Incumbent, "add_bound", noting)
    return claimed


def assert_solves(problem, goal, optimal, claims):
    solution, best = solve_large(problem, goal, Effort()), values(problem, goal, optimal)
    assert exact.feasible(problem, solution.plan.production)
    assert goal.admits(problem, solution.plan)
    assert values(problem, goal, solution.plan.production) == pytest.approx(
        best, rel=2e-6, abs=1e-4
    )
    assert max(solution.gaps(problem, goal)) <= 1e-6
    assert not solution.timed_out
    for about, earlier, bound, slopes in claims:
        held = len(earlier)
        if about is goal and np.all(np.array(best[:held]) <= np.array(earlier) + 1e-6):
            claimed = bound - np.dot(slopes, best[held : held + len(slopes)])
            assert claimed <= best[held + len(slopes)] * (1 + 2e-6) + 1e-3


# Between them these have every feature, shortages, and needs that the largest lot can't meet.
@pytest.mark.parametrize("seed", [1, 5, 7, 13, 14])
@for_every_policy
def test_every_goal_reaches_the_references_optimum_by_true_bounds(policy, seed, claims):
    problem = random_problem(seed)
    for goal, optimal in goals_of(policy, problem, random_earlier(problem, seed))[:3]:
        assert_solves(problem, goal, optimal, claims)


@pytest.mark.parametrize("seed", range(6))
def test_a_charge_for_changed_lots_reaches_the_references_optimum_by_true_bounds(seed, claims):
    plant = random_problem(seed, items=3, periods=5)
    released = decide(F1(), plant).production
    released[:, -1] = np.nan
    moved = np.random.default_rng(seed).integers(-8, 9, plant.shape)
    problem = replace(plant, demand=(plant.demand + moved).clip(0))
    charged = (Cost(), ChangedLots(released, 0.5 * problem.setup_cost))
    goal = Goal((*service(problem), charged), starts=(Plan.of(np.nan_to_num(released)),))
    assert_solves(problem, goal, optimise(problem, goal, REFERENCE).plan.production, claims)


@pytest.mark.parametrize(("units", "currency"), [(1, 1e-6), (2e5, 100)])
def test_the_currency_and_the_unit_do_not_matter(units, currency):
    problem = random_problem(3, items=7, periods=7)
    earlier = random_earlier(problem, 3)
    expected = decide(Anchored(), problem, earlier=earlier).production
    other = restated(problem, np.full(7, units), currency)
    made = decide(Anchored(), other, earlier=earlier * units).production
    assert made / units == pytest.approx(expected, abs=1e-3)


def test_a_plant_that_takes_subproblems_is_proved_without_the_reference(claims, monkeypatch):
    problem = tight_plant(0, items=10, periods=8)
    [(goal, optimal)] = goals_of(F1(), problem)
    monkeypatch.delattr(branch_and_bound, "improve_in_order")
    assert_solves(problem, goal, optimal, claims)


def test_items_that_nothing_ties_are_proved_one_by_one():
    """Pricing takes a step between two lots as free, so it can't prove this goal."""
    problem = tight_plant(1, items=5, periods=11, capacity=np.inf, setup_cost=20)
    goal = Goal((*service(problem), (Cost(), Unevenness(2.0))))
    least = values(problem, goal, optimise(problem, goal, REFERENCE).plan.production)

    def without(*stages):
        effort = tuned(Effort(cores=2), stages={"left_out": stages}, columns={"exact_rounds": 0})
        return optimise(problem, goal, effort)

    later = "linear bound", "fix and optimise", "branch and bound"
    solution = without(*later)
    assert values(problem, goal, solution.plan.production) == pytest.approx(least)
    assert solution.bounds == pytest.approx(least)
    assert without("a proof for each item", *later).bounds[-1] < 0.999 * least[-1]


def test_items_with_no_time_left_for_a_proof_keep_their_plans():
    problem = tight_plant(1, items=30, periods=6, capacity=np.inf)
    incumbent = Incumbent(problem, cheapest(problem), Effort().within(0), Plan.of(problem.demand))
    branch_and_bound.prove_each_item(SearchState(incumbent))
    assert incumbent.plan.production.tolist() == problem.demand.tolist()
    assert incumbent.bounds == (0, 0)
    assert incumbent.solution().timed_out


def test_a_leaking_setup_is_not_taken_for_a_proof():
    """Against a lot of two million, HiGHS takes the first period's setup for none."""
    plant = tight_plant(0, items=1, periods=2, holding_cost=1, setup_cost=1000, capacity=3e6)
    problem = replace(plant, demand=np.array([[1.0, 2e6]]), min_lot=np.array([0.5]))
    solution = solve_large(problem, cheapest(problem), Effort())
    assert solution.plan.production.tolist() == [[1, 2e6]]
    assert solution.bounds == pytest.approx((0, 2000))


@needs_shared_data
def test_a_trigeiro_instance_is_proved_at_its_published_optimum():
    tables = read_tables(DATA / "trigeiro" / "tr6-15")
    problem = newest_window(tables, start=None, horizon=None)[0].problem
    assert exact.cost(problem, decide(F1(), problem).production) == pytest.approx(37721)


ODD = {
    "no demand": lambda p: {"demand": 0 * p.demand},
    "nothing costs anything": lambda p: dict.fromkeys(
        ("holding_cost", "setup_cost", "production_cost"), 0 * p.demand
    ),
    "no weights": lambda p: {"weight": 0 * p.weight},
    "no capacity": lambda p: {"capacity": 0 * p.capacity, "overtime": 0 * p.overtime},
    "a shutdown, and a period with no limit": lambda p: {
        "capacity": p.capacity * [1, 0, np.inf, 1]
    },
    "a resource that nothing uses": lambda p: {
        "unit_time": p.unit_time * [0, 1],
        "setup_time": p.setup_time * [0, 1],
    },
    "lead times past the window": lambda p: {"lead_time": np.array([9, 4, 3])},
    "a smallest lot that fits nowhere": lambda p: {
        "min_lot": np.array([5000.0, 0, 0]),
        "max_lot": p.max_lot + np.inf,
    },
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("oddity", ODD)
def test_odd_plants(oddity, claims):
    plant = random_problem(0, periods=4)
    problem = replace(plant, **ODD[oddity](plant))
    for goal, optimal in goals_of(Anchored(), problem):
        assert_solves(problem, goal, optimal, claims)
