"""`compare`: show how two plans differ."""

from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help="The folder of one plan.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The folder of the other.")],
    out: Annotated[
        Path | None, flags.option("FILE.xlsx", "Also write every difference to this workbook.")
    ] = None,
) -> None:
    """Show how two plans differ, such as with and without a rush order.

    It prints the differences in cost by kind, lots, load, shortages, late orders and write-offs, as
    B less A. It needs no tables. The exit code is 0, whether or not the plans differ.
    """
    from steadyplan.planner.comparison import Comparison, SavedPlan
    from steadyplan.planner.comparison_summary import comparison_text
    from steadyplan.report.workbook.compare import write_comparison

    comparison = Comparison(SavedPlan.read(a), SavedPlan.read(b))
    if out:
        write_comparison(comparison, out)
    typer.echo(comparison_text(comparison) + f"\n\nWrote {out}" * bool(out))
