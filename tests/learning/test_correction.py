import numpy as np
import pytest
from scipy import stats

from steadyplan.learning.correction import corrected
from steadyplan.learning.lessons import Lessons
from steadyplan.model.problem import Problem
from steadyplan.model.stock import dependent_demand
from steadyplan.model.window import Window


def seen(demand, ratio=1.0, error=0.3, service=0.99, booked=None, surprises=False, **fields):
    problem = Problem.of(demand, **{"holding_cost": 1, **fields})
    items, periods = problem.shape
    window = Window(1, 0, 1, tuple("ABC"[:items]), tuple(map(str, range(periods))), (), problem)
    ratio, error = (np.broadcast_to(each, problem.shape) for each in (ratio, error))
    lessons = Lessons(ratio, error, np.full(items, 9), np.full(items, surprises))
    return corrected(window, lessons, service, booked)


def expected_shortage(stock, deviation):
    z = stock / deviation
    return deviation * (stats.norm.pdf(z) - z * stats.norm.sf(z))


@pytest.mark.parametrize(
    ("fields", "lot", "periods_exposed"),
    [
        ({}, 100, 1),
        ({"lead_time": 2}, 100, 3),
        ({"setup_cost": 800}, 400, 1),  # √(2 · 800 · 100 / 1)
        ({"min_lot": 600}, 600, 1),
    ],
)
def test_a_lots_expected_shortage_is_what_the_fill_rate_allows(fields, lot, periods_exposed):
    stock = seen([200] * 8, ratio=0.5, **fields).problem.stock_floor[0]
    deviations = 30 * np.sqrt(np.minimum(np.arange(1, 9), periods_exposed))
    assert expected_shortage(stock, deviations) == pytest.approx([0.01 * lot] * 8, rel=1e-3)


def test_a_lead_time_meets_the_errors_of_further_forecasts():
    stock = seen([100] * 4, error=[0.3, 0.4, 0.9, 0.9], lead_time=1).safety_stock[0, -1]
    assert expected_shortage(stock, 50) == pytest.approx(1, rel=1e-3)


def test_a_dip_in_the_forecast_is_no_dip_in_safety_stock():
    stock = seen([10, 130, 130, 130]).safety_stock[0, 0]
    assert expected_shortage(stock, 30) == pytest.approx(1, rel=1e-3)


def test_an_error_that_the_fill_rate_can_bear_needs_no_stock():
    assert np.isnan(seen([100] * 3, error=0.02).problem.stock_target).all()


def test_the_planners_safety_stock_and_targets_are_a_floor():
    window = seen([100] * 3, safety_stock=500, stock_target=[np.nan, 0, 700])
    learned = window.safety_stock[0, 1]
    assert 0 < learned < 100
    assert window.problem.stock_floor.tolist() == [[500, learned, 700]]


def test_no_stock_is_asked_for_that_may_not_be_held_or_has_no_forecast():
    assert seen([100] * 2, max_stock=5).safety_stock.tolist() == [[5, 5]]
    assert not seen([100] * 2, shelf_life=1).safety_stock.any()
    assert (seen([100, 0, 0]).safety_stock > 0).tolist() == [[True, False, False]]


@pytest.mark.parametrize("surprises", [False, True])
def test_stock_comes_ahead_of_the_forecast_only_where_demand_has(surprises):
    stock = seen([0, 0, 100, 0], surprises=surprises).safety_stock[0]
    assert (stock > 0).tolist() == [surprises, surprises, True, False]


def test_what_is_ordered_has_no_error():
    booked = np.array([[130.0, 0]]), np.array([[130.0, 50]])
    window = seen([100, 100], ratio=0.5, booked=booked)
    assert window.problem.demand.tolist() == [[130, 50]]
    assert (window.safety_stock > 0).tolist() == [[False, True]]


def test_with_a_bill_only_outside_demand_is_corrected_and_the_parent_waits_for_its_component():
    bill = {"parent": [0], "component": [1], "draw": 2, "lead_time": [0, 3]}
    window = seen([[200] * 6, [0] * 6], ratio=0.5, **bill)
    assert window.problem.demand.tolist() == [[100] * 6, [0] * 6]
    assert dependent_demand(window.problem, window.problem.demand)[1].tolist() == [200] * 6
    assert expected_shortage(window.safety_stock[0, -1], 60) == pytest.approx(1, rel=1e-3)
    assert not window.safety_stock[1].any()
