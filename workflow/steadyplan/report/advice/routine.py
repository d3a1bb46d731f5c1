"""The commands to run each week, so that plans are made as they were in the replay."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.config.choices import choose_policies
from steadyplan.config.plan_settings import PlanSettings, as_yaml, flag_of
from steadyplan.planner.settings import Settings
from steadyplan.plant.forecasts import forecast_versions
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import options_file_of
from steadyplan.plant.tables import Tables
from steadyplan.shell import command_line


@dataclass(frozen=True)
class Routine:
    plan: str
    release: str = ""  # only for a policy that uses the last release
    notes: Sequence[str] = ()

    @classmethod
    def of(cls, source: Path, choice: str, replayed: Settings) -> Self:
        """The last two notes give the same settings as a line for tables.yaml."""
        [policy] = choose_policies([choice], {}).values()
        tables, notes = read_tables(source), []
        out = "weekly-plan" if source.resolve() == Path("plan").resolve() else "plan"
        weekly = {"policy": choice, **_to_repeat(replayed, hasattr(policy, "budget"))}
        words: list[object] = ["steadyplan", "plan", source, "--out", out]
        for key, value in weekly.items():
            is_switch = isinstance(value, bool)
            words += (
                [flag_of(key if value else f"no_{key}")] if is_switch else [flag_of(key), value]
            )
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
        saved = replayed.saved
        place = f"in place of `plan:` in {saved.file}" if saved.values else f"in {_file(source)}"
        notes += [
            f"To plan this way without typing the settings each week, save this line {place}:",
            f"plan: {as_yaml({**saved.values, **weekly})}",
        ]
        release = command_line("steadyplan", "release", out, source)
        return cls(command_line(*words), release if policy.uses_earlier_plans else "", notes)

    @property
    def commands(self) -> list[str]:
        return list(filter(None, [self.plan, self.release]))


def _to_repeat(replayed: Settings, has_budget: bool) -> dict[str, Any]:
    """The replay's settings that `plan` would not have by itself.

    The time limit and the gap are left out, because a single plan can be given more time.
    """
    keys = [*["budget", "budget_base"] * has_budget, "whole_units", "end_backlog"]
    used, usual = asdict(replayed.values), asdict(PlanSettings(**replayed.saved.values))
    return {"horizon": used["horizon"], **{k: used[k] for k in keys if used[k] != usual[k]}}


def _file(source: Path) -> Path:
    """The tables.yaml that is read, or else the one to create."""
    new = source / "tables.yaml" if source.is_dir() else source.with_suffix(".tables.yaml")
    return options_file_of(source) or new


def _next_period(tables: Tables) -> str:
    """The first period without actuals, at most the forecast's last.

    Empty if the forecast has versions.
    """
    forecast, actuals = forecast_versions(tables)[0][-1], tables.frames["actuals"]
    if forecast.name:
        return ""
    after = forecast.opens if actuals.empty else int(actuals["period"].max()) + 1
    return tables.calendar.label(min(after, forecast.stop - 1))
