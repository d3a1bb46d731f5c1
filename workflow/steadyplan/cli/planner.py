"""The planner's commands: init, plan and release."""

from collections.abc import Container, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyplan.cli import flags
from steadyplan.config.plan_settings import PlanSettings, as_yaml
from steadyplan.errors import InputError
from steadyplan.shell import change_folder, with_shells_comments

if TYPE_CHECKING:
    from steadyplan.planner.settings import Settings

SHORTAGE = 3  # the exit code of a plan that was written, and leaves demand late


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the project.")],
) -> None:
    """Start a project, with example tables.

    The folder gets a commented config.yaml, and the tables of three small made-up plants: tables/;
    bikes/, which has a bill of materials; and bakery/, which has two lines with changeovers. Their
    tables.yaml saves steady as the policy. No existing file is replaced.
    """
    from steadyplan.cli.new_project import create_project

    create_project(folder)
    steps = (
        f"Made {folder / 'config.yaml'}, and synthetic example tables in {folder / 'tables'}.\n"
        "\nNext:\n"
        f"  {change_folder(folder)}\n"
        "  # Make this week's plan, then open plan/plan.xlsx\n"
        "  steadyplan plan tables --out plan --whole-units\n"
        "  # Release it, so that later plans stay close to it\n"
        "  steadyplan release plan tables\n"
        "  # See how two policies would have done in the past\n"
        "  steadyplan backtest tables --out backtest --whole-units --time-limit 5"
        " --policies f1,steady\n"
        "  # Have a policy recommended, then open advice/advice.html\n"
        "  steadyplan advise tables --out advice\n"
        "  # Plan a second plant, which has a bill of materials\n"
        "  steadyplan plan bikes --out bike-plan\n"
        "  # Plan a third, which has two lines with allergen changeovers\n"
        "  steadyplan plan bakery --out bakery-plan\n"
        "  # Reproduce the study of Herrera and Thomas (2009), from config.yaml\n"
        "  steadyplan run"
    )
    typer.echo(with_shells_comments(steps))


def plan(
    context: typer.Context,
    tables: flags.TablesPath,
    out: Annotated[
        str | None,
        flags.option("DIR", "The folder for plan.xlsx, plan.csv and the plan's other files."),
    ] = None,
    policy: Annotated[
        str | None,
        flags.option(
            "NAME",
            "One of steady, anchored, f1, f2, lot-for-lot, mrp, frozen, fenced, buffered, "
            "change-cost, silver-meal, wagner-whitin, iterated or reference-plan, with any "
            "settings, as in steady:charge=2. Add :learn=true to correct the forecast for its "
            "past errors.",
            PlanSettings.policy,
        ),
    ] = None,
    budget: flags.Budget = None,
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
    """Make one plan from the newest forecast.

    The plan covers the whole forecast, unless you give --start or --horizon. By default it stays
    close to the last released plan. Any of these flags can be saved under `plan:` in tables.yaml,
    as in `plan: {policy: steady, whole_units: true}`, and a flag overrides what is saved. The exit
    code is 3 if the plan has a shortage.
    """
    from steadyplan.cli.waiting import watch
    from steadyplan.planner.summary import summary_text
    from steadyplan.plant.reading.read import read_tables
    from steadyplan.report.plan_folder import check_folder, check_runs_file, write_folder

    settings = flags.settings_of(context, tables)
    if (folder := settings.out) is None:
        raise InputError(
            "--out is missing. Give the folder for the plan, or save it as `out` under `plan:` in "
            "tables.yaml"
        )
    chosen, plant = settings.policy(), read_tables(tables)
    outlook = settings.outlook(plant, chosen.policy)
    check_folder(folder, tables)  # fail now, not after a long solve
    if has_runs := outlook.window.problem.routing is not None:
        check_runs_file(folder)
    show_saved(settings, chosen.uses)
    typer.echo(f"Calendar: {plant.calendar.describe()}", err=True)
    notify(outlook.notices)

    proposal = watch(lambda effort: chosen.propose(outlook, effort), settings.effort())
    write_folder(proposal, folder, tables)
    typer.echo(summary_text(proposal))
    files = f"plan.csv, {'runs.csv, ' * has_runs}plan.json, plan.xlsx and actions.csv"
    typer.echo(f"\nWrote {files} to {folder}")
    if proposal.plan.shortages:
        raise typer.Exit(SHORTAGE)


def release(
    place: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="The folder that holds the plan, or its workbook."),
    ],
    tables: flags.TablesPath,
) -> None:
    """Release a plan, so that the next plan stays close to it.

    The plan is added to the released table, unless it is there already. Given a folder, its lots
    are taken from plan.csv. Given plan.xlsx or a copy of it, they are taken from the Schedule
    sheet. Edited lots, and routes and positions edited in runs.csv, are released as they stand,
    with a notice of any overload, broken rule or shortage that they cause.
    """
    from steadyplan.planner.overrides import check_before_release, plan_in
    from steadyplan.planner.release import release as add_to_released

    path = plan_in(place)
    notices = check_before_release(path, tables)
    done = add_to_released(path, tables)
    notify(notices)
    if not done.added:
        typer.echo(f"Already released: this plan is cycle {done.cycle}. Nothing was added.")
        return
    typer.echo(f"Released as cycle {done.cycle}, in {done.path}")
    if done.supersedes is not None:
        typer.echo(f"It supersedes cycle {done.supersedes}, which starts in the same period.")


def show_saved(settings: "Settings", used: Container[str]) -> None:
    """Print those of the saved settings that the command takes."""
    if saved := {key: value for key, value in settings.saved_in_force.items() if key in used}:
        typer.echo(f"Settings from {settings.saved.file}: {as_yaml(saved)}", err=True)


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        typer.echo(f"Notice: {notice}", err=True)
