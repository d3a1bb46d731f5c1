"""pandera schemas for a study's tables, which are checked as they are written."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from steadyplan.config.paths import StudyFolder
from steadyplan.simulation.paper.readings import AS_PUBLISHED
from steadyplan.simulation.result_files import table_bytes
from steadyplan.simulation.result_schemas import (
    AMOUNT,
    AMOUNT_OR_EMPTY,
    COUNT,
    LOT_TOTALS,
    SHARE_OR_EMPTY,
    SIGNED,
    SIGNED_OR_EMPTY,
    TEXT,
    check_result,
)
from steadyplan.simulation.study.comparison import COMPARED, EFFICIENT

_NUMBER = pa.Column(int, pa.Check.ge(1))
_SAMPLE_SIZE = pa.Column(int, pa.Check.ge(2))

_OUTCOME = {
    **dict.fromkeys(("cell", "capacity_name", "error_kind", "policy"), TEXT),
    **dict.fromkeys(("error_size", "na", "nf", "mei", "mai", "planned_cost"), AMOUNT),
    **dict.fromkeys(("fill_rate", "ns", "capacity_binds"), SHARE_OR_EMPTY),
    **dict.fromkeys(("short_cycles", "unproved_cycles"), COUNT),
    **dict.fromkeys(("realised_cost", "bias"), SIGNED),
    **dict.fromkeys(("utilisation", "avoidable_cost", "sharing"), AMOUNT),
    "na_share": AMOUNT_OR_EMPTY,
    "depth": _NUMBER,
    **LOT_TOTALS,
}
_LEVEL = {
    **{"cell": TEXT, "policy": TEXT, "level": COUNT},
    **dict.fromkeys(("na", "planned_quantity", "na_share"), AMOUNT_OR_EMPTY),
    **LOT_TOTALS,
}


def _in_order(*names: str) -> pa.Check:
    def holds(table: pd.DataFrame) -> pd.Series:
        return ~(table[list(names)].diff(axis=1) < 0).any(axis=1)

    return pa.Check(holds, name=" ≤ ".join(names))


def _is_paired(runs: pd.DataFrame) -> pd.Series:
    policies = runs.groupby(["cell", "replication"])["policy"].transform("size")
    return policies == runs.groupby("cell")["policy"].transform("nunique")


RUNS = pa.DataFrameSchema(
    {**_OUTCOME, "replication": _NUMBER, "largest_shortage": AMOUNT, "largest_gap": SHARE_OR_EMPTY},
    unique=["cell", "policy", "replication"],
    checks=[
        pa.Check(_is_paired, name="every policy meets every draw"),
        pa.Check(
            lambda runs: (runs["short_cycles"] > 0) == (runs["largest_shortage"] > 0),
            name="short_cycles exactly where there is a largest_shortage",
        ),
    ],
)

LEVEL_SCORES = pa.DataFrameSchema(_LEVEL, unique=["cell", "policy", "replication", "level"])

SCHEMAS = {
    "runs": RUNS,
    "levels": pa.DataFrameSchema(
        {**_LEVEL, "replications": _SAMPLE_SIZE},
        unique=["cell", "policy", "level"],
        checks=_in_order("growth_low", "growth", "growth_high"),
    ),
    "summary": pa.DataFrameSchema(
        {**_OUTCOME, "replications": _SAMPLE_SIZE, **dict.fromkeys(EFFICIENT, pa.Column(bool))},
        unique=["cell", "policy"],
        checks=pa.Check(
            lambda summary: summary.groupby("cell")[list(EFFICIENT)].transform("any").all(axis=1),
            name="every cell has an efficient policy",
        ),
    ),
    "comparison": pa.DataFrameSchema(
        {
            **dict.fromkeys(("cell", "baseline", "policy"), TEXT),
            "measure": pa.Column(str, pa.Check.isin(COMPARED)),
            **{
                f"{name}{end}": SIGNED_OR_EMPTY
                for name in ("difference", "ratio")
                for end in ("", "_low", "_high")
            },
        },
        unique=["cell", "baseline", "policy", "measure"],
        checks=[_in_order(f"{name}_low", name, f"{name}_high") for name in ("difference", "ratio")],
    ),
    "paper_runs": pa.DataFrameSchema(
        {
            "error_index": TEXT,
            "replication": _NUMBER,
            "^(cost|nf|na|all|first)_": pa.Column(float, pa.Check.ge(0), nullable=True, regex=True),
        },
        unique=["error_index", "replication"],
    ),
    "paper_spread": pa.DataFrameSchema(
        {
            **{"error_index": TEXT, "statistic": TEXT, "seeds": _SAMPLE_SIZE},
            **dict.fromkeys(("lowest", "median", "highest", "published"), AMOUNT_OR_EMPTY),
            "share_below_published": SHARE_OR_EMPTY,
        },
        unique=["error_index", "statistic"],
        checks=_in_order("lowest", "median", "highest"),
    ),
}


def table_files(tables: Mapping[str, pd.DataFrame], folder: StudyFolder) -> dict[Path, bytes]:
    for name, table in tables.items():
        check_result(SCHEMAS[name.removesuffix(AS_PUBLISHED.suffix)], table, folder.table(name))
    return {folder.table(name): table_bytes(table) for name, table in tables.items()}
