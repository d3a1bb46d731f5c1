"""Whatever has happened to numba's files, a compiled function gives its answer."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import sys
from numba.core import event
from steadyplan.solving.subproblem.compiling import Compiled, inner

@inner
def twice(number):
    return 2 * number

@Compiled
def odd(number):
    return twice(number) + 1

if sys.argv[1] == "full":
    import resource, signal
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
with event.install_recorder("numba:compile") as compiles:
    print(odd(20), "compiled" if compiles.buffer else "loaded")
"""


def run(folder, disk="free"):
    if not (program := folder / "program.py").exists():
        program.write_text(PROGRAM)
    env = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.check_output([sys.executable, program, disk], env=env, text=True).strip()


def zeroed_inside(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


def test_damaged_files_are_replaced(tmp_path):
    assert run(tmp_path) == "41 compiled"
    for kind, damage in (("nbi", lambda _: b""), ("nbc", zeroed_inside)):
        [file] = tmp_path.rglob(f"*.{kind}")
        file.write_bytes(damage(file.read_bytes()))
        assert run(tmp_path) == "41 compiled"
    assert run(tmp_path) == "41 loaded"


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a limit on the size of files")
def test_a_full_disk_costs_only_time(tmp_path):
    assert run(tmp_path, "full") == "41 compiled"
    assert not list(tmp_path.rglob("*.nbc"))
