"""Small folders and workbooks of tables, and plain views of what is read from them."""

from dataclasses import asdict

import numpy as np
import openpyxl
import pytest

from steadyplan.errors import InputError
from steadyplan.planner.proposal import propose
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles, newest_window
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort

ITEMS = "item,holding_cost,setup_cost\nA,1,50\nB,2,80\n"
FORECAST = "item,period,demand\nA,1,10\nA,2,20\nB,1,30\nB,2,40\n"
DEMAND = [[10, 20], [30, 40]]


def write(folder, options=None, **tables):
    """A table is text or bytes. `forecast` and `items` are there unless they are None."""
    folder.mkdir(exist_ok=True)
    for name, content in ({"forecast": FORECAST, "items": ITEMS} | tables).items():
        if content is not None:
            data = content.encode() if isinstance(content, str) else content
            (folder / f"{name}.csv").write_bytes(data)
    if options is not None:
        (folder / "tables.yaml").write_text(options, encoding="utf-8")
    return folder


def read(folder, options=None, **tables):
    return read_tables(write(folder, options, **tables))


def refusal(source):
    with pytest.raises(InputError) as error:
        read_tables(source)
    return str(error.value)


def faults(folder, options=None, **tables):
    return refusal(write(folder, options, **tables))


def forecast_over(periods):
    """Item A, with demand 1, 2, 3, … in the given periods."""
    rows = (f'A,"{period}",{demand}\n' for demand, period in enumerate(periods, start=1))
    return "item,period,demand\n" + "".join(rows)


def workbook(path, merges=(), **sheets):
    """A sheet is a list of rows, or CSV text whose whole numbers become number cells.

    `merges` are ranges of the first sheet.
    """
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if isinstance(rows, str):
            split = (line.split(",") for line in rows.splitlines())
            rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in split]
        for row in rows:
            sheet.append(row)
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


def newest(tables, start=None, horizon=None):
    return newest_window(tables, start=start, horizon=horizon)


def window(tables):
    return newest(tables)[0]


def demand(tables):
    return window(tables).problem.demand.tolist()


def made(tables):
    """The first item's lots in the cheapest plan, which must have no shortage."""
    plan = propose(outlook_of(tables), "f1", F1(), Effort()).plan
    assert not plan.shortages
    return plan.production[0].tolist()


def cut(tables, horizon=8, interval=1, start=None, cycles=None, carry_stock=False):
    return cut_cycles(
        tables,
        horizon=horizon,
        interval=interval,
        start=start,
        cycles=cycles,
        carry_stock=carry_stock,
    )


def assert_same_window(one, other):
    for name in ("cycle", "start", "interval", "items", "periods", "resources", "routes"):
        assert getattr(one, name) == getattr(other, name)
    np.testing.assert_equal(asdict(one.problem), asdict(other.problem))


def parts(names="ABCDK", phantoms="", **columns):
    """An items table. Each further column is given as {item: cell}."""
    header = ",".join(["item,holding_cost,setup_cost,phantom", *columns])
    rows = (
        ",".join([name, ",,x" if name in phantoms else "1,5,", *map(str, cells)])
        for name in names
        for cells in [[column.get(name, "") for column in columns.values()]]
    )
    return "\n".join([header, *rows]) + "\n"


def draws(tables):
    """By parent and component, as in AB: one number, or a list if periods differ."""
    cut = window(tables)
    links = zip(cut.problem.parent, cut.problem.component, cut.problem.draw.tolist(), strict=True)
    return {
        cut.items[parent] + cut.items[component]: draw if len(set(draw)) > 1 else draw[0]
        for parent, component, draw in links
    }
