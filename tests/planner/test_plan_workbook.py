"""Releasing the Schedule sheet. openpyxl saves it, and stores no formula's value."""

import shutil
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from steadyplan.errors import InputError
from steadyplan.planner.plan_workbook import PlanWorkbook
from steadyplan.plant.reading.read import read_tables
from tests.planner.test_release_lines import TABLES
from tests.planner_tools import command, frames, production, read_csv, write_tables

# The names are in A4:A7, in this order, and the periods in B3:D3. The plan is the demand.
PLANNED = {"007": [10, 20, 30], "=B": [0, 50, 0], "Item": [5, 5, 5], "Total": [1, 2, 3]}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    tables = write_tables(folder / "tables", frames(PLANNED, capacity=100))
    assert command("plan", tables, "--out", folder / "plan", "--policy", "f1").code == 0
    return folder


@pytest.fixture(scope="module")
def tables(planned):
    return read_tables(planned / "tables")


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned, tmp_path, dirs_exist_ok=True)


def edit(path, change=None, to=None, **cells):
    book = openpyxl.load_workbook(path)
    if change:
        change(book["Schedule"])
    for cell, value in cells.items():
        book["Schedule"][cell] = value
    book.save(to or path)
    return to or path


def reverse_rows(sheet, columns=6):
    rows = [[(x.value, x.data_type) for x in row[:columns]] for row in sheet.iter_rows(4)]
    for row, cells in zip(sheet.iter_rows(4), rows[::-1], strict=True):
        for cell, (value, kind) in zip(row, cells, strict=False):
            cell.value, cell.data_type = value, kind


def release(place, folder):
    return command("release", place, folder / "tables")


def released(folder):
    return {x.lstrip("'"): lots for x, lots in production(folder / "tables/released.csv").items()}


def test_a_workbook_that_was_not_edited_is_the_same_release_as_its_folder(folder):
    run = release(edit(folder / "plan/plan.xlsx"), folder)
    assert (run.code, run.err, released(folder)) == (0, "", PLANNED)
    run = release(folder / "plan", folder)
    assert (run.out[:16], run.err) == ("Already released", "")


def test_an_edit_gets_the_checks_of_plan_csv(folder):
    run = release(edit(folder / "plan/plan.xlsx", B4=None, C4=120), folder)
    assert released(folder) == PLANNED | {"007": [0, 120, 30]}
    assert "2 overrides: 007 in 1, 10 to 0; 007 in 2, 20 to 120" in run.err
    assert "Line is loaded 77 beyond its capacity in period 2" in run.err
    assert "007 is 10 short in period 1" in run.err


def test_rows_and_columns_may_be_moved_hidden_and_added(folder):
    def rearrange(sheet):
        sheet["C4"], sheet["D3"] = 25, 3
        reverse_rows(sheet)
        sheet.row_dimensions[7].hidden = True
        sheet.move_range("B3:B7", cols=7)
        sheet["B3"], sheet["B5"], sheet["A9"] = "Comment", 999, "Agreed with sales"
        sheet.insert_rows(1, 2)

    run = release(edit(folder / "plan/plan.xlsx", rearrange), folder)
    assert released(folder) == PLANNED | {"007": [10, 25, 30]}
    assert "the column 'Comment' is not a period, and is not released" in run.err


@pytest.mark.parametrize(
    ("change", "cells", "words"),
    [
        (None, {"C4": "=20+5"}, "row 4, column '2': '=…' is a formula that was never calculated"),
        (None, {"C4": "#REF!"}, "row 4, column '2': '#REF!' is a formula's error"),
        (None, {"C5": -1}, "row 5, column '2': '-1' is negative"),
        (None, {"C4": "soon"}, "'soon' is not a number"),
        (None, {"C4": date(2027, 1, 5)}, "'2027-01-05' is not a number"),
        (None, {"C4": "1,250"}, "could be either of two numbers"),
        (None, {"A8": "007", "B8": 4}, "row 8, column 'Item': '007' is in row 4 too"),
        (None, {"B8": 4}, "row 8, column 'Item': '' names no item"),
        (None, {"A4": 7}, "Did a spreadsheet drop the zeros"),
        (None, {"G3": "2", "G4": 1}, "has 2 columns headed '2'"),
        (None, {"G3": 4, "G4": 1}, "the column '4' is not one of this plan's periods"),
        (lambda sheet: sheet.delete_rows(5), {}, "has no row for '=B'"),
        (lambda sheet: sheet.delete_rows(3), {}, "has no column for period"),
        (lambda sheet: sheet.delete_cols(3), {}, "has no column for period 2"),
        (lambda sheet: sheet.merge_cells("B4:B5"), {}, "row 5, column '1': is merged"),
        (lambda sheet: reverse_rows(sheet, 1), {}, "sorted without their rows"),
        (lambda sheet: setattr(sheet, "title", "Mine"), {}, "has no sheet named Schedule"),
    ],
)
def test_what_could_be_misread_is_refused(planned, tables, tmp_path, change, cells, words):
    path = edit(planned / "plan/plan.xlsx", change, tmp_path / "copy.xlsx", **cells)
    with pytest.raises(InputError) as refusal:
        (book := PlanWorkbook(path)).lots(book.record, tables)
    assert words in str(refusal.value)


