"""From the bom table's cells to a clean frame, with one row for each link and span of periods."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from operator import eq

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.choosing.leaving import leave_out, row_numbers
from steadyplan.files.choosing.rows import MERGED, chosen_rows
from steadyplan.files.column_kinds import names_percentages
from steadyplan.files.defaults import with_defaults
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK
from steadyplan.files.limits import MAX_BOM_LINES
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import DASHES, as_written, readings
from steadyplan.model.problem import Flags, Ints
from steadyplan.plant.reading.accounting import account_of
from steadyplan.plant.reading.bill import listings
from steadyplan.plant.reading.bill.doubts import point_out_doubts
from steadyplan.plant.reading.bill.effectivity import periods_in_force
from steadyplan.plant.reading.bill.layout import rows_above, top_rows, with_parents_filled
from steadyplan.plant.reading.bill.levels import TOP
from steadyplan.plant.reading.bill.line_types import without_outputs
from steadyplan.plant.reading.bill.structure import checked_levels, described
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.keys import empty_frame
from steadyplan.plant.reading.quantities import Quantities
from steadyplan.plant.reading.validation import check_filled, validate
from steadyplan.plant.schemas import SCHEMAS
from steadyplan.plant.tables import indices

_KEYS = ["parent", "component", "from", "until", "fixed"]


def clean_bill(
    table: RawTable, cleaner: Cleaner, frames: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """`frames` are the other tables. Each step runs only if the one before found no fault."""
    findings, items = cleaner.findings, cleaner.registers.get("item")
    if items is None:
        return empty_frame(table.spec)  # the items table has faults
    if (default := table.options.defaults.get("parent")) and not items.holds(default):
        raise InputError(
            f"tables.yaml, bom, defaults, parent: {quoted(default)} is not in the items table"
        )
    faults_before = len(findings.faults)
    whole = with_parents_filled(table, items, findings)
    registers = {"parent": items, "component": items}
    table = chosen_rows(whole, registers, partial(cleaner.units.factors, items), findings)
    table = cleaner.without_foreign_columns(_in_percent(table, findings))
    table = cleaner.rows["bom"] = without_outputs(table, findings)
    whole = whole.take(~np.isin(whole.rows, table.left_out_as(MERGED)))
    frame, steps, found = empty_frame(table.spec), {}, ""
    if len(table.rows):
        above = np.full(whole.rows[-1] + 1, TOP)
        if "level" in table.columns:
            above = rows_above(whole, table, findings)
            table = listings.without_orphans(whole, table, above, findings)
    if len(table.rows):
        heads = above[table.rows]
        is_top = top_rows(table, heads)
        table = with_defaults(_completed(whole, table, heads, is_top), findings)
        lines = _lines(table, is_top, cleaner, items).assign(head=heads)
        if len(findings.faults) > faults_before:
            return frame
        if "level" in table.columns and len(forecast := frames["forecast"]):
            sold = set(indices(forecast["item"], items.names).tolist())
            listings.point_out_idle_tops(table, lines, sold, findings)
        table, lines = _those_that_count(table, lines, findings)
        point_out_doubts(table, lines, findings)
        levels = checked_levels(lines, table.grid.place, items.names)
        with_scrap = lines["quantity"] * (1 + lines["scrap"])
        frame = _added_up(lines.assign(quantity=with_scrap), items)
        validate(SCHEMAS["bom"], frame, table.grid.place)
        steps = {
            "as written": lines["written"].sum(),
            "by converting units": lines["quantity"].sum() - lines["written"].sum(),
            "for scrap": with_scrap.sum() - lines["quantity"].sum(),
            "by adding lines with unlike `per`": frame["quantity"].sum() - with_scrap.sum(),
        }
        steps = {step: amount for step, amount in steps.items() if round(amount, 6)}
        found = described(frame, levels, frames) if len(frame) else ""
    account = account_of(table, frame, steps, cleaner.calendar, items, bool(cleaner.units))
    cleaner.accounts.append(replace(account, found=found))
    return frame


def _in_percent(table: RawTable, findings: Findings) -> RawTable:
    """Under a header such as `Scrap %`, 5 is 5%. But a spreadsheet keeps 5% as 0.05."""
    if "scrap" not in table.positions:
        return table
    raw, title = table.columns["scrap"], str(table.titles[table.positions["scrap"]])
    bare = {cell: readings(str(cell).replace(",", ".")).get(".") for cell in raw.distinct}
    if not (names_percentages(title) and (most := max(filter(None, bare.values()), default=0))):
        return table
    if most < 1:
        findings.alarms.append(
            f"{table.grid.place}: column {quoted(title)} is read as SHARES, so {most:g} is "
            f"{100 * most:g}%. If it is {most:g}%, write the percent sign in each cell. If "
            "not, take it out of the header"
        )
        return table
    findings.notices.append(f"{table.grid.place}: column {quoted(title)} is read as percentages")
    for cell, number in bare.items():
        if number:
            raw = raw.filled(raw.where(partial(eq, cell)), f"{cell}%")
    return table.with_columns(scrap=raw)


def _completed(whole: RawTable, table: RawTable, heads: Ints, is_top: Flags) -> RawTable:
    """With a parent and a quantity in each row. A top item needs neither."""
    quantity = table.columns["quantity"]
    quantity = quantity.with_zeros(is_top & quantity.where(("", *DASHES).__contains__))
    if parent := table.columns.get("parent"):
        parent = replace(parent, codes=np.where(is_top, table.names.codes, parent.codes))
    else:
        # Share the cells, so that a bad name is reported once, where it is written.
        parent = whole.names.take(np.searchsorted(whole.rows, np.where(is_top, table.rows, heads)))
        # `defaults` gives the top item of an export that has no row for it.
        parent = replace(parent, codes=np.where((heads == TOP) & ~is_top, BLANK, parent.codes))
    return table.with_columns(parent=parent, quantity=quantity)


def _lines(table: RawTable, is_top: Flags, cleaner: Cleaner, items: Register) -> pd.DataFrame:
    """One for each row, by its number. Items are indices, and a top item's parent is `TOP`."""
    findings = cleaner.findings
    check_filled(table, findings)
    index = {name: at for at, name in enumerate(items.names)}
    ranks = {}
    for name in ("parent", "component"):
        raw = table.columns[name]
        names = raw.parse(items.read, findings)
        ranks[name] = np.array([index.get(each or "", TOP) for each in names])[raw.inverse]
    amounts = Quantities(table, findings)
    written = amounts.numbers["quantity"]
    amounts.convert(items, cleaner.units)
    first, last = periods_in_force(table, cleaner.calendar, findings)
    is_fixed = amounts.numbers["fixed"] == 1
    columns = {
        "parent": np.where(is_top, TOP, ranks["parent"]),
        "component": ranks["component"],
        "written": written,
        "quantity": amounts.numbers["quantity"],
        # A fixed quantity is for a lot of any size.
        "per": np.where(is_fixed, 1.0, np.nan_to_num(amounts.numbers["per"], nan=1.0)),
        "scrap": np.nan_to_num(amounts.numbers["scrap"]),
        "fixed": is_fixed.astype(float),
        "from": first,
        "until": last,
    }
    return pd.DataFrame(columns, index=table.rows)


