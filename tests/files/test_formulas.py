import re
import zipfile

import pytest
import xlsxwriter

from steadyplan.plant.reading.read import read_tables
from tests.plant.folders import demand, refusal, write

NEVER = "'=…' is a formula that was never calculated"


def forecast_with(folder, fill, *edits):
    """Item A in periods 1 to 3, with its demand in C2:C4. `edits` are made to the file's XML."""
    path = write(folder, forecast=None) / "forecast.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["item", "period", "demand"], *(["A", n] for n in (1, 2, 3))]):
            sheet.write_row(row, 0, cells)
        fill(sheet)
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name).decode() for name in package.namelist()}
    for pattern, new in edits:
        edited = {re.sub(pattern, new, at): re.sub(pattern, new, xml) for at, xml in parts.items()}
        assert edited != parts
        parts = edited
    with zipfile.ZipFile(path, "w") as package:
        for name, xml in parts.items():
            package.writestr(name, xml)
    return folder


def beside_real_values(formula):
    def fill(sheet):
        sheet.write_formula("C2", "=2+3", None, 5)
        sheet.write_formula("C3", formula)
        sheet.write_number("C4", 7)

    return fill


def array(sheet):
    sheet.write_array_formula("C2:C4", "{=B2:B4*5}", None, 5)


@pytest.mark.parametrize("formula", ["=10+20", "=$C$2*2", "=SUM(B2:B4)", "=-(B2-C4)/2"])
def test_a_stored_0_that_arithmetic_belies_is_refused(tmp_path, formula):
    message = refusal(forecast_with(tmp_path, beside_real_values(formula)))
    assert f"row 3, column 'demand': {NEVER}" in message


@pytest.mark.parametrize("formula", ["=VLOOKUP(A3,Other!A:B,2)", "=Other!B2", "=A3*2", "=1/0"])
def test_a_stored_0_that_can_only_be_suspected_gets_a_notice(tmp_path, formula):
    tables = read_tables(forecast_with(tmp_path, beside_real_values(formula)))
    assert demand(tables)[0] == [5, 0, 7]
    assert "row 3, column 'demand': is read as 0 or empty, but may be" in tables.notices[0]


@pytest.mark.parametrize(
    ("formula", "edits"), [("=C2-5", []), ("=MAX(0,-1)", [(' fullCalcOnLoad="1"', "")])]
)
def test_a_real_0_needs_no_notice(tmp_path, formula, edits):
    tables = read_tables(forecast_with(tmp_path, beside_real_values(formula), *edits))
    assert (demand(tables)[0], tables.notices) == ([5, 0, 7], [])


@pytest.mark.parametrize("edits", [[], [('<c r="C[34]">.*?</c>', "")]])
def test_the_later_cells_of_an_array_formula(tmp_path, edits):
    message = refusal(forecast_with(tmp_path, array, *edits))
    assert re.findall(rf"row (\d), column 'demand': {NEVER}", message) == ["3", "4"]


def test_an_array_formula_with_its_results(tmp_path):
    folder = forecast_with(tmp_path, array, (r'(r="C([34])"><v>)0', r"\g<1>\2"))
    assert demand(read_tables(folder))[0] == [5, 3, 4]


@pytest.mark.parametrize(
    "cell", ['<c r="C3" t="str"><f>X</f></c>', '<c r="C3"><f>X</f></c>', '<c r="C3"><f/><v/></c>']
)
def test_no_stored_value_at_all(tmp_path, cell):
    folder = forecast_with(tmp_path, beside_real_values("=X"), ('<c r="C3">.*?</c>', cell))
    assert f"row 3, column 'demand': {NEVER}" in refusal(folder)


def test_a_period_in_the_header_that_was_never_calculated(tmp_path):
    def fill(sheet):
        sheet.write_row("B1", [1, "=B1+1"])
        sheet.write_column("C2", [1, 1, 1])

    assert f"row 1, column 3: {NEVER}" in refusal(forecast_with(tmp_path, fill))


@pytest.mark.parametrize(
    "edits",
    [
        [('Target="worksheets/', 'Target="./worksheets/')],
        [('Target="(worksheets|shared)', r'Target="/xl/\1')],
        [('Target="worksheets/', 'Target="../xl/worksheets/')],
        [(r"workbook\.xml", "workbook2.xml")],
        [(r"sharedStrings\.xml", "strings.xml"), (r"worksheets/sheet1", "data")],
        [("xl/", "book/")],
    ],
)
def test_a_workbook_s_own_part_names_are_followed(tmp_path, edits):
    folder = forecast_with(tmp_path, lambda sheet: sheet.write_column("C2", [4, 5, 6]), *edits)
    assert demand(read_tables(folder))[0] == [4, 5, 6]
