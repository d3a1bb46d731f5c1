"""The flags that the planning commands share, with their checks. Each command sets defaults."""

import math
import os
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import typer


def usable_cores() -> int:
    """The cores that this process may run on, which in a container are fewer than it can see."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _number(text: str | float, right: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and number >= 0):
        raise typer.BadParameter(f"'{text}' is not {right}.")
    return number


def read_share(given: str | float) -> float:
    text = str(given).strip()
    number = _number(text.removesuffix("%"), "a share of 0 or more, such as 0.05 or 5%")
    # In decimal, so that 0.7% and 0.007 are the same number.
    return float(Decimal(str(number)) / 100) if text.endswith("%") else number


def _budget(given: str | float) -> float:
    share = read_share(given)
    if share >= 1 and "%" not in str(given):
        meant = f"For {share:g}%, write {share:g}% or {share / 100:g}."
        typer.echo(f"Notice: --budget {given} means {share:.0%}. {meant}", err=True)
    return share


def _below_one(given: str | float, example: str) -> float:
    share = read_share(given)
    if share >= 1:
        raise typer.BadParameter(f"'{given}' is not a share below 1, such as {example}.")
    return share


def _gap(given: str | float) -> float:
    return _below_one(given, "0.001 or 0.1%")


def _fill_rate(given: str | float) -> float:
    return _below_one(given, "0.98 or 98%")


def _seconds(given: str | float) -> float:
    return _number(given, "a number of seconds, 0 or more, such as 60")


TablesPath = Annotated[
    Path,
    typer.Argument(
        metavar="TABLES",
        help="A folder of CSV or Excel tables, or one workbook with a sheet for each.",
        show_default=False,
    ),
]
Budget = Annotated[
    float,
    typer.Option(
        parser=_budget,
        metavar="SHARE",
        help="How much more than the cheapest plan a more stable plan may cost: 0.05 or 5%.",
    ),
]
BudgetBase = Annotated[
    Literal["avoidable", "total"],
    typer.Option(
        help="The cost that the budget is a share of. Avoidable cost leaves out the production "
        "cost that every plan must pay.",
    ),
]
Start = Annotated[
    str | None,
    typer.Option(metavar="PERIOD", help="The first period to plan, written as in the tables."),
]
Cycles = Annotated[
    int | None,
    typer.Option(min=1, metavar="K", help="How many planning cycles to replay.  [default: all]"),
]
Horizon = Annotated[
    int | None,
    typer.Option(min=1, metavar="PERIODS", help="How many periods a plan covers."),
]
DemandFence = Annotated[
    int,
    typer.Option(min=0, metavar="N", help="In the first N periods, count only orders as demand."),
]
Consume = Annotated[
    str,
    typer.Option(
        metavar="BACK/FORWARD",
        help="Orders above their period's forecast use up the forecast of BACK earlier periods, "
        "and then of FORWARD later periods.",
    ),
]
WholeUnits = Annotated[
    bool,
    typer.Option("--whole-units", help="Make every lot a whole number of units."),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        parser=_seconds,
        metavar="SECONDS",
        help="Stop solving a plan after this many seconds, and use the best one found.",
    ),
]
Gap = Annotated[
    float,
    typer.Option(
        parser=_gap,
        metavar="SHARE",
        help="Stop when a plan is proved to be within this share of the best possible: 0.001 or "
        "0.1%.",
    ),
]
FillRate = Annotated[
    float | None,
    typer.Option(
        parser=_fill_rate,
        metavar="SHARE",
        help="The share of demand that must be met on time.  [default: 99%, or half a percentage "
        "point below f1's if that is lower]",
    ),
]
Cores = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many cores to use.  [default: all]"),
]
