"""After an edit, the formulas give what the model gives for the edited plan."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import openpyxl
import pytest

from steadyplan.model.capacity import load, load_parts
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.listed import Batches
from steadyplan.model.plan import Plan
from steadyplan.model.stock import inventory, write_offs
from steadyplan.planner.proposal import Proposal
from steadyplan.planning.plan import CheckedPlan
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.report.workbook.book import workbook_bytes
from steadyplan.report.workbook.formulas import stock_marks
from tests.line_plants import matrix, plant
from tests.planner_tools import window, with_named_lines, with_runs

SOFFICE = shutil.which("soffice")
REFERENCE = re.compile(r'"[^"]*"|(?:(\w+)!)?(\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?)')
FUNCTIONS = {
    "IF": lambda test, yes, no: yes if test else no,
    "SUM": np.sum,
    "SUMPRODUCT": np.sum,
    "MAX": lambda *values: np.hstack(values).max(),
    "MIN": lambda *values: np.hstack(values).min(),
    "ABS": abs,
    "ROUND": round,
    "EXACT": np.equal,
    "ROW": lambda cells: 3 + np.arange(len(cells)),
    "INDEX": lambda column, row: column[row - 1],
    "NA": lambda: None,
}


def by_python(book, _):
    """The few functions that Stock and Load use, for a machine that has no spreadsheet."""

    @cache
    def value(sheet, address):
        if ":" in address:
            cells = np.ravel(np.array(book[sheet][address], dtype=object))
            return np.array([value(sheet, cell.coordinate) for cell in cells], dtype=object)
        cell = book[sheet][address]
        if cell.data_type != "f" or cell.row == 1:
            return cell.value or 0

        def call(found):
            return (
                f"value({found[1] or sheet!r},{found[2].replace('$', '')!r})"
                if found[2]
                else found[0]
            )

        text = REFERENCE.sub(call, re.sub("(?<!<)=", "==", cell.value[1:]))
        return eval(text, FUNCTIONS | {"value": value})

    return {
        name: [[value(name, x.coordinate) for x in row] for row in book[name].iter_rows()]
        for name in ("Stock", "Load", "Workings")
    }


def by_libreoffice(book, folder):
    book.save(folder / "edited.xlsx")
    profile = f"-env:UserInstallation={(folder.parent / 'office').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "edited.xlsx"]
    subprocess.run([SOFFICE, profile, *convert], cwd=folder, check=True, timeout=120)
    return stored(folder / "saved/edited.xlsx")


def stored(file):
    book = openpyxl.load_workbook(file, data_only=True)
    return {sheet.title: [[x or 0 for x in row] for row in sheet.values] for sheet in book}


def figure(rows, name, periods):
    """By item or resource."""
    first = rows[2].index("1")
    return {row[0]: row[first : first + periods] for row in rows[3:] if name in row[1:3]}


def check(sheets, named, plan):
    problem, production = named.problem, plan.production
    wanted = {
        ("Workings", "Mark"): (named.items, stock_marks(problem, production)),
        ("Stock", "Stock"): (named.items, inventory(problem, production)),
        ("Stock", "Written off"): (named.items, write_offs(problem, production)),
        ("Load", "Space used"): (named.resources, load_parts(problem, plan)["space"]),
        ("Load", "Load"): (named.resources, load(problem, plan)),
        ("Load", "Utilisation"): (named.resources, load(problem, plan) / problem.capacity),
    }
    for (sheet, name), (names, values) in wanted.items():
        found = figure(sheets[sheet], name, problem.shape[1])
        for each, row in zip(names, values, strict=True):
            is_store = name == "Load" and each in figure(sheets[sheet], "Space used", 1)
            assert is_store or found.get(each, 0 * row) == pytest.approx(row, abs=1e-5), (
                name,
                each,
            )


def workbook(named, plan):
    made = Proposal(CheckedPlan(named, F1(), Decision(plan)), "f1", Outlook(named), None)
    return io.BytesIO(workbook_bytes(made))


def edited(content, named, production):
    """With its rows in reverse order."""
    book = openpyxl.load_workbook(content)
    sheet, first = book["Schedule"], 2 + named.problem.is_linked
    for row, (item, lots) in enumerate(zip(named.items[::-1], production[::-1], strict=True), 4):
        sheet.cell(row, 1, item)
        for column, lot in enumerate(lots, first):
            sheet.cell(row, column).value = lot or None
    return book


def with_a_bill(seed):
    """Its names are alike to MATCH. All its stock expires first in, first out."""
    rng = np.random.default_rng(seed)
    named = window(
        rng.integers(0, 30, (4, 6)) * [[1], [1], [1], [0]],
        ["M8*", "M8x", "m8x", "Item"],
        ["Line"],
        parent=[0, 1, 0, 2],
        component=[2, 2, 3, 3],
        draw=rng.choice([0.5, 1], (4, 6)),
        lot_draw=[[0], [3], [0], [0]],
        opening_stock=[-5, 90, 70, 200],
        receipts=[[0] * 6, [0, 0, 40, 0, 0, 0], [0, 50, 0, 0, 0, 0], [0, 20, 0, 0, 0, 0]],
        batches=Batches(*map(np.array, ([1, 3, 3], [0, 0, 1], [60.0, 150.0, 20.0], [0, 1, 0]))),
        yield_=[0.9, 1, 0.8, 1],
        lead_time=[0, 1, 2, 1],
        paused=[[False] * 6, [False] * 6, [False, True, False, False, False, False], [False] * 6],
        shelf_life=[1, 3, 2, np.inf],
        writes_off=True,
        safety_stock=[0, 20, 10, 0],
        max_stock=[[np.inf], [50], [np.inf], [60]],
        unit_time=[[1], [0.5], [0], [0]],
        setup_time=[[5], [0], [2], [0]],
        capacity=70,
    )
    was, now = (rng.integers(20, 90, (4, 6)) * (rng.random((4, 6)) < 0.6) for _ in range(2))
    return named, Plan.of(1.0 * was), Plan.of(1.0 * now)


def with_routes(_):
    """A is split between a line and a machine, and has a new lot. B takes space in a store."""
    routes = {"unit_time": [[1, 0, 0], [0, 2, 0], [1, 0, 0]], "group": [[0], [0], [1]]}
    routes |= {"changeovers": {0: matrix(30, [[0, 5], [8, 0]])}, "set_up": np.eye(3, k=-2)}
    routes |= {"setup_time": [[0, 0, 0], [0, 4, 0], [0, 0, 0]], "production_cost": [[2], [1], [1]]}
    given = {"space": [[0, 0, 0], [0, 0, 3]], "resources": 3, "on_routes": routes}
    problem = plant([[20, 10], [30, 15]], [0, 0, 1], max_stock=500, **given)
    was = with_runs(problem, [[30, 0], [10, 0], [40, 5]], {(0, 0): [2, 0], (0, 1): [2]})
    now = assigned(problem, np.array([[100.0, 12], [20, 60]]), was.runs)
    assert now.runs.lots.tolist() == [[75, 0], [25, 12], [20, 60]]
    return with_named_lines(problem, ["L1", "L2", "Cold"]), was, now


needs_office = pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")


@pytest.mark.parametrize(
    ("case", "seed", "calculate"),
    [
        *((with_a_bill, seed, by_python) for seed in range(6)),
        (with_routes, 0, by_python),
        pytest.param(with_a_bill, 0, by_libreoffice, marks=needs_office),
    ],
)
def test_stock_and_load_follow_edited_lots_in_sorted_rows(case, seed, calculate, tmp_path):
    named, was, now = case(seed)
    content = workbook(named, was)
    check(stored(content), named, was)
    check(calculate(edited(content, named, now.production), tmp_path), named, now)


def test_a_long_sum_is_split(monkeypatch):
    monkeypatch.setattr("steadyplan.report.workbook.workings._TERMS_IN_A_FORMULA", 2)
    named, was, now = with_a_bill(0)
    sheets = by_python(edited(workbook(named, was), named, now.production), None)
    assert figure(sheets["Workings"], "Used by parents, in part", 6)
    check(sheets, named, now)


def test_a_write_off_stays_as_planned_if_a_later_batch_expires_first():
    named = window([10, 10, 10], opening_stock=15, receipts=[0, 30, 0], writes_off=True)
    batch = Batches(*map(np.array, ([0], [1], [30.0], [1])))
    named = replace(named, problem=replace(named.problem, batches=batch))
    content = workbook(named, Plan.of(np.array([[0, 0, 5.0]])))
    sheets = by_python(edited(content, named, [[0, 0, 9]]), None)
    assert figure(sheets["Stock"], "Written off", 3) == {"A": [0, 20, 0]}
    assert figure(sheets["Stock"], "Stock", 3) == {"A": [5, 5, 4]}
    assert "The write-offs of A stay as planned" in str(sheets["Stock"][0])


def test_the_schedule_counts_backlogs_and_overloads():
    named = window([10, 10], resources=["Line"], unit_time=1, capacity=12)
    lines = [
        stored(workbook(named, Plan.of(np.array([lots]))))["Schedule"][0]
        for lots in ([10.0, 10], [5.0, 14])
    ]
    assert "No backlog and no overload." in lines[0]
    assert "Cells with a backlog in Stock: 2. Cells with an overload in Load: 1." in lines[1]
