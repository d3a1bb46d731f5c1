"""`audit` and `explain`: the commands that check results."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[
    Path, typer.Argument(metavar="[DIR]", help="A project's folder, or a backtest's.")
]


def audit(
    folder: Folder = Path(),
    resolve: Annotated[
        bool,
        typer.Option("--resolve", help="Also rebuild the input tables and solve every plan again."),
    ] = False,
) -> None:
    """Check the result files, and recompute every number in them."""
    from steadyplan.provenance.audit.folder import audit

    verdict = audit(folder, solve_again=resolve)
    for line in verdict.confirmed:
        typer.echo(f"ok: {line}")
    for line in verdict.notices:
        typer.echo(f"note: {line}")
    for line in verdict.faults:
        typer.echo(f"DIFFERS: {line}")
    typer.echo("The audit failed." if verdict.faults else "The audit passed.")
    raise typer.Exit(1 if verdict.faults else 0)


def explain(
    cycle: Annotated[int, typer.Argument(metavar="CYCLE", help="A cycle of Table 3.")],
    folder: Folder = Path(),
    item: Annotated[str | None, typer.Option(metavar="NAME", help="Show this item only.")] = None,
) -> None:
    """Show how one row of the paper's Table 3 was calculated.

    It prints the row's inputs, its λ search, its plans and the arithmetic.
    """
    from steadyplan.provenance.explain import explain

    typer.echo(explain(folder, cycle, item))
