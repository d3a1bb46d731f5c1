"""Run an archive again from its inputs, with the software that is installed here.

The only files that are taken from it are its input tables. The config is written afresh from the
manifest's values, and any path in those is replaced.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import (
    CONFIG,
    MANIFEST,
    PRIVATE,
    RECORDS,
    ROOTS,
    SETTINGS,
    STUDY,
    RunFolder,
    root_of,
)
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.provenance.sharing.archive import Archive
from steadyplan.provenance.sharing.tables import table_differences, text_differences
from steadyplan.provenance.versions.causes import software_in_words
from steadyplan.provenance.versions.on_disk import Files, finished_files
from steadyplan.provenance.versions.reading import sealed_of
from steadyplan.wording import counted, listed, one_line

_SOURCES = Path("tables")
_MAIN_KEYS = ("scenarios", "layout", "table3", "figure1")
_HARMLESS = (".zip", ".txt", ".log", ".out", ".err", ".ini", ".db")


@dataclass
class Reproduction:
    tables: int = 0  # how many were compared
    differences: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    changed_software: dict[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def software(self) -> list[str]:
        return list(map(one_line, software_in_words(self.changed_software)))


def require_empty(folder: Path, archive: Path) -> None:
    """Python and Snakemake run code that they find in a folder, such as an unpacked archive's."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--to {folder}: is a file, and must be a folder.")
    ours = (PRIVATE.name, RECORDS, SETTINGS, ".snakemake")
    taken = [
        path.name
        for path in sorted(folder.glob("*"))
        if path.name in ours or not path.name.startswith(".")
        if not (path.is_file() and path.suffix.lower() in _HARMLESS)
        if path.resolve() != archive.resolve()
    ]
    if taken:
        raise InputError(
            f"{folder.resolve()} is not empty: it holds {listed(taken, 4)}. Run this in an empty "
            "folder, or give a new one with --to DIR."
        )


def reproduce(archive: Archive, folder: Path, run: Callable[[str], bool]) -> Reproduction:
    """`run` makes a target of the workflow in the folder, and says whether it finished."""
    done = Reproduction()
    manifests = {r: sealed_of(archive.files, r / MANIFEST) for r in ROOTS}
    manifests = {root: manifest for root, manifest in manifests.items() if manifest}
    configs, sources = {}, {}
    for root, manifest in manifests.items():
        try:
            configs[root], sources[root] = _config_and_sources(archive.files, root, manifest)
        except InputError as error:
            raise SteadyplanError(f"{error}\n{_made_with(manifest)}") from error
    for root, manifest in manifests.items():
        # The study and the main run each have their own seed, and ignore each other's keys.
        config = configs.get(STUDY, {}) | configs[root]
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        heading = f"# Written by `steadyplan reproduce`, for version {archive.version.id}.\n"
        given = {folder / _copy_of(path): archive.files[path] for path in sources[root]}
        write_whole({folder / CONFIG: (heading + text).encode(), **given}, durable=False)
        if not run("study" if root == STUDY else "all"):
            raise SteadyplanError(f"The run did not finish. {_made_with(manifest)}")
        _compare(archive.files, finished_files(folder, root), root, sources[root], done)
    return done


def _config_and_sources(
    files: Files, root: Path, manifest: dict[str, Any]
) -> tuple[dict[str, Any], list[Path]]:
    """The config to run, and the archive's tables that it reads. Others are drawn from the seed."""
    checked = parse_config(manifest["config"], where=f"the archive's {root / MANIFEST}")
    config = checked.model_dump(mode="json", include=set(manifest["config"]))
    if root == STUDY:
        return {key: value for key, value in config.items() if key not in _MAIN_KEYS}, []
    results, sources = RunFolder.named(checked.layout), []
    if results.root != root:
        raise InputError(f"The archive's {root / MANIFEST} is not where its `layout` puts it.")
    edited = {(root / name).parent for name in manifest["edited_inputs"]}
    for name, scenario in checked.scenarios.items():
        tables = results.scenario(name).input
        if scenario.tables is not None or tables in edited:
            sources += [path for path in files if path.parent == tables]
            source = _copy_of(tables / "forecast.csv").parent.as_posix()
            config["scenarios"][name] |= {"tables": source, "generate": None}
    return config, sources


def _copy_of(table: Path) -> Path:
    """results/plant/input/items.csv is copied to tables/plant/items.csv."""
    return _SOURCES / table.parents[1].name / table.name


def _compare(old: Files, new: Files, root: Path, sources: list[Path], done: Reproduction) -> None:
    manifest = sealed_of(old, root / MANIFEST)
    then, now = _software(old, root), _software(new, root)
    pairs = {name: (then.get(name, "none"), now.get(name, "none")) for name in then | now}
    software = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
    done.changed_software |= software
    # Their wording depends on the code, and on whether the tables were drawn from the seed.
    texts = () if software or manifest["edited_inputs"] else (".md", ".tex")
    tables = [p for p in old if root_of(p) == root and p.suffix in (".csv", *texts)]
    # The main results come first, and then the plans that they follow from.
    for path in sorted(set(tables) - set(sources), key=lambda path: (len(path.parts), path)):
        compared = table_differences if path.suffix == ".csv" else text_differences
        found = compared(old[path], new[path]) if path in new else [": was not made here"]
        done.differences += [f"{path.as_posix()}{how}" for how in found]
        done.tables += 1
    if stopped := len(manifest["not_replayable"]):
        done.notices.append(
            f"A time limit stopped the search for {counted(stopped, 'plan')} in the archive. Such "
            "a plan depends on the machine's speed, and so do the plans that follow it."
        )
    done.notices += [
        f"{(root / name).as_posix()} was edited by hand before the archive's run. It was used as "
        "it is."
        for name in manifest["edited_inputs"]
    ]
    if extra := [p for p in sorted(new) if p.suffix == ".csv" and p not in old]:
        done.notices.append(f"Not in the archive, so not compared: {listed(extra, 4)}.")


def _software(files: Files, root: Path) -> dict[str, str]:
    """All that the manifest names, and anything else that a job's record does."""
    found: dict[str, str] = {}
    for path in (path for path in files if path.suffix == ".record" and root_of(path) == root):
        record = sealed_of(files, path)
        found |= {name: value for name, value in record["software"].items() if name != "code"}
        if solver := record["settings"].get("solver_version"):
            found["the solver"] = solver
    return found | dict(sealed_of(files, root / MANIFEST)["versions"])


def _made_with(manifest: dict[str, Any]) -> str:
    software = [f"{name} {v}" for name, v in manifest["versions"].items() if "code: " not in name]
    return one_line(f"The archive was made with {listed(software, 40)}.")
