import pytest

from steadyplan.errors import InputError
from steadyplan.planner.release import Release, release
from steadyplan.plant.reading.read import read_tables
from tests.plant.folders import FORECAST, ITEMS, forecast_over, newest, workbook, write

HEADER = "cycle,item,period,production\n"
FIRST = "1,A,1,30\n1,A,2,0\n"


@pytest.fixture
def plan(tmp_path):
    def written(*lots, start=1, item="A"):
        rows = (f"1,{item},{start + at},5,{lot},1,0,0\n" for at, lot in enumerate(lots))
        path = tmp_path / "plan.csv"
        header = "cycle,item,period,demand,production,setup,arrivals,inventory\n"
        path.write_text(header + "".join(rows), encoding="utf-8")
        return path

    return written


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "tables")


def released(source):
    return read_tables(source).frames["released"].iloc[:, :4].to_numpy().tolist()


def test_releases_are_numbered_superseded_and_never_doubled(plan, folder):
    path = folder / "released.csv"
    assert release(plan(30, 0), folder) == Release(path, 1, added=True, supersedes=None)
    assert release(plan(30, 0), folder) == Release(path, 1, added=False, supersedes=None)
    assert release(plan(10, 20), folder) == Release(path, 2, added=True, supersedes=1)
    assert release(plan(20, start=2), folder) == Release(path, 3, added=True, supersedes=None)
    assert release(plan(30, 0), folder) == Release(path, 4, added=True, supersedes=2)
    rows = "2,A,1,10\n2,A,2,20\n3,A,2,20\n4,A,1,30\n4,A,2,0\n"
    assert path.read_text() == HEADER + FIRST + rows


def test_a_plan_s_own_file_is_a_released_table(plan, folder):
    (folder / "released.csv").write_bytes(plan(30, 0).read_bytes())
    assert not release(plan(30, 0), folder).added
    assert release(plan(10, 20), folder).cycle == 2
    assert newest(read_tables(folder))[1][0].production[0].tolist() == [10, 20]


@pytest.mark.parametrize(
    ("before", "options", "encoding", "added"),
    [
        (HEADER + "1,A,1,30", None, "utf-8", "\n2,A,1,1.2340\n"),
        (HEADER + "1,A,1,30\n\nas of May\n", None, "utf-8", "\n2,A,1,1.2340\n"),
        (
            "Plans\r\nItem;Wer;Production;Cycle;Period\r\nA;Jörg;30;1;1\r\n",
            None,
            "cp1252",
            "A;;1,2340;2;1\r\n",
        ),
        (
            "\ufeffcycle\titem\tperiod\tproduction\n1\tA\t1\t30,0\n",
            None,
            "utf-16-le",
            "2\tA\t1\t1,2340\n",
        ),
        (
            "Run;SKU;period;Qty\n1;A;1;30.0\n",
            "released: {cycle: Run, item: SKU, production: Qty}",
            "utf-8",
            "2;A;1;1.2340\n",
        ),
        (HEADER + "2026-01-05,A,1,30\n", 'decimal: ","', "utf-8", '2,A,1,"1,2340"\n'),
    ],
)
def test_a_resaved_table_keeps_its_bytes_and_its_spelling(
    plan, folder, before, options, encoding, added
):
    write(folder, options, released=before.encode(encoding))
    assert release(plan(1.234), folder).supersedes == 1
    assert (folder / "released.csv").read_bytes() == (before + added).encode(encoding)
    assert [row[3] for row in released(folder)] == [30, 1.234]


def test_a_name_that_the_old_encoding_lacks(plan, folder):
    old = "cycle,item,period,production,by\n1,A,1,30,Jörg\n"
    write(folder, items=ITEMS + "=Ж,1,1\n", released=old.encode("cp1252"))
    release(plan(5, item="'=Ж"), folder)
    assert (folder / "released.csv").read_text("utf-8-sig") == old + "2,'=Ж,1,5,\n"


def test_a_mapped_file_is_made_with_its_own_headers(plan, folder):
    write(folder, 'released: {file: erp/mps.csv, item: SKU, decimal: ","}')
    assert release(plan(2.5), folder).path == folder / "erp" / "mps.csv"
    assert (folder / "erp" / "mps.csv").read_text() == "cycle;SKU;period;production\n1;A;1;2,5\n"


@pytest.mark.parametrize("name", ["plant.xlsx", "tables/released.xlsx", "tables/mps.xlsx"])
def test_the_user_s_workbook_is_read_and_never_written(plan, folder, tmp_path, name):
    book = workbook(tmp_path / name, forecast=FORECAST, items=ITEMS, released=HEADER + FIRST)
    write(folder, "released: {file: mps.xlsx}" if "mps" in name else None)
    source, text = (folder, "released.csv") if "/" in name else (book, "plant.released.csv")
    content = book.read_bytes()
    assert release(plan(7), source) == Release(book.with_name(text), 2, added=True, supersedes=1)
    assert not release(plan(7), source).added
    assert book.read_bytes() == content
    assert released(source) == [["1", "A", 1, 30], ["1", "A", 2, 0], ["2", "A", 1, 7]]


def test_a_copy_saved_as_a_workbook_doubles_nothing(plan, folder):
    release(plan(30, 0), folder)
    workbook(folder / "released.xlsx", Sheet1=HEADER + FIRST)
    assert len(released(folder)) == 2
    workbook(folder / "released.xlsx", Sheet1=HEADER + "1,A,1,31")
    with pytest.raises(InputError, match="cycle 1 differs from that in"):
        released(folder)


def test_a_link_to_a_shared_table_is_followed(plan, folder, tmp_path):
    (tmp_path / "shared.csv").write_text(HEADER)
    (folder / "released.csv").symlink_to(tmp_path / "shared.csv")
    release(plan(30, 0), folder)
    assert (tmp_path / "shared.csv").read_text() == HEADER + FIRST


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("1,Z,2026-12-21,5", "'Z' is not in the items table"),
        ("1,A,7,5", "'7' is not on the forecast's calendar"),
        ("1,A,2026-12-22,5", "'2026-12-22' is not one of the forecast's 2 periods"),
        ("1,A,2027-01-04,5", "'2027-01-04' is not one of the forecast's 2 periods"),
        ("1,A,2026-12-14,5", "ends before the forecast starts"),
        ("1,A,2026-12-21,5\n2,A,2026-12-21,5", "holds more than one cycle"),
        ("1,A,2026-12-21,", "is empty"),
        ("", "holds no plan"),
    ],
)
def test_a_plan_from_other_tables_is_refused(folder, tmp_path, rows, complaint):
    write(folder, forecast=forecast_over(["2026-12-21", "2026-12-28"]))
    (tmp_path / "plan.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=complaint):
        release(tmp_path / "plan.csv", folder)
    assert not (folder / "released.csv").exists()


def test_a_missing_plan(folder, tmp_path):
    with pytest.raises(InputError, match=r"plan\.csv: could not be read"):
        release(tmp_path / "plan.csv", folder)
