"""`--version` and every `--help` answer without loading what is slow to import."""

import subprocess
import sys

import pytest
import typer

from steadyplan import __version__
from steadyplan.cli import app

SLOW = {"dulwich", "highspy", "matplotlib", "numpy", "pandas", "pulp", "rocrate", "snakemake"}


def answer(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "steadyplan", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "steadyplan.cli" in imported
    assert not imported & SLOW
    return " ".join(done.stdout.split())


def test_the_version():
    assert answer("--version") == f"steadyplan {__version__}"


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_help_ends_with_an_example(command):
    assert f"Example: steadyplan {command}" in answer(*command.split(), "--help")
