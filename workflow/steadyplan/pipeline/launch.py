"""Start Snakemake on the packaged workflow."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from steadyplan.errors import InputError
from steadyplan.pipeline.location import WORKFLOW
from steadyplan.pipeline.startup import readable_config


def checked_arguments(arguments: Sequence[str]) -> list[str]:
    """Snakemake reads its config before our Snakefile, and shows a traceback for any mistake."""
    option, checked = "", []
    for whole in arguments:
        word = whole
        if word.startswith("-"):
            option, _, word = word.partition("=")
        if word and option in ("--configfile", "--configfiles"):
            whole = whole.removesuffix(word) + str(readable_config(Path(word)))
        elif word and option in ("--config", "-C") and "=" not in word:
            raise InputError(
                f"--config takes KEY=VALUE, such as seed=7, and not '{word}'. Targets go before it."
            )
        checked.append(whole)
    return checked


def become_snakemake(arguments: Sequence[str]) -> NoReturn:
    """End as Snakemake ends. Where it can replace this process, it also gets every signal."""
    if sys.platform == "win32":  # there, execv returns at once and splits arguments at spaces
        sys.exit(run_snakemake(arguments, Path()))
    os.execv(sys.executable, _command(arguments))


def run_snakemake(arguments: Sequence[str], folder: Path) -> int:
    """Wait for Snakemake, and give its exit code."""
    if (place := folder.absolute()).drive.startswith("\\\\"):
        raise InputError(
            f"{place}: jobs run in cmd.exe, which can't work in a folder on a network path. "
            "Map the share to a drive letter, or use a folder on this computer."
        )
    with subprocess.Popen(_command(arguments), cwd=folder) as snakemake:
        try:
            return snakemake.wait()
        except KeyboardInterrupt:
            snakemake.wait()  # Ctrl-C reached it too, and it needs time to stop its jobs
            raise


def _command(arguments: Sequence[str]) -> list[str]:
    """On all cores, unless the arguments or a profile say how many."""
    has_profile = os.environ.get("SNAKEMAKE_PROFILE") or any(
        word.partition("=")[0] in ("--profile", "--workflow-profile") for word in arguments
    )
    cores = [] if has_profile else ["--cores", "all"]
    ours = [*cores, "--snakefile", str(WORKFLOW / "Snakefile")]
    return [sys.executable, "-m", "snakemake", *ours, *arguments]
