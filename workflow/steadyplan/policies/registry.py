"""Every policy by name, and a policy as plain data."""

from dataclasses import fields
from typing import Any

from steadyplan.errors import InputError
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Policy, Request
from steadyplan.policies.buffered import Buffered
from steadyplan.policies.change_cost import ChangeCost
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.fenced import Fenced
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.iterated import Iterated
from steadyplan.policies.lot_for_lot import LotForLot
from steadyplan.policies.mrp import Mrp
from steadyplan.policies.reference_plan import ReferencePlan
from steadyplan.policies.silver_meal import SilverMeal
from steadyplan.policies.steady import Steady
from steadyplan.policies.wagner_whitin import WagnerWhitin
from steadyplan.wording import suggestion

POLICIES: dict[str, type[Policy]] = {
    policy.name: policy
    for policy in (
        F1,
        F2,
        LotForLot,
        Mrp,
        Frozen,
        Fenced,
        Buffered,
        ChangeCost,
        Anchored,
        Steady,
        SilverMeal,
        WagnerWhitin,
        Iterated,
        ReferencePlan,
    )
}
_LEARNING = ("learn", "service")


def policy_class(name: str) -> type[Policy]:
    """Ours, or else a plugin's. Looking for plugins takes time, and a job of ours skips it."""
    if name in POLICIES:
        return POLICIES[name]
    require_known(name)
    from steadyplan.policies.plugins import loaded

    return loaded(name)


def decision_of(policy: Policy, request: Request) -> Decision:
    if policy.name not in POLICIES:
        from steadyplan.policies.plugins import checked_decision, registered

        if policy.name in registered():
            return checked_decision(policy, request)
    return policy.decide(request)


def require_known(name: str) -> None:
    """Refuse a name that means no policy, or one of ours as well as a plugin."""
    from steadyplan.policies.plugins import described, registered

    if name in POLICIES and name in registered():
        raise InputError(
            f"{described(registered()[name][0])} takes the name of one of steadyplan's own. "
            "Give it another name, or uninstall it"
        )
    if name not in (known := [*POLICIES, *registered()]):
        hint = suggestion(name, known)
        hint += "" if hint.endswith("?") else " If another package provides it, install that."
        raise InputError(f"there is no policy '{name}'. {hint}")


def setting_fields(kind: type[Policy]) -> dict[str, str]:
    """Each setting's name and its field, which ends in _ where Python reserves the word."""
    own_first = sorted(fields(kind), key=lambda field: field.name in _LEARNING)
    return {field.name.rstrip("_"): field.name for field in own_first}


def settings_of(policy: Policy) -> dict[str, Any]:
    """The learning settings are included only if the policy learns."""
    return {
        name: getattr(policy, field)
        for name, field in setting_fields(type(policy)).items()
        if policy.learn or name not in _LEARNING
    }


def policy_from(name: str, settings: dict[str, Any]) -> Policy:
    """Undo `settings_of`. What users type goes through `choices.py` instead."""
    field_of = setting_fields(kind := policy_class(name))
    return kind(**{field_of[setting]: given for setting, given in settings.items()})
