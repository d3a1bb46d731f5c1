"""Replay a planner's history: one scenario with stock carried, in a folder of its own."""

import contextlib
import os
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from steadyplan.config.config_file import FORMAT, parse_config, read_config_file
from steadyplan.config.paths import CONFIG, MANIFEST, ScenarioFolder
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.launch import snakemake_command
from steadyplan.pipeline.runner import PREFIX
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import source_files
from steadyplan.plant.windows import cut_cycles
from steadyplan.provenance.locking import lock_folder

SCENARIO = "backtest"

_STEPS_DONE = re.compile(r"(\d+) of (\d+) steps")
_LINES_OF_A_FAILURE = 25


def prepare(tables: Path, out: Path, scenario: dict[str, Any]) -> None:
    """Check the settings and the tables, and only then write the folder's config."""
    _refuse_to_overwrite(tables, out)
    # From the folder, so that the two can be moved together.
    source = Path(os.path.relpath(tables.resolve(), out.resolve())).as_posix()
    given = {
        "format": FORMAT,
        "layout": "flat",
        "scenarios": {SCENARIO: {"tables": source, "carry_stock": True, **scenario}},
        "figure1": None,
    }
    checked = parse_config(given, where="backtest").scenarios[SCENARIO]
    cut_cycles(read_tables(tables), **checked.cut)
    text = f"# Written by `steadyplan backtest`.\n{yaml.safe_dump(given, sort_keys=False)}"
    with lock_folder(out):
        write_whole({out / CONFIG: text.encode()})


def run(
    out: Path, cores: int, notice: Callable[[str], None], progress: Callable[[int, int], None]
) -> None:
    """Run the workflow, passing on our own messages and the count of steps done."""
    command = snakemake_command(["--cores", str(cores), "--nocolor"])
    said = []
    with subprocess.Popen(
        command, cwd=out, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as snakemake:
        for line in snakemake.stdout or ():
            said.append(line)
            if line.startswith(PREFIX):
                notice(line.removeprefix(PREFIX).rstrip())
            elif steps := _STEPS_DONE.match(line):
                progress(int(steps[1]), int(steps[2]))
    if snakemake.returncode:
        # Bad input has been explained already. Of any other failure, Snakemake may know more.
        refused = snakemake.returncode == InputError.exit_code
        detail = "" if refused else "".join(said[-_LINES_OF_A_FAILURE:])
        kind = InputError if refused else SteadyplanError
        raise kind(f"{detail}The backtest did not finish. The same command resumes it.")


def _refuse_to_overwrite(tables: Path, out: Path) -> None:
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
    written += [out / name for name in (CONFIG, MANIFEST, "report.html")]
    if not ours and (found := [path for path in written if path.exists()]):
        raise InputError(
            f"--out {out}: is not a backtest's folder, and its {found[0].name} would be "
            "overwritten. Choose another folder."
        )
