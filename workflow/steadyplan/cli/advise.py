"""`advise`: backtest a few candidate policies, and recommend one."""

from pathlib import Path
from typing import Annotated

import typer

from steadyplan.cli import flags
from steadyplan.config.paths import ADVICE_JSON, ADVICE_PAGE, ScenarioFolder


def advise(
    tables: flags.TablesPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    fill_rate: flags.FillRate = None,
    policies: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="The policies to compare with f1, separated by commas, each with any "
            ":SETTING=VALUE.  [default: anchored; and f1, lot-for-lot and anchored with learning]",
        ),
    ] = None,
    budget: flags.Budget = 0.05,
    budget_base: flags.BudgetBase = "avoidable",
    horizon: flags.Horizon = 8,
    start: flags.Start = None,
    cycles: flags.Cycles = None,
    whole_units: flags.WholeUnits = False,
    time_limit: flags.TimeLimit = 5,
    gap: flags.Gap = 0,
    cores: flags.Cores = None,
) -> None:
    """Recommend a policy, based on your own history.

    It replays a few candidate policies and picks one on the earlier half of the history. It then
    tests that one on the later half against f1, the policy that always makes the cheapest plan. As
    in a backtest, the plans are cached in the output folder.
    """
    from steadyplan.cli.backtest_folder import replay
    from steadyplan.files.writing import write_whole
    from steadyplan.report.advice.files import advice_files, advice_text
    from steadyplan.report.advice.routine import Routine
    from steadyplan.report.advice.verdict import Verdict
    from steadyplan.simulation.advice import Advice, candidates, grid, outcomes

    listed = grid(fill_rate) if policies is None else policies.split(",")
    choices = candidates([choice.strip() for choice in listed])
    scenario = {
        "policies": list(choices.values()),
        **{"budget": budget, "budget_base": budget_base, "horizon": horizon, "start": start},
        **{"cycles": cycles, "whole_units": whole_units, "time_limit": time_limit, "gap": gap},
    }
    replay(tables, out, scenario, cores or flags.usable_cores(), (ADVICE_JSON, ADVICE_PAGE))
    advice = Advice.of(choices, outcomes(ScenarioFolder(out)), fill_rate, budget, budget_base)
    verdict = Verdict(advice, horizon or 1)
    routine = Routine.of(tables, verdict.policy, scenario)
    write_whole(advice_files(verdict, routine, out))
    typer.echo(f"\n{advice_text(verdict, routine)}\n\nThe report is {out / ADVICE_PAGE}")
