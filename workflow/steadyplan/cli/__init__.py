"""The `steadyplan` command. Commands import what they need when they run, so help is instant."""

import io
import sys
from typing import Annotated

import typer

from steadyplan import __version__
from steadyplan.cli import audit, history, planner, workflow
from steadyplan.errors import SteadyplanError

app = typer.Typer(
    help="Master production schedules that stay put.",
    epilog="Example: steadyplan init demo && steadyplan plan demo/tables --out demo/plan",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command(epilog=planner.INIT_EXAMPLE)(planner.init)
app.command(epilog=planner.PLAN_EXAMPLE)(planner.plan)
app.command(epilog=planner.RELEASE_EXAMPLE)(planner.release)
app.command(epilog=workflow.BACKTEST_EXAMPLE)(workflow.backtest)
app.command(epilog=workflow.RUN_EXAMPLE, context_settings=workflow.PASS_ON_ARGUMENTS)(workflow.run)
app.command(epilog=audit.AUDIT_EXAMPLE)(audit.audit)
app.command(epilog=audit.EXPLAIN_EXAMPLE)(audit.explain)
app.command(epilog=history.HISTORY_EXAMPLE)(history.history)
app.command(epilog=history.DIFF_EXAMPLE)(history.diff)
app.command(epilog=history.RESTORE_EXAMPLE)(history.restore)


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
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Output that Windows redirects is in a code page, which may lack an item's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="steadyplan")
    except SteadyplanError as error:
        typer.echo(error, err=True)
        sys.exit(error.exit_code)
