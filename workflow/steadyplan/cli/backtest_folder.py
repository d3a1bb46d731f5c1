"""Replay a planner's history: one scenario with stock carried, in a folder of its own."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import yaml

from steadyplan.cli.planner import notify, show_saved
from steadyplan.config.config_file import FORMAT, parse_config, read_config_file
from steadyplan.config.paths import CONFIG, MANIFEST, ScenarioFolder
from steadyplan.config.plan_settings import PlanSettings
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.launch import run_snakemake
from steadyplan.planner.settings import Settings
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import source_files
from steadyplan.provenance.locking import lock_folder

_REPLAYED = (
    *("budget", "budget_base", "horizon", "start"),
    *("cycles", "whole_units", "end_backlog", "time_limit", "gap"),
)


def scenario_of(
    tables: Path, settings: Settings, policies: list[str], cycles: int | None
) -> dict[str, Any]:
    """The scenario's keys. It prints the saved settings that it takes, and those that it can't."""
    if "start" in settings.saved_in_force:
        settings.first_period(read_tables(tables))  # the workflow's error would not name the key
    values = asdict(settings.values) | {"cycles": cycles}
    has_saved_policy = values["policy"] in policies
    show_saved(settings, [*_REPLAYED, "cores", *["policy"] * has_saved_policy])
    unused = [
        f"{settings.saved.name_of(key)} is not used, because a replay leaves open orders out"
        for key in ("demand_fence", "consume")
        if values[key] != getattr(PlanSettings, key)
    ]
    notify([*settings.notices, *unused])
    if values["end_backlog"] == PlanSettings.end_backlog:
        del values["end_backlog"]  # the config stays one that earlier releases can read
    return {"policies": policies, **{key: values[key] for key in _REPLAYED if key in values}}


def replay(
    tables: Path, out: Path, scenario: dict[str, Any], cores: int, to_follow: Sequence[str] = ()
) -> None:
    """Run the workflow in the folder. If it refuses the tables, the earlier config is put back.

    `to_follow` names the files that the caller will write there afterwards.
    """
    _refuse_to_overwrite(tables, out, to_follow)
    config = _config_text(tables, out, scenario).encode()
    earlier = (out / CONFIG).read_bytes() if (out / CONFIG).exists() else None
    with lock_folder(out):
        write_whole({out / CONFIG: config})
    exit_code = run_snakemake(["--cores", str(cores)], out)
    if exit_code == InputError.exit_code:
        if earlier:
            write_whole({out / CONFIG: earlier})
        raise InputError("The backtest did not start.")
    if exit_code:
        raise SteadyplanError("The backtest did not finish. The same command resumes it.")


def _config_text(tables: Path, out: Path, scenario: dict[str, Any]) -> str:
    source = _path_from(out, tables).as_posix()
    given = {
        "format": FORMAT,
        "layout": "flat",
        "scenarios": {"backtest": {"tables": source, "carry_stock": True, **scenario}},
        "figure1": None,
    }
    parse_config(given, where="backtest")
    return f"# Written by `steadyplan backtest`.\n{yaml.safe_dump(given, sort_keys=False)}"


def _path_from(folder: Path, tables: Path) -> Path:
    """Relative, so that both can be moved together, unless they are on different drives."""
    try:
        return Path(os.path.relpath(tables.resolve(), folder.resolve()))
    except ValueError:
        return tables.absolute()  # `resolve` would replace a mapped drive's letter by its server


def _refuse_to_overwrite(tables: Path, out: Path, to_follow: Sequence[str]) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out}: is a file, and must be a folder")
    folders = {path.resolve().parent for path in source_files(tables)}
    own_folders = {
        ScenarioFolder(out.resolve()).input,
        *([out.resolve()] if tables.is_dir() else []),
    }
    if folders & own_folders:
        raise InputError(f"--out {out}: holds the tables themselves. Choose another folder.")
    ours = False
    with contextlib.suppress(InputError):
        ours = read_config_file(out / CONFIG).get("layout") == "flat"
    written = [ScenarioFolder(out).input, *ScenarioFolder(out).results(carry_stock=True)]
    written += [out / CONFIG, *(out / name for name in (MANIFEST, "report.html", *to_follow))]
    if not ours and (found := [path for path in written if path.exists()]):
        raise InputError(
            f"--out {out}: is not a backtest's folder, and its {found[0].name} would be "
            "overwritten. Choose another folder."
        )
