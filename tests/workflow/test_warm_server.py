"""A job behaves the same in the warm server as by itself."""

import os
import subprocess
import sys

import pytest

from steadyplan.pipeline import warm_client, warm_server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its jobs")


@pytest.fixture(scope="module")
def address():
    return warm_server.start()


def run(folder, address, code):
    (folder / "job.py").write_text(f"import os, sys\n{code}\n")
    command = [sys.executable, warm_client.__file__, folder / "job.py", folder / "it's a ticket"]
    environment = {**os.environ, warm_client.ADDRESS: address}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("warm", [True, False])
def test_arguments_go_in_and_the_exit_code_comes_out(tmp_path, address, warm):
    code = "open(sys.argv[1], 'w').write(str(os.getppid())); sys.exit(2)"
    assert run(tmp_path, address if warm else str(tmp_path / "gone"), code).returncode == 2
    is_our_child = (tmp_path / "it's a ticket").read_text() == str(os.getpid())
    assert is_our_child != warm


def test_a_job_that_dies_is_a_failure_and_the_next_one_runs(tmp_path, address):
    died = run(tmp_path, address, "os.kill(os.getpid(), 9)")
    assert (died.returncode, "process died" in died.stderr) == (1, True)
    assert run(tmp_path, address, "raise ValueError").returncode == 1
    assert run(tmp_path, address, "pass").returncode == 0
