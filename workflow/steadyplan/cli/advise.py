"""`advise`: backtest a few candidate policies, and recommend one."""

from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags
from steadyplan.config.paths import ADVICE_JSON, ADVICE_PAGE, ScenarioFolder


def advise(
    context: typer.Context,
    tables: flags.TablesPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    fill_rate: flags.FillRate = None,
    policies: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="The policies to compare with f1, separated by commas, each with any "
            ":SETTING=VALUE.  [default: steady at three charges, and anchored; then f1, "
            "lot-for-lot, steady and anchored with learning]",
        ),
    ] = None,
    budget: flags.Budget = None,
    budget_base: flags.BudgetBase = None,
    horizon: flags.ReplayHorizon = None,
    start: flags.Start = None,
    cycles: flags.Cycles = None,
    whole_units: flags.WholeUnits = None,
    end_backlog: flags.EndBacklog = None,
    time_limit: flags.AdviceTimeLimit = None,
    gap: flags.Gap = None,
    cores: flags.Cores = None,
) -> None:
    """Recommend a policy, based on your own history.

    It replays a few candidate policies and picks one on the earlier half of the history. It then
    tests that one on the later half against f1, the policy that always makes the cheapest plan. As
    in a backtest, the plans are cached in the output folder. The policy saved in tables.yaml joins
    the default candidates, and a flag that you leave out is taken from there too.
    """
    from steadyplan.cli.backtest_folder import replay, scenario_of
    from steadyplan.cli.planner import notify
    from steadyplan.files.writing import write_whole
    from steadyplan.report.advice.files import advice_files, advice_text
    from steadyplan.report.advice.routine import Routine
    from steadyplan.report.advice.verdict import Verdict
    from steadyplan.simulation.advice import Advice, candidates, grid, outcomes

    needed = flags.fill_rate(fill_rate)
    settings = flags.settings_of(
        context, tables, horizon=flags.REPLAY_HORIZON, time_limit=flags.ADVICE_TIME_LIMIT
    )
    values = settings.values
    listed = settings.with_saved_policy(grid(needed)) if policies is None else policies.split(",")
    choices = candidates([choice.strip() for choice in listed])
    scenario = scenario_of(tables, settings, list(choices.values()), cycles)
    if "time_limit" in settings.saved_in_force and values.time_limit > flags.ADVICE_TIME_LIMIT:
        scenario["time_limit"] = flags.ADVICE_TIME_LIMIT
        notify(
            [
                f"advise makes many plans, so each gets {flags.ADVICE_TIME_LIMIT:g} s and not the "
                "saved time limit. --time-limit gives them longer"
            ]
        )
    replay(tables, out, scenario, values.cores, (ADVICE_JSON, ADVICE_PAGE))
    table = outcomes(ScenarioFolder(out))
    advice = Advice.of(choices, table, needed, values.budget, values.budget_base)
    verdict = Verdict(advice, scenario["horizon"])
    routine = Routine.of(tables, verdict.policy, settings)
    write_whole(advice_files(verdict, routine, out))
    typer.echo(f"\n{advice_text(verdict, routine)}\n\nThe report is {out / ADVICE_PAGE}")
