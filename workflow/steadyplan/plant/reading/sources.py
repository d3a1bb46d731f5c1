"""Finding the file or sheet that holds each table. The workflow uses this without pandas."""

from dataclasses import dataclass
from pathlib import Path

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.spelling import folded
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import Options, read_options
from steadyplan.plant.reading.unrecognised import report_unrecognised
from steadyplan.wording import listed

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Sources:
    path: Path  # a folder, or one workbook
    options_file: Path | None
    options: Options
    # The tables that have their own file, except `released`. The others are sheets of the workbook.
    files: dict[str, Path]
    # Releases are added to a text file, even where the earlier ones are kept in a workbook.
    released_text: Path
    released_workbook: Path | None
    findings: Findings  # messages about the files that are not read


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


def options_file_of(source: Path) -> Path | None:
    if source.is_dir():
        names = ("tables.yaml", "tables.yml")
        return _only([path for path in _present(source) if path.name.lower() in names], "options")
    candidates = [source.with_suffix(".tables.yaml"), source.with_name("tables.yaml")]
    return next((path for path in candidates if path.exists()), None)


def table_like_files(folder: Path) -> list[Path]:
    suffixes = TEXT_SUFFIXES + WORKBOOK_SUFFIXES
    return [path for path in _present(folder) if path.suffix.lower() in suffixes]


def _present(folder: Path) -> list[Path]:
    # Skip Office's lock files and macOS's metadata files, which are named after the real ones.
    return sorted(path for path in folder.iterdir() if not path.name.startswith(("~", ".")))


def _in_folder(folder: Path) -> Sources:
    present, options_file = _present(folder), options_file_of(folder)
    options = read_options(options_file)
    files = _mapped_files(folder, options, options_file)
    readable = [path for path in table_like_files(folder) if path not in files.values()]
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
    for name in options.auto_detected:
        found = [path for path in named[name] if path.is_file()]
        named[name] = found if len(found) == 1 else []
    files = {name: path for name, paths in named.items() if (path := _only(paths, name))}
    absent = [name for name in TABLE_SPECS if name not in files and (name in named or not released)]
    unrecognised = [
        path for path in present if path not in [*files.values(), *released, options_file]
    ]
    findings = Findings()
    report_unrecognised(
        _suspects(folder, unrecognised, readable), absent, options, "file", findings
    )
    faults = findings.faults
    faults += [
        f"{folder}: has no {name}.csv or {name}.xlsx"
        + (f", only {listed([path.name for path in unrecognised])}" if unrecognised else "")
        + f". Add it, name its file in tables.yaml ({name}: {{file: NAME}}), "
        "or give the path of a workbook that has a sheet for each table"
        for name in absent
        if options.expects(name)
    ]
    if faults:
        raise InputError(*faults)
    text = _only([path for path in released if not is_workbook(path)], "released")
    workbook = _only([path for path in released if is_workbook(path)], "released")
    return Sources(
        folder, options_file, options, files, text or folder / "released.csv", workbook, findings
    )


def _suspects(folder: Path, unrecognised: list[Path], readable: list[Path]) -> dict[str, str]:
    """The unread files that could hold a table, with their names.

    Our own plan files are excluded.
    """
    ours = ("plan.csv", "plan.xlsx", "actions.csv") if (folder / "plan.json").exists() else ()
    plan = {folder / name for name in ours}
    tables = set(map(folded, TABLE_SPECS))
    suspects = {
        str(path): path.name.split(".")[0]
        for path in unrecognised
        if path in readable and path not in plan
    }
    return suspects | {str(path): path.stem for path in unrecognised if folded(path.stem) in tables}


def _beside_workbook(workbook: Path) -> Sources:
    options_file = options_file_of(workbook)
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
    return Sources(workbook, options_file, options, files, text, kept, Findings(notices=notices))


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
