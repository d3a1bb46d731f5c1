"""The `steadyplan` command. Commands import what they need when they run, so help is instant."""

import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from steadyplan import __version__
from steadyplan.cli import (
    advise,
    audit,
    check,
    compare,
    history,
    options,
    planner,
    sharing,
    workflow,
)
from steadyplan.errors import SteadyplanError
from steadyplan.shell import spell_out_missing_letters

app = typer.Typer(
    help="Make master production schedules that change little from week to week.",
    epilog="Example: steadyplan init demo && steadyplan plan demo/tables --out demo/plan",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _add(command: Callable[..., None], example: str, passes_on_arguments: bool = False) -> None:
    settings = dict.fromkeys(("allow_extra_args", "ignore_unknown_options"), passes_on_arguments)
    name = command.__name__.rstrip("_")  # `import` is a word of Python's
    app.command(name, epilog=f"Example: steadyplan {example}", context_settings=settings)(command)


_add(planner.init, "init demo")
_add(check.check, "check demo/tables")
_add(planner.plan, "plan demo/tables --out demo/plan --whole-units")
_add(options.options, "options demo/tables --out demo/options --charges 0,1,4")
_add(compare.compare, "compare demo/plan demo/rush --out comparison.xlsx")
_add(planner.release, "release demo/plan demo/tables")
_add(workflow.backtest, "backtest tables --policies f1,anchored,frozen --out history")
_add(advise.advise, "advise tables --out advice --fill-rate 98%")
_add(workflow.run, "run --cores 8 --config seed=7", passes_on_arguments=True)
_add(audit.audit, "audit --resolve")
_add(audit.explain, "explain 9")
_add(history.history, "history")
_add(history.tag, "tag submitted latest~1")
_add(history.diff, "diff latest~1 latest")
_add(history.restore, "restore latest~1 --to last-month")
_add(sharing.export, "export submitted --out run.zip")
_add(sharing.import_, "import run.zip")
_add(sharing.push, "push ../team.git")
_add(sharing.pull, "pull ../team.git")
_add(sharing.reproduce, "reproduce run.zip --to check")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"steadyplan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    # numpy's own threads would compete with the search for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_out_missing_letters()
    try:
        app(prog_name="steadyplan")
    except SteadyplanError as error:
        typer.echo(error, err=True)
        sys.exit(error.exit_code)
