"""A ranking on the page: its key figures, its picture and its table."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from steadyplan.report.document import Cell, KeyFigure, Picture, Row, Table
from steadyplan.report.drawing import shortened
from steadyplan.report.lot_counts import IN_THE_FIRST_PERIODS
from steadyplan.report.palette import look_of
from steadyplan.report.ranking import Ranking, Standing
from steadyplan.report.scenario.tradeoff import tradeoff_figure
from steadyplan.simulation.estimate import Estimate
from steadyplan.wording import amount, change, counted, fixed, listed, percent

_MOST_LEVELS = 8
_IN_A_FEW_WORDS = {
    "f1": "the cheapest plan",
    "f2": "levels production",
    "lot-for-lot": "holds the least stock",
    "frozen": "keeps the first periods",
    "fenced": "limits changes in the first periods",
    "buffered": "holds spare stock",
    "change-cost": "penalises each change",
    "steady": "charges for each changed lot",
    "anchored": "keeps close to earlier plans",
    "mrp": "plans level by level",
    "silver-meal": "sizes lots by their cost per period",
    "wagner-whitin": "makes each item's own cheapest lots",
    "iterated": "limits the least stable items",
    "reference-plan": "keeps each period's total stable",
}


def key_figures(ranking: Ranking, lead: Standing) -> list[KeyFigure]:
    base = ranking.baseline
    figures: dict[str, Estimate | tuple[float, float]]
    if ranking.carry_stock:
        figures = {
            "Changed lots": (lead.changed_share, base.changed_share),
            IN_THE_FIRST_PERIODS: (lead.near_changed_share, base.near_changed_share),
            "Realised cost": lead.cost_ratio,
            "Fill rate": (lead.fill_rate, base.fill_rate),
            "Nervousness (NA)": lead.na_ratio,
        }
    else:
        figures = {
            "Nervousness (NA)": lead.na_ratio,
            "First period only (NF)": lead.nf_ratio,
            "Planned cost": lead.cost_ratio,
        }
    return key_figures_against(base.label, figures)


def key_figures_against(
    baseline: str, figures: Mapping[str, Estimate | tuple[float, float]]
) -> list[KeyFigure]:
    """By title: a policy's ratio to the baseline, or its share paired with the baseline's."""

    def shown(title: str, figure: Estimate | tuple[float, float]) -> KeyFigure:
        if isinstance(figure, Estimate):
            aside = _interval(figure, "95% interval ") or f"against {baseline}"
            return KeyFigure(title, change(figure.value), aside)
        own, theirs = (percent(share, 2 if title == "Fill rate" else 1) for share in figure)
        return KeyFigure(title, own, f"against {theirs} under {baseline}")

    return [shown(title, figure) for title, figure in figures.items() if not math.isnan(figure[0])]


def tradeoff_picture(ranking: Ranking, names: Mapping[str, str], note: str) -> Picture:
    """`names` gives the policy name for each label, and `note` is added to the caption."""
    base, beaten = ranking.baseline, ranking.beaten_by
    # If the baseline's value is 0, the axis shows absolute values instead of percentages.
    cost_is_share, changes_are_share = base.cost.value > 0, ranking.changes(base).value > 0
    changes, scale = (ranking.changes_ratio, 100) if changes_are_share else (ranking.changes, 1)
    title, unit = (
        ("Changed lots", "number") if ranking.carry_stock else ("Nervousness, NA", "units")
    )
    points = pd.DataFrame(
        {
            "policy": label,
            **(s.cost_ratio.columns("cost", 100) if cost_is_share else s.cost.columns("cost")),
            **changes(s).columns("changes", scale),
            "fill_rate": s.fill_rate,
            "efficient": not beaten[label],
        }
        for label, s in ranking.standings.items()
    )
    share = f"% of {shortened(base.label, 12)}'s"
    figure = tradeoff_figure(
        points,
        names,
        cost_title=f"{ranking.cost_name.capitalize()} ({share if cost_is_share else 'money'})",
        changes_title=f"{title} ({share if changes_are_share else unit})",
        baseline=base.label,
    )
    efficient = listed([label for label, winners in beaten.items() if not winners], len(beaten))
    alt = (
        f"Scatter plot of {ranking.cost_name} against {ranking.changes_name} for "
        f"{counted(len(beaten), 'policy', 'policies')}. Efficient: {efficient}. "
        "The table below gives the figures."
    )
    caption = f"Lower is cheaper, and further left is more stable. {note}"
    return Picture.of(figure, alt, caption.strip())


def standings_table(
    ranking: Ranking, policies: Mapping[str, Cell], with_cost: bool = True
) -> Table:
    """`policies` gives each row's first cell. `with_cost` shows the cost itself too."""
    base, versus = ranking.baseline, f"against {ranking.baseline.label}"
    cost = Cell(ranking.cost_name.capitalize(), "in all" if ranking.carry_stock else "a plan")

    def row(s: Standing) -> Row:
        cells: Row = {"Policy": policies[s.label]}
        if ranking.carry_stock:
            lots = Cell(amount(s.changed_lots.value), percent(s.changed_share, 1))
            cells[Cell("Changed lots", "and their share")] = lots
            cells[Cell("Share", IN_THE_FIRST_PERIODS.lower())] = percent(s.near_changed_share, 1)
        else:
            cells[Cell("NA", "units")] = amount(s.na.value)
        if with_cost:
            cells[cost] = amount(s.cost.value)
        if ranking.rivals:
            changes = "Changed lots" if ranking.carry_stock else "NA"
            ratios = {changes: ranking.changes_ratio(s), "Cost": s.cost_ratio}
            for name, ratio in ratios.items():
                cells[Cell(name, versus)] = "" if s is base else change_cell(ratio)
        if ranking.carry_stock:
            gain = in_points(s.fill_rate_gain) if s.fill_rate_gain and s is not base else ""
            heading = Cell("Fill rate", f"points {versus}" if s.fill_rate_gain else "")
            cells[heading] = Cell(percent(s.fill_rate, 2), gain)
        if ranking.rivals:
            winners = listed(ranking.beaten_by[s.label], 3)
            cells["Verdict"] = Cell("beaten", f"by {winners}") if winners else "efficient"
        return cells

    rows = [row(standing) for standing in ranking.in_order]
    has_intervals = any(s.cost_ratio.has_interval or s.fill_rate_gain for s in ranking.rivals)
    caption = "Under each change is its 95% interval." if has_intervals else ""
    return Table.of(rows, caption, words=(0, len(rows[0]) - 1) if ranking.rivals else (0,))


