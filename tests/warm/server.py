"""Import everything once, then fork a process for each command that `client.py` hands over.

It ends when its standard input closes, so it can't outlive the tests.
"""

import atexit
import gc
import importlib
import marshal
import multiprocessing
import os
import pkgutil
import runpy
import select
import socket
import sys
import threading
import traceback
from contextlib import suppress

import pandas as pd
import pandera.pandas as pa

import steadyplan

# Beside all that the package imports.
PRELOADED = (
    *("snakemake.cli", "snakemake.workflow", "snakemake.script", "snakemake.executors.local"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    "matplotlib.backends.backend_svg",
)


def preload():
    ours = [module.name for module in pkgutil.walk_packages(steadyplan.__path__, "steadyplan.")]
    for name in (*PRELOADED, *ours):
        if not name.endswith("__main__"):
            importlib.import_module(name)
    # pandera imports most of itself at its first check.
    pa.DataFrameSchema({"a": pa.Column(int, pa.Check.ge(0))}).validate(pd.DataFrame({"a": [1]}))
    multiprocessing.set_executable(sys.executable)  # a pool's workers need the real one
    gc.freeze()  # a sweep in a child would copy every page


def serve(listener, stand_in):
    while sys.stdin not in select.select([listener, sys.stdin], [], [], 1)[0]:
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        with suppress(BlockingIOError), listener.accept()[0] as client:
            forked(answer, client, stand_in)


def forked(work, *arguments):
    """The id of a process that does the work, and exits with what that returns."""
    if child := os.fork():
        return child
    code = 1
    try:
        code = work(*arguments) or 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(code)


def answer(client, stand_in):
    """The command can't send its own exit code: it may be killed, or become another program."""
    take_the_place_of(client, stand_in)
    _, status = os.waitpid(forked(run_to_the_end), 0)
    client.sendall(bytes([os.waitstatus_to_exitcode(status) % 256]))


def take_the_place_of(client, stand_in):
    client.setblocking(True)
    for number, stream in enumerate(socket.recv_fds(client, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    sys.stdout, sys.stderr = reopened(sys.stdout), reopened(sys.stderr)
    with client.makefile("rb") as request:
        sys.argv, folder, environment = marshal.loads(request.read())
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.executable = stand_in  # so Snakemake's jobs come here too


def reopened(stream):
    """A stream remembers what kind of file it was first opened on."""
    return os.fdopen(stream.fileno(), "w", 1, stream.encoding, stream.errors, closefd=False)


def run_to_the_end():
    """What Python does with `-m MODULE` or a script. Returns the exit code."""
    code = 0
    try:
        if sys.argv[0] == "-m":
            del sys.argv[0]
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as ending:
        code = ending.code or 0
    except BaseException:
        code = traceback.format_exc()
    if not isinstance(code, int):
        print(code, file=sys.stderr)
        code = 1
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    return code


if __name__ == "__main__":
    preload()
    serve(socket.socket(fileno=int(sys.argv[1])), stand_in=sys.argv[2])
