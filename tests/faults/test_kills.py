"""kill -9 during a run, while a version is recorded, and during a restore."""

import itertools
import os
import random
import shutil
import signal
import time
from contextlib import suppress
from functools import partial

import pytest

from steadyplan.config.paths import CONFIG, RESULTS
from steadyplan.errors import SteadyplanError
from steadyplan.files.writing import PARTIAL_SUFFIX
from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.versions.recording import record_run
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from tests.faults.processes import killed_at, running, wait_for
from tests.provenance.versions.folders import finish, git, record, visible_files

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def named_files(folder):
    return {
        path: data for path, data in visible_files(folder).items() if path.suffix != PARTIAL_SUFFIX
    }


def passes_audit(folder):
    with suppress(SteadyplanError):
        return not audit(folder).faults
    return False


def test_a_run_that_is_killed_again_and_again_ends_as_an_undisturbed_one(small, project):
    old, new, draw = visible_files(project.path), visible_files(small.path), random.Random(1)
    shutil.copy(small.path / CONFIG, project.path)
    for _ in range(3):
        with running(project) as run:
            wait_for(run, "Execute ", times=draw.randint(1, 2))
            time.sleep(draw.uniform(0, 0.3))
            os.killpg(run.pid, signal.SIGKILL)
        for path, data in named_files(project.path).items():
            assert data in (old.get(path), new.get(path)), path
        assert Store(project.path).verify() == (1, [])
    project.steadyplan("run")
    assert visible_files(project.path) == new
    assert Store(project.path).verify() == (2, [])
    assert passes_audit(project.path)


@pytest.mark.parametrize("earlier", [0, 1], ids=["a new store", "a second version"])
def test_a_kill_at_every_step_of_recording(tmp_path, earlier):
    start, folder = tmp_path / "start", tmp_path / "killed"
    kept = [record(start, {"a.csv": "old"}) for _ in range(earlier)]
    finish(start, {"a.csv": "new"})
    for moment in itertools.count(1):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(start, folder)
        if not killed_at(moment, partial(record_run, folder, RESULTS)):
            break
        assert Store(folder).verify() in ((earlier, []), (earlier + 1, []))
        record_run(folder, RESULTS)
        latest, *before = Store(folder).versions()
        assert (Store(folder).files(latest), before) == (visible_files(start), kept)
        if shutil.which("git"):
            assert "bad" not in git(folder, "fsck", "--strict", "--no-dangling")
    assert moment > 20


def test_a_kill_at_every_step_of_a_restore_mixes_nothing_and_loses_nothing(tmp_path):
    start, folder = tmp_path / "start", tmp_path / "killed"
    wanted = record(start, {"a.csv": "first", "plans/b.csv": "first", "same.csv": "same"})
    first = visible_files(start)
    record(start, {"a.csv": "second", "other/c.csv": "second", "same.csv": "same"}, seed=2)
    (start / RESULTS / "a.csv").write_text("edited")
    edited = visible_files(start)
    for moment in itertools.count(1):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(start, folder)
        if not killed_at(moment, partial(restore, folder, wanted.id)):
            break
        now = named_files(folder)
        assert now.items() <= first.items() or now.items() <= edited.items()
        assert RESULTS / "manifest.json" not in now or now in (first, edited)
        restore(folder, wanted.id)
        assert visible_files(folder) == first
        assert Store(folder).verify() == (3, [])
        assert Store(folder).files(Store(folder).find("latest")) == edited
    assert moment > 50


def test_a_run_finishes_what_a_killed_restore_left(small, tmp_path):
    (wanted, first), draw = Store(small.path).versions(), random.Random(2)
    restore(small.path, wanted.id)
    new = visible_files(small.path)
    restore(small.path, first.id)
    old = visible_files(small.path)

    # Seeded moments, later and later, up to one at which the new files have started to come.
    for moment in itertools.accumulate(iter(lambda: draw.randint(1, 40), None)):
        killed = small.copy_to(tmp_path / f"killed-{moment}")
        assert killed_at(moment, partial(restore, killed.path, wanted.id))
        now = named_files(killed.path)
        assert now in (old, new) or not passes_audit(killed.path)
        if now.get(path := RESULTS / "paper/cycles.csv") == new[path]:
            break
    assert RESULTS / "manifest.json" not in now
    killed.snakemake()
    assert visible_files(killed.path) == new
    assert Store(killed.path).find("latest").tree == wanted.tree
