"""Start Snakemake on the packaged workflow."""

import sys
from collections.abc import Sequence
from pathlib import Path

from steadyplan.config.config_file import read_config_file
from steadyplan.errors import InputError
from steadyplan.pipeline.location import WORKFLOW


def check_config_arguments(arguments: Sequence[str]) -> None:
    """Snakemake reads these before our Snakefile, and answers a slip with a traceback."""
    option = ""
    for word in arguments:
        if word.startswith("-"):
            option, _, word = word.partition("=")
        if word and option in ("--configfile", "--configfiles"):
            read_config_file(Path(word))
        elif word and option in ("--config", "-C") and "=" not in word:
            raise InputError(
                f"--config takes KEY=VALUE, such as seed=7, and not '{word}'. Targets go before it."
            )


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """The later of two options wins, so the arguments can override the number of cores."""
    ours = ["--cores", "all", "--snakefile", str(WORKFLOW / "Snakefile")]
    return [sys.executable, "-m", "snakemake", *ours, *arguments]
