"""tables.yaml: where each table is, the options that settle ambiguities, and saved settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from steadyplan.errors import InputError
from steadyplan.files.formats.yaml_files import TextLoader, read_yaml
from steadyplan.files.spelling import folded, near_miss, quoted
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.plant.definitions import TABLE_SPECS

FORMAT = 1
WEEK_STARTS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MAX_BYTES = 100_000
_HOW_TO_WRITE = 'Write `key: value` lines, indent with spaces, and quote marks, as in decimal: ","'
_CHOICES = {
    "period_type": ("number", "day", "week", "month"),
    "week_start": WEEK_STARTS,
    "plan_by": ("week",),
    "lead_times": ("calendar", "working"),
    "totals": ("none",),
    "quantities": ("per_parent", "extended"),
    "empty_parent": ("above", "top"),
    "cells": ("time", "cost"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
}
# These may stand at the top, for all tables, or under one table.
_SPELLING_KEYS = ("decimal", "date_order", "encoding")
_LIST_KEYS = ("sum_over", "ignore")
_CALENDAR_KEYS = ("period_type", "week_start", "plan_by", "lead_times")


@dataclass(frozen=True)
class CalendarOptions:
    period_type: str | None = None
    week_start: str | None = None
    plan_by: str | None = None
    lead_times: str | None = None

    @property
    def first_weekday(self) -> int | None:
        return WEEK_STARTS.index(self.week_start) if self.week_start else None


@dataclass(frozen=True)
class Options:
    calendar: CalendarOptions
    tables: Mapping[str, TableOptions]
    plan: Mapping[str, object]  # as written. The commands that plan check it

    @property
    def auto_detected(self) -> list[str]:
        """The tables that are left out, not refused, if they lack our columns."""
        return [
            name
            for name, spec in TABLE_SPECS.items()
            if spec.auto_detected and not self.tables[name].named
        ]

    def expects(self, name: str) -> bool:
        spec = TABLE_SPECS[name]
        return spec.required or (spec.auto_detected and self.tables[name].named)


def read_options(path: Path | None) -> Options:
    return options_from(read_document(path), str(path or ""))


def read_document(path: Path | None) -> Any:
    if path is None:
        return {}
    with suppress(OSError):  # reading it will say why
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: is over {_MAX_BYTES // 1000} kB, the limit for options")
    return read_yaml(path, TextLoader, _HOW_TO_WRITE) or {}


def options_from(document: object, where: str) -> Options:
    if isinstance(document, Mapping):
        _check_format(document.get("format", FORMAT), where)
    faults: list[str] = []
    keys = ["format", "plan", *_CALENDAR_KEYS, *_SPELLING_KEYS, *TABLE_SPECS]
    top = _entries(document, keys, where, faults)
    shared = {key: top[key] for key in _SPELLING_KEYS if key in top}
    tables = {}
    for name, spec in TABLE_SPECS.items():
        own = _entries(top.get(name) or {}, _table_keys(spec), f"{where}, {name}", faults)
        if isinstance(own.get("period"), tuple):
            own["period_parts"] = own.pop("period")
        if "defaults" in own:
            place = f"{where}, {name}, defaults"
            own["defaults"] = _entries(own["defaults"], spec.defaultable, place, faults)
        headers = {column: own.pop(column) for column in spec.names if column in own}
        tables[name] = TableOptions(name in top, **(shared | own), headers=headers)
    if tables["released"].period_parts:
        faults.append(
            f"{where}, released, period: needs one header, under which releases are added"
        )
    if faults:
        raise InputError(*faults)
    return Options(CalendarOptions(*map(top.get, _CALENDAR_KEYS)), tables, top.get("plan", {}))


def _check_format(version: object, where: str) -> None:
    if not isinstance(version, str | int) or str(version) != str(FORMAT):
        shown = quoted(version) if isinstance(version, str | int) else "that is not a number"
        raise InputError(
            f"{where}: has format {shown}, and this steadyplan reads format {FORMAT}. "
            "If a newer steadyplan wrote it, upgrade"
        )


def _table_keys(spec: TableSpec) -> list[str]:
    # Releases are added to their table, and must all be read again.
    exported = spec.name != "released"
    allowed = {
        "sum_over": spec.summable,
        "where": exported,
        "where_not": exported,
        "minus": exported and spec.quantity and "period" in spec.keys,
        "unit": exported and spec.takes_units,
        "totals": exported,
        "quantities": "level" in spec.names,
        "empty_parent": "level" in spec.names,
        "cells": spec.matrix,
        "defaults": spec.defaultable,
    }
    keys = [key for key, applies in allowed.items() if applies]
    return ["file", "sheet", *spec.names, *keys, "ignore", *_SPELLING_KEYS]


def _entries(document: object, keys: list[str], where: str, faults: list[str]) -> dict[str, Any]:
    if not isinstance(document, Mapping):
        faults.append(f"{where}: must be `key: value` pairs, with keys among {', '.join(keys)}")
        return {}
    entries = {}
    for key, value in document.items():
        if key not in keys:
            meant = near_miss(key, keys)
            advice = f"Did you mean {meant}?" if meant else f"The keys are {', '.join(keys)}"
            faults.append(f"{where}: {quoted(key)} is not a key. {advice}")
        elif value is not None:
            try:
                is_table = key in TABLE_SPECS and "format" in keys
                entries[key] = value if is_table else _value(key, value)
            except ValueError as error:
                faults.append(f"{where}, {key}: {error}")
    return entries


def _value(key: str, value: object) -> object:
    if key == "plan":
        if not isinstance(value, Mapping) and value != "":
            raise ValueError("needs settings with their values, as in {policy: steady}")
        return value or {}
    if key == "defaults":
        return value
    if key in _LIST_KEYS:
        return tuple(map(_text, _as_list(value)))
    if key in ("where", "where_not"):
        if not isinstance(value, Mapping) or not all(map(_as_list, value.values())):
            raise ValueError("needs headers with their values, as in {Status: [open, released]}")
        return {
            _text(header): tuple("" if each == "" else _text(each) for each in _as_list(values))
            for header, values in value.items()
        }
    if key == "period" and isinstance(value, list | tuple):
        if len(value) != 2 or folded(value[0]) == folded(value[1]):
            raise ValueError("needs one header, or two as in [Year, Week]")
        return tuple(map(_text, value))
    text = _text(value).lower() if key == "week_start" else _text(value)
    if key in _CHOICES and text not in _CHOICES[key]:
        raise ValueError(f"{quoted(text)} is not one of {', '.join(map(repr, _CHOICES[key]))}")
    if key == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise ValueError(f"{quoted(text)} is not an encoding such as cp1252") from None
    return text


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _text(value: object) -> str:
    if not isinstance(value, str | int | float) or value == "" or "\0" in str(value):
        raise ValueError("needs one name or value")
    return str(value)
