"""What the plans meant for the plant: runs, stock and load, and forecast against demand."""

import pandas as pd

from steadyplan.report.content import ScenarioContent
from steadyplan.report.document import Block, Cell, Picture, Row, Section, Table
from steadyplan.report.drawing import shortened
from steadyplan.report.gantt import gantt_chart
from steadyplan.report.palette import INK, Look, looks
from steadyplan.report.scenario.comparison import Comparison
from steadyplan.report.scenario.forecast_bias import ForecastBias, budget_against_outcome
from steadyplan.report.scenario.timelines import Panel, periods_to_a_point, timeline_figure
from steadyplan.wording import amount, listed, percent

_MOST_RESOURCES = _MOST_ITEMS = 3


def stock_section(scenario: ScenarioContent, groups: list[list[str]]) -> Section:
    """A figure for each group of policies."""
    load = scenario.results.load
    load = load.assign(used=load["load"] / load["capacity"].where(load["capacity"] > 0))
    resources = load.groupby("resource", sort=False)["used"].mean().astype(float)
    busiest = resources.sort_values(ascending=False, kind="stable").index[:_MOST_RESOURCES]
    stock, backlog = _stock_and_backlog(scenario)
    planned = "" if scenario.carry_stock else " as last planned"
    panels = [Panel(f"Closing stock{planned}, all items", "Units", stock)]
    if backlog.to_numpy().any():
        panels.append(Panel(f"Backlog{planned}, all items", "Units", backlog))
    panels += [_load_panel(load[load["resource"] == name], name) for name in busiest]

    notes = [_averaging_note(len(stock))]
    if resources.empty:
        notes.append("This scenario has no resources, so there is no load to show.")
    elif len(resources) > len(busiest):
        notes.append(f"Shown: the {len(busiest)} busiest of {len(resources)} resources.")
    if len(resources) and load["period"].nunique() < len(stock):
        notes.append("Load is shown for the periods carried out.")
    look_of = looks(scenario.names)
    pictures = [
        Picture.of(
            timeline_figure(panels, {label: look_of[label] for label in labels}),
            f"Line charts by period for {listed(labels)}: "
            f"{'; '.join(panel.title for panel in panels)}. The table below gives the means.",
            " ".join(filter(None, notes)),
        )
        for labels in groups
    ]
    in_order = list(dict.fromkeys(label for labels in groups for label in labels))
    tables = [_stock_table(in_order, stock, backlog, load), *_write_offs(scenario, in_order)]
    return Section("Stock and load", [*pictures, *tables])


def _write_offs(scenario: ScenarioContent, labels: list[str]) -> list[Table]:
    if "written_off" not in (realised := scenario.results.realised):
        return []
    rows: list[Row] = []
    for label in labels:
        own = realised[(realised["policy"] == label) & (realised["written_off"] > 0)]
        by_item = own.groupby("item")[["written_off_value", "written_off"]].sum()
        most = by_item.sort_values(list(by_item.columns), ascending=False).head(_MOST_ITEMS)
        named = [f"{item} ({amount(units)})" for item, units in most["written_off"].items()]
        rows.append(
            {
                "Policy": label,
                Cell("Written off", "units"): amount(own["written_off"].sum()),
                Cell("Written off", "value"): amount(own["written_off_value"].sum()),
                Cell("Mostly", "item and units"): ", ".join(named),
            }
        )
    caption = "Stock that expired unused. realised.csv has each write-off by item and period."
    return [Table.of(rows, caption)]


def runs_section(scenario: ScenarioContent, charted: list[str]) -> Section:
    """A table of every policy's changeovers, and a Gantt chart for each of these policies."""
    results, labels = scenario.results, scenario.labels
    times = results.runs.groupby("policy")[["setup_time", "run_time"]].sum()
    setup, run = (times[name].reindex(labels, fill_value=0.0) for name in times)
    reordered = results.summary.set_index("policy")["reordered_lines"]
    rows: list[Row] = [
        {
            "Policy": label,
            Cell("Changeover and setup time", "in all"): amount(setup[label]),
            Cell("Run time", "in all"): amount(run[label]),
            Cell("Reordered lines", "in all"): amount(reordered[label]),
        }
        for label in labels
    ]
    caption = (
        "Times are for the periods carried out. A reordered line is counted for each period of "
        "each plan in which its runs are in another order than in the plan before."
    )
    if len(charted) < len(labels):
        caption += f" The charts show {len(charted)} of the {len(labels)} policies."
    blocks: list[Block] = [Table.of(rows, caption)]
    limits = results.load.drop_duplicates(["resource", "period"])
    capacity = limits.pivot(index="resource", columns="period", values="capacity")
    capacity = capacity.loc[limits["resource"].unique(), limits["period"].unique()]
    items = list(results.plans["item"].unique())
    for label in charted:
        if len(runs := results.runs[results.runs["policy"] == label]):
            blocks.append(gantt_chart(runs, capacity, items, label))
    return Section("Runs by line", blocks)


