"""Ask a policy for a plan, in each of the ways that it can be solved."""

import shutil

import numpy as np
import pytest

from steadyplan.policies.base import Request
from steadyplan.policies.registry import POLICIES
from steadyplan.solving.effort import Effort

AUTO = Effort()
REFERENCE = Effort(method="reference")

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")

for_every_policy = pytest.mark.parametrize(
    "policy", [kind() for kind in POLICIES.values()], ids=POLICIES
)

in_every_way = pytest.mark.parametrize(
    "effort",
    [
        pytest.param(AUTO, id="auto"),
        pytest.param(REFERENCE, id="reference"),
        pytest.param(Effort("cbc"), id="cbc"),
        pytest.param(Effort("glpk"), id="glpk", marks=needs_glpk),
    ],
)


def request_for(problem, effort=AUTO, earlier=(), interval=1):
    earlier = np.reshape(np.asarray(earlier, dtype=float), (-1, *problem.shape))
    return Request(problem, earlier, interval, effort)


def decide(policy, problem, effort=AUTO, earlier=(), interval=1):
    """The policy's decision, which must be proved optimal."""
    decision = policy.decide(request_for(problem, effort, earlier, interval))
    assert decision.gap <= 1e-6
    assert not decision.timed_out
    return decision


def plan_of(policy, problem, effort=AUTO, earlier=(), interval=1):
    return decide(policy, problem, effort, earlier, interval).production.tolist()
