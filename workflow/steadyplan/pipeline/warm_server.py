"""Import each step once for a whole run, and fork a process for each of its jobs.

A small job spends a tenth of its time solving and the rest importing. Each is still a Snakemake
job and a process of its own: `warm_client.py` hands its command over, and waits for the exit code.
"""

import atexit
import contextlib
import gc
import os
import runpy
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.warm_client import ADDRESS


def start() -> None:
    """Serve this process's jobs until it ends. Where that fails, jobs start by themselves."""
    if sys.platform != "linux":  # elsewhere, system libraries don't survive a fork
        return
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="steadyplan-")  # which only this user can enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/socket")
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        atexit.register(server.communicate)
        os.environ[ADDRESS] = listener.getsockname()


def _serve(listener: socket.socket) -> None:
    gc.disable()  # it would only walk the imported modules, again and again
    # Standard input closes when Snakemake ends, even if it is killed.
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as client:
            command = os.fsdecode(client.recv(1 << 16)).split("\0")
            _import_ahead(command)
            gc.freeze()
            if not os.fork():
                listener.close()
                _run(command, client)
        _reap(os.WNOHANG)
    listener.close()
    _reap(0)


def _import_ahead(command: list[str]) -> None:
    with contextlib.suppress(Exception):  # the job meets the same fault, and reports it
        job = Job.from_bytes(Path(command[1]).read_bytes())
        for module in (f"steadyplan.steps.{job.step}", *sorted(job.software.keys() - {"code"})):
            import_module(module)


def _run(command: list[str], client: socket.socket) -> NoReturn:
    threading.Thread(target=_end_with, args=[client], daemon=True).start()
    gc.enable()
    sys.argv, code = command, 1
    try:
        runpy.run_path(command[0], run_name="__main__")
        code = 0
    except SystemExit as stop:
        code = stop.code if isinstance(stop.code, int) else 1
    except Exception:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            sys.stderr.flush()
            client.sendall(bytes([code]))
        os._exit(code)


def _end_with(client: socket.socket) -> None:
    """Snakemake stops a job by stopping its client."""
    with contextlib.suppress(OSError):
        client.recv(1)
    os._exit(1)


def _reap(options: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])))
