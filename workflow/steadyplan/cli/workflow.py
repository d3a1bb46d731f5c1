"""`run` and `backtest`: the commands that start Snakemake."""

import os
from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags
from steadyplan.config.paths import CONFIG, RunFolder, ScenarioFolder
from steadyplan.errors import InputError


def run(context: typer.Context) -> None:
    """Run the workflow on this folder's config.yaml. Other arguments go to Snakemake."""
    from steadyplan.pipeline.launch import check_config_arguments, snakemake_command

    elsewhere = ("--configfile", "--directory", "-d")
    if not CONFIG.exists() and not any(word.startswith(elsewhere) for word in context.args):
        raise InputError(
            f"There is no {CONFIG} here. `steadyplan init DIR` makes a folder with one."
        )
    check_config_arguments(context.args)
    command = snakemake_command(context.args)
    os.execv(command[0], command)  # Snakemake then gets the signals, and gives the exit code


def backtest(
    tables: flags.TablesPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    policies: Annotated[
        str, typer.Option(metavar="LIST", help="Policies to compare, each with any :SETTING=VALUE.")
    ] = "f1,f2,anchored",
    budget: flags.Budget = 0.05,
    budget_base: flags.BudgetBase = "avoidable",
    horizon: flags.Horizon = 8,
    start: flags.Start = None,
    cycles: flags.Cycles = None,
    whole_units: flags.WholeUnits = False,
    time_limit: flags.TimeLimit = 60,
    gap: flags.Gap = 0,
    cores: flags.Cores = None,
) -> None:
    """Replay your history to compare policies.

    This shows what stability would have cost. Each plan is cached, so the same command resumes a
    run or solves only what has changed.
    """
    from steadyplan.cli.backtest_folder import replay
    from steadyplan.cli.backtest_summary import summary_text

    scenario = {
        "policies": [choice.strip() for choice in policies.split(",")],
        **{"budget": budget, "budget_base": budget_base, "horizon": horizon, "start": start},
        **{"cycles": cycles, "whole_units": whole_units, "time_limit": time_limit, "gap": gap},
    }
    replay(tables, out, scenario, cores or flags.usable_cores())
    typer.echo(summary_text(ScenarioFolder(out)))
    typer.echo(f"\nThe report is {RunFolder(out).report}")
