"""A restore loses nothing, and touches nothing of the user's."""

from pathlib import Path

import pytest

from steadyplan.config.paths import CONFIG, RESULTS, STUDY
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.locking import lock_folder
from steadyplan.provenance.records import Record
from steadyplan.provenance.versions.restoring import restore, restore_to
from steadyplan.provenance.versions.store import Store
from tests.provenance.versions.folders import finish, loose_object, record, visible_files

PLAN = "plans/f1/cycle-001.csv"


@pytest.fixture
def first(tmp_path):
    """The files of the first of two versions."""
    record(tmp_path, {PLAN: "first", "old/gone.csv": "gone"})
    files = visible_files(tmp_path)
    record(tmp_path, {PLAN: "second", "new/deep/added.csv": "second"}, seed=2)
    return files


def test_real_results_come_back_pass_their_audit_and_are_not_solved_again(finished, twice):
    done = restore(twice.path, "latest~1")
    assert visible_files(twice.path) == visible_files(finished.path)
    assert (audit(twice.path).faults, done.notices) == ([], [])
    assert twice.jobs_run() == {"version"}
    assert visible_files(twice.path) == visible_files(finished.path)
    assert Store(twice.path).find("latest").tree == done.version.tree


def test_going_back_and_forth_records_nothing_and_leaves_no_empty_folder(tmp_path, first):
    second = visible_files(tmp_path)
    assert restore(tmp_path, "latest~1").saved is None
    assert visible_files(tmp_path) == first
    assert not (tmp_path / RESULTS / "new").exists()
    assert restore(tmp_path, "latest").saved is None
    assert visible_files(tmp_path) == second


def edit_a_plan(folder):
    (folder / RESULTS / PLAN).write_text("by hand")


def edit_the_config(folder):
    (folder / CONFIG).write_text("seed: [not even YAML")


def leave_a_run_unfinished(folder):
    finish(folder, {PLAN: "third", "other.csv": "third"}, seed=3)
    (folder / RESULTS / "manifest.json").unlink()


def leave_a_plan_without_its_record(folder):
    (folder / RESULTS / PLAN).with_name("cycle-002.csv").write_text("a killed job's")


def put_a_file_in_the_way(folder):
    (folder / RESULTS / "old").mkdir()
    (folder / RESULTS / "old/gone.csv").write_text("mine")


def damage_the_only_other_copy(folder):
    store = Store(folder)
    loose_object(folder, store.listing(store.find("latest"))[RESULTS / PLAN]).write_bytes(b"")


@pytest.mark.parametrize(
    "disturb",
    [
        *(edit_a_plan, edit_the_config, leave_a_run_unfinished, leave_a_plan_without_its_record),
        *(put_a_file_in_the_way, damage_the_only_other_copy),
    ],
)
def test_what_no_version_holds_is_saved_first(tmp_path, first, disturb):
    disturb(tmp_path)
    disturbed = visible_files(tmp_path)
    saved = restore(tmp_path, "latest~1").saved
    assert visible_files(tmp_path) == first
    assert saved.summary.startswith("saved before restoring")

    back = restore(tmp_path, saved.id)
    assert visible_files(tmp_path) == disturbed
    assert "may hold edits" in back.notices[0]


def test_the_users_own_files_stay_even_if_a_record_lists_them(tmp_path, first):
    names = ["results/new/notes.txt", "results/plans/f1/cycle-001 notes.csv", "tables/items.csv"]
    mine = [tmp_path / name for name in (*names, "results/reference/table3.csv")]
    for path in mine:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    listed = dict.fromkeys([Path("results/reference/table3.csv"), mine[0], Path("a/../b")], "")
    (tmp_path / "results/.records/odd.record").write_bytes(
        Record("", {}, {}, {}, listed).to_bytes()
    )
    restore(tmp_path, "latest~1")
    assert [path.read_text() for path in mine] == ["mine"] * 4


@pytest.mark.parametrize(
    "name",
    ["../outside.csv", "results/reference/a.csv", ".git/config", "Snakefile", "tables/a.csv"],
)
def test_a_version_that_would_write_where_no_result_belongs_is_refused(tmp_path, name):
    Store(tmp_path / "project").add({Path(name): b""}, "not ours", finished=True)
    with pytest.raises(SteadyplanError, match="which is not a result file"):
        restore(tmp_path / "project", "latest")
    assert not (tmp_path / "project" / name).exists()


def test_a_damaged_version_is_refused_before_anything_is_touched(tmp_path, first):
    store, before = Store(tmp_path), visible_files(tmp_path)
    loose_object(tmp_path, store.listing(store.find("latest~1"))[RESULTS / PLAN]).write_bytes(b"")
    with pytest.raises(SteadyplanError, match=f"{PLAN} of version .* is damaged"):
        restore(tmp_path, "latest~1")
    assert visible_files(tmp_path) == before


def test_a_file_that_cannot_be_replaced_leaves_all_as_it_was(tmp_path, first):
    (tmp_path / RESULTS / "old/gone.csv").mkdir(parents=True)
    before = visible_files(tmp_path)
    with pytest.raises(SteadyplanError, match=r"gone\.csv: could not be written"):
        restore(tmp_path, "latest~1")
    assert visible_files(tmp_path) == before


def test_a_folder_that_is_in_use_is_left_alone_but_can_be_read(tmp_path, first):
    with lock_folder(tmp_path):
        with pytest.raises(SteadyplanError, match="Another run"):
            restore(tmp_path, "latest~1")
        restore_to(tmp_path, "latest~1", tmp_path / "copy")
    assert visible_files(tmp_path / "copy") == first != visible_files(tmp_path)


@pytest.mark.parametrize("place", [".", "config.yaml", "config.yaml/below", "taken"])
def test_restoring_elsewhere_overwrites_nothing(tmp_path, first, place):
    (tmp_path / "taken/results").mkdir(parents=True)
    before = sorted(tmp_path.rglob("*")), visible_files(tmp_path)
    with pytest.raises(InputError, match="--to"):
        restore_to(tmp_path, "latest~1", tmp_path / place)
    assert (sorted(tmp_path.rglob("*")), visible_files(tmp_path)) == before


def test_a_study_that_was_made_with_other_settings_is_pointed_out(tmp_path):
    record(tmp_path, {"runs.csv": "1"}, STUDY, seed=1)
    record(tmp_path, {"a.csv": "1"}, seed=2)
    (notice,) = restore(tmp_path, "latest").notices
    assert "results/study/ was made with a different seed" in notice
