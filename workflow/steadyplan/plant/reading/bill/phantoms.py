"""Phantoms have no lots and no stock, so most data about them in other tables is invalid."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.numbers import read_numbers
from steadyplan.plant.reading.validation import check_filled
from steadyplan.wording import listed

# What only a real item can have. By table: the word for it in messages, and its columns.
_REFUSED = {
    "items": ("stock", ["initial_stock"]),
    "forecast": ("demand", ["demand"]),
    "actuals": ("demand", ["demand"]),
    "orders": ("orders", ["quantity"]),
    "stock": ("stock", ["quantity"]),
    "receipts": ("receipts", ["quantity"]),
    "firm": ("firm lots", ["production"]),
    "usage": ("time on a resource", ["unit_time", "setup_time"]),
}
# The columns of `items` that are ignored for a phantom, each with its neutral value.
_SET_ASIDE = {
    **dict.fromkeys(("lead_time", "min_lot", "max_lot", "lot_multiple", "safety_stock"), 0),
    **{"max_stock": 0, "shelf_life": 0, "yield": 1},
}


def with_free_phantoms(table: RawTable) -> RawTable:
    """A phantom needs no costs."""
    if "phantom" not in table.columns:
        return table
    phantom = read_numbers(table, Findings())["phantom"] == 1
    costs = {name: table.columns[name] for name in ("holding_cost", "setup_cost")}
    return table.with_columns(
        **{name: raw.with_zeros(raw.blank & phantom) for name, raw in costs.items()}
    )


def settled_phantoms(
    frames: Mapping[str, pd.DataFrame], rows: Mapping[str, RawTable], findings: Findings
) -> dict[str, pd.DataFrame]:
    """The frames that change when everything that has no effect on a phantom is removed."""
    items = frames["items"]
    if not (flagged := items["phantom"] == 1).any():
        return {"items": items.assign(phantom=np.nan)}
    phantoms = items["item"][flagged].tolist()
    if frames["bom"].empty:
        # Without a bill, the user's `phantom` column may mean something else.
        check_filled(rows["items"], findings)
        findings.guesses += [
            *findings.alarms,
            f"items: no bom table is read, so the phantom {_named(phantoms)} is planned as an "
            "ordinary item",
        ]
        return {"items": items.assign(phantom=np.nan)}
    for faults in map(list, _faults(phantoms, frames, rows)):
        findings.add(faults, len(faults))
    for column, neutral in _SET_ASIDE.items():
        if given := items["item"][flagged & (items[column].fillna(neutral) != neutral)].tolist():
            findings.notices.append(
                f"items: the {column} of {_named(given)} has no effect, since a phantom has no "
                "lots and no stock"
            )
    settled = {"items": items.assign(**{name: items[name].mask(flagged) for name in _SET_ASIDE})}
    for name in ("targets", "firm"):
        settled[name] = frames[name][~frames[name]["item"].isin(phantoms)].reset_index(drop=True)
    if aimed_at := sorted(set(frames["targets"]["item"]) & set(phantoms)):
        findings.notices.append(
            f"targets: those of {_named(aimed_at)} have no effect, since a phantom has no stock"
        )
    return settled


def _faults(
    phantoms: list[str], frames: Mapping[str, pd.DataFrame], rows: Mapping[str, RawTable]
) -> Iterator[Iterator[str]]:
    def at_rows(table: str, names: set[str], columns: list[str], said: str) -> Iterator[str]:
        if not names:
            return
        raw, register = rows[table].columns["item"], Register(names, "items")
        numbers = read_numbers(rows[table], Findings())
        filled = np.nan_to_num([numbers[column] for column in columns]).any(axis=0)
        chosen = np.flatnonzero(filled & raw.where(register.holds))
        for at in np.sort(chosen[np.unique(raw.codes[chosen], return_index=True)[1]]):
            yield f"{raw.place(at)}: {quoted(raw.cell(at))} is a phantom, {said}"

    remedy = "or clear its `phantom` in the items table"
    empty = set(phantoms) - set(frames["bom"]["parent"].unique())
    yield at_rows("items", empty, ["phantom"], f"but has no components. Add them to bom, {remedy}")
    for table, (noun, columns) in _REFUSED.items():
        frame = frames[table]
        names = set(frame["item"][frame[columns].fillna(0).any(axis=1)].unique()) & set(phantoms)
        heirs = "parents" if table == "usage" else "components"
        said = f"and so can have no {noun}. Move that to its {heirs}, {remedy}"
        yield at_rows(table, names, columns, said)


def _named(items: list[str]) -> str:
    return listed(list(map(quoted, items)))
