"""The policies and cells of the default study, which `config.yaml` spells out."""

from typing import Any

_PRICED = "add=0.5:cancel=0.5:change=0.5"  # the defaults of `change-cost`
_ALL = "anchored:anchor=all:label=anchored-all"
_PLANNER = "anchored:budget_base=avoidable:label=anchored-planner"

POLICIES = (
    *("f1", "f2", "steady", "lot-for-lot", "buffered"),
    *(_ALL, _PLANNER),
    f"silver-meal:{_PRICED}:label=silver-meal-priced",
    f"wagner-whitin:{_PRICED}:label=wagner-whitin-priced",
    *("iterated", "reference-plan"),
)
MAIN_POLICIES = (
    *("change-cost", "silver-meal", "wagner-whitin", "frozen", "fenced"),
    "buffered:cover=0.02:label=buffered-thin",
    "anchored:anchor=latest:label=anchored-latest",
    "anchored:anchor=all:cover=0.01:taper=1:label=anchored-tuned",
)

_LEARNING = [
    *("f1", "f1:learn=true:label=f1-learn", _PLANNER),
    "anchored:budget_base=avoidable:learn=true:label=anchored-learn",
    *("steady", "steady:learn=true:label=steady-learn"),
]
_MULTIPLICATIVE = {"error_kind": "multiplicative", "error_size": 5}
_CHAIN = {"items": 1, "depth": 3}

MORE_CELLS: dict[str, Any] = {
    "unbiased": {"generate": _MULTIPLICATIVE, "policies": _LEARNING, "replications": 8},
    "forecast-high": {"generate": _MULTIPLICATIVE | {"bias": 0.5}, "policies": _LEARNING},
    "forecast-low": {"generate": _MULTIPLICATIVE | {"bias": -0.2}, "policies": _LEARNING},
    # F2 takes seconds for a plan on any larger bill or longer horizon.
    "chain": {"generate": _CHAIN, "policies": ["f1", "mrp", "f2", _ALL, "steady"], "horizon": 4},
    "chain-horizon-8": {"generate": _CHAIN, "policies": ["f1", "mrp", _ALL, "steady"]},
    "shared-components": {
        "generate": {"items": 2, "depth": 3, "sharing": 0.5},
        "policies": ["f1", "mrp", _ALL, "steady"],
        "horizon": 4,
    },
}
