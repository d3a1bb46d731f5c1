"""Check a frame against its pandera schema, with faults that a user can read."""

from collections.abc import Iterator

import pandas as pd
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaError, SchemaErrors
from pandera.pandas import DataFrameSchema

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted


def validate(schema: DataFrameSchema, frame: pd.DataFrame, where: str) -> pd.DataFrame:
    """The frame, or an InputError. Give each check an `error` that says what would be right.

    Rows are numbered as in a CSV file with a header, or by the index if that is named `row`.
    """
    rows = frame.index if frame.index.name == "row" else pd.RangeIndex(2, len(frame) + 2)
    findings = Findings()
    try:
        # An environment variable would otherwise switch validation off.
        with config_context(
            validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
        ):
            return schema.validate(frame.reset_index(drop=True), lazy=True).set_axis(frame.index)
    except SchemaErrors as errors:
        for error in errors.schema_errors:
            cases = _cases(error)
            findings.add(_faults(error, cases, frame, rows, where), max(len(cases), 1))
    findings.raise_faults()
    raise AssertionError("pandera failed a frame and named no fault")


def check_filled(table: RawTable, findings: Findings) -> None:
    for column in table.spec.columns:
        raw = table.columns.get(column.name)
        # A quantity without a cycle or period can't be placed among those that have one.
        places = table.spec.quantity and column.name in ("cycle", "period")
        if raw and (column.must_be_filled or (places and not raw.blank.all())):
            blank = raw.cells_of(raw.blank)
            advice = "a number here, 0 for none" if column.is_number else f"its {column.name}"
            advice += table.spec.default_advice(column.name)
            faults = (f"{raw.place(at)}: is empty. Every row needs {advice}" for at in blank)
            findings.add(faults, len(blank))


def _cases(error: SchemaError) -> list[int]:
    """The positions of the rows that fail. There are none where the frame fails as a whole."""
    cases = error.failure_cases
    if not isinstance(cases, pd.DataFrame):
        return []
    positions = cases["index"] if "failure_case" in cases and "index" in cases else cases.index
    return sorted({int(position) for position in positions.dropna()})


def _faults(
    error: SchemaError, cases: list[int], frame: pd.DataFrame, rows: "pd.Index[int]", where: str
) -> Iterator[str]:
    rule = getattr(error.check, "error", None) or getattr(error.check, "name", error.check)
    rule = {"not_nullable": "must not be empty", "multiple_fields_uniqueness": "repeats a key"}.get(
        rule, rule
    )
    column = None if isinstance(error.schema, DataFrameSchema) else error.schema.name
    if not cases:
        yield f"{where}: {str(error).splitlines()[0]}"
    for at in cases:
        if column in frame:
            value = quoted(frame[column].iloc[at])
            yield f"{where}, row {rows[at]}, column {quoted(column)}: {value} fails: {rule}"
        else:
            named = [name for name in frame if str(name) in str(rule).replace(",", " ").split()]
            values = ", ".join(
                f"{name} is {quoted(frame[name].iloc[at])}" for name in named or frame.columns
            )
            yield f"{where}, row {rows[at]}: {rule} ({values})"
