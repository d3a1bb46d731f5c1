"""A solver that is missing or dies is named, and is never taken for a result."""

import shutil
import tempfile

import pulp
import pytest

from steadyplan.errors import SolverError
from steadyplan.policies.f1 import F1
from steadyplan.solving.backends import external
from steadyplan.solving.effort import Effort
from tests.plants import PAPER_WINDOW
from tests.policies import arithmetic as exact
from tests.policies.deciding import decide, request_for

pytestmark = pytest.mark.parametrize("solver", ["cbc", "glpk"])

# Each of the solver's arguments that names a file which it is to write.
FOR_EACH_OUTPUT = 'for file; do case "$file" in *.sol|*.out|*/log) {} > "$file";; esac; done'


@pytest.fixture
def program(solver, tmp_path, monkeypatch):
    """Where the solver is looked for: PuLP runs a CBC of its own, and GLPK from the PATH."""
    path = tmp_path / {"cbc": "cbc", "glpk": "glpsol"}[solver]
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(path))
    return path


def test_a_missing_solver(solver, program):
    with pytest.raises(SolverError, match=f"{solver} is missing"):
        F1().decide(request_for(PAPER_WINDOW, Effort(solver)))


@pytest.mark.parametrize(
    "script",
    [
        pytest.param("exit 1", id="fails"),
        pytest.param("kill -9 $$", id="is killed"),
        pytest.param("exit 0", id="writes nothing"),
        pytest.param(FOR_EACH_OUTPUT.format(":"), id="writes empty files"),
        pytest.param(FOR_EACH_OUTPUT.format("echo Optimal - objective value 0"), id="breaks off"),
    ],
)
def test_a_solver_that_dies(solver, program, script):
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    with pytest.raises(SolverError, match=f"{solver} died"):
        F1().decide(request_for(PAPER_WINDOW, Effort(solver)))


@pytest.mark.parametrize("others", [("/tmp",), ()], ids=["beside /tmp", "with no other"])
@pytest.mark.parametrize("name", ["my files", "a=b", "tab\tand é"])
def test_any_temporary_folder_will_do(solver, name, others, tmp_path, monkeypatch):
    if solver == "glpk" and not shutil.which("glpsol"):
        pytest.skip("GLPK is not installed")
    (folder := tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(external, "_OTHER_SCRATCH", others)
    monkeypatch.chdir(folder)
    made = decide(F1(), PAPER_WINDOW, Effort(solver)).production
    assert exact.cost(PAPER_WINDOW, made) == pytest.approx(398486)
    assert not list(folder.iterdir())
