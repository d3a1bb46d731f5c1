"""What a planner's computer does: cmd.exe runs a line, and Excel holds a file."""

import ctypes
import os
import subprocess
import sysconfig
from contextlib import contextmanager
from ctypes import wintypes

_READ_AND_WRITE, _OTHERS_MAY_READ, _OPEN_EXISTING = 0xC0000000, 1, 3


def cmd(folder, line, expect=0):
    """Type a line into cmd.exe. Its output is redirected, in the code page of Western Europe."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        line,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONIOENCODING": "cp1252"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="cp1252",
    )
    assert done.returncode == expect, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


@contextmanager
def open_in_excel(path):
    """Others may read the file, but not write, move or remove it. An owner file lies beside it."""
    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel.CreateFileW.restype = wintypes.HANDLE
    access = wintypes.DWORD(_READ_AND_WRITE)
    handle = kernel.CreateFileW(str(path), access, _OTHERS_MAY_READ, None, _OPEN_EXISTING, 0, None)
    if handle == wintypes.HANDLE(-1).value:
        raise ctypes.WinError(ctypes.get_last_error())
    (owner := path.with_name(f"~${path.name}")).write_bytes(b"\x07planner".ljust(165))
    try:
        yield
    finally:
        kernel.CloseHandle(wintypes.HANDLE(handle))
        owner.unlink()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
