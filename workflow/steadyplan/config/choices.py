"""Policies as users name them: `fenced:limits=0/0.2:label=tight`, or the same as a mapping."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, get_origin, get_type_hints

from pydantic import TypeAdapter, ValidationError

from steadyplan.errors import InputError
from steadyplan.files.file_names import name_fault
from steadyplan.policies.base import Policy
from steadyplan.policies.registry import policy_class, policy_from, require_known, setting_fields
from steadyplan.wording import suggestion

Choice = str | Mapping[str, Any]

# Labels and scenario names are used as folder names and in shell commands.
SAFE_NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,79}"
SAFE_NAME_RULE = "letters, digits, '-', '_' and '.', starting with a letter or a digit"


def choose_policies(choices: Sequence[Choice], defaults: Mapping[str, Any]) -> dict[str, Policy]:
    """Each policy by its label. `defaults` fill the settings that a policy has and is not given."""
    parsed = [_split(choice) for choice in choices]
    unlabelled = Counter(name for name, given in parsed if "label" not in given)
    chosen: dict[str, Policy] = {}
    for name, given in parsed:
        label = given.pop("label", None)
        policy = _policy(name, given, defaults)
        if label is None:
            label = _label(name, given) if unlabelled[name] > 1 else name
        label = str(label)
        if not re.fullmatch(SAFE_NAME, label):
            raise InputError(f"policy {name}: the label '{label}' must be {SAFE_NAME_RULE}")
        if fault := name_fault(label):
            raise InputError(f"policy {name}: the label '{label}' can't name a folder: {fault}")
        if label.lower() in map(str.lower, chosen):
            raise InputError(f"two policies are called '{label}': drop one, or give it :label=NAME")
        chosen[label] = policy
    return chosen


def without_settings(choice: str, settings: Collection[str]) -> str:
    """`anchored:budget=0.1:taper=1` without `budget` is `anchored:taper=1`."""
    name, given = _split(choice)
    return ":".join(
        [name, *(f"{key}={text}" for key, text in given.items() if key not in settings)]
    )


def _split(choice: Choice) -> tuple[str, dict[str, Any]]:
    given: dict[str, Any] = {}
    if isinstance(choice, str):
        name, *parts = (part.strip() for part in choice.split(":"))
        for part in parts:
            setting, equals, text = (piece.strip() for piece in part.partition("="))
            if not equals or setting in given:
                raise InputError(f"policy '{choice}': give each setting once, as :NAME=VALUE")
            given[setting] = text
    elif "name" in choice:
        given = {str(setting): value for setting, value in choice.items()}
        name = str(given.pop("name"))
    else:
        raise InputError(f"policy {dict(choice)} has no name: write it like anchored:anchor=all")
    require_known(name)
    return name, given


def _policy(name: str, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> Policy:
    field_of, types = setting_fields(kind := policy_class(name)), get_type_hints(kind)
    inherited = {setting: value for setting, value in defaults.items() if setting in field_of}
    settings = {}
    for setting, value in {**inherited, **given}.items():
        if setting not in field_of:
            hint = suggestion(setting, [*field_of, "label"])
            raise InputError(f"policy {name} has no setting '{setting}'. {hint}")
        try:
            settings[setting] = _typed(value, types[field_of[setting]])
        except ValidationError as error:
            right = error.errors()[0]["msg"].replace("Input should", "should")
            raise InputError(f"policy {name}: {setting} is {value!r}, and {right}") from error
    try:
        policy = policy_from(name, settings)
    except ValueError as error:
        raise InputError(f"policy {name}: {error}") from error
    if not 0 <= policy.service < 1:
        raise InputError(
            f"policy {name}: service is {policy.service:g}, and must be a fill rate from 0 to "
            "below 1, such as 0.99"
        )
    if "service" in given and "learn" not in given:
        raise InputError(f"policy {name}: service applies only to learning. Add :learn=true")
    return policy


def _typed(value: Any, kind: Any) -> Any:
    if get_origin(kind) is tuple and not isinstance(value, list | tuple):
        value = str(value).split("/")
    # pydantic would otherwise read `true` as the number 1.
    return TypeAdapter(kind).validate_python(str(value) if isinstance(value, bool) else value)


def _label(name: str, given: Mapping[str, Any]) -> str:
    """The label of `frozen:periods=3` is frozen-periods-3."""
    parts = [f"{setting}-{value}" for setting, value in given.items()]
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", "-".join([name, *parts])).strip("-")
