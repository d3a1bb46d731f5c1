"""Result tables on disk, checked against their schemas as they are written."""

from collections import defaultdict
from dataclasses import fields
from pathlib import Path

import pandas as pd

from steadyplan.config.paths import ScenarioFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.csv_output import csv_bytes, unprotect
from steadyplan.simulation.realised import REALISED_COLUMNS
from steadyplan.simulation.results import Results

_DECIMALS = 9  # removes only floating-point noise
_TEXT = (
    *("policy", "item", "period", "resource", "route", "status", "note"),
    *("cell", "capacity_name", "error_kind", "error_index", "baseline", "measure", "statistic"),
)
_WHOLE = (
    *("cycle", "setup", "level", "items", "depth", "position", "reordered_lines"),
    *("replication", "replications", "seeds", "short_cycles", "unproved_cycles"),
)
_FLAGS = (
    *("replayable", "saturated", "within_budget", "is_lambda_d", "is_lambda_max"),
    *("efficient", "efficient_by_changed_lots"),
)


def result_files(results: Results, folder: ScenarioFolder) -> dict[Path, bytes]:
    from steadyplan.simulation.result_schemas import RESULT_SCHEMAS, check_result

    files = {}
    for name, schema in RESULT_SCHEMAS.items():
        table, path = getattr(results, name), folder.result(name)
        if name != "realised" or len(table):
            if name != "runs" or len(table):  # columns without rows have no types to check
                check_result(schema, table, path)
            files[path] = table_bytes(table)
    return files


def read_results(folder: ScenarioFolder, carry_stock: bool) -> Results:
    stored = {path.stem: read_table(path) for path in folder.results(carry_stock)}
    nothing = pd.DataFrame(columns=["policy", *REALISED_COLUMNS])
    return Results(**{field.name: stored.get(field.name, nothing) for field in fields(Results)})


def table_bytes(table: pd.DataFrame) -> bytes:
    columns = [column.tolist() for _, column in table.round(_DECIMALS).items()]
    return csv_bytes(list(table.columns), zip(*columns, strict=True))


def read_table(path: Path) -> pd.DataFrame:
    """Open a table that `table_bytes` wrote. Names such as 007 and NA stay text."""
    kinds = defaultdict(lambda: "float64", dict.fromkeys(_WHOLE, "int64"))
    kinds |= dict.fromkeys(_TEXT, "str") | dict.fromkeys(_FLAGS, "bool")
    try:
        table = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""])
    except (OSError, ValueError) as error:
        raise SteadyplanError(f"{path}: could not be read: {error}") from error
    for name in table.columns.intersection(list(_TEXT)):
        table[name] = table[name].fillna("").map(unprotect)
    return table
