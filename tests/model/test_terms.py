"""A term's value, its rates and its PuLP expression must all say the same about any plan."""

from dataclasses import fields, replace

import numpy as np
import pytest

from steadyplan.model import terms
from steadyplan.model.bom import BILL
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.charges import charged
from steadyplan.model.expressions import expression
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.formulation import Formulation
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.objective import COST, rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.rates import Rates
from steadyplan.model.terms import (
    AtRates,
    BelowStock,
    ChangedLots,
    Cost,
    Deviation,
    Holding,
    Lateness,
    MissingForFirmLots,
    SetupChange,
    StockPenalty,
    Term,
    Unevenness,
)
from steadyplan.solving.backends.pulp_model import PulpModel
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.parameters import RepairParameters
from steadyplan.solving.repair.first_plan import repaired
from steadyplan.solving.repair.runs import within_lines
from tests.line_plants import with_lines
from tests.paused_plants import with_both_rules
from tests.plants import random_earlier, random_problem, restated, with_bill, with_stock_rules


def examples(problem, seed, lots=0.0):
    rng = np.random.default_rng(seed)
    earlier, prices = random_earlier(problem, seed), rng.random((3, *problem.shape))
    near = Deviation.around(earlier, problem.weight[:, None], leeway=5.0)
    released = np.where(prices[0] < 0.5, lots, earlier[0])
    runs = None
    if problem.routing:  # on other routes, and in the opposite order
        costly = replace(problem.lines, production_cost=rng.random(problem.lines.firm.shape) * 100)
        runs = assigned(replace(problem, routing=costly), np.nan_to_num(released)).runs
        runs = runs.keeping(np.lexsort((-np.arange(len(runs.route)), runs.period, runs.resource)))
    plain = [
        Cost(),
        Holding(),
        Lateness(),
        StockPenalty(prices[0]),
        BelowStock(rng.integers(0, 2, problem.shape) * 30.0),
        MissingForFirmLots.of(replace(problem, firm=np.where(prices[0] < 0.3, 20.0, np.nan))),
        Unevenness(2.5, counted=prices[0, :, 1:] < 0.8),
        near,
        SetupChange(prices[1], prices[2]),
        ChangedLots(released, 100 * prices[1], runs),
    ]
    return [*plain, AtRates(rates_of(tuple(plain), problem))]


def plant_and_plan(seed):
    """Odd seeds have a bill, and those from 10 on have pauses and draws for each lot.

    The plan is feasible, with backlog, overtime and uneven lots.
    """
    problem = around_firm_lots(with_stock_rules(random_problem(seed, items=5), seed))
    problem = with_bill(problem, seed) if seed % 2 else problem
    problem = with_both_rules(problem, seed) if seed >= 10 else problem
    wished = np.nan_to_num(random_earlier(problem, seed + 1)[0])
    tighter = replace(problem, capacity=0.99 * problem.capacity)  # than rounding could overload
    return problem, Plan.of(repaired(tighter, 0 * wished, wished, RepairParameters()))


def plant_with_lines_and_plan(seed):
    problem = random_problem(seed, items=4, periods=4)
    problem = around_firm_lots(with_lines(with_bill(problem, seed) if seed % 2 else problem, seed))
    wished = repaired(
        problem.without_routing, 0 * problem.demand, 0 * problem.demand, RepairParameters()
    )
    return problem, within_lines(problem, assigned(problem, wished), RepairParameters())


