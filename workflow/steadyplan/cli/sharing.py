"""`export`, `import`, `push`, `pull` and `reproduce`: versions that travel."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyplan.cli import flags
from steadyplan.cli.history import VERSION_HELP, Folder, heading
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.wording import counted, listed

if TYPE_CHECKING:
    from steadyplan.provenance.sharing.checks import SizeLimit
    from steadyplan.provenance.sharing.exchange import Exchanged

MAX_GIGABYTES = 4.0

_MOST_LINES = 30

ArchivePath = Annotated[Path, typer.Argument(metavar="FILE", help="A zip file from `export`.")]
RemoteName = Annotated[
    str,
    typer.Argument(
        metavar="REMOTE", help="A git repository's folder or URL, or another project's folder."
    ),
]
MaxSize = Annotated[
    float, typer.Option(metavar="GB", help="Refuse anything that unpacks to more than this.")
]


def export(
    version: Annotated[str, typer.Argument(metavar="VERSION", help=VERSION_HELP)],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The zip file to write.")],
    licence: Annotated[
        str, typer.Option("--license", metavar="TEXT", help="The results' licence, or its URL.")
    ] = "not specified",
    folder: Folder = Path(),
) -> None:
    """Write a version as one zip file, which is a Workflow Run RO-Crate.

    It holds the config, the cleaned input tables, the results, the records and the packages'
    versions.
    """
    from steadyplan.pipeline.location import WORKFLOW
    from steadyplan.provenance.sharing import exchange

    patterns = ("Snakefile", "workflow/rules/*.smk", "workflow/envs/*.y*ml", "scripts/*.py")
    paths = [path for pattern in patterns for path in sorted(WORKFLOW.glob(pattern))]
    workflow = {"workflow" / path.relative_to(WORKFLOW): path.read_bytes() for path in paths}
    exported = exchange.export(folder, version, out, workflow, licence)
    typer.echo(f"Exported {heading(exported)}  to {out} ({out.stat().st_size / 1e6:,.1f} MB)")


def import_(
    archive: ArchivePath, max_size: MaxSize = MAX_GIGABYTES, folder: Folder = Path()
) -> None:
    """Add an exported version, with its names, to this folder's versions.

    The config and the results here stay as they are until you restore it.
    """
    from steadyplan.provenance.sharing.exchange import import_archive

    version, done = import_archive(_as_folder(folder), archive, _limit(max_size))
    named = f"  as {listed(done.names)}" * bool(done.names)
    outcome = "Imported" if done.versions else "This folder already has"
    typer.echo(f"{outcome} {heading(version)}{named}")
    typer.echo(f"To see its results: steadyplan restore {[*done.names, version.id][0]}")
    _report_clashes(done, "in the archive", "here")


def push(remote: RemoteName, folder: Folder = Path()) -> None:
    """Send the versions and names that a git remote lacks. Nothing there is overwritten."""
    from steadyplan.provenance.sharing import exchange

    done = exchange.push(folder, remote)
    typer.echo(f"Pushed {_in_words(done)}." if done.versions or done.names else "Nothing to push.")
    _report_clashes(done, "here", "in the remote")


def pull(remote: RemoteName, max_size: MaxSize = MAX_GIGABYTES, folder: Folder = Path()) -> None:
    """Add a git remote's versions and names to this folder's. Nothing here is overwritten."""
    from steadyplan.provenance.sharing import exchange

    done = exchange.pull(_as_folder(folder), remote, _limit(max_size))
    typer.echo(f"Pulled {_in_words(done)}." if done.versions or done.names else "Nothing to pull.")
    _report_clashes(done, "in the remote", "here")


def reproduce(
    archive: ArchivePath,
    to: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Run in that folder, not this one.", show_default=False),
    ] = Path(),
    cores: Annotated[int | None, flags.option("N", "How many jobs run at once.", "all")] = None,
    max_size: MaxSize = MAX_GIGABYTES,
) -> None:
    """Run an exported version again in an empty folder, and compare every table.

    The exit code is 0 if they agree, and 1 if they differ or the archive was altered. No code from
    the archive is run.
    """
    from steadyplan.pipeline.launch import run_snakemake
    from steadyplan.provenance.sharing import reproducing
    from steadyplan.provenance.sharing.archive import read_archive

    def run(target: str) -> bool:
        arguments = [target, *(["--cores", str(cores)] if cores else [])]
        return run_snakemake(arguments, to) == 0

    if cores is not None and cores < 1:
        raise InputError(f"--cores is {cores}, and must be at least 1.")
    reproducing.require_empty(to, archive)
    found = read_archive(archive, _limit(max_size))
    _show("ALTERED", found.alterations)
    # An altered table is still worth a run, which shows the numbers that were changed.
    if found.altered and not found.has_altered_tables:
        raise SteadyplanError(f"{archive} was altered after it was exported. Nothing was run.")
    typer.echo(f"Running version {heading(found.version)} again.")
    done = reproducing.reproduce(found, to, run)
    if to != Path():
        typer.echo(f"The new results are in the folder {to}.")
    _show("DIFFERS", done.differences)
    _show("note", done.notices)
    _show("software, in the archive → here", done.software)
    if not done.software:
        typer.echo("The software is the same as the archive's.")
    if found.altered:
        raise SteadyplanError(f"Not reproduced: {archive} was altered after it was exported.")
    if done.differences:
        raise SteadyplanError(f"Not reproduced: the results differ from those in {archive}.")
    typer.echo(f"Reproduced: all {counted(done.tables, 'table')} agree with {archive}.")


def _limit(gigabytes: float) -> "SizeLimit":
    from steadyplan.provenance.sharing.checks import SizeLimit

    if not gigabytes > 0:
        raise InputError(f"--max-size is {gigabytes:g}, and must be a number of GB above 0.")
    return SizeLimit(gigabytes)


def _as_folder(folder: Path) -> Path:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--folder {folder}: is a file, and must be a folder.")
    return folder


def _in_words(done: "Exchanged") -> str:
    names = f"the name{'s' * (len(done.names) > 1)} {listed(done.names)}"
    parts = [counted(len(done.versions), "version")] * bool(done.versions)
    return ", and ".join(parts + [names] * bool(done.names))


def _report_clashes(done: "Exchanged", source: str, target: str) -> None:
    if done.clashes:
        lines = [
            f"The name {name} clashes: it is version {sent} {source}, and {kept} {target}."
            for name, sent, kept in done.clashes
        ]
        advice = (
            "Both versions are kept, and no name was changed. To give up your own use of a name, "
            "run `steadyplan tag --delete NAME`."
        )
        raise SteadyplanError("\n".join([*lines, advice]))


def _show(label: str, lines: list[str]) -> None:
    for line in lines[:_MOST_LINES]:
        typer.echo(f"{label}: {line}")
    if len(lines) > _MOST_LINES:
        typer.echo(f"{label}: and {len(lines) - _MOST_LINES:,} more")
