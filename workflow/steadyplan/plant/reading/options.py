"""tables.yaml: where an export keeps each table, and the options that settle ambiguities."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from steadyplan.errors import InputError
from steadyplan.files.formats.yaml_files import TextLoader, read_yaml
from steadyplan.files.spelling import near_miss, quoted
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.plant.definitions import TABLE_SPECS

FORMAT = 1
_MAX_BYTES = 100_000
_HOW_TO_WRITE = 'Write `key: value` lines, indent with spaces, and quote marks, as in decimal: ","'
_CHOICES = {
    "period_type": ("number", "day", "week", "month"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
}
# These may stand at the top, for all tables, or under one table.
_SPELLING_KEYS = ("decimal", "date_order", "encoding")
_LIST_KEYS = ("sum_over", "ignore")


@dataclass(frozen=True)
class Options:
    period_type: str | None
    tables: Mapping[str, TableOptions]


def read_options(path: Path | None) -> Options:
    if path is None:
        return options_from({}, "")
    with suppress(OSError):  # reading it will say why
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: is over {_MAX_BYTES // 1000} kB, the limit for options")
    return options_from(read_yaml(path, TextLoader, _HOW_TO_WRITE) or {}, str(path))


def options_from(document: object, where: str) -> Options:
    if isinstance(document, Mapping):
        _check_format(document.get("format", FORMAT), where)
    faults: list[str] = []
    top = _entries(
        document, ["format", "period_type", *_SPELLING_KEYS, *TABLE_SPECS], where, faults
    )
    shared = {key: top[key] for key in _SPELLING_KEYS if key in top}
    tables = {}
    for name, spec in TABLE_SPECS.items():
        own = _entries(top.get(name) or {}, _table_keys(spec), f"{where}, {name}", faults)
        headers = {column: own.pop(column) for column in spec.names if column in own}
        tables[name] = TableOptions(**(shared | own), headers=headers)
    if faults:
        raise InputError(*faults)
    return Options(top.get("period_type"), tables)


def _check_format(version: object, where: str) -> None:
    if not isinstance(version, str | int) or str(version) != str(FORMAT):
        shown = quoted(version) if isinstance(version, str | int) else "that is no number"
        raise InputError(
            f"{where}: has format {shown}, and this steadyplan reads format {FORMAT}. "
            "If a newer steadyplan wrote it, upgrade"
        )


def _table_keys(spec: TableSpec) -> list[str]:
    summing = ["sum_over"] if spec.holds_demand else []
    return ["file", "sheet", *spec.names, *summing, "ignore", *_SPELLING_KEYS]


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


def _value(key: str, value: object) -> str | tuple[str, ...]:
    if key in _LIST_KEYS:
        names = value if isinstance(value, list | tuple) else [value]
        return tuple(map(_text, names))
    text = _text(value)
    if key in _CHOICES and text not in _CHOICES[key]:
        raise ValueError(f"{quoted(text)} is not one of {', '.join(map(repr, _CHOICES[key]))}")
    if key == "encoding":
        try:
            "a".encode(text)
        except (LookupError, ValueError):
            raise ValueError(f"{quoted(text)} is not an encoding such as cp1252") from None
    return text


def _text(value: object) -> str:
    if not isinstance(value, str | int) or value == "" or "\0" in str(value):
        raise ValueError("needs one name or value")
    return str(value)