def _those_that_count(
    table: RawTable, lines: pd.DataFrame, findings: Findings
) -> tuple[RawTable, pd.DataFrame]:
    reasons = {"it only names a top item": (lines["parent"] == TOP).to_numpy()}
    if "level" in table.columns:
        lines, again = listings.per_parent(table, lines, findings)
        reasons["its parent's components are listed once already"] = again
    elif table.options.quantities == "extended":
        raise InputError(
            f"{table.grid.place}: has no level column, so `quantities: extended` can't tell what "
            "each quantity is for. Give that in a column `per`"
        )
    never = ((lines["from"] > lines["until"]) | (lines["from"] == np.inf)).to_numpy()
    reasons[no_period := "it is in force at the start of no period"] = never
    kept = np.ones(len(lines), dtype=bool)
    for reason, rows in reasons.items():
        if reason == no_period and (rows & kept).any():
            numbers = row_numbers(table.rows[rows[kept]])
            findings.notices.append(f"{table.grid.place}: {numbers} is left out, as {reason}")
        table, kept = leave_out(table, rows[kept], reason), kept & ~rows
    if len(table.rows) > MAX_BOM_LINES:
        raise InputError(
            f"{table.grid.place}: has {len(table.rows):,} lines, past the limit of "
            f"{MAX_BOM_LINES:,}"
        )
    return table, lines[kept]


def _added_up(lines: pd.DataFrame, items: Register) -> pd.DataFrame:
    """Lines that differ in `per` are added for one unit of the parent."""
    lines = lines.sort_values([*_KEYS, "per", "quantity"])
    per = lines.groupby(_KEYS)["per"]
    unlike = per.transform("min") != per.transform("max")
    lines = lines.assign(
        quantity=lines["quantity"].mask(unlike, lines["quantity"] / lines["per"]),
        per=lines["per"].mask(unlike, 1.0),
    )
    sums = lines.groupby(_KEYS, as_index=False).agg({"quantity": "sum", "per": "first"})
    names = pd.Series(items.names, dtype="str")
    return pd.DataFrame(
        {
            **{key: names.take(sums[key].to_numpy()).reset_index(drop=True) for key in _KEYS[:2]},
            **{key: as_written(sums[key].to_numpy()) for key in ("quantity", "per")},
            **{key: sums[key].mask(np.isinf(sums[key])).astype("Int64") for key in _KEYS[2:4]},
            "fixed": sums["fixed"].where(sums["fixed"] == 1),
        }
    )
