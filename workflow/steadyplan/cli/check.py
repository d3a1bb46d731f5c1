"""`check`: what the tables hold, to be held against the system that they came from."""

from collections.abc import Iterator
from pathlib import Path

import typer

from steadyplan.cli import options
from steadyplan.errors import InputError
from steadyplan.plant.accounts import Account
from steadyplan.wording import one_line


def check(tables: options.TablesPath) -> None:
    """Read the tables without planning, and account for every row.

    For each table it prints the rows read, those left out and why, the unused columns and the
    total quantity. Where a table can't be read, it prints a draft of tables.yaml.
    """
    from steadyplan.plant.outlook import outlook_of
    from steadyplan.plant.reading.read import read_tables

    try:
        plant = read_tables(tables)
    except InputError as error:
        typer.echo(error, err=True)
        _show_draft(tables)
        raise typer.Exit(error.exit_code) from error
    typer.echo(f"Calendar: {plant.calendar.describe()}")
    for account in plant.accounts:
        typer.echo("\n".join(["", *map(one_line, _lines(account))]))
    try:
        notices = outlook_of(plant).notices
    except InputError as error:
        # The tables may be meant for a backtest, or for a plan with --start or --horizon.
        notices = [*plant.notices, *(f"for `plan`: {fault}" for fault in error.faults)]
    typer.echo("".join(f"\nNotice: {notice}" for notice in notices), nl=bool(notices))
    if any(account.not_read for account in plant.accounts):
        _show_draft(tables)


def _lines(account: Account) -> Iterator[str]:
    yield f"{account.table}: {account.place}"
    for label, text in account.facts():
        yield f"  {label:<16}{text}"


def _show_draft(tables: Path) -> None:
    from steadyplan.plant.reading.draft import draft_options

    if draft := draft_options(tables):
        typer.echo(
            f"\n# A draft of tables.yaml, guessed from the headers. Check each line.\n{draft}"
        )
