"""The settings of `plan`, each with its default and its check.

A flag, a key under `plan:` in tables.yaml and an argument of the API are all read here. `--help`
imports this module, so it must stay quick to import.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any, Literal

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_PERIODS

# What `options` tries by default.
USUAL_OPTIONS = {"budget": "0,1%,2%,5%,10%", "charge": "0,0.1,0.5,2,10"}

_SWITCH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Rule:
    """`read` takes text or a Python value, and raises ValueError if that is not `valid`."""

    read: Callable[[Any], Any]
    valid: str

    def value(self, name: str, given: object, advice: str = "") -> Any:
        """Raises an InputError that calls the value by this name."""
        try:
            return self.read(given)
        except ValueError:
            raise InputError(f"{name}: '{given}' is not {self.valid}. {advice}".rstrip()) from None


def _amount(given: object) -> float:
    number = float(str(given))
    if not (math.isfinite(number) and number >= 0):
        raise ValueError
    return number


def _share(given: object) -> float:
    text = str(given).strip()
    number = _amount(text.removesuffix("%"))
    # In decimal, so that 0.7% and 0.007 are the same number.
    return float(Decimal(str(number)) / 100) if text.endswith("%") else number


def share_below_one(example: str) -> Rule:
    def read(given: object) -> float:
        if (share := _share(given)) >= 1:
            raise ValueError
        return share

    return Rule(read, f"a share below 1, such as {example}")


def _whole(least: int, most: float = math.inf) -> Rule:
    def read(given: object) -> int:
        if not least <= (number := int(str(given))) <= most:
            raise ValueError
        return number

    limits = f", {least} or more" if most == math.inf else f" from {least} to {most}"
    return Rule(read, f"a whole number{limits}")


def _one_of(meanings: Mapping[str, object], valid: str) -> Rule:
    def read(given: object) -> object:
        if (word := str(given).lower()) not in meanings:
            raise ValueError
        return meanings[word]

    return Rule(read, valid)


def _single(given: object) -> object:
    if isinstance(given, Mapping | list | tuple) or not str(given).strip() or "\0" in str(given):
        raise ValueError
    return given


def _slashed(given: object) -> str:
    return "/".join(map(str, given)) if isinstance(given, list | tuple) else str(given)


def _policy(given: object) -> str:
    """config.yaml's form, {name: frozen, periods: 3}, becomes frozen:periods=3."""
    if isinstance(given, Mapping) and "name" in given:
        settings = [f"{key}={_slashed(value)}" for key, value in given.items() if key != "name"]
        return ":".join([str(given["name"]), *settings])
    return str(_single(given))


SHARE = Rule(_share, "a share of 0 or more, such as 0.05 or 5%")
CHARGE = Rule(_amount, "a number of setup costs, 0 or more, such as 0.5")
_BASE = _one_of({"avoidable": "avoidable", "total": "total"}, "avoidable or total")
_END_BACKLOG = _one_of({"short": "short", "priced": "priced"}, "short or priced")


def _setting(default: object, rule: Rule) -> Any:
    return field(default=default, metadata={"rule": rule})


@dataclass(frozen=True)
class PlanSettings:
    """`planner/settings.py` checks `policy`, `start` and `consume` further."""

    policy: str = _setting("anchored", Rule(_policy, "a policy, such as f1 or frozen:periods=3"))
    budget: float = _setting(0.05, SHARE)
    budget_base: Literal["avoidable", "total"] = _setting("avoidable", _BASE)
    start: object = _setting(None, Rule(_single, "one period, written as in the tables"))
    horizon: int | None = _setting(None, _whole(1, MAX_PERIODS))
    demand_fence: int = _setting(0, _whole(0))
    consume: str = _setting("0/0", Rule(_slashed, "BACK/FORWARD, such as 1/2"))
    whole_units: bool = _setting(False, _one_of(_SWITCH, "true or false"))
    end_backlog: Literal["short", "priced"] = _setting("short", _END_BACKLOG)
    time_limit: float = _setting(60.0, Rule(_amount, "a number of seconds, 0 or more, such as 60"))
    gap: float = _setting(0.0, share_below_one("0.001 or 0.1%"))
    cores: int = _setting(1, _whole(1))
    out: str | None = _setting(None, Rule(lambda given: str(_single(given)), "a folder's path"))


RULES: dict[str, Rule] = {each.name: each.metadata["rule"] for each in fields(PlanSettings)}


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def as_yaml(settings: Mapping[str, object]) -> str:
    """On one line, as it can stand after `plan:` in tables.yaml."""
    import yaml

    plain = {key: _without_decimals(value) for key, value in settings.items()}
    style: dict[str, Any] = {"default_flow_style": True, "sort_keys": False, "width": math.inf}
    return str(yaml.safe_dump(plain, allow_unicode=True, **style)).strip()


def _without_decimals(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def lacks_percent_sign(name: str, given: object) -> list[str]:
    """A notice if a valid share was typed as 5, which was probably meant as 5%."""
    if not isinstance(given, str) or "%" in given or (share := _share(given)) < 1:
        return []
    return [f"{name} means {share:.0%}. For {share:g}%, write {share:g}% or {share / 100:g}."]
