"""Finding the file or sheet that holds each table. The workflow uses this without pandas."""

from dataclasses import dataclass
from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.spelling import folded, near_miss
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import Options, read_options
from steadyplan.wording import listed

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Sources:
    path: Path  # a folder, or one workbook
    options_file: Path | None
    options: Options
    # The tables with a file of their own, but for `released`. A workbook's others are its sheets.
    files: dict[str, Path]
    # Releases are added to a text file, even where the earlier ones are kept in a workbook.
    released_text: Path
    released_workbook: Path | None
    notices: list[str]


def source_files(source: Path) -> list[Path]:
    """Every file that the tables are read from, except those of `released`."""
    sources = find_sources(source)
    workbook = source if source.is_file() else None
    return sorted({*sources.files.values(), *filter(None, [workbook, sources.options_file])})


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def find_sources(source: Path) -> Sources:
    try:
        if source.is_dir():
            return _in_folder(source)
        if not source.exists():
            raise InputError(f"{source}: there is no such folder or workbook")
        if not is_workbook(source):
            raise InputError(
                f"{source}: is not a folder or a workbook. Give the folder that holds "
                "forecast.csv and items.csv, or a workbook with a sheet for each table"
            )
        return _beside_workbook(source)
    except OSError as error:
        raise InputError(f"{source}: could not be read: {error.strerror}") from error


def _in_folder(folder: Path) -> Sources:
    # Office's lock files, and the twins that macOS leaves, are named after the real ones.
    present = sorted(path for path in folder.iterdir() if not path.name.startswith(("~", ".")))
    options_file = _only(
        [path for path in present if path.name.lower() in ("tables.yaml", "tables.yml")], "options"
    )
    options = read_options(options_file)
    files = _mapped_files(folder, options, options_file)
    readable = [
        path
        for path in present
        if path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and path not in files.values()
    ]
    named = {
        name: [path for path in readable if folded(path.stem) == folded(name)]
        for name in TABLE_SPECS
    }
    # Where earlier releases are in a workbook, ours are still in the text file.
    ours = [path for path in named["released"] if not is_workbook(path)]
    named |= {name: [path] for name, path in files.items()}
    if "released" in files and is_workbook(files["released"]):
        named["released"] += ours
    released = named.pop("released")
    files = {name: path for name, paths in named.items() if (path := _only(paths, name))}
    absent = [name for name in TABLE_SPECS if name not in files and (name in named or not released)]
    strays = [path for path in present if path not in [*files.values(), *released, options_file]]
    suspects = {str(path): path.name.split(".")[0] for path in strays if path in readable}
    suspects |= {str(path): path.stem for path in strays if folded(path.stem) in TABLE_SPECS}
    faults, notices = judge_strays(suspects, absent, "file")
    notices += [
        f"{path}: is not read, since tables.yaml names another file for that table"
        for path in readable
        if path in strays and folded(path.stem) in TABLE_SPECS
    ]
    faults += [
        f"{folder}: has no {name}.csv or {name}.xlsx"
        + (f", only {listed([path.name for path in strays])}" if strays else "")
        + f". Add it, name its file in tables.yaml ({name}: {{file: NAME}}), "
        "or give the path of a workbook that has a sheet for each table"
        for name in absent
        if TABLE_SPECS[name].required
    ]
    if faults:
        raise InputError(*faults)
    text = _only([path for path in released if not is_workbook(path)], "released")
    workbook = _only([path for path in released if is_workbook(path)], "released")
    return Sources(
        folder, options_file, options, files, text or folder / "released.csv", workbook, notices
    )


def _beside_workbook(workbook: Path) -> Sources:
    candidates = [workbook.with_suffix(".tables.yaml"), workbook.with_name("tables.yaml")]
    options_file = next((path for path in candidates if path.exists()), None)
    options = read_options(options_file)
    files = _mapped_files(workbook.parent, options, options_file)
    notices = [
        f"{options_file}: {name} is read from {path.name}, not from {workbook.name}"
        for name, path in files.items()
        if path != workbook
    ]
    text = workbook.with_suffix(".released.csv")
    resaved = [text.with_suffix(suffix) for suffix in WORKBOOK_SUFFIXES]
    kept = _only([path for path in resaved if path.exists()], "released")
    if mapped := files.pop("released", None):
        text, kept = (text, mapped) if is_workbook(mapped) else (mapped, kept)
    return Sources(workbook, options_file, options, files, text, kept, notices)


def _mapped_files(folder: Path, options: Options, options_file: Path | None) -> dict[str, Path]:
    files = {name: folder / table.file for name, table in options.tables.items() if table.file}
    if faults := [
        f"{options_file}, {name}, file: there is no file {path}"
        for name, path in files.items()
        # The first release makes its own file.
        if not path.is_file() and (name != "released" or is_workbook(path))
    ]:
        raise InputError(*faults)
    return files


def _only(paths: list[Path], what: str) -> Path | None:
    if len(paths) > 1:
        raise InputError(
            f"{paths[0].parent}: {' and '.join(path.name for path in paths)} could each hold the "
            f"{what}. Keep one of them here"
        )
    return paths[0] if paths else None


def judge_strays(
    strays: dict[str, str], absent: list[str], noun: str
) -> tuple[list[str], list[str]]:
    """Faults and notices for unread files or sheets (place: name) named like an absent table."""
    faults, notices = [], []
    for place, name in strays.items():
        if folded(name) in absent:
            notices.append(
                f"{place}: is not read. The {folded(name)} table would be "
                f"{folded(name)}.csv or {folded(name)}.xlsx"
            )
        elif meant := near_miss(name, absent):
            faults.append(
                f"{place}: is named almost like the {meant} table. Rename the {noun} {meant}, "
                "or, if it is something else, to something less alike"
            )
        elif meant := next((table for table in absent if table in folded(name)), None):
            notices.append(
                f"{place}: is not read. If it holds the {meant} table, rename it or name it in "
                f"tables.yaml ({meant}: {{{noun}: NAME}})"
            )
    return faults, notices