def test_an_edit_in_the_file_that_is_not_released_gets_a_warning(folder):
    book = edit(folder / "plan/plan.xlsx", C4=25)
    run = release(folder / "plan", folder)
    assert "plan.xlsx: was edited: 007 in 2, 20 to 25. Only edits in plan.csv are" in run.err
    assert released(folder) == PLANNED

    csv = folder / "plan/plan.csv"
    csv.write_text(csv.read_text().replace("1,007,1,10,10,", "1,007,1,10,11,"))
    assert "plan.csv: was edited: 007 in 1, 10 to 11. Only edits in" in release(book, folder).err
    edit(book, C4="=20+5")
    assert "may have been edited, and can't be read" in release(folder / "plan", folder).err


def test_a_copy_beside_a_newer_plan_is_refused(folder):
    copy = shutil.copy(folder / "plan/plan.xlsx", folder / "plan/Monday.xlsx")
    command("plan", folder / "tables", "--out", folder / "plan", "--horizon", "2")
    run = release(copy, folder)
    assert run.code == 2
    assert "Monday.xlsx was not written with plan.json" in run.err


@pytest.mark.parametrize("name", ["plan/plan.xlsx", "from sales.XLSX"])
def test_an_edited_lot_keeps_its_routes_shares_even_away_from_its_folder(tmp_path, name):
    write_tables(tmp_path / "tables", frames({"A": [120, 40], "B": [30, 0]}), **TABLES)
    command("plan", tmp_path / "tables", "--out", tmp_path / "plan", "--policy", "f1")
    run = release(edit(tmp_path / "plan/plan.xlsx", to=tmp_path / name, B4=150), tmp_path)
    rows = read_csv(tmp_path / "tables/released.csv")
    assert rows[["route", "production"]].values.tolist()[:2] == [["fast", 75], ["slow", 75]]
    assert "L1 is loaded 15 beyond its capacity" in run.err
    assert "runs.csv" not in run.err


def test_a_phantom_needs_no_row(tmp_path):
    plant = frames({"A": [5], "Kit": [0], "Part": [0]}, phantom=["no", "yes", "no"])
    write_tables(tmp_path / "tables", plant, bom="parent,component,quantity\nA,Kit,1\nKit,Part,2\n")
    command("plan", tmp_path / "tables", "--out", tmp_path / "plan", "--policy", "f1")
    run = release(edit(tmp_path / "plan/plan.xlsx", C4=6), tmp_path)
    assert released(tmp_path) == {"A": [6], "Kit": [0], "Part": [10]}
    assert "component Part is 2 short" in run.err


def test_a_workbook_of_the_first_release_needs_its_folder(tmp_path):
    for name in ("plan", "tables"):
        shutil.copytree(Path(__file__).parents[1] / "formats/version-1" / name, tmp_path / name)
    book = edit(tmp_path / "plan/plan.xlsx", B4=110)
    away = shutil.copy(book, tmp_path)
    assert "Put it in the folder with its plan.json" in release(away, tmp_path).err
    mixed = edit(book, to=tmp_path / "plan/sorted.xlsx", A4="Écrou", A5="007")
    assert "sorted without their rows" in release(mixed, tmp_path).err
    assert "1 override: 007 in 2026-W52, 100 to 110" in release(book, tmp_path).err
    assert released(tmp_path)["007"][-4:] == [110, 0, 80, 0]


def test_a_row_of_totals_is_passed_over(folder):
    path = edit(folder / "plan/plan.xlsx", A9="Grand total", B9="=SUM(B4:B7)", C9=77)
    assert (release(path, folder).code, released(folder)) == (0, PLANNED)
