"""A solver that is missing, dies or outlives its run, and a plan that is cut short."""

import os
import shutil
import signal

import pytest

from steadyplan.provenance.audit.folder import audit
from steadyplan.provenance.versions.restoring import restore
from steadyplan.provenance.versions.store import Store
from tests.faults.processes import assert_told, running
from tests.projects import change_one_number
from tests.provenance.versions.folders import visible_files

PLAN = "results/paper/plans/f1/cycle-001.csv"


def fake_glpsol(project, script):
    """Have the project solve with GLPK, and give an environment whose glpsol runs this script."""
    project.set("solver", "glpk")
    project.set("method", "reference")
    (program := project.path.parent / "bin/glpsol").parent.mkdir()
    program.write_text(f'#!/bin/sh\n[ "$1" = --version ] && exit\n{script}\n')
    program.chmod(0o755)
    return {**os.environ, "PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}


def test_a_missing_solver_is_named_before_any_job(small, tmp_path):
    small.set("solver", "glpk")
    before = small.contents()
    for needed in ("bash", "which"):  # by Snakemake and its Slurm plugin
        (tmp_path / needed).symlink_to(shutil.which(needed))
    done = small.snakemake(expect=1, env={**os.environ, "PATH": str(tmp_path)})
    assert_told(done, "The solver glpk is missing", "glpsol")
    assert small.contents() == before


def test_a_solver_that_dies_is_named_and_gives_no_result(small):
    before = small.contents()
    done = small.snakemake(expect=1, env=fake_glpsol(small, "kill -9 $$"))
    assert_told(done, "The solver glpk died")
    assert small.contents() == before
    assert Store(small.path).verify() == (2, [])


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_a_plan_that_failed_on_a_new_window_is_solved_by_the_next_run(small):
    dies, glpsol = small.path.parent / "dies", shutil.which("glpsol")
    environment = fake_glpsol(small, f'[ -e "{dies}" ] && kill -9 $$; exec "{glpsol}" "$@"')
    small.snakemake(PLAN, env=environment)
    before = (small.path / PLAN).read_bytes()
    change_one_number(small.path / "results/paper/input/forecast.csv", row=1, column="demand")
    dies.touch()
    small.snakemake(PLAN, expect=1, env=environment)
    assert (small.path / PLAN).read_bytes() == before
    dies.unlink()
    small.snakemake(PLAN, env=environment)
    assert (small.path / PLAN).read_bytes() != before


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
def test_a_job_that_outlives_its_run_does_not_write_into_restored_results(finished, small):
    os.mkfifo(gate := small.path.parent / "gate")
    waiting = f'[ -p "{gate}" ] && cat "{gate}"; exec "{shutil.which("glpsol")}" "$@"'
    with running(small, PLAN, env=fake_glpsol(small, waiting)) as run:
        with gate.open("w"):  # opens once the solver is waiting
            os.kill(run.pid, signal.SIGKILL)
            run.wait()
            restore(small.path, "latest~1")
            gate.unlink()
        run.stdout.read()  # ends when the job does
    log = small.path / "logs/paper/plans/f1/cycle-001.log"
    assert "the run that started this job has ended" in log.read_text()
    assert visible_files(small.path) == visible_files(finished.path)


def test_a_truncated_plan_is_named_and_a_restore_mends_it(small):
    whole = (small.path / PLAN).read_bytes()
    (small.path / PLAN).write_bytes(whole[: whole.rindex(b"\n", 0, -1) + 1])  # still a valid CSV
    (small.path / "results/paper/metrics.csv").unlink()
    assert_told(small.snakemake(expect=1), f"{PLAN}: was edited or cut short")
    assert not (small.path / "results/paper/metrics.csv").exists()
    assert any(PLAN in fault for fault in audit(small.path).faults)

    restore(small.path, "latest")
    assert (small.path / PLAN).read_bytes() == whole
