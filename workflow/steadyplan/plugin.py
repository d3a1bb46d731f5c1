"""All that a policy in another package needs. docs/plugins.md says how to write one."""

from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import Limit
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.terms import (
    BelowStock,
    ChangedLots,
    Cost,
    Deviation,
    Holding,
    SetupChange,
    Unevenness,
)
from steadyplan.policies.base import Decision, Policy, Request, pursue, serve_then
from steadyplan.policies.nearest import nearest_plan

__all__ = [
    "BelowStock",
    "ChangedLots",
    "Cost",
    "Decision",
    "Deviation",
    "Goal",
    "Holding",
    "Limit",
    "Plan",
    "Policy",
    "Problem",
    "Request",
    "SetupChange",
    "Unevenness",
    "nearest_plan",
    "pursue",
    "serve_then",
    "service",
]
