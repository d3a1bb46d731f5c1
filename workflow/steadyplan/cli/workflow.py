"""`run` and `backtest`: the commands that start Snakemake."""

from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags
from steadyplan.config.paths import CONFIG, RunFolder, ScenarioFolder
from steadyplan.errors import InputError

_COMPARED = ("f1", "f2", "anchored")


def run(context: typer.Context) -> None:
    """Run the workflow on this folder's config.yaml. Other arguments go to Snakemake."""
    from steadyplan.pipeline.launch import become_snakemake, checked_arguments

    elsewhere = ("--configfile", "--directory", "-d")
    if not CONFIG.exists() and not any(word.startswith(elsewhere) for word in context.args):
        raise InputError(
            f"There is no {CONFIG} here. `steadyplan init DIR` makes a folder with one."
        )
    become_snakemake(checked_arguments(context.args))


def backtest(
    context: typer.Context,
    tables: flags.TablesPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    policies: Annotated[
        str | None,
        flags.option(
            "LIST",
            "Policies to compare, each with any :SETTING=VALUE.",
            f"{','.join(_COMPARED)} and the policy saved in tables.yaml",
        ),
    ] = None,
    budget: flags.Budget = None,
    budget_base: flags.BudgetBase = None,
    horizon: flags.ReplayHorizon = None,
    start: flags.Start = None,
    cycles: flags.Cycles = None,
    whole_units: flags.WholeUnits = None,
    end_backlog: flags.EndBacklog = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    cores: flags.Cores = None,
) -> None:
    """Replay your history to compare policies.

    This shows what stability would have cost. Each plan is cached, so the same command resumes a
    run or solves only what has changed. A flag that you leave out is taken from `plan:` in
    tables.yaml, if it is saved there.
    """
    from steadyplan.cli.backtest_folder import replay, scenario_of
    from steadyplan.cli.backtest_summary import summary_text

    settings = flags.settings_of(context, tables, horizon=flags.REPLAY_HORIZON)
    listed = settings.with_saved_policy(_COMPARED) if policies is None else policies.split(",")
    scenario = scenario_of(tables, settings, [choice.strip() for choice in listed], cycles)
    replay(tables, out, scenario, settings.values.cores)
    typer.echo(summary_text(ScenarioFolder(out)))
    typer.echo(f"\nThe report is {RunFolder(out).report}")
