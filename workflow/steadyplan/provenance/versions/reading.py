"""Read a version's files.

A version saved by a restore may hold anything, so nothing here raises.
"""

import csv
import io
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from steadyplan.config.paths import STUDY, root_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.csv_output import unprotect
from steadyplan.files.seals import unsealed
from steadyplan.provenance.manifest import FORMAT
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.wording import ranges

Row = dict[str, str]

_MOST_RANGES = 6


def rows_of(files: Files, path: Path) -> list[Row]:
    text = io.StringIO(files.get(path, b"").decode(errors="replace"), newline="")
    with suppress(csv.Error):
        header, *rows = [[unprotect(cell) for cell in row] for row in csv.reader(text)] or [[]]
        return [dict(zip(header, row, strict=False)) for row in rows]
    return []


def sealed_of(files: Files, path: Path) -> dict[str, Any]:
    """A manifest, or a plan's JSON."""
    with suppress(SteadyplanError, KeyError):
        return unsealed(files[path], path, FORMAT)
    return {}


def scenario_folders(*versions: Files) -> list[Path]:
    inputs = (path for files in versions for path in files if path.match("input/forecast.csv"))
    return sorted({path.parents[1] for path in inputs if root_of(path) != STUDY})


def name_of(folder: Path) -> str:
    return folder.name or "backtest"


def number(row: Row, column: str) -> float:
    with suppress(KeyError, ValueError):
        return float(row[column])
    return math.nan


def figure(value: float) -> str:
    """To four significant digits, or to the unit."""
    if math.isnan(value):
        return "none"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def movement(before: float, after: float) -> str:
    if figure(before) == figure(after):
        return f"{figure(after)} ({after - before:+.1g})"
    return f"{figure(before)} → {figure(after)}"


def cycle_ranges(cycles: Iterable[int]) -> str:
    """cycle 3, or cycles 1-4, 9."""
    numbers = list(cycles)
    return f"cycle{'s' * (len(numbers) > 1)} {ranges(numbers, '-', _MOST_RANGES)}"
