"""The flags that the planning commands share.

A flag that is not given is None, so that tables.yaml can supply it. `config/plan_settings.py` has
the defaults and the checks.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from steadyplan.config.plan_settings import PlanSettings, share_below_one

if TYPE_CHECKING:
    from steadyplan.planner.settings import Settings

REPLAY_HORIZON = 8
ADVICE_TIME_LIMIT = 5


def usable_cores() -> int:
    """The cores that this process may run on, which in a container are fewer than it can see."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def settings_of(context: typer.Context, tables: Path, **defaults: object) -> "Settings":
    """The command's flags, over the settings saved with the tables, over these defaults."""
    from steadyplan.planner.settings import Settings, from_flags, saved_with

    defaults["cores"] = usable_cores()
    return Settings(from_flags(context.params), saved_with(tables), defaults)


def fill_rate(text: str | None) -> float | None:
    return None if text is None else share_below_one("0.98 or 98%").value("--fill-rate", text)


def option(metavar: str, meaning: str, default: object = None) -> Any:
    shown = f"{default:g}" if isinstance(default, float) else default
    ending = "" if default is None else f"  [default: {shown}]"
    return typer.Option(metavar=metavar, help=meaning + ending, show_default=False)


_HORIZON = "How many periods a plan covers."
_TIME_LIMIT = "Stop solving a plan after this many seconds, and use the best one found."

TablesPath = Annotated[
    Path,
    typer.Argument(
        metavar="TABLES",
        help="A folder of CSV or Excel tables, or one workbook with a sheet for each.",
        show_default=False,
    ),
]
Budget = Annotated[
    str | None,
    option(
        "SHARE",
        "How much more than the cheapest plan a plan by anchored or f2 may cost: 0.05 or 5%.",
        PlanSettings.budget,
    ),
]
BudgetBase = Annotated[
    str | None,
    option(
        "avoidable|total",
        "The cost that the budget is a share of. Avoidable cost leaves out the production cost "
        "that every plan must pay.",
        PlanSettings.budget_base,
    ),
]
Start = Annotated[
    str | None, option("PERIOD", "The first period to plan, written as in the tables.")
]
Cycles = Annotated[
    int | None,
    typer.Option(min=1, metavar="K", help="How many planning cycles to replay.  [default: all]"),
]
Horizon = Annotated[str | None, option("PERIODS", _HORIZON)]
ReplayHorizon = Annotated[str | None, option("PERIODS", _HORIZON, REPLAY_HORIZON)]
DemandFence = Annotated[
    str | None,
    option("N", "In the first N periods, count only orders as demand.", PlanSettings.demand_fence),
]
Consume = Annotated[
    str | None,
    option(
        "BACK/FORWARD",
        "Orders above their period's forecast use up the forecast of BACK earlier periods, and "
        "then of FORWARD later periods.",
        PlanSettings.consume,
    ),
]
WholeUnits = Annotated[
    bool | None,
    typer.Option(
        "--whole-units/--no-whole-units",
        help="Make every lot a whole number of units, or allow fractions.  [default: fractions]",
        show_default=False,
    ),
]
EndBacklog = Annotated[
    str | None,
    option(
        "short|priced",
        "With short, demand is left unmet at the end of the plan only if it can't be met. With "
        "priced, an item with a backlog_cost may also end late if that is cheaper.",
        PlanSettings.end_backlog,
    ),
]
TimeLimit = Annotated[str | None, option("SECONDS", _TIME_LIMIT, PlanSettings.time_limit)]
AdviceTimeLimit = Annotated[str | None, option("SECONDS", _TIME_LIMIT, ADVICE_TIME_LIMIT)]
Gap = Annotated[
    str | None,
    option(
        "SHARE",
        "Stop when a plan is proved to be within this share of the best possible: 0.001 or 0.1%.",
        PlanSettings.gap,
    ),
]
FillRate = Annotated[
    str | None,
    option(
        "SHARE",
        "The share of demand that must be met on time.",
        "99%, or half a percentage point below f1's if that is lower",
    ),
]
Cores = Annotated[str | None, option("N", "How many cores to use.", "all")]
