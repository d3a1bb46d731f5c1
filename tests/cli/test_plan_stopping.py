"""A time limit, a gap and Ctrl-C each give the best plan so far, with its true status."""

import contextlib
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.planner_tools import command, facts, frames, read_csv, write_tables

CAPACITY = 4900

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def tables(tmp_path):
    """Thirty items with setup times on one tight line: no search proves this in minutes."""
    rng = np.random.default_rng(1)
    demand = {f"I{item}": [0, *rng.integers(40, 180, 23)] for item in range(30)}
    plant = frames(demand, capacity=CAPACITY, setup_cost=rng.integers(600, 2000, 30))
    plant["usage"]["setup_time"] = rng.integers(60, 140, 30)
    return write_tables(tmp_path / "tables", plant)


def assert_unproved(out):
    stated = facts(out)
    assert stated["status"] == "feasible"
    assert 0 < stated["gap"] <= 1
    assert stated["bound"] < stated["cost"]
    assert read_csv(out / "plan.csv").groupby("period")["production"].sum().max() <= CAPACITY
    return stated


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_too_short_a_time_limit(tables, tmp_path, seconds):
    run = command("plan", tables, "--out", tmp_path, "--time-limit", seconds, "--cores", 1)
    stated = assert_unproved(tmp_path)
    assert (run.code, stated["replayable"]) == (3 if stated["shortage"] else 0, False)
    assert "feasible, gap " in run.out


def test_a_gap_ends_the_search_before_the_clock_does(tables, tmp_path):
    command("plan", tables, "--out", tmp_path, "--gap", "30%", "--time-limit", 60, "--cores", 1)
    stated = assert_unproved(tmp_path)
    assert stated["replayable"]
    assert stated["gap"] == pytest.approx(1 - stated["bound"] / stated["cost"], abs=1e-6)
    assert stated["gap"] <= 0.3
    assert stated["gaps"] == {"lateness": 0, "cost": stated["gap"]}


@pytest.fixture
def start():
    """Start Python as a shell starts a job, and end it whatever the test does."""
    started = []

    def run(*arguments, stderr=subprocess.PIPE):
        started.append(
            subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                stdout=subprocess.PIPE,
                stderr=stderr,
                text=True,
                process_group=0,
                env={**os.environ, "TERM": "xterm"},
            )
        )
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()


def read_until(stream, words):
    assert any(re.search(words, line) for line in stream), f"the process ended before '{words}'"


@posix_only
def test_ctrl_c_on_a_terminal_gives_the_best_plan_so_far(start, tables, tmp_path):
    screen, terminal = os.openpty()
    flags = ("--out", tmp_path, "--time-limit", 100, "--cores", 2)
    process = start("-m", "steadyplan", "plan", tables, *flags, stderr=terminal)
    os.close(terminal)
    with open(screen, encoding="utf-8", errors="replace") as live:  # noqa: PTH123
        read_until(live, r"([1-8]\d|9[0-8]) s left: .*(cost|lateness) [\d,]+, gap \d")
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does: to any workers too
        read_until(live, "Stopping with the best plan so far")
        with contextlib.suppress(OSError):  # how Linux says that the process has left the terminal
            live.read()
    out, _ = process.communicate(timeout=120)
    stated = assert_unproved(tmp_path)
    assert process.returncode == (3 if stated["shortage"] else 0)
    assert "the search stopped early" in out


@posix_only
def test_a_pipe_gets_no_progress_and_a_second_ctrl_c_aborts_a_search_that_will_not_stop(start):
    code = (
        "import time; from steadyplan.cli import waiting; "
        "deaf = lambda effort: (effort.progress('stuck'), time.sleep(600)); "
        "waiting.watch(deaf, waiting.Effort())"
    )
    process = start("-c", code)
    for awaited in ("Solving for up to", "Stopping with the best plan"):
        assert process.stderr.readline().startswith(awaited)
        process.send_signal(signal.SIGINT)
    assert process.stderr.read() == "Aborted. Nothing was written.\n"
    assert process.wait(timeout=60) == 130
