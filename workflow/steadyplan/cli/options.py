"""The `options` command: this week's plan at several budgets."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyplan.cli import flags
from steadyplan.cli.planner import SHORTAGE, notify
from steadyplan.config.plan_settings import SHARE, lacks_percent_sign
from steadyplan.errors import InputError

if TYPE_CHECKING:
    from steadyplan.policies.anchored import Anchored
    from steadyplan.policies.base import Policy


def options(
    context: typer.Context,
    tables: flags.TablesPath,
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", help="The folder for options.html, options.csv and each plan's folder."
        ),
    ],
    budgets: Annotated[
        str,
        typer.Option(
            metavar="SHARES",
            help="How much more than the cheapest plan each option may cost, separated by commas.",
        ),
    ] = "0,1%,2%,5%,10%",
    policy: Annotated[
        str | None,
        typer.Option(
            metavar="anchored:SETTINGS",
            help="Settings of anchored other than its budget, as in anchored:min_change=0.05.",
        ),
    ] = None,
    budget_base: flags.BudgetBase = None,
    start: flags.Start = None,
    horizon: flags.Horizon = None,
    demand_fence: flags.DemandFence = None,
    consume: flags.Consume = None,
    whole_units: flags.WholeUnits = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    cores: flags.Cores = None,
) -> None:
    """Compare this week's plans at several budgets, and choose one.

    It makes the cheapest plan, and for each budget the plan closest to the last release. All the
    plans share one time limit. Open options.html to compare them. The exit code is 3 if they have a
    shortage.
    """
    from steadyplan.cli.waiting import watch
    from steadyplan.planner.options import find_options
    from steadyplan.plant.reading.read import read_tables
    from steadyplan.policies.anchored import Anchored
    from steadyplan.report.options.folder import check_options_folder, write_options
    from steadyplan.report.options.summary import options_text

    settings, shares = flags.settings_of(context, tables), _shares(budgets)
    chosen = settings.policy_selected_by("budgets", Anchored)
    label, anchored = chosen.label, _anchored(policy or "", chosen.policy)
    plant = read_tables(tables)
    outlook = settings.outlook(plant, anchored)
    check_options_folder(out, shares, tables)  # fail now, not after a long solve
    typer.echo(f"Calendar: {plant.calendar.describe()}", err=True)
    notify(outlook.notices)

    found = watch(
        lambda effort: find_options(outlook, label, anchored, shares, effort),
        settings.effort(),
    )
    typer.echo(f"Writing {len(found)} plans.", err=True)
    write_options(found, out, tables)
    typer.echo(options_text(found))
    typer.echo(f"\nWrote options.html, options.csv and a folder for each plan to {out}")
    if any(option.proposal.plan.shortages for option in found):
        raise typer.Exit(SHORTAGE)


def _shares(budgets: str) -> list[float]:
    shares = []
    for text in map(str.strip, budgets.split(",")):
        shares.append(flags.read("--budgets", text, SHARE, "Put commas between them."))
        notify(lacks_percent_sign(f"{text} in --budgets", text))
    return shares


def _anchored(policy: str, chosen: "Policy") -> "Anchored":
    from steadyplan.policies.anchored import Anchored

    if re.search(r":\s*budget\s*=", policy):
        raise InputError(f"--policy {policy}: leave the budget out, and give it in --budgets")
    if not isinstance(chosen, Anchored):
        raise InputError(
            f"--policy {policy}: this command works only with the anchored policy. For a plan by "
            f"{chosen.name}, use `steadyplan plan`"
        )
    return chosen
