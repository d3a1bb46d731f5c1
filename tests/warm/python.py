"""A Python that has done its imports, which are most of the time that a small run takes.

Snakemake, the command and each job still get a process of their own. It is forked, not started.
So it takes no signal, resource limit or PYTHON* variable from its caller, and always has the
checkout's code: a test of any of those needs `Project.cold()`.
"""

import atexit
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent


@cache
def warm_python():
    """The path of a program that takes `-m MODULE` or a script, as `python` does."""
    if sys.platform != "linux":  # elsewhere a fork is not safe
        return sys.executable
    folder = Path(tempfile.mkdtemp())  # pytest's folders can be too long for a socket's address
    atexit.register(shutil.rmtree, folder)
    program, address = folder / "python", str(folder / "socket")
    client = shlex.join([sys.executable, "-IS", str(HERE / "client.py"), address])
    program.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    program.chmod(0o755)
    with socket.create_server(address, family=socket.AF_UNIX) as listener:
        listener.setblocking(False)
        server = subprocess.Popen(
            [sys.executable, "-P", HERE / "server.py", str(listener.fileno()), program],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            cwd=folder,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
    atexit.register(server.communicate)
    return str(program)
