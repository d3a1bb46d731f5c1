"""A comparison of two plans in a few lines, for the terminal and for its workbook's first sheet."""

from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd

from steadyplan.planner.comparison import Comparison, SavedPlan
from steadyplan.wording import counted, percent, quantity

_LINES_OF_A_LIST = 10
_Row = dict[Hashable, Any]


def headlines(comparison: Comparison) -> dict[str, str]:
    a, b, lots, load = comparison.a, comparison.b, comparison.lot_count, comparison.load
    share = f" ({percent(lots.changed / lots.compared)})" if lots.changed else ""
    lines = {
        "A": _described(a),
        "B": _described(b),
        "Cost": _from_to(a.facts["cost"], b.facts["cost"], _money),
        "Changed lots": f"{lots.changed:,} of {lots.compared:,}{share}",
        "Load": "not compared" if load is None or not comparison.periods else _load(load),
        "Shortage": _from_to(a.facts["shortage"], b.facts["shortage"]),
        "Late orders": _from_to(len(a.late_orders), len(b.late_orders)),
    }
    if comparison.write_offs is not None and (a.facts["write_offs"] or b.facts["write_offs"]):
        was, now = (sum(each["value"] for each in plan.facts["write_offs"]) for plan in (a, b))
        lines["Written off"] = f"a value of {_from_to(was, now, _money)}"
    return lines


def comparison_text(comparison: Comparison) -> str:
    lines = ["Plan B against plan A"]
    lines += [f"  {label:<12} {text}" for label, text in headlines(comparison).items()]
    kinds = comparison.costs[1:]
    lists: dict[str, tuple[pd.DataFrame | None, Callable[[_Row], str]]] = {
        "Cost by kind": (kinds[(kinds["a"] != 0) | (kinds["b"] != 0)], _cost),
        "Changed lots": (comparison.lots, _lot),
        "Load": (comparison.load, _period_load),
        "Shortages": (comparison.shortages, _of_an_item),
        "Late orders": (comparison.late_orders, _late_order),
        "Write-offs": (comparison.write_offs, _of_an_item),
    }
    for heading, (rows, worded) in lists.items():
        if rows is not None and len(rows):
            lines += ["", heading]
            lines += [f"  {worded(row)}" for row in rows[:_LINES_OF_A_LIST].to_dict("records")]
            if (rest := len(rows) - _LINES_OF_A_LIST) > 0:
                lines.append(f"  and {rest:,} more, which --out writes to a workbook")
    if comparison.notices:
        lines += ["", "Notices", *(f"  {notice}" for notice in comparison.notices)]
    return "\n".join(lines)


def _described(plan: SavedPlan) -> str:
    return f"{plan.folder}: {plan.facts['policy']}, period {plan.span}, {plan.facts['status']}"


def _money(cost: float) -> str:
    return f"{cost:,.2f}"


def _from_to(a: float, b: float, worded: Callable[[float], str] = quantity) -> str:
    if worded(a) == worded(b):
        return f"{worded(a)} in both"
    return f"{worded(a)} in A, {worded(b)} in B ({'+' if b > a else '-'}{worded(abs(b - a))})"


def _load(rows: pd.DataFrame) -> str:
    if rows.empty:
        return "no difference"
    resources, periods = rows["resource"].nunique(), rows["period"].nunique()
    return f"differs on {counted(resources, 'resource')}, in {counted(periods, 'period')}"


def _cost(row: _Row) -> str:
    return f"{row['kind']:<12} {_from_to(row['a'], row['b'], _money)}"


def _of_an_item(row: _Row) -> str:
    return f"Period {row['period']}, {row['item']}: {_from_to(row['a'], row['b'])}"


def _lot(row: _Row) -> str:
    was, now = row.get("routes_a"), row.get("routes_b")
    is_rerouted = row["a"] and row["b"] and was and now and was != now
    return _of_an_item(row) + f", on {was} in A and on {now} in B" * bool(is_rerouted)


def _period_load(row: _Row) -> str:
    def limit(capacity: float) -> str:
        return "none" if pd.isna(capacity) else quantity(round(capacity, 2))

    was, now = limit(row["capacity_a"]), limit(row["capacity_b"])
    capacity = was if was == now else f"{was} in A and {now} in B"
    load = _from_to(round(row["a"], 2), round(row["b"], 2))
    return f"Period {row['period']}, {row['resource']}: {load}; its limit is {capacity}"


def _late_order(row: _Row) -> str:
    def state(side: str) -> str:
        late = f"{quantity(row[side])} late until {row[f'complete_in_{side}']}"
        return f"{late if row[side] else 'not late'} in {side.upper()}"

    whose = f" for {row['customer']}" * bool(row["customer"])
    name = f"{row['order'] or 'An order'}{whose}, {row['item']}, due in {row['period']}"
    return f"{name}: {state('a')}; {state('b')}"
