"""`history`, `tag`, `diff` and `restore`: the recorded versions of the results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyplan.errors import InputError, SteadyplanError

if TYPE_CHECKING:
    from steadyplan.provenance.versions.commits import Version


VERSION_HELP = (
    "A name, an id from `history` or its first characters, `latest`, or `latest~N` for the version "
    "N before the latest."
)

Folder = Annotated[
    Path,
    typer.Option(metavar="DIR", help="A project's folder, or a backtest's.", show_default=False),
]


def history(folder: Folder = Path()) -> None:
    """List the saved versions of the results, newest first.

    Each line has the version's id, time, names, main figures and what changed. One that is
    marked `received` was imported or pulled, and is not in this folder's own history.
    """
    from steadyplan.provenance.versions.store import Store

    store = Store(folder)
    store.require_versions()
    (versions, faults), names = store.all_versions(), store.names_by_version()
    is_own = faults or store.has_own_versions()
    own = {version.full_id for version in store.readable_versions() if is_own}
    for version in {version.full_id: version for version in versions}.values():
        marks = f"[{', '.join(names[version.full_id])}]  " if version.full_id in names else ""
        marks += "(received)  " * (version.full_id not in own)
        typer.echo(f"{heading(version)}  {marks}{version.summary}")
    if faults:
        raise SteadyplanError("\n".join(faults))


def tag(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Such as submitted or 2027-w03.")],
    version: Annotated[
        str | None,
        typer.Argument(metavar="[VERSION]", help=f"{VERSION_HELP} By default, the latest."),
    ] = None,
    delete: Annotated[
        bool, typer.Option("--delete", help="Remove the name. Its version stays.")
    ] = False,
    folder: Folder = Path(),
) -> None:
    """Give a version a name. Every command that takes a version takes the name."""
    from steadyplan.provenance.versions import tagging

    if not delete:
        named = tagging.tag(folder, name, "latest" if version is None else version)
        typer.echo(f"{name} is {heading(named)}")
        if version is None and not named.finished:
            typer.echo(
                "note: That is what was here before the last restore, and not the version that was "
                f"restored. To name another, run `steadyplan tag --delete {name}`, and then give "
                "its id after the name."
            )
    elif version is None:
        tagging.untag(folder, name)
        typer.echo(f"Removed the name {name}.")
    else:
        raise InputError("--delete takes only the name.")


def diff(
    older: Annotated[str, typer.Argument(metavar="A", help=VERSION_HELP)],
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
    typer.echo(f"From {heading(old)}\nto   {heading(new)}\n\n{changes}")


def restore(
    name: Annotated[str, typer.Argument(metavar="A", help=VERSION_HELP)],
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
    typer.echo(f"Restored {heading(done.version)}" + (f"  to {to}" if to else ""))
    for notice in done.notices:
        typer.echo(f"note: {notice}", err=True)


def heading(version: "Version") -> str:
    return f"{version.id}  {version.time.astimezone():%Y-%m-%d %H:%M:%S}"