def changed_lots_by_level(levels: pd.DataFrame, names: Mapping[str, str]) -> Table:
    """`levels` has the rows of a levels.csv, and `names` the policy name for each label."""
    rows: dict[str, Row] = {}
    shown = levels[levels["level"] < _MOST_LEVELS]
    for level in shown.to_dict("records"):
        label = level["policy"]
        row = rows.setdefault(label, {"Policy": Cell(label, colour=look_of(names[label]).colour)})
        shares = (percent(level[name], 1) for name in ("changed_share", "near_changed_share"))
        row[f"Level {level['level']}"] = Cell(*shares)
    caption = (
        "The share of each level's lots that changed, and under it the share "
        f"{IN_THE_FIRST_PERIODS.lower()} of each plan. Level 0 holds the finished items."
    )
    if len(shown) < len(levels):
        caption += " levels.csv has every level."
    return Table.of(list(rows.values()), caption)


def change_cell(ratio: Estimate) -> Cell:
    return Cell(change(ratio.value), _interval(ratio))


def policy_cell(label: str, policy: dict[str, Any]) -> Cell:
    """A policy's label, with its colour, what it does, and its settings as typed."""
    settings = [
        f"{name}={_typed(given)}" for name, given in policy["settings"].items() if given is not None
    ]
    parts = [_IN_A_FEW_WORDS.get(policy["name"], policy["name"]), ", ".join(settings)]
    return Cell(label, "; ".join(filter(None, parts)), look_of(policy["name"]).colour)


def _typed(setting: Any) -> str:
    if isinstance(setting, list | tuple):
        return "/".join(map(_typed, setting))
    if isinstance(setting, bool):
        return str(setting).lower()
    return f"{setting:g}" if isinstance(setting, float) else str(setting)


def _interval(ratio: Estimate, opening: str = "") -> str:
    return f"{opening}{change(ratio.low)} to {change(ratio.high)}" if ratio.has_interval else ""


def in_points(difference: Estimate) -> str:
    ends = (100 * difference.low, 100 * difference.high)
    return " to ".join(f"{'+' if round(end, 3) > 0 else ''}{fixed(end, 3)}" for end in ends)
