"""The sections of the report that any scenario has."""

import math
from collections.abc import Sequence

from steadyplan.report.document import Block, Cell, Row, Section, Table
from steadyplan.report.levels import Levels
from steadyplan.report.ranking import Standing
from steadyplan.report.ranking_blocks import (
    change_cell,
    changed_lots_by_level,
    policy_cell,
    standings_table,
    tradeoff_picture,
)
from steadyplan.report.scenario.comparison import RESAMPLES, Comparison
from steadyplan.report.scenario.heatmaps import items_mapped, most_nervous, plan_maps
from steadyplan.report.scenario.plant_sections import forecast_section, runs_section, stock_section
from steadyplan.report.scenario.troubled_cycles import trouble_section
from steadyplan.wording import EMPTY, amount, percent

_RIVALS_IN_A_FIGURE = 3
_MOST_ITEMS_LISTED = 10


def scenario_sections(comparison: Comparison, inserted: Sequence[Section] = ()) -> list[Section]:
    """The comparison, then the inserted sections, then the detail."""
    scenario = comparison.scenario
    groups, levels = _groups(comparison), Levels.of(scenario.results.levels, scenario.names)
    by_level = []
    if levels:
        changed = changed_lots_by_level(levels.rows, scenario.names)
        note = "These are means over one run, and have no intervals."
        by_level = [
            Section("Changed lots by level", [changed]),
            Section("Nervousness by level", levels.blocks(note)),
        ]
    return [
        _tradeoff_section(comparison),
        *by_level,
        *inserted,
        _plans_section(comparison, groups),
        *([runs_section(scenario, groups[0])] if len(scenario.results.runs) else []),
        stock_section(scenario, groups),
        *([forecast_section(comparison)] if scenario.carry_stock else []),
        trouble_section(scenario),
    ]


def _groups(comparison: Comparison) -> list[list[str]]:
    """The policies in sets of even size, few enough for one figure, each with the baseline."""
    rivals = [standing.label for standing in comparison.rivals]
    count = max(math.ceil(len(rivals) / _RIVALS_IN_A_FIGURE), 1)
    edges = [math.ceil(len(rivals) * number / count) for number in range(count + 1)]
    return [[comparison.baseline.label, *rivals[edges[n] : edges[n + 1]]] for n in range(count)]


def _tradeoff_section(comparison: Comparison) -> Section:
    scenario, bootstrap = comparison.scenario, comparison.bootstrap
    policies = {label: policy_cell(label, scenario.policies[label]) for label in scenario.labels}
    blocks: list[Block] = [standings_table(comparison, policies), _measures_table(comparison)]
    intervals = (
        f"The intervals come from a paired bootstrap: the cycles were redrawn {RESAMPLES:,} times "
        f"in blocks of {bootstrap.block}, with the same draws for every policy. They show how much "
        "the result depends on which parts of this run are counted. They do not show what would "
        "happen with different demand."
    )
    if comparison.rivals and not math.isnan(comparison.baseline.na.value):
        note = intervals if len(bootstrap.draws) else ""
        blocks.insert(0, tradeoff_picture(comparison, scenario.names, note))
    return Section(f"Cost against {comparison.changes_name}", blocks)


def _measures_table(comparison: Comparison) -> Table:
    means = comparison.scenario.results.summary.set_index("policy").to_dict("index")
    rows: list[Row] = [
        {
            "Policy": label,
            **_left_out_of_the_standings(comparison, comparison.standings[label]),
            Cell("NA", "of the planned quantity"): percent(means[label]["na_share"], 1),
            Cell("NF", "first period, units"): amount(means[label]["nf"]),
            Cell("NS", "setups changed"): percent(means[label]["ns"], 1),
            Cell("MEI", "unevenness, units"): amount(means[label]["mei"]),
            Cell("MAI", "worst unevenness, units"): amount(means[label]["mai"]),
        }
        for label in (standing.label for standing in comparison.in_order)
    ]
    caption = "The other measures, as means over items and cycles."
    if comparison.carry_stock:
        caption += " Avoidable cost is all that was spent on setups, holding, backlog and overtime."
        for row, standing in zip(rows, comparison.in_order, strict=True):
            row[Cell("Avoidable cost", "in all")] = amount(means[standing.label]["avoidable_cost"])
    return Table.of(rows, caption)


def _left_out_of_the_standings(comparison: Comparison, standing: Standing) -> Row:
    """Whichever of NA and changed lots the policies are not ranked by."""
    if not comparison.carry_stock:
        return {Cell("Changed lots", "in all"): percent(standing.changed_share, 1)}
    cells: Row = {Cell("NA", "units"): amount(standing.na.value)}
    if comparison.rivals:
        versus = Cell("NA", f"against {comparison.baseline.label}")
        cells[versus] = "" if standing is comparison.baseline else change_cell(standing.na_ratio)
    return cells


def _plans_section(comparison: Comparison, groups: list[list[str]]) -> Section:
    scenario = comparison.scenario
    blocks = plan_maps(scenario.results, groups)
    unmapped = scenario.results.metrics["item"].nunique() > items_mapped(groups)
    if (scenario.carry_stock or unmapped) and not math.isnan(comparison.baseline.na.value):
        blocks.append(_items_table(comparison, groups[0]))
    return Section("The plans", blocks)


def _items_table(comparison: Comparison, labels: list[str]) -> Table:
    results = comparison.scenario.results
    items = most_nervous(results, labels[0], _MOST_ITEMS_LISTED)
    na = results.metrics.groupby(["item", "policy"])["na"].mean()
    items = list(na[:, labels[0]][items].sort_values(ascending=False, kind="stable").index)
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
    # A phantom has nothing to measure.
    return Table([header, *(row for row in rows if set(row[1:]) != {EMPTY})], caption)
