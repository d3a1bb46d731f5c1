"""How the inputs of two versions differ: settings, software and input tables."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import MANIFEST, ROOTS, STUDY, ScenarioFolder
from steadyplan.errors import SteadyplanError
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.reading import (
    Row,
    cycle_ranges,
    name_of,
    rows_of,
    scenario_folders,
    sealed_of,
)
from steadyplan.wording import counted

_CODE = "code: "
_KEY_COLUMNS = (
    *("cycle", "item", "date", "resource", "period", "order", "customer"),
    *("parent", "component", "from", "until", "route", "to"),
)
_LONGEST_VALUE = 60


def setting_changes(old: Files, new: Files) -> list[str]:
    """From the manifests, which have the values that were used, defaults and --config included."""
    lines: list[str] = []
    for root, before, after in _manifests(old, new):
        if before and after:
            lines += _changed_keys(_resolved(before["config"]), _resolved(after["config"]))
        else:
            lines.append(f"{'the study' if root == STUDY else 'the run'} {_presence(after)}")
    return list(dict.fromkeys(lines))


def software_changes(old: Files, new: Files) -> list[str]:
    """In what both versions used."""
    changed: dict[str, tuple[str, str]] = {}
    for _, before, after in _manifests(old, new):
        then, now = before.get("versions", {}), after.get("versions", {})
        changed |= {n: (then[n], now[n]) for n in now if then.get(n, now[n]) != now[n]}
    return software_in_words(changed)


def software_in_words(changed: Mapping[str, tuple[str, str]]) -> list[str]:
    """From each name in a manifest's `versions`, with its earlier and its later value."""
    steps = [name.removeprefix(_CODE) for name in changed if name.startswith(_CODE)]
    lines = [f"{n} {then} → {now}" for n, (then, now) in changed.items() if not n.startswith(_CODE)]
    return [f"the code of {', '.join(steps)}"] * bool(steps) + lines


def changed_inputs(old: Files, new: Files) -> list[Path]:
    """For scenarios that both versions have.

    A table that an older release lacked counts as empty.
    """

    def differs(path: Path) -> bool:
        if path in old and path in new:
            return old[path] != new[path]
        return rows_of(old, path) != rows_of(new, path)

    folders = sorted({*scenario_folders(old)} & {*scenario_folders(new)})
    paths = (path for folder in folders for path in ScenarioFolder(folder).input_files)
    return list(filter(differs, paths))


def input_changes(old: Files, new: Files) -> list[str]:
    return [
        f"{name_of(path.parents[1])} {path.name}: {_table_change(old, new, path)}"
        for path in changed_inputs(old, new)
    ]


def _manifests(old: Files, new: Files) -> Iterator[tuple[Path, dict[str, Any], dict[str, Any]]]:
    for root in reversed(ROOTS):
        before, after = (sealed_of(files, root / MANIFEST) for files in (old, new))
        if before or after:
            yield root, before, after


def _resolved(config: dict[str, Any]) -> dict[str, Any]:
    """Fill in defaults for keys that a later release added, so that they don't show as changes."""
    with suppress(SteadyplanError):
        return parse_config(config).model_dump(mode="json", include=set(config))
    return config


def _presence(after: object) -> str:
    return "is new" if after else "is gone"


def _changed_keys(before: dict[str, Any], after: dict[str, Any], inside: str = "") -> Iterator[str]:
    for key in after | before:
        then, now, name = before.get(key), after.get(key), f"{inside}{key}"
        if isinstance(then, dict) and isinstance(now, dict):
            yield from _changed_keys(then, now, f"{name}.")
        elif isinstance(then or now, dict) and None in (then, now):
            yield f"{name} {_presence(now)}"
        elif then != now:
            yield f"{name} {_spelled(then)} → {_spelled(now)}"


def _spelled(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False).replace('"', "")
    return textwrap.shorten(text, _LONGEST_VALUE, placeholder=" …") if " " in text else text


def _table_change(old: Files, new: Files, path: Path) -> str:
    if path.suffix != ".csv":
        return "changed"
    before, after = ({_key(row): row for row in rows_of(files, path)} for files in (old, new))
    changed = [key for key in after if before.get(key, after[key]) != after[key]]
    added, removed = after.keys() - before.keys(), before.keys() - after.keys()
    counts = [f"{len(changed):,} of {counted(len(before), 'row')} changed"] if changed else []
    counts += [f"{counted(len(added), 'row')} added"] if added else []
    counts += [f"{counted(len(removed), 'row')} removed"] if removed else []
    text = ", ".join(counts) or "the same rows, written differently"
    cycles = (dict(key).get("cycle", "") for key in (*changed, *added, *removed))
    if numbers := {int(cycle) for cycle in cycles if cycle.isdecimal()}:
        text += f" ({cycle_ranges(numbers)})"
    if changed:
        then, now = before[changed[0]], after[changed[0]]
        column = next(name for name in now | then if then.get(name) != now.get(name))
        where = ", ".join(f"{name} {value}" for name, value in changed[0])
        values = " → ".join(row.get(column) or "none" for row in (then, now))
        text += f"{', such as' if len(changed) > 1 else ':'} {column} {values} at {where}"
    return text


def _key(row: Row) -> tuple[tuple[str, str], ...]:
    return tuple((name, row[name]) for name in _KEY_COLUMNS if row.get(name))
