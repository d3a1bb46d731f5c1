"""A write that fails is told in words, and leaves the earlier files as they were."""

import errno
import os
import resource
import sys
from pathlib import Path

import pytest

from steadyplan.config.paths import RESULTS
from steadyplan.errors import SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.provenance.versions.recording import record_run
from steadyplan.provenance.versions.store import Store
from tests.faults.processes import assert_told, killed_at
from tests.provenance.versions.folders import finish, record, visible_files

ROOM = 16_000  # for any file but a figure or the report


def little_room():
    """The system then fails a longer write part-way, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, ROOM))


def test_a_job_with_no_room_for_its_file(small):
    before = small.contents()
    assert len(before["report.html"]) > ROOM
    done = small.cold().snakemake("--forcerun", "report", expect=1, preexec_fn=little_room)
    assert_told(done, "results/report.html: could not be written: File too large")
    assert small.contents() == before


def test_a_restore_with_no_room(small):
    before = visible_files(small.path)
    done = small.cold().steadyplan("restore", "latest~1", expect=1, preexec_fn=little_room)
    assert_told(done, "could not be written: File too large", "earlier files are as they were")
    assert visible_files(small.path) == before


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_version_with_no_room_is_recorded_once_there_is(tmp_path):
    first = record(tmp_path, {"a.csv": "small"})
    finish(tmp_path, {"a.csv": os.urandom(2 * ROOM).hex()})

    def record_with_no_room():
        little_room()
        with pytest.raises(SteadyplanError, match=r"No version was recorded.*File too large"):
            record_run(tmp_path, RESULTS)

    assert not killed_at(None, record_with_no_room)
    assert list(Store(tmp_path).versions()) == [first]
    record_run(tmp_path, RESULTS)
    assert Store(tmp_path).verify() == (2, [])


@pytest.mark.parametrize("has_links", [True, False])
def test_a_workbook_held_open_leaves_the_files_beside_it_too(tmp_path, monkeypatch, has_links):
    """Only Windows refuses to replace an open file, so its refusal is imitated."""
    record_file, table, new, workbook = (tmp_path / name for name in ("r", "a.csv", "b", "c.xlsx"))
    write_whole(before := {record_file: b"old", table: b"old", workbook: b"old"})
    replace = Path.replace

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "replace", lambda a, b: (refuse if b == workbook else replace)(a, b))
    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    with pytest.raises(SteadyplanError, match=r"c\.xlsx: could not be written.*close it"):
        write_whole({table: b"new", new: b"new", workbook: b"new"}, remove_first=[record_file])
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_windows_waits_for_a_file_that_is_held_for_a_moment(tmp_path, monkeypatch):
    write_whole({(table := tmp_path / "a.csv"): b"old"})
    refusals, replace = [PermissionError(errno.EACCES, "Permission denied")] * 2, Path.replace

    def scanned(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(sys, "platform", "win32")
    write_whole({table: b"new"})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {table: b"new"}
