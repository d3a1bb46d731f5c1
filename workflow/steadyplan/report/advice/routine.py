"""The commands to run each week, so that plans are made as they were in the replay."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.config.choices import choose_policies
from steadyplan.plant.forecasts import forecast_versions
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.tables import Tables

_PLAN_DEFAULTS = {"budget": 0.05, "budget_base": "avoidable"}


@dataclass(frozen=True)
class Routine:
    plan: str
    release: str = ""  # only for a policy that uses the last release
    notes: Sequence[str] = ()

    @classmethod
    def of(cls, source: Path, choice: str, scenario: Mapping[str, Any]) -> Self:
        """The replay's time limit and gap are left out, because a single plan can be given more
        time.
        """
        [policy] = choose_policies([choice], {}).values()
        tables, notes = read_tables(source), []
        out = "weekly-plan" if source.resolve() == Path("plan").resolve() else "plan"
        words = ["plan", source, "--out", out, "--policy", choice, "--horizon", scenario["horizon"]]
        for key, usual in _PLAN_DEFAULTS.items():
            if hasattr(policy, key) and scenario[key] != usual:
                words += [f"--{key.replace('_', '-')}", scenario[key]]
        if scenario["whole_units"]:
            words.append("--whole-units")
        if start := _next_period(tables):
            words += ["--start", start]
            notes.append(
                "The forecast has no versions, so advance --start by one period each week."
            )
        if tables.frames["actuals"].empty:
            notes.append(
                "There are no actuals, so the replay assumed that each forecast came true."
            )
        elif policy.learn:
            notes.append(
                "Add each week's actuals and keep the old forecasts: the policy learns from them."
            )
        release = _command("release", out, source) if policy.uses_earlier_plans else ""
        return cls(_command(*words), release, notes)

    @property
    def commands(self) -> list[str]:
        return list(filter(None, [self.plan, self.release]))


def _next_period(tables: Tables) -> str:
    """The first period without actuals, at most the forecast's last.

    Empty if the forecast has versions.
    """
    forecast, actuals = forecast_versions(tables)[0][-1], tables.frames["actuals"]
    if forecast.name:
        return ""
    after = forecast.opens if actuals.empty else int(actuals["period"].max()) + 1
    return tables.calendar.label(min(after, forecast.stop - 1))


def _command(*words: object) -> str:
    return shlex.join(["steadyplan", *map(str, words)])
