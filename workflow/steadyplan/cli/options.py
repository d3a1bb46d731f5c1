"""The `options` command: this week's plan at several budgets."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from steadyplan.cli import flags
from steadyplan.cli.planner import SHORTAGE, notify
from steadyplan.errors import InputError

if TYPE_CHECKING:
    from steadyplan.policies.anchored import Anchored


def options(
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
        str,
        typer.Option(
            metavar="anchored:SETTINGS",
            help="Settings of anchored other than its budget, as in anchored:min_change=0.05.",
        ),
    ] = "anchored",
    budget_base: flags.BudgetBase = "avoidable",
    start: flags.Start = None,
    horizon: flags.Horizon = None,
    demand_fence: flags.DemandFence = 0,
    consume: flags.Consume = "0/0",
    whole_units: flags.WholeUnits = False,
    time_limit: flags.TimeLimit = 60,
    gap: flags.Gap = 0,
    cores: flags.Cores = None,
) -> None:
    """Compare this week's plans at several budgets, and choose one.

    It makes the cheapest plan, and for each budget the plan closest to the last release. All the
    plans share one time limit. Open options.html to compare them. The exit code is 3 if they have a
    shortage.
    """
    from steadyplan.cli.waiting import watch
    from steadyplan.planner.options import find_options
    from steadyplan.plant.outlook import outlook_of
    from steadyplan.plant.reading.read import read_tables
    from steadyplan.report.options.folder import check_options_folder, write_options
    from steadyplan.report.options.summary import options_text
    from steadyplan.solving.effort import Effort

    shares, (label, anchored) = _shares(budgets), _anchored(policy, budget_base)
    plant = read_tables(tables)
    outlook = outlook_of(
        plant,
        start=start,
        horizon=horizon,
        demand_fence=demand_fence,
        consume=consume,
        whole_units=whole_units,
        service=anchored.aimed_fill_rate,
    )
    check_options_folder(out, shares, tables)  # fail now, not after a long solve
    typer.echo(f"Calendar: {plant.calendar.describe()}", err=True)
    notify(outlook.notices)

    found = watch(
        lambda effort: find_options(outlook, label, anchored, shares, effort),
        Effort(gap=gap, cores=cores or flags.usable_cores()).within(time_limit),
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
        try:
            shares.append(share := flags.read_share(text))
        except typer.BadParameter as error:
            raise InputError(f"--budgets: {error.message} Put commas between them.") from error
        if share >= 1 and "%" not in text:
            notify([f"{text} in --budgets means {share:.0%}. For {text}%, write the % sign."])
    return shares


def _anchored(policy: str, budget_base: str) -> tuple[str, "Anchored"]:
    from steadyplan.config.choices import choose_policies
    from steadyplan.policies.anchored import Anchored

    if re.search(r":\s*budget\s*=", policy):
        raise InputError(f"--policy {policy}: leave the budget out, and give it in --budgets")
    [(label, chosen)] = choose_policies([policy], {"budget_base": budget_base}).items()
    if not isinstance(chosen, Anchored):
        raise InputError(
            f"--policy {policy}: this command works only with the anchored policy. For a plan by "
            f"{chosen.name}, use `steadyplan plan`"
        )
    return label, chosen
