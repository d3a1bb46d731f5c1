"""One run at a time: a live run's lock holds, and a dead run's is gone."""

import os
import shutil
import signal

import pytest

from steadyplan.config.paths import PRIVATE
from steadyplan.errors import SteadyplanError
from steadyplan.provenance.locking import lock_folder
from tests.faults.processes import assert_told, running, wait_for
from tests.provenance.versions.folders import visible_files


@pytest.fixture
def nearly_done(small):
    """With only its version left to record."""
    shutil.rmtree(small.path / PRIVATE / "receipts")
    return small


@pytest.mark.parametrize("flags", [(), ("--no-hooks",)])
def test_a_second_run_is_told_so_and_harms_nothing(nearly_done, flags):
    project, before = nearly_done, visible_files(nearly_done.path)
    with running(project, *flags) as first:
        wait_for(first, "Execute ")
        os.killpg(first.pid, signal.SIGSTOP)
        second = project.steadyplan("run", *flags, "--config", "seed=8", expect=1)
        assert_told(second, "Another run")
        assert project.dry_run("--config", "seed=8")["plan"] == 2
        assert_told(project.steadyplan("restore", "latest~1", expect=1), "Another run")
        os.killpg(first.pid, signal.SIGCONT)
        wait_for(first, "The results are the same as the latest version")
        first.communicate()
    assert first.returncode == 0
    assert visible_files(project.path) == before


def test_a_killed_run_leaves_no_lock(nearly_done):
    with running(nearly_done) as run:
        wait_for(run, "Execute ")
        os.killpg(run.pid, signal.SIGSTOP)
        with pytest.raises(SteadyplanError, match="Another run"):
            lock_folder(nearly_done.path)
    with lock_folder(nearly_done.path):
        assert run.returncode == -signal.SIGKILL
