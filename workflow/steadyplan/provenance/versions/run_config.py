"""The config.yaml that gives a run's results. After --config it is not the one on disk."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.errors import SteadyplanError

_HEADING = "# The run set {keys} outside config.yaml. This file has the values that it used.\n"


def differing_keys(config_file: Path, used: dict[str, Any]) -> list[str]:
    """The top-level keys of a manifest's config to which the file gives another value."""
    given = parse_config(read_config_file(config_file)).model_dump(mode="json")
    # Parsed again, so that keys which a later release adds have their defaults on both sides.
    resolved = parse_config(used, where="the manifest").model_dump(mode="json")
    return [key for key in used if given[key] != resolved[key]]


def config_giving(config_file: Path, used: dict[str, Any]) -> bytes:
    """The file as it is, or else with the values that were used, and its comments if possible."""
    try:
        keys, given = differing_keys(config_file, used), read_config_file(config_file)
    except SteadyplanError:  # the run had its settings from --configfile alone
        return (_HEADING.format(keys="everything") + _dumped(used)).encode()
    if not keys:
        return config_file.read_bytes()
    wanted, heading = (
        given | {key: used[key] for key in keys},
        _HEADING.format(keys=", ".join(keys)),
    )
    with suppress(yaml.YAMLError, UnicodeError):
        text = config_file.read_text("utf-8-sig")
        for key in keys:
            text = _with_value(text, key, used[key])
        if yaml.safe_load(text) == wanted:
            return (heading + text).encode()
    return (heading + _dumped(wanted)).encode()


def _with_value(text: str, key: str, value: Any) -> str:
    """This works only for a value on one line, such as the seed. The caller checks the result."""
    line = f"{key}: {json.dumps(value)}"
    changed, found = re.subn(rf"^{key}: +[^\s#]+", lambda _: line, text, flags=re.MULTILINE)
    return changed if found or isinstance(value, dict) else f"{line}\n{text}"


def _dumped(config: dict[str, Any]) -> str:
    return yaml.safe_dump(config, sort_keys=False, allow_unicode=True, default_flow_style=None)
