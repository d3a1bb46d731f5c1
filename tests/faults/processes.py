"""Processes that are started to be killed."""

import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

_CHANGES = {"os.rename", "os.remove", "os.link", "os.mkdir", "os.rmdir", "os.utime", "os.chmod"}


@contextmanager
def running(project, *arguments, **options):
    """Snakemake in a process group of its own, which does not outlive the block."""
    with subprocess.Popen(
        project.snakemake_command("--verbose", *arguments),
        cwd=project.path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    ) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def wait_for(run, words, times=1):
    """Read a run's output up to those words. Moments are counted, so no load can shift them."""
    said = []
    for line in run.stdout:
        said.append(line)
        if words in line and (times := times - 1) == 0:
            return
    raise AssertionError(f"The run ended before it said {words}:\n{''.join(said)}")


def killed_at(moment, work):
    """Do the work in a child that gets kill -9 just before its nth change to the disk.

    False if the work was done in fewer changes.
    """

    def child():
        changes = itertools.count(1)

        def watch(event, arguments):
            writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if (writes or event in _CHANGES) and next(changes) == moment:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(watch)
        work()

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL)
    return process.exitcode != 0


def assert_told(done, *words):
    said = done.stdout + done.stderr
    assert all(word in said for word in words), said
    assert "Traceback" not in said
