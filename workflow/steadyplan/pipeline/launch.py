"""Start Snakemake on the packaged workflow."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from steadyplan.config.config_file import read_config_file
from steadyplan.errors import InputError
from steadyplan.pipeline.location import WORKFLOW


def check_config_arguments(arguments: Sequence[str]) -> None:
    """Snakemake reads these before our Snakefile, and shows a traceback for any mistake in them."""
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
    """On all cores, unless the arguments or a profile say how many."""
    has_profile = os.environ.get("SNAKEMAKE_PROFILE") or any(
        word.partition("=")[0] in ("--profile", "--workflow-profile") for word in arguments
    )
    cores = [] if has_profile else ["--cores", "all"]
    ours = [*cores, "--snakefile", str(WORKFLOW / "Snakefile")]
    return [sys.executable, "-m", "snakemake", *ours, *arguments]