def forecast_section(comparison: Comparison) -> Section:
    blocks: list[Block] = [
        "Actual demand equalled the last forecast in every period, so the fill rates say nothing "
        "of how the policies cope with forecast errors."
    ]
    if bias := ForecastBias.of(comparison):
        blocks = _forecast_blocks(bias, comparison.scenario)
    if budget := budget_against_outcome(comparison):
        blocks.append(budget)
    return Section("Forecast against demand", blocks)


def _forecast_blocks(bias: ForecastBias, scenario: ScenarioContent) -> list[Block]:
    demand, plans = bias.demand, scenario.results.plans
    lines = {"forecast": Look("#882255", "", "dashed"), "actual": Look(INK, ".")}
    verdict = bias.warning() if bias.is_clear else "In total, the forecast shows no clear bias."
    sentences = [verdict, bias.account()]
    if scenario.learners:  # they all correct it alike
        corrected = bias.corrected(plans[plans["policy"] == scenario.learners[0]])
        demand, lines["corrected"] = demand.assign(corrected=corrected), Look("#0072b2", "")
        sentences.append(bias.correction_account(corrected))

    parts = [("all items", demand)]
    volumes = demand.groupby("item", sort=False)["actual"].sum().loc[lambda sums: sums > 0]
    for item in volumes.nlargest(_MOST_ITEMS).index if len(volumes) > 1 else ():
        parts.append((shortened(item, 60), demand[demand["item"] == item]))
    panels = [
        Panel(f"Demand, {name}", "Units", rows.groupby("period", sort=False)[list(lines)].sum())
        for name, rows in parts
    ]
    notes = [_averaging_note(len(panels[0].lines))]
    if len(volumes) > _MOST_ITEMS:
        notes.append(f"Shown: the {_MOST_ITEMS} items with the most demand, of {len(volumes):,}.")
    alt = f"Line charts of forecast and actual demand by period. {verdict}"
    picture = Picture.of(timeline_figure(panels, lines), alt, " ".join(filter(None, notes)))
    return [" ".join(sentences), picture]


def _stock_and_backlog(scenario: ScenarioContent) -> tuple[pd.DataFrame, pd.DataFrame]:
    """They are summed separately, since one item's stock can't fill another's backlog."""
    rows = scenario.results.realised
    if not scenario.carry_stock:
        plans = scenario.results.plans
        rows = plans[plans["cycle"] == plans.groupby("period")["cycle"].transform("max")]
    return (
        _by_period(rows, rows["inventory"].clip(lower=0)),
        _by_period(rows, (-rows["inventory"]).clip(lower=0)),
    )


def _by_period(rows: pd.DataFrame, values: "pd.Series[float]") -> pd.DataFrame:
    """Sums with a column for each policy. Periods are text, so their order is the rows'."""
    sums = values.groupby([rows["period"], rows["policy"]]).sum().unstack()
    return sums.reindex(rows["period"].unique())


def _load_panel(rows: pd.DataFrame, resource: str) -> Panel:
    available = rows.drop_duplicates("period").set_index("period")
    limits = pd.DataFrame({"capacity": available["capacity"]})
    if available["overtime"].any():
        limits["with overtime"] = available["capacity"] + available["overtime"]
    title = f"Load on {shortened(resource, 50)}"
    return Panel(title, "Capacity units", _by_period(rows, rows["load"]), limits)


def _stock_table(
    labels: list[str], stock: pd.DataFrame, backlog: pd.DataFrame, load: pd.DataFrame
) -> Table:
    columns = {
        "Mean stock (units)": stock.mean().map(amount),
        "Mean backlog (units)": backlog.mean().map(amount),
    }
    if load["used"].notna().any():
        used = load.groupby("policy")["used"]
        columns["Mean load (of capacity)"] = used.mean().map(percent)
        columns["Peak load (of capacity)"] = used.max().map(percent)
    rows = [[label, *(column[label] for column in columns.values())] for label in labels]
    return Table([["Policy", *columns], *rows])


def _averaging_note(periods: int) -> str:
    together = periods_to_a_point(periods)
    return f"Each point is the mean of {together} periods." if together > 1 else ""
