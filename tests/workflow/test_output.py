"""What a run prints."""

import os
import pty
import re
import subprocess
from contextlib import suppress

import pandas as pd

from tests.projects import SMALL, Project


def test_a_piped_run_is_short_and_ends_with_the_finding(tmp_path):
    scenario = {**SMALL["scenarios"]["paper"], "cycles": 8}
    done = Project.new(tmp_path, {**SMALL, "scenarios": {"paper": scenario}}).snakemake()
    *earlier, finding, where = (done.stdout + done.stderr).splitlines()
    assert len(earlier) < 15
    na = pd.read_csv(tmp_path / "results/paper/summary.csv", index_col="policy")["na"]
    assert f"f2 had {1 - na['f2'] / na['f1']:.0%} less nervousness" in finding
    assert where.startswith("See results/report.html")


def test_a_terminal_gets_one_bar_and_no_progress_lines(project):
    ours, theirs = pty.openpty()
    command = project.snakemake_command("--forcerun", "plan", "--until", "plan")
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen(command, cwd=project.path, stderr=theirs, env=environment) as run:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux ends a terminal's output
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert run.returncode == 0
    assert len(set(re.findall(rb"(\d)/6", shown))) > 1
    assert b"steps done" not in shown
    assert shown.count(b"\n") < 10


def test_a_failure_gives_its_cause_once_and_its_log(project):
    (project.path / "results/paper/input/items.csv").write_text("item\n")
    said = project.snakemake(expect=2).stderr
    *_, cause, where = said.splitlines()
    assert cause.startswith("results/paper/input/items.csv")
    assert said.count(cause) == 1
    assert where == f"The log is {project.path / 'logs/paper/windows.log'}"
    assert cause in (project.path / "logs/paper/windows.log").read_text()
