"""Start Snakemake on the packaged workflow."""

import sys
from collections.abc import Sequence

from steadyplan.pipeline.location import WORKFLOW


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """The later of two options wins, so the arguments can override the number of cores."""
    ours = ["--cores", "all", "--snakefile", str(WORKFLOW / "Snakefile")]
    return [sys.executable, "-m", "snakemake", *ours, *arguments]
