"""Releases in real processes: several at once, and killed."""

import multiprocessing
import os
import random
import signal
import sys

import pytest

from steadyplan.planner.release import release
from steadyplan.plant.reading.read import read_tables
from tests.plant.folders import write

# Forked processes start without importing pandas again, so there can be many.
pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork"),
    pytest.mark.filterwarnings("ignore:This process .* is multi-threaded"),
]
HEADER = "cycle,item,period,production\n"


def plan_of(folder, lot):
    path = folder / f"plan-{lot}.csv"
    path.write_text(f"{HEADER}1,A,1,{lot}\n1,B,2,{lot}\n")
    return path


def started(target, *arguments):
    process = multiprocessing.get_context("fork").Process(target=target, args=arguments)
    process.start()
    return process


@pytest.mark.parametrize("lots", [[5, 5, 5, 5], [1, 2, 3, 4]])
def test_releases_at_once(tmp_path, lots):
    folder = write(tmp_path / "tables")
    barrier = multiprocessing.get_context("fork").Barrier(len(lots))

    def together(plan):
        barrier.wait()
        release(plan, folder)

    plans = [plan_of(tmp_path, lot) for lot in lots]
    for process in [started(together, plan) for plan in plans]:
        process.join()
        assert process.exitcode == 0
    released = read_tables(folder).frames["released"]
    assert sorted(released["production"]) == sorted(2 * list(set(lots)))
    assert list(released["cycle"].unique()) == [str(n + 1) for n in range(len(set(lots)))]


def release_and_die(plan, folder, calls):
    """Kill this process after so many calls into C, counted from when the write begins."""

    def count(frame, event, _):
        nonlocal calls, writing
        writing = writing or frame.f_code.co_name == "write_whole"
        calls -= writing and event == "c_return"
        if calls == 0:
            os.kill(os.getpid(), signal.SIGKILL)

    writing = False
    sys.setprofile(count)
    release(plan, folder)


def test_a_killed_release_is_whole_or_absent_and_can_be_run_again(tmp_path):
    before = f"{HEADER}1,A,1,9\n"
    after = before + "2,A,1,5\n2,B,2,5\n"
    plan, seen = plan_of(tmp_path, 5), set()
    for calls in random.Random(1).sample(range(1, 90), 12):
        folder = write(tmp_path / str(calls), released=before)
        process = started(release_and_die, plan, folder, calls)
        process.join()
        assert process.exitcode in (-signal.SIGKILL, 0)
        if process.exitcode:
            seen.add((folder / "released.csv").read_text())
        release(plan, folder)
        assert (folder / "released.csv").read_text() == after
        assert not list(folder.glob(".*.partial"))
    assert seen == {before, after}
