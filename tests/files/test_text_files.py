import pytest

from steadyplan.files.limits import MAX_FILE_BYTES
from tests.plant.folders import DEMAND, FORECAST, ITEMS, demand, faults, read, refusal, write

BODY = FORECAST.split("\n", 1)[1]
SAME_FORECAST = {
    "utf-8 with a mark": FORECAST.encode("utf-8-sig"),
    "utf-16": FORECAST.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": FORECAST.encode("utf-16-be"),
    "utf-32": FORECAST.encode("utf-32"),
    "semicolons": FORECAST.replace(",", ";"),
    "pipes": FORECAST.replace(",", "|"),
    "a declared separator": "sep=;\r\n" + FORECAST.replace(",", ";"),
    "windows line ends": FORECAST.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": FORECAST.replace("\n", "\r"),
    "spaces": FORECAST.replace(",", "\u00a0, "),
    "spaces around quotes": FORECAST.replace("A,", ' "A" ,'),
    "names as text formulas": FORECAST.replace("A,", '="A",'),
    "numbers from numpy": FORECAST.replace(",2,", ",2.000e+00,"),
    "headers in any case": " ITEM ,Period,De mand\n" + BODY,
    "a title": "Forecast, by item, by period, for 2026\n\n" + FORECAST.replace(",", ";"),
    "empty rows": FORECAST.replace("\n", "\n,,\n\n"),
    "an empty margin": "," + FORECAST.replace("\n", ",\n,"),
    "a footnote": FORECAST + "\nExported on Monday\nEnd\n",
    "a repeated header": FORECAST.replace("B,1", "item,period,demand\nB,1"),
    "totals": FORECAST + "A,Total,30\nGrand Total,,100\n",
    "other columns": "note,demand,item,period\nx,40,B,2\n,30,B,1\ny,20,A,2\nz,10,A,1\nend,,,\n",
    "wide": "item,2,1\nB,40,30\nA,20,10\n",
    "wide with totals": "item,name,1,2,Total\nA,a,10,20,30\nB,b,30,40,70\nTotal,,40,60,100\n",
}


@pytest.mark.parametrize("spelling", SAME_FORECAST)
def test_files_as_people_save_them(tmp_path, spelling):
    assert demand(read(tmp_path, forecast=SAME_FORECAST[spelling])) == DEMAND


@pytest.mark.parametrize(
    ("name", "encoding", "options"),
    [
        ("Größe café", "cp1252", None),
        ("Подшипник стальной", "cp1251", None),
        ("ステンレス製のねじ", "cp932", None),
        ("Łożysko", "cp1250", "encoding: cp1250"),
    ],
)
def test_legacy_code_pages(tmp_path, name, encoding, options):
    tables = read(
        tmp_path,
        options,
        items=ITEMS.replace("B", name),
        forecast=FORECAST.replace("B", name).encode(encoding),
    )
    assert tables.items == ("A", name)
    assert any("set `encoding`" in notice for notice in tables.notices) == (options is None)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (FORECAST + "A,3,1,500\n", "row 6: has 4 cells, and the header has 3"),
        (FORECAST + "A,3\n", "row 6, column 'demand': is empty"),
        (FORECAST + '"A,3,5\nB,3,5\n', "row 6: can't be split into cells"),
        (FORECAST + "\0\0\0", "row 6: holds bytes that are not text"),
        (FORECAST.encode("utf-16")[:-1], "is not utf-16-le text"),
        ((FORECAST + "éééé,1,1\n").encode() + b"\xe9,1,1", "row 7: is not utf-8 text"),
        ((FORECAST + "Łoś,1,1").encode("cp1250"), "was read as cp1252. If '£oœ' looks wrong"),
        (b"PK\x03\x04", "is a workbook, not text"),
        ("", "has no rows"),
        ("item,period,demand\n", "has no rows"),
        ("sep=;\ntitle\n\nitem;period;demand\nA;1;x\n", "row 5, column 'demand'"),
    ],
)
def test_broken_files(tmp_path, content, complaint):
    assert complaint in faults(tmp_path, forecast=content)


def test_an_empty_file_may_be_a_failed_export(tmp_path):
    assert "receipts.csv: is empty" in read(tmp_path, receipts="").notices[0]


def test_a_file_past_the_limit_is_not_opened(tmp_path):
    with (write(tmp_path) / "forecast.csv").open("ab") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "limit of 200 MB" in refusal(tmp_path)
