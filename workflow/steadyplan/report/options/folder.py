"""The folder of options: options.csv, options.html and a folder for each plan, written together."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from steadyplan.config.paths import PLAN_JSON
from steadyplan.errors import InputError
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.writing import (
    check_writable,
    only_writer,
    partials_of,
    remove_empty_folders,
    remove_partials_of,
    write_whole,
)
from steadyplan.planner.options import Option
from steadyplan.report.options.page import options_page
from steadyplan.report.plan_folder import (
    check_folder,
    earlier_files,
    folder_files,
    opening_of,
)

OPTIONS_CSV, OPTIONS_PAGE = "options.csv", "options.html"
_FIRST_COLUMNS = ("budget", "cost", "change", "changes", "shortage", "folder")
COLUMNS = (
    *(*_FIRST_COLUMNS, "charge", "extra_cost"),
    *("changed_lots", "compared_lots", "near_changed_lots", "near_compared_lots"),
)

# How our own files begin. A spreadsheet may have saved the table with other separators and quotes.
_OPENINGS = {
    OPTIONS_CSV: rb"\A\W*" + rb"\W+".join(map(str.encode, _FIRST_COLUMNS)),
    OPTIONS_PAGE: rb'<meta name="generator" content="steadyplan options">',
}


def write_options(options: Sequence[Option], folder: Path, source: Path | None) -> None:
    """`source` is where the tables were read from, if from files."""
    contents: dict[Path, bytes] = {}
    for option in options:
        contents |= folder_files(option.proposal, folder / option.name)
    contents[folder / OPTIONS_CSV] = csv_bytes(COLUMNS, map(option_row, options))
    contents[folder / OPTIONS_PAGE] = options_page(options, folder, source)
    with only_writer(folder):
        stale = check_options_folder(folder, [option.name for option in options], source)
        places = [*(folder / option.name for option in options), *stale]
        # Remove the table and the page first and write them last, so they never list other plans.
        gone = [folder / OPTIONS_CSV, folder / OPTIONS_PAGE]
        gone += [path for place in places for path in earlier_files(place)]
        new = [place for place in places if not place.exists()]
        try:
            write_whole(contents, remove_first=gone)
            remove_partials_of(gone)
        finally:
            for place in (*stale, *new):
                remove_empty_folders(folder, Path(place.name, PLAN_JSON))


def check_options_folder(folder: Path, names: Sequence[str], source: Path | None) -> list[Path]:
    """Refuse a folder that the options can't be written to. Return the outdated ones in it."""
    places = [folder / name for name in names]
    for place in places:
        check_folder(place, source)
    for name, opening in _OPENINGS.items():
        _check_is_ours(folder / name, opening)
    others = [place for place in sorted(folder.glob("*-*")) if place not in places]
    return [place for place in others if _is_an_option(place, source)]


def option_row(option: Option) -> tuple[object, ...]:
    """In the order of COLUMNS. NaN is an empty cell."""
    proposal, lots, near = (
        option.proposal,
        option.proposal.lot_count,
        option.proposal.near_lot_count,
    )
    row = (
        *(0.0 if option.amount is None else option.budget, option.cost, option.change),
        *(len(proposal.changes), proposal.plan.shortage, option.name),
        *(option.charge, option.extra_cost),
        *(lots.changed, lots.compared, near.changed, near.compared),
    )
    return tuple(math.nan if cell is None else cell for cell in row)


def _check_is_ours(path: Path, opening: bytes) -> None:
    check_writable(path)
    if path.exists() and not re.search(opening, opening_of(path)):
        raise InputError(
            f"{path}: was not written by steadyplan, and the options would replace it. "
            "Move it, or write the options to another folder"
        )


def _is_an_option(place: Path, source: Path | None) -> bool:
    """False for a copy that the planner has renamed, and for a folder that `plan` wrote."""
    if place.is_symlink() or not re.fullmatch(r"(budget|charge)-[\d.]+(e[+-]\d+)?", place.name):
        return False
    try:
        check_folder(place, source)
    except InputError:
        return False
    if (facts := place / PLAN_JSON).exists():
        return f'"option": "{place.name}"'.encode() in facts.read_bytes()
    return any(path.exists() or partials_of(path) for path in earlier_files(place))
