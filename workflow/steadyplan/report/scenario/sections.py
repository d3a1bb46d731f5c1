"""The sections of the report that any scenario has."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from steadyplan.report.document import Block, Cell, Picture, Section, Table
from steadyplan.report.drawing import shortened
from steadyplan.report.palette import look_of
from steadyplan.report.scenario.comparison import RESAMPLES, Comparison, Estimate
from steadyplan.report.scenario.finding import interval_of_change
from steadyplan.report.scenario.heatmaps import (
    HOW_TO_READ,
    heatmaps,
    most_nervous,
    what_is_left_out,
)
from steadyplan.report.scenario.plant_sections import forecast_section, stock_section
from steadyplan.report.scenario.tradeoff import tradeoff_figure
from steadyplan.report.scenario.troubled_cycles import trouble_section
from steadyplan.simulation.efficiency import beaten_by
from steadyplan.wording import amount, change, counted, listed, percent

_RIVALS_IN_A_FIGURE = 3
_MOST_ROWS_OF_MAPS = 4
_MOST_ITEMS_LISTED = 10
_IN_A_FEW_WORDS = {
    "f1": "the cheapest plan",
    "f2": "levels production",
    "lot-for-lot": "holds the least stock",
    "frozen": "keeps the first periods",
    "fenced": "limits near changes",
    "buffered": "holds spare stock",
    "change-cost": "prices each change",
    "anchored": "keeps close to earlier plans",
}


def scenario_sections(comparison: Comparison, inserted: Sequence[Section] = ()) -> list[Section]:
    """The comparison, then the inserted sections, then the detail."""
    scenario = comparison.scenario
    groups = _groups(comparison)
    return [
        _tradeoff_section(comparison),
        *inserted,
        _plans_section(comparison, groups),
        stock_section(scenario, groups),
        *([forecast_section(comparison)] if scenario.carry_stock else []),
        trouble_section(scenario),
    ]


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
    return f"{setting:g}" if isinstance(setting, float) else str(setting)


def _groups(comparison: Comparison) -> list[list[str]]:
    """The policies in sets of even size, few enough for one figure, each with the baseline."""
    rivals = [standing.label for standing in comparison.rivals]
    count = max(math.ceil(len(rivals) / _RIVALS_IN_A_FIGURE), 1)
    edges = [math.ceil(len(rivals) * number / count) for number in range(count + 1)]
    return [[comparison.baseline.label, *rivals[edges[n] : edges[n + 1]]] for n in range(count)]


def _tradeoff_section(comparison: Comparison) -> Section:
    blocks: list[Block] = [_standings_table(comparison), _measures_table(comparison)]
    if comparison.rivals and not math.isnan(comparison.baseline.na.value):
        blocks.insert(0, _tradeoff_picture(comparison))
    return Section("Cost against nervousness", blocks)


def _tradeoff_picture(comparison: Comparison) -> Picture:
    base, beaten = comparison.baseline, beaten_by(comparison.outcomes)
    # Nothing can be a share of a baseline of 0, so such an axis keeps its own unit.
    cost_is_share, na_is_share = base.cost.value > 0, base.na.value > 0
    points = pd.DataFrame(
        {
            "policy": label,
            **_columns("cost", *((s.cost_ratio, 100) if cost_is_share else (s.cost, 1))),
            **_columns("nervousness", *((s.na_ratio, 100) if na_is_share else (s.na, 1))),
            "fill_rate": s.fill_rate,
            "efficient": not beaten[label],
        }
        for label, s in comparison.standings.items()
    )
    share = f"% of {shortened(base.label, 12)}'s"
    figure = tradeoff_figure(
        points,
        comparison.scenario.names,
        cost_title=f"{comparison.cost_name.capitalize()} ({share if cost_is_share else 'money'})",
        nervousness_title=f"Nervousness, NA ({share if na_is_share else 'units'})",
        baseline=base.label,
    )
    efficient = listed([label for label, winners in beaten.items() if not winners], len(beaten))
    alt = (
        f"Scatter plot of {comparison.cost_name} against nervousness for "
        f"{counted(len(beaten), 'policy', 'policies')}. Efficient: {efficient}. "
        "The table below gives the figures."
    )
    caption = "Lower is cheaper, and further left is steadier."
    if len(comparison.bootstrap.draws):
        caption += (
            f" The intervals come from a paired bootstrap: the cycles were redrawn {RESAMPLES:,} "
            f"times in blocks of {comparison.bootstrap.block}, with the same draws for every "
            "policy. They show how much the result hangs on which stretches of this one run are "
            "counted, and say nothing of other demand."
        )
    return Picture.of(figure, alt, caption)


def _columns(name: str, estimate: Estimate, scale: float) -> dict[str, float]:
    parts = {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}
    return {column: scale * value for column, value in parts.items()}


def _standings_table(comparison: Comparison) -> Table:
    scenario, base = comparison.scenario, comparison.baseline
    beaten, standings = beaten_by(comparison.outcomes), [base, *comparison.rivals]

    def against(ratios: list[Estimate]) -> list[Cell]:
        return [Cell(""), *(Cell(change(r.value), interval_of_change(r)) for r in ratios)]

    versus, rivals = f"against {base.label}", comparison.rivals
    cost = Cell(comparison.cost_name.capitalize(), "in all" if scenario.carry_stock else "a plan")
    columns: list[list[str | Cell]] = [
        ["Policy", *(policy_cell(s.label, scenario.policies[s.label]) for s in standings)],
        [cost, *(amount(s.cost.value) for s in standings)],
        [Cell("NA", "units"), *(amount(s.na.value) for s in standings)],
    ]
    if rivals:
        columns.insert(2, [Cell("Change", versus), *against([s.cost_ratio for s in rivals])])
        columns.append([Cell("Change", versus), *against([s.na_ratio for s in rivals])])
    if scenario.carry_stock:
        columns.append(["Fill rate", *(percent(s.fill_rate, 2) for s in standings)])
    words = [0]
    if rivals:
        verdicts: list[str | Cell] = [
            Cell("beaten", f"by {listed(winners, 3)}")
            if (winners := beaten[s.label])
            else "efficient"
            for s in standings
        ]
        words.append(len(columns))
        columns.append(["Verdict", *verdicts])
    has_intervals = any(s.cost_ratio.has_interval for s in rivals)
    caption = "Under each change is its 95% interval." if has_intervals else ""
    return Table(list(zip(*columns, strict=True)), caption, words)


def _measures_table(comparison: Comparison) -> Table:
    summary = comparison.scenario.results.summary.set_index("policy")
    header: list[str | Cell] = [
        "Policy",
        Cell("NF", "first period, units"),
        Cell("NS", "setups changed"),
        Cell("MEI", "unevenness, units"),
        Cell("MAI", "at its worst, units"),
    ]
    labels = [standing.label for standing in (comparison.baseline, *comparison.rivals)]
    means = summary.loc[labels, ["nf", "ns", "mei", "mai"]].to_numpy(dtype=float).tolist()
    rows = [
        [label, amount(nf), percent(ns, 1), amount(mei), amount(mai)]
        for label, (nf, ns, mei, mai) in zip(labels, means, strict=True)
    ]
    return Table([header, *rows], "The other measures, as means over items and cycles.")


def _plans_section(comparison: Comparison, groups: list[list[str]]) -> Section:
    results, baseline = comparison.scenario.results, comparison.baseline.label
    items = most_nervous(results, baseline, max(_MOST_ROWS_OF_MAPS // len(groups), 1))
    blocks: list[Block] = [f"{HOW_TO_READ} {what_is_left_out(results, baseline, items)}".strip()]
    blocks += [
        Picture.of(
            heatmaps(results, labels, [item]),
            f"Heat maps of the planned production of {item}, by cycle and period, under "
            f"{listed(labels)}.",
        )
        for item in items
        for labels in groups
    ]
    adds_to_the_maps = comparison.scenario.carry_stock or results.metrics["item"].nunique() > len(
        items
    )
    if adds_to_the_maps and not math.isnan(comparison.baseline.na.value):
        blocks.append(_items_table(comparison, groups[0]))
    return Section("The plans", blocks)


def _items_table(comparison: Comparison, labels: list[str]) -> Table:
    results = comparison.scenario.results
    items = most_nervous(results, labels[0], _MOST_ITEMS_LISTED)
    na = results.metrics.groupby(["item", "policy"])["na"].mean()
    items.sort(key=lambda item: -na[item, labels[0]])
    header: list[str | Cell] = ["Item", *(Cell(label, "NA, units") for label in labels)]
    rows = [[item, *(amount(na[item, label]) for label in labels)] for item in items]
    if comparison.scenario.carry_stock:
        sums = results.realised.groupby(["item", "policy"])[["on_time", "actual"]].sum()
        fill_rate = sums["on_time"] / sums["actual"]
        header += [Cell(label, "fill rate") for label in labels]
        for item, row in zip(items, rows, strict=True):
            row += [percent(fill_rate[item, label], 1) for label in labels]
    caption = ""
    if len(items) < (count := results.metrics["item"].nunique()):
        caption = (
            f"The {len(items)} most nervous of {count:,} items under {labels[0]}. "
            "Every item is in metrics.csv."
        )
    return Table([header, *rows], caption)
