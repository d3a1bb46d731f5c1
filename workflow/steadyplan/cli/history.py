"""`history`, `diff` and `restore`: the recorded versions of the results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from steadyplan.provenance.versions.store import Version


_NAME_HELP = (
    "An id from `history` or its first characters, `latest`, or `latest~N` for the version N "
    "before the latest."
)

Folder = Annotated[
    Path,
    typer.Option(metavar="DIR", help="A project's folder, or a backtest's.", show_default=False),
]


def history(folder: Folder = Path()) -> None:
    """List the saved versions of the results, newest first.

    Each line has the version's id, time, main figures and what changed.
    """
    from steadyplan.provenance.versions.store import Store

    store = Store(folder)
    store.require_versions()
    for version in store.versions():
        typer.echo(f"{_heading(version)}  {version.summary}")


def diff(
    older: Annotated[str, typer.Argument(metavar="A", help=_NAME_HELP)],
    newer: Annotated[str, typer.Argument(metavar="B", help="The version to compare it with.")],
    folder: Folder = Path(),
) -> None:
    """Show what changed from version A to version B.

    It compares their settings, inputs, software, plans and figures.
    """
    from steadyplan.provenance.versions.diff import changes_in_full
    from steadyplan.provenance.versions.store import Store

    store = Store(folder)
    old, new = store.find(older), store.find(newer)
    changes = changes_in_full(store.files(old), store.files(new))
    typer.echo(f"From {_heading(old)}\nto   {_heading(new)}\n\n{changes}")


def restore(
    name: Annotated[str, typer.Argument(metavar="A", help=_NAME_HELP)],
    to: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the version to that folder, and leave this one unchanged."
        ),
    ] = None,
    folder: Folder = Path(),
) -> None:
    """Restore a version's config and results. Anything that they replace is saved first."""
    from steadyplan.provenance.versions import restoring

    done = restoring.restore_to(folder, name, to) if to else restoring.restore(folder, name)
    if done.saved:
        typer.echo(f"What was here is saved as version {done.saved.id}.")
    typer.echo(f"Restored {_heading(done.version)}" + (f"  to {to}" if to else ""))
    for notice in done.notices:
        typer.echo(f"note: {notice}", err=True)


def _heading(version: "Version") -> str:
    return f"{version.id}  {version.time.astimezone():%Y-%m-%d %H:%M:%S}"
