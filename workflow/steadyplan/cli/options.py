"""The `options` command: this week's plan at several charges or budgets."""

from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags
from steadyplan.cli.planner import SHORTAGE, notify, show_saved
from steadyplan.config.plan_settings import USUAL_OPTIONS, PlanSettings


def options(
    context: typer.Context,
    tables: flags.TablesPath,
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", help="The folder for options.html, options.csv and each plan's folder."
        ),
    ],
    charges: Annotated[
        str | None,
        flags.option(
            "NUMBERS",
            "For steady: each option's charge for a changed lot, in setup costs of its item, "
            "separated by commas.",
            USUAL_OPTIONS["charge"],
        ),
    ] = None,
    budgets: Annotated[
        str | None,
        flags.option(
            "SHARES",
            "For anchored: how much more than the cheapest plan each option may cost, separated "
            "by commas.",
            USUAL_OPTIONS["budget"],
        ),
    ] = None,
    policy: Annotated[
        str | None,
        flags.option(
            "NAME",
            "steady or anchored, with any settings other than the charge or the budget, as in "
            "steady:fence=1.",
            PlanSettings.policy,
        ),
    ] = None,
    budget_base: flags.BudgetBase = None,
    start: flags.Start = None,
    horizon: flags.Horizon = None,
    demand_fence: flags.DemandFence = None,
    consume: flags.Consume = None,
    whole_units: flags.WholeUnits = None,
    end_backlog: flags.EndBacklog = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    cores: flags.Cores = None,
) -> None:
    """Compare this week's plans by changed lots and cost, and choose one.

    It makes the cheapest plan, and a plan for each charge of steady or each budget of anchored. All
    the plans share one time limit. Open options.html to compare them. A flag that you leave out is
    taken from `plan:` in tables.yaml, if it is saved there. The exit code is 3 if a plan has a
    shortage.
    """
    from steadyplan.cli.waiting import watch
    from steadyplan.planner.option_settings import OptionSettings
    from steadyplan.plant.reading.read import read_tables
    from steadyplan.report.options.folder import check_options_folder, write_options
    from steadyplan.report.options.summary import options_text
    from steadyplan.report.plan_folder import check_runs_file

    settings = flags.settings_of(context, tables)
    wanted, plant = OptionSettings.of(settings, budgets, charges), read_tables(tables)
    outlook = settings.outlook(plant, wanted.chosen.policy)
    check_options_folder(out, wanted.folders, tables)  # fail now, not after a long solve
    for name in wanted.folders if outlook.window.problem.routing else ():
        check_runs_file(out / name)
    show_saved(settings, wanted.chosen.uses - ({"budget"} if budgets else set()))
    typer.echo(f"Calendar: {plant.calendar.describe()}", err=True)
    notify([*wanted.notices, *outlook.notices])

    found = watch(lambda effort: wanted.find(outlook, effort), settings.effort())
    typer.echo(f"Writing {len(found)} plans.", err=True)
    write_options(found, out, tables)
    typer.echo(options_text(found))
    typer.echo(f"\nWrote options.html, options.csv and a folder for each plan to {out}")
    if any(option.proposal.plan.shortages for option in found):
        raise typer.Exit(SHORTAGE)
