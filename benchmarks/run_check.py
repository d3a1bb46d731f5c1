"""The cost of a list of runs, from the tables alone. It shares no code with the package.

It knows what the benchmarks' plants have: routes of one line each, changeovers between items or
between families, smallest runs, priced backlog and stores.
"""

from collections import Counter
from typing import Any

import pandas as pd

from benchmarks.harness import WrongResultError

TOLERANCE = 1e-3


def cost_of_runs(tables: dict[str, pd.DataFrame], runs: pd.DataFrame) -> float:
    items = tables["items"].set_index("item")
    load = Counter[tuple[str, Any]]()
    cost = sum(
        _on_a_line(tables, str(line), own.sort_values(["period", "position"]), load)
        for line, own in runs.groupby("resource")
    )
    forecast = tables["forecast"]
    if "period" not in forecast:
        forecast = forecast.melt("item", var_name="period", value_name="demand").astype(
            {"period": int}
        )
    demand = forecast.pivot_table("demand", "item", "period")
    made = runs.pivot_table("production", "item", "period", "sum").reindex_like(demand).fillna(0)
    stock = (made - demand).cumsum(axis=1).add(items.get("initial_stock", 0), axis=0)
    held, late = stock.clip(lower=0), (-stock).clip(lower=0)
    if "backlog_cost" in items:
        cost += late.sum(axis=1) @ items["backlog_cost"]
    elif late.to_numpy().max() > TOLERANCE:
        raise WrongResultError("the runs leave demand late")

    for row in tables["usage"].to_dict("records"):
        if row.get("space", 0) > 0:
            load.update(
                {(row["resource"], t): row["space"] * x for t, x in held.loc[row["item"]].items()}
            )
    keys = [key for key in ("resource", "period") if key in tables["capacity"]]
    capacity = tables["capacity"].set_index(keys)["capacity"].to_dict()
    for at, used in load.items():
        if used > capacity[at if len(keys) > 1 else at[0]] + TOLERANCE:
            raise WrongResultError(f"the runs overload {at}")
    return float(cost + held.sum(axis=1) @ items["holding_cost"])


def _on_a_line(
    tables: dict[str, pd.DataFrame], line: str, runs: pd.DataFrame, load: Counter[tuple[str, Any]]
) -> float:
    own = tables["usage"].query("resource == @line").merge(tables["items"], on="item")
    if "routes" in tables:
        own = own.merge(tables["routes"], on=["item", "route"])
    of_item, pairs = own.set_index("item", drop=False).to_dict("index"), {}
    if "changeovers" in tables:
        pairs = (
            tables["changeovers"]
            .query("resource == @line")
            .set_index(["from", "to"])
            .to_dict("index")
        )
    cost, before, lacking = 0.0, None, 0.0
    for run in runs.to_dict("records"):
        now, at = of_item[run["item"]], (line, run["period"])
        if not pairs or now is not before:
            if lacking > TOLERANCE:
                raise WrongResultError(f"a run before {at} is below its smallest lot")
            setup: Any = {"time": now.get("setup_time", 0), "cost": now["setup_cost"]}
            if pairs and before:
                setup = pairs.get(tuple(x.get("family", x["item"]) for x in (before, now)), setup)
            load[at] += setup["time"]
            cost, lacking = cost + setup["cost"], now.get("min_lot", 0)
        load[at] += now["unit_time"] * run["production"]
        cost += now.get("production_cost", 0) * run["production"]
        before, lacking = now, lacking - run["production"]
    if lacking > TOLERANCE:
        raise WrongResultError(f"the last run on {line} is below its smallest lot")
    return cost
