"""`audit` and `explain`: the commands that check results."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from steadyplan.errors import SteadyplanError
from steadyplan.wording import one_line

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
    if resolve and verdict.faults:
        for line in _changed_software(folder):
            typer.echo(f"software, in the run → here: {line}")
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


def _changed_software(folder: Path) -> list[str]:
    """What makes the plans, and is no longer as the manifests say."""
    from steadyplan.pipeline.software import plugin_software, software_behind
    from steadyplan.policies.plugins import registered
    from steadyplan.provenance.finished_run import FinishedRun, manifests_in
    from steadyplan.provenance.versions.causes import software_in_words

    changed: dict[str, tuple[str, str]] = {}
    with suppress(SteadyplanError):  # the audit has named the cause
        for path in manifests_in(folder):
            then, now = FinishedRun(path).manifest.versions, software_behind(["plan"])
            for name in (name for name in registered() if f"code: policy {name}" in then):
                now |= plugin_software(name)
            changed |= {n: (then[n], now[n]) for n in then if now.get(n, then[n]) != then[n]}
    return list(map(one_line, software_in_words(changed)))
