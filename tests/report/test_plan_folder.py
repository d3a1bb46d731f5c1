"""A plan's three files are written together or not at all, and never over the user's own."""

import errno
import signal
from pathlib import Path

import pandas as pd
import pytest

from tests.planner_tools import command, contents, forecast, frames, write_tables

TABLES = frames({"A": [10, 20]})


@pytest.fixture
def replan(tmp_path):
    """After one plan, make another that differs. It must fail and leave the first as it was."""
    tables, out = write_tables(tmp_path / "tables", TABLES), tmp_path / "out"
    assert command("plan", tables, "--out", out).code == 0
    write_tables(tables, {"forecast": forecast({"A": [30, 40]})})
    before = contents(out)

    def run(restore):
        try:
            run = command("plan", tables, "--out", out)
        finally:
            restore()
        assert (run.code, run.out, contents(out)) == (1, "", before)
        return run.err

    return run


def test_a_disk_that_fills_up_during_the_workbook(replan):
    resource = pytest.importorskip("resource")
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN  # so the write fails, not the process
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, usual[1]))
    message = replan(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, usual))
    assert "plan.xlsx: could not be written: File too large" in message


@pytest.mark.parametrize("free_checks", [0, 1], ids=["before the solve", "during the solve"])
def test_a_workbook_that_excel_opens(replan, monkeypatch, free_checks):
    usual, free = Path.open, iter(range(free_checks))

    def open_as_on_windows(path, mode="r", *more, **named):
        if path.name == "plan.xlsx" and "+" in mode and next(free, None) is None:
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", open_as_on_windows)
    message = replan(monkeypatch.undo)
    assert "plan.xlsx: could not be written" in message
    assert "close it" in message
    assert ("Solving" in message) == bool(free_checks)


def refused(tmp_path, tables, out):
    before = contents(tmp_path)
    run = command("plan", tables, "--out", out)
    assert (run.code, contents(tmp_path)) == (2, before)
    return run.err


def test_tables_in_a_workbook_named_plan(tmp_path):
    assert command("plan", write_tables(tmp_path / "t", TABLES), "--out", tmp_path).code == 0
    with pd.ExcelWriter(tmp_path / "plan.xlsx") as book:
        for name, frame in TABLES.items():
            frame.to_excel(book, sheet_name=name, index=False)
    assert "holds your tables" in refused(tmp_path, tmp_path / "plan.xlsx", tmp_path / "t/..")


@pytest.mark.parametrize("table", ["forecast", "released"])
def test_a_table_that_is_mapped_to_plan_csv(tmp_path, table):
    write_tables(tmp_path, TABLES)
    if table == "forecast":
        (tmp_path / "forecast.csv").rename(tmp_path / "plan.csv")
    (tmp_path / "tables.yaml").write_text(f"{table}: {{file: plan.csv}}")
    assert "plan.csv: holds your tables" in refused(tmp_path, tmp_path, tmp_path)


def test_a_workbook_of_the_users_that_happens_to_have_our_name(tmp_path):
    tables = write_tables(tmp_path / "tables", TABLES)
    (tmp_path / "plan.xlsx").write_bytes(b"years of work")
    assert "plan.xlsx: was not written by steadyplan" in refused(tmp_path, tables, tmp_path)


@pytest.mark.parametrize("out", ["items.csv", "items.csv/below"])
def test_a_file_is_no_folder(tmp_path, out):
    write_tables(tmp_path, TABLES)
    assert "items.csv: is a file" in refused(tmp_path, tmp_path, tmp_path / out)


@pytest.mark.parametrize("deleted", ["plan.csv", "plan.json"])
def test_our_own_plan_is_replaced_even_among_the_tables(tmp_path, deleted):
    write_tables(tmp_path, TABLES)
    assert command("plan", tmp_path, "--out", tmp_path).code == 0
    first = contents(tmp_path)
    (tmp_path / deleted).unlink()
    assert command("plan", tmp_path, "--out", tmp_path).code == 0
    # The workbook may now have a notice about the files that were left.
    assert contents(tmp_path) | {"plan.xlsx": first["plan.xlsx"]} == first
