"""pandera schemas for what we write. A failure here is a bug, not a user's mistake."""

from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.plant.reading.validation import validate
from steadyplan.simulation.lot_counts import COUNTS, SHARES

# Rounding a parent's lot changes a component's stock by that amount times the quantity per parent.
_COMPONENT_NOISE = 1e-4

_FINITE = pa.Check(np.isfinite, error="finite")
_NOT_EMPTY = pa.Check(lambda table: len(table) > 0, error="has rows")

TEXT = pa.Column(str)
CYCLE = pa.Column(int, pa.Check.ge(1))
COUNT = pa.Column(int, pa.Check.ge(0))
SIGNED = pa.Column(float, _FINITE)
AMOUNT = pa.Column(float, [_FINITE, pa.Check.ge(0)])
AMOUNT_OR_EMPTY = pa.Column(float, [_FINITE, pa.Check.ge(0)], nullable=True)
SIGNED_OR_EMPTY = pa.Column(float, _FINITE, nullable=True)
SHARE_OR_EMPTY = pa.Column(float, pa.Check.in_range(0, 1 + 1e-9), nullable=True)

# No type is required, because a study's tables hold the means of these counts.
_LOT_COUNTS = dict.fromkeys(COUNTS, pa.Column(checks=[_FINITE, pa.Check.ge(0)]))
LOT_TOTALS = {**dict.fromkeys(SHARES, SHARE_OR_EMPTY), **_LOT_COUNTS}


def _stock_balances(taken: str, within: list[str]) -> pa.Check:
    def balances(table: pd.DataFrame) -> pd.Series:
        keys = [table[key] for key in within if key in table]
        opening = table["inventory"].groupby(keys).shift()
        used = table[taken] + table.get("dependent_demand", 0) + table.get("written_off", 0)
        error = (opening + table["arrivals"] - used - table["inventory"]).abs()
        size = table[["inventory", "arrivals"]].abs().max(axis=1).clip(lower=used)
        allowed = 2 * QUANTITY_TOLERANCE + 1e-13 * size.groupby(keys).cumsum()  # stock is a sum
        if "level" in table:
            largest = used.groupby(table["item"]).transform("max")
            allowed += (table["level"] > 0) * _COMPONENT_NOISE * (1 + largest)
        return opening.isna() | error.le(allowed)

    return pa.Check(balances, error=f"inventory = opening stock + arrivals − {taken}")


def _plan_schema(keys: dict[str, pa.Column]) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {
            **keys,
            **{"item": TEXT, "period": TEXT, "demand": AMOUNT, "production": AMOUNT},
            **{"setup": pa.Column(int, pa.Check.isin([0, 1])), "arrivals": AMOUNT},
            "inventory": SIGNED,
        },
        unique=[*keys, "item", "period"],
        checks=[
            _NOT_EMPTY,
            _stock_balances("demand", [*keys, "item"]),
            pa.Check(
                lambda plan: (plan["production"] > 0) == (plan["setup"] == 1),
                error="a setup exactly where there is production",
            ),
        ],
    )


PLAN = _plan_schema({"cycle": CYCLE}).add_columns({"atp": SIGNED, "forecast": AMOUNT})

_MEASURES = {**dict.fromkeys(("mei", "mai", "nf", "na"), AMOUNT_OR_EMPTY), "ns": SHARE_OR_EMPTY}

RESULT_SCHEMAS = {
    "plans": _plan_schema({"policy": TEXT, "cycle": CYCLE}),
    "metrics": pa.DataFrameSchema(
        {"policy": TEXT, "cycle": CYCLE, "item": TEXT, "cost": AMOUNT, **_MEASURES, **_LOT_COUNTS},
        unique=["policy", "cycle", "item"],
        checks=[
            _NOT_EMPTY,
            pa.Check(lambda m: ~(m["mei"] > m["mai"] * (1 + 1e-9)), error="MEI ≤ MAI"),
            pa.Check(lambda m: m["na"].isna() == m["ns"].isna(), error="NA and NS share pairs"),
        ],
    ),
    "cycles": pa.DataFrameSchema(
        {
            **{"policy": TEXT, "cycle": CYCLE, "cost": AMOUNT, "realised_cost": SIGNED_OR_EMPTY},
            "status": pa.Column(str, pa.Check.isin(["optimal", "feasible"])),
            **{"gap": SHARE_OR_EMPTY, "shortage": AMOUNT, "lambda": AMOUNT_OR_EMPTY},
        },
        unique=["policy", "cycle"],
        checks=_NOT_EMPTY,
    ),
    "realised": pa.DataFrameSchema(
        {
            **dict.fromkeys(("policy", "item", "period"), TEXT),
            **dict.fromkeys(("actual", "production", "arrivals", "forecast", "on_time"), AMOUNT),
            "inventory": SIGNED,
        },
        unique=["policy", "item", "period"],
        checks=_stock_balances("actual", ["policy", "item"]),
    ),
    "load": pa.DataFrameSchema(unique=["policy", "resource", "period"]),
    "summary": pa.DataFrameSchema(
        {
            "policy": TEXT,
            "realised_cost": SIGNED_OR_EMPTY,
            "fill_rate": SHARE_OR_EMPTY,
            **_MEASURES,
            **dict.fromkeys(("avoidable_cost", "na_share"), AMOUNT_OR_EMPTY),
            **LOT_TOTALS,
        },
        unique=["policy"],
        checks=_NOT_EMPTY,
    ),
    "levels": pa.DataFrameSchema(
        {
            **{"policy": TEXT, "level": COUNT, "items": COUNT, "planned_cost": AMOUNT, **_MEASURES},
            **dict.fromkeys(("planned_quantity", "na_share"), AMOUNT_OR_EMPTY),
            **LOT_TOTALS,
        },
        unique=["policy", "level"],
    ),
    "runs": pa.DataFrameSchema(
        {
            **dict.fromkeys(("policy", "resource", "period", "item", "route"), TEXT),
            "position": pa.Column(int, pa.Check.ge(1)),
            **dict.fromkeys(("production", "setup_time", "run_time"), AMOUNT),
        },
        unique=["policy", "resource", "period", "position"],
    ),
}

TABLE3 = pa.DataFrameSchema(
    {
        "cycle": pa.Column(int, pa.Check.ge(2), unique=True),
        "lambda": AMOUNT,
        "cost_ratio": AMOUNT_OR_EMPTY,
        "^(nf|na|all|first)_": pa.Column(
            float, [_FINITE, pa.Check.ge(0)], nullable=True, regex=True
        ),
    },
    checks=_NOT_EMPTY,
)


def check_result(schema: pa.DataFrameSchema, table: pd.DataFrame, path: Path) -> None:
    try:
        validate(schema, table, str(path))
    except InputError as error:
        raise SteadyplanError(
            f"A result failed its own checks, and was not written:\n{error}"
        ) from error