def in_pulp(term, problem, plan):
    """The least that the expression can be, with every lot and setup fixed as in the plan."""
    keep = Deviation.around(plan.production[None], 1.0)  # so that the model has room for the lots
    model = Formulation(problem, Goal(((term, keep),)))
    stated = expression(term, model)
    highs = PulpModel(model, stated, [])
    highs.set_options({"primal_feasibility_tolerance": 1e-5})
    lower, upper = highs.lower.copy(), highs.upper.copy()
    for variables, values in ((model.production, plan.production), (model.setup, plan.setups)):
        columns = highs.columns(list(variables.values()))
        lower[columns] = upper[columns] = [values[cell] for cell in variables]
    if lines := model.lines:
        fixed = dict.fromkeys(lines.changeovers.values(), 0.0) | lines.choices_of(plan.runs)
        fixed = {x: at for x, at in fixed.items() if x.name[0] != "m"}  # but for the moved lots
        fixed |= {lot: plan.runs.lots[cell] for cell, lot in lines.lot.items()}
        columns = highs.columns(list(fixed))
        lower[columns] = upper[columns] = list(fixed.values())
    if model.kept:
        return highs.search(stated, Effort(), lower, upper, (lower, lower)).bound
    return highs.solve_linear(stated, Effort(), lower, upper).bound


def in_the_search(term, problem, plan):
    """In the search's own rates, and as the optimum of its compact model for these very lots."""
    keep = Deviation.around(plan.production[None], 1.0)
    model = Lexicographic.of(problem, Goal(((term,), (keep,)))).first()
    fixed = model.space.with_lots(np.ones(problem.shape, dtype=bool), plan.production)
    if plan.runs:
        fixed = fixed.with_choices(np.ones(problem.shape, dtype=bool), plan)
        fixed = replace(fixed, set_up=plan.setups)
    compact = Compact(replace(model, space=fixed), Effort())
    if plan.runs:
        columns, is_made = compact.lines.lot, compact.lines.lot >= 0
        compact.matrix.lower[columns[is_made]] = plan.runs.lots[is_made]
    return model.value(model.objective, plan), compact.relax().bound


def test_every_term_has_an_example():
    """The two without exact rates are held to brute force in `solving/transforms/`."""
    defined = {
        kind for kind in vars(terms).values() if isinstance(kind, type) and issubclass(kind, Term)
    }
    assert {type(term) for term in examples(random_problem(0), 0)} == {
        kind for kind in defined - {Term} if kind.has_exact_rates
    }


def test_the_examples_use_every_kind_of_rate():
    problem = with_lines(random_problem(0), 0)
    rates, kinds = examples(problem, 0)[-1].rates(problem), {each.name for each in fields(Rates)}
    assert not any(rates.has_only(*kinds - {kind}) for kind in kinds)


@pytest.mark.parametrize(
    ("draw", "seed"),
    [
        *((plant_and_plan, k) for k in range(14)),
        *((plant_with_lines_and_plan, k) for k in range(4)),
    ],
)
def test_value_rates_and_expression_agree(draw, seed):
    problem, plan = draw(seed)
    for term in examples(problem, seed, plan.production):
        others = [
            charged(term.rates(problem), problem, plan),
            in_pulp(term, problem, plan),
            *in_the_search(term, problem, plan),
        ]
        assert others == pytest.approx([term.value(problem, plan)] * 4, abs=2e-3), term.name


@pytest.mark.parametrize("seed", range(4))
def test_rates_charge_the_same_in_other_units(seed):
    problem, plan = plant_and_plan(seed)
    units = 2.0 ** np.arange(problem.shape[0])
    smaller, larger_lots = restated(problem, units, 1), Plan.of(plan.production * units[:, None])
    for term in examples(problem, seed, plan.production):
        rates = term.rates(problem).in_units(1 / units[:, None])
        assert charged(rates, smaller, larger_lots) == pytest.approx(
            term.value(problem, plan), abs=2e-3
        )


@pytest.mark.parametrize("seed", [1, 3, 5, 7, 11, 13, 15])
@pytest.mark.parametrize("constraint", [CAPACITY, BILL, Limit(COST, 1.0)], ids=lambda x: x.name)
def test_a_linking_constraints_rates_charge_its_usage(constraint, seed):
    problem, plan = plant_and_plan(seed)
    usage = constraint.usage(problem, plan)
    multipliers = np.random.default_rng(seed).random(usage.shape)
    paid = charged(constraint.rates(problem, multipliers), problem, plan)
    assert paid == pytest.approx(np.sum(multipliers * usage))
    assert constraint.limit(problem).shape == usage.shape
