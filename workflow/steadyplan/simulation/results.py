"""The results of a run of cycles, as the tables that reports and audits read."""

from dataclasses import dataclass, field, fields
from typing import Self

import pandas as pd


@dataclass(frozen=True, eq=False)
class Results:
    """Each table is in order of policy, then time. Items, periods and policies are text."""

    # policy, cycle, item, period, demand, production, setup, arrivals, inventory, and forecast if
    # any policy learns. With a bill, this table and `realised` end in level and dependent_demand.
    # Where stock can expire, they and `summary` go on with written_off and written_off_value
    plans: pd.DataFrame
    # policy, cycle, item, cost, mei, mai, nf, na, ns, and the `COUNTS` of lots
    metrics: pd.DataFrame
    # policy, cycle, period (the first), cost, realised_cost (this cycle's part of the total),
    # status, gap, replayable, shortage, lambda, saturated, note (what was short, and why)
    cycles: pd.DataFrame
    # policy, item, period, actual, production, arrivals, inventory, cycle, forecast, on_time (the
    # part of actual demand that was met in its period); no rows unless stock is carried
    realised: pd.DataFrame
    # policy, resource, period, load, capacity, overtime (its limit), in the periods carried out
    load: pd.DataFrame
    # policy, realised_cost, fill_rate, nf, na, ns, mei, mai, planned_cost (the mean of a plan),
    # avoidable_cost, na_share, and the `TOTALS` of lots
    summary: pd.DataFrame
    # policy, level, items, nf, na, ns, mei, mai, planned_cost, planned_quantity, na_share, and
    # the `TOTALS` of lots
    levels: pd.DataFrame = field(default_factory=pd.DataFrame)
    # policy, resource, period, position, item, route, production, setup_time, run_time, in the
    # periods carried out; no rows without a routing. With one, `cycles` and `summary` end in
    # reordered_lines
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        tables = {
            table.name: pd.concat([getattr(p, table.name) for p in parts], ignore_index=True)
            for table in fields(cls)
        }
        if "forecast" in (plans := tables["plans"]):
            plans["forecast"] = plans["forecast"].fillna(plans["demand"])
            tables["plans"] = plans[max((part.plans.columns for part in parts), key=len)]
        return cls(**tables)
