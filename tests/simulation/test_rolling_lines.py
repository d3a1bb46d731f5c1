"""Rolling a plant with routes and lines: what is stored, what is carried, and what is scored."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.errors import SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.routing import AXES_AND_DEFAULTS
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.window import Cycle
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import StoredPlan, plan_facts, plan_files, read_plan
from steadyplan.plant.run_rows import run_rows, runs_of
from steadyplan.policies.f1 import F1
from steadyplan.simulation.cycle_files import cycle_bytes, read_cycle, read_state, state_bytes
from steadyplan.simulation.rolling import State, roll
from steadyplan.simulation.scoring import score
from steadyplan.solving.effort import Effort
from tests.line_plants import matrix, plant, with_lines
from tests.planner_tools import named
from tests.plants import random_problem


def window_of(problem, start=0):
    periods = tuple(str(start + t + 1) for t in range(problem.shape[1]))
    routes = tuple(f"=r{x}" for x in range(len(problem.lines.item)))
    return replace(named(problem), cycle=start + 1, start=start, periods=periods, routes=routes)


def cycles_of(demand, make, horizon=2):
    """Demand turns out as forecast, and one period is carried out in each cycle."""
    demand = np.array(demand)
    return [
        Cycle(*(window_of(make(demand[:, t : t + length]), t) for length in (horizon, 1)))
        for t in range(demand.shape[1] - horizon + 1)
    ]


def one_line(demand):
    changeovers = {0: matrix(cost=[[0, 5], [7, 0]], time=[[0, 20], [30, 0]])}
    lines = {"changeovers": changeovers, "group": [[0], [1]], "set_up": [[True], [False]]}
    return plant(demand, holding_cost=1, setup_cost=1000, on_routes=lines)


def assert_same_runs(one, other):
    assert one.sequences == other.sequences
    np.testing.assert_array_equal(one.lots, other.lots)


def test_a_changeover_that_ends_a_period_is_not_paid_again_in_the_next_cycle():
    cycles = cycles_of([[40, 0, 0, 0], [0, 100, 10, 0]], one_line)
    plans = [plan for plan, _ in roll(cycles, F1(), Effort())]
    results = score("f1", cycles, [StoredPlan(p.production, plan_facts(p, "f1")) for p in plans])
    assert results.runs.to_numpy().tolist() == [
        ["f1", "R0", "1", 1, "A", "=r0", 40, 0, 40],
        ["f1", "R0", "1", 2, "B", "=r1", 0, 20, 0],
        ["f1", "R0", "2", 1, "B", "=r1", 100, 0, 100],
        ["f1", "R0", "3", 1, "B", "=r1", 10, 0, 10],
    ]
    assert results.load["load"].tolist() == [60, 100, 10]
    assert results.cycles["realised_cost"].tolist() == [5, 0, 0]
    assert results.summary["avoidable_cost"].item() == 5


def test_a_move_to_another_line_is_a_changed_lot_and_another_order_is_counted():
    def two_lines(demand):
        lines = {"unit_time": [[1, 0], [1, 0], [1, 0], [0, 1]], "carries_over": True}
        return plant(demand, [0, 1, 2, 2], resources=2, on_routes=lines)

    cycles, item = cycles_of([[0, 10, 0]] * 3, two_lines), np.array([0, 1, 2, 2])
    runs = [
        Runs.of(item, np.array([[0.0, 10], [0, 10], [0, 10], [0, 0]]), {(0, 1): [0, 1, 2]}),
        Runs.of(
            item, np.array([[10.0, 0], [10, 0], [0, 0], [10, 0]]), {(0, 0): [1, 0], (1, 0): [3]}
        ),
    ]
    facts = {"status": "optimal", "gap": 0.0, "replayable": True, "shortages": []}
    stored = [
        StoredPlan(x.totals, facts | {"runs": run_rows(cycle.window, Plan.of(x.totals, x))})
        for cycle, x in zip(cycles, runs, strict=True)
    ]
    results = score("given", cycles, stored)
    assert results.metrics["changed_lots"].tolist() == [0, 0, 0, 0, 0, 1]
    assert results.cycles["reordered_lines"].tolist() == [0, 1]
    assert results.summary["reordered_lines"].item() == 1


def test_runs_come_back_from_their_rows():
    """A runs twice on one line. B is split, and needs both lines on one route. C needs nothing."""
    uses = [[1, 0, 1], [1, 1, 1], [0, 1, 0], [0, 0, 0]]
    lines = {"unit_time": uses, "carries_over": [True, True, False], "min_lot": [4, 0, 0, 0]}
    window = window_of(plant(np.zeros((3, 2)), [0, 1, 1, 2], resources=3, on_routes=lines))
    lots = np.array([[10.1, 0], [0.7, 0], [3, 6], [0, 9]])
    sequences = {(0, 0): [0, 1, 0], (1, 0): [2, 1, 2], (1, 1): [2], (0, 1): [1]}
    runs = Runs.of(window.problem.lines.item, lots, sequences)
    rows = run_rows(window, Plan.of(runs.totals, runs))
    assert [row["production"] for row in rows[:4]] == [4, 0.7, 6.1, 0]
    assert_same_runs(runs_of(window, rows[::-1], runs.totals), runs)


@pytest.mark.parametrize("runs_apart", [False, True])
def test_a_stored_plan_has_its_runs(tmp_path, runs_apart):
    window = window_of(one_line([[40, 0], [0, 100]]))
    plan = make_plan(window, (), F1(), Effort())
    write_whole(plan_files(plan, "f1", tmp_path / "plan.csv", runs_apart=runs_apart))
    stored = read_plan(tmp_path / "plan.csv").in_window(window)
    assert stored.runs.sequences == {(0, 0): [0, 1], (0, 1): [1]}
    assert (tmp_path / "runs.csv").exists() == runs_apart
    if runs_apart:
        (tmp_path / "runs.csv").write_text((tmp_path / "runs.csv").read_text().replace("20", "2"))
        with pytest.raises(SteadyplanError, match=r"runs\.csv: was edited"):
            read_plan(tmp_path / "plan.csv")


@pytest.mark.parametrize("seed", range(4))
def test_a_routing_and_a_state_come_back_from_their_files(seed, tmp_path):
    window = window_of(with_lines(random_problem(seed, items=3, periods=4), seed))
    (tmp_path / "cycle").write_bytes(cycle_bytes(Cycle(window, window)))
    cycle, lines = read_cycle(tmp_path / "cycle"), window.problem.lines
    assert cycle.window.routes == window.routes
    for name in (*AXES_AND_DEFAULTS, "changeovers"):
        np.testing.assert_equal(getattr(cycle.outcome.problem.lines, name), getattr(lines, name))

    state = State().after(cycle, assigned(window.problem, window.problem.demand))
    (tmp_path / "state").write_bytes(state_bytes(state))
    read = read_state(tmp_path / "state")
    np.testing.assert_array_equal(read.set_up, state.set_up, strict=True)
    assert_same_runs(read.past[0].runs, state.past[0].runs)
