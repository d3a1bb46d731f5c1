"""Silver and Meal's rule: extend a lot by one period at a time until its cost per period rises."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.firm import firm_lots
from steadyplan.model.plan import Plan
from steadyplan.policies.base import Decision, Request
from steadyplan.policies.lot_sizing_rule import LotSizingRule
from steadyplan.policies.spans import TIE, Spans


@dataclass(frozen=True)
class SilverMeal(LotSizingRule):
    name = "silver-meal"

    def own_lots(self, request: Request) -> Decision:
        problem, spans = request.problem, Spans(request, self)
        lots = np.zeros(problem.shape)
        for start in range(problem.shape[1]):
            lot, cost, periods = spans.starting(start, lots.sum(axis=1, keepdims=True))
            a_period = cost / periods.clip(1)
            rises = a_period[:, 1:] > a_period[:, :-1] + TIE * np.abs(a_period[:, :-1])
            taken_on = np.logical_and.accumulate(~rises, axis=1).sum(axis=1)
            is_due = lot[:, 0] > 0
            lots[is_due, start] = lot[is_due, taken_on[is_due]]
        return Decision(Plan.of(lots + firm_lots(problem)))
