"""F1 with spare stock after the periods carried out, so that a small rise needs no new lot."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.objective import COST, Objective
from steadyplan.model.problem import rounded
from steadyplan.model.terms import BelowStock
from steadyplan.policies.base import Decision, Policy, Request, require_non_negative, serve_then


@dataclass(frozen=True)
class Buffered(Policy):
    name = "buffered"

    cover: float = 0.25  # of the item's mean demand in the window

    def __post_init__(self) -> None:
        require_non_negative(cover=self.cover)

    def decide(self, request: Request) -> Decision:
        return serve_then(request, below_buffer(request, self.cover), COST)


def below_buffer(request: Request, cover: float) -> Objective:
    """A separate objective, so that every item's safety stock has priority over the buffers."""
    problem = request.problem
    buffer = cover * request.mean_demand * (np.arange(problem.shape[1]) >= request.interval)
    return (BelowStock(np.where(buffer > 0, rounded(problem.stock_floor + buffer), 0)),)
