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
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from steadyplan.pipeline.job import Job


def start(steps: Sequence[str] = ()) -> str | None:
    """Start a server that lasts as long as this process, and give its address if that worked.

    It imports these steps while it has nothing else to do, and any other when first asked to.
    """
    if sys.platform != "linux":  # elsewhere, system libraries don't survive a fork
        return None
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="steadyplan-")  # which only this user can enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/socket")
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *steps]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        atexit.register(server.communicate)
        return str(listener.getsockname())
    return None


def _serve(listener: socket.socket, steps: list[str]) -> None:
    gc.disable()  # it would only walk the imported modules, again and again
    # Standard input closes when Snakemake ends, even if it is killed.
    watched = [sys.stdin, listener]
    while sys.stdin not in (ready := select.select(watched, [], [], 0 if steps else None)[0]):
        if not ready:
            _import([f"steadyplan.steps.{steps.pop(0)}"])
            continue
        with listener.accept()[0] as client:
            command = os.fsdecode(client.recv(1 << 16)).split("\0")
            _import(_modules_for(Path(command[1])))
            gc.freeze()
            if not os.fork():
                listener.close()
                _run(command, client)
        _reap(os.WNOHANG)
    listener.close()
    _reap(0)


def _modules_for(ticket: Path) -> Iterator[str]:
    job = Job.from_bytes(ticket.read_bytes())
    yield f"steadyplan.steps.{job.step}"
    yield from sorted(job.software.keys() - {"code"})


def _import(modules: Iterable[str]) -> None:
    with contextlib.suppress(Exception):  # the job meets the same fault, and reports it
        for module in modules:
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
        _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)  # Snakemake waits for us, and unloading the imports would take half a second
