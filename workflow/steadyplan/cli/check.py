"""`check`: show what was read from the tables, to compare with the system they came from."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import typer

from steadyplan.cli import flags
from steadyplan.config.plan_settings import as_yaml
from steadyplan.errors import InputError
from steadyplan.plant.accounts import Account
from steadyplan.wording import one_line


def check(tables: flags.TablesPath) -> None:
    """Read the tables without planning, and show what was read.

    For each table it prints the rows read, the rows left out and why, the unused columns and the
    total quantity. It also checks the settings saved under `plan:` in tables.yaml. If a table can't
    be read, it prints a draft of that file.
    """
    from steadyplan.planner.settings import Settings, Stated, saved_with
    from steadyplan.plant.reading.read import read_tables

    try:
        plant = read_tables(tables)
    except InputError as error:
        typer.echo(error, err=True)
        _show_draft(tables)
        raise typer.Exit(error.exit_code) from error
    settings = Settings(Stated(), saved_with(tables))
    settings.first_period(plant)  # a saved start that is not in the forecast is an error
    typer.echo(f"Calendar: {plant.calendar.describe()}")
    if settings.saved.values:
        typer.echo(f"Settings from {settings.saved.file}: {as_yaml(settings.saved.values)}")
    for account in plant.accounts:
        typer.echo("\n".join(["", *map(one_line, _lines(account))]))
    try:
        outlook = settings.outlook(plant, settings.policy().policy)
        notices, alarms = outlook.notices, outlook.alarms
    except InputError as error:
        # The tables may be meant for a backtest, or for a plan with --start or --horizon.
        notices = [*plant.notices, *(f"for `plan`: {fault}" for fault in error.faults)]
        alarms = plant.alarms
    # Warnings come last, where they are most likely to be seen.
    lines = [f"Notice: {notice}" for notice in notices if notice not in alarms]
    lines += [f"WARNING: {alarm}" for alarm in alarms]
    if unread := [account.table for account in plant.accounts if account.not_read]:
        _show_draft(tables, unread)
    typer.echo("".join(f"\n{line}" for line in lines), nl=bool(lines))


def _lines(account: Account) -> Iterator[str]:
    yield f"{account.table}: {account.place}"
    for label, text in account.facts():
        yield f"  {label:<16}{text}"


def _show_draft(tables: Path, unread: Sequence[str] = ()) -> None:
    """If `unread` is given, the draft is shown only if it mentions one of those tables."""
    from steadyplan.plant.reading.draft import draft_options

    draft = draft_options(tables) or ""
    entries = {line.removeprefix("# ").removesuffix(":") for line in draft.splitlines()}
    if draft and (not unread or entries.intersection(unread)):
        title = "# A draft of tables.yaml, guessed from the headers. Check each line."
        typer.echo(f"\n{title}\n{draft}")
