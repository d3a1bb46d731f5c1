"""The folder of options: options.csv, options.html and a folder for each plan, written together."""

import re
from collections.abc import Sequence
from pathlib import Path

from steadyplan.config.paths import PLAN_JSON
from steadyplan.errors import InputError
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.writing import (
    only_writer,
    partials_of,
    remove_empty_folders,
    remove_partials_of,
    write_whole,
)
from steadyplan.planner.options import Option, option_name
from steadyplan.report.options.page import options_page
from steadyplan.report.plan_folder import (
    check_folder,
    check_writable,
    earlier_files,
    folder_files,
    opening_of,
)

OPTIONS_CSV, OPTIONS_PAGE = "options.csv", "options.html"
COLUMNS = ("budget", "cost", "change", "changes", "shortage", "folder")

# How our own files begin. A spreadsheet may have saved the table with other separators and quotes.
_OPENINGS = {
    OPTIONS_CSV: rb"\A\W*" + rb"\W+".join(map(str.encode, COLUMNS)),
    OPTIONS_PAGE: rb'<meta name="generator" content="steadyplan options">',
}


def write_options(options: Sequence[Option], folder: Path, source: Path) -> None:
    """`source` is where the tables were read from."""
    contents: dict[Path, bytes] = {}
    for option in options:
        contents |= folder_files(option.proposal, folder / option.name)
    contents[folder / OPTIONS_CSV] = csv_bytes(COLUMNS, map(_row, options))
    contents[folder / OPTIONS_PAGE] = options_page(options, folder, source)
    budgets = [option.budget for option in options if option.budget is not None]
    with only_writer(folder):
        stale = check_options_folder(folder, budgets, source)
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


def check_options_folder(folder: Path, budgets: Sequence[float], source: Path) -> list[Path]:
    """Refuse a folder that the options can't be written to. Return the outdated ones in it."""
    places = [folder / option_name(budget) for budget in (None, *budgets)]
    for place in places:
        check_folder(place, source)
    for name, opening in _OPENINGS.items():
        _check_is_ours(folder / name, opening)
    others = [place for place in sorted(folder.glob("budget-*")) if place not in places]
    return [place for place in others if _is_an_option(place, source)]


def _row(option: Option) -> tuple[object, ...]:
    plan, changes = option.proposal.plan, len(option.proposal.changes)
    return option.budget or 0.0, option.cost, option.change, changes, plan.shortage, option.name


def _check_is_ours(path: Path, opening: bytes) -> None:
    check_writable(path)
    if path.exists() and not re.search(opening, opening_of(path)):
        raise InputError(
            f"{path}: was not written by steadyplan, and the options would replace it. "
            "Move it, or write the options to another folder"
        )


def _is_an_option(place: Path, source: Path) -> bool:
    """False for a copy that the planner has renamed, and for a folder that `plan` wrote."""
    if place.is_symlink() or not re.fullmatch(r"budget-[\d.]+(e[+-]\d+)?", place.name):
        return False
    try:
        check_folder(place, source)
    except InputError:
        return False
    if (facts := place / PLAN_JSON).exists():
        return f'"option": "{place.name}"'.encode() in facts.read_bytes()
    return any(path.exists() or partials_of(path) for path in earlier_files(place))
