"""The wheel, built from the sdist and installed with no lock file, away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from tests.projects import CHECKOUT, Project, built_once

ENVIRONMENT = "un environnement déplacé"


def call(folder, *command):
    # Bytecode is kept as modules are imported, which is far less work than compiling them all.
    unset = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    clean = {name: value for name, value in os.environ.items() if name not in unset}
    done = subprocess.run(command, cwd=folder, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    def install(path):
        path.mkdir()
        uv = (sys.executable, "-m", "uv")
        call(path, *uv, "build", "--python", sys.executable, "--out-dir", ".", CHECKOUT)
        call(path, *uv, "venv", "--python", sys.executable, ENVIRONMENT)
        call(path, *uv, "pip", "install", "--python", ENVIRONMENT, *path.glob("*.whl"))

    return built_once(tmp_path_factory, "installed", install).path


def test_the_wheel_holds_the_package_and_the_workflow_and_nothing_else(installed):
    def files(folder, pattern="**/*"):
        paths = filter(os.path.isfile, folder.glob(pattern))
        return {p.relative_to(folder).as_posix() for p in paths if "__pycache__" not in p.parts}

    patterns = ("Snakefile", "config.yaml", "profiles/*/*", "scripts/*.py", "workflow/rules/*.smk")
    patterns += ("workflow/envs/*.yaml",)
    workflow = {f"_workflow/{name}" for pattern in patterns for name in files(CHECKOUT, pattern)}
    with zipfile.ZipFile(*installed.glob("*.whl")) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info/" not in name}
    expected = files(CHECKOUT / "workflow/steadyplan") | workflow
    logger = files(CHECKOUT / "workflow", "snakemake_logger_plugin_steadyplan/*")
    assert held == {f"steadyplan/{name}" for name in expected} | logger


def test_it_gives_the_checkouts_table_3_and_plans_and_backtests(installed, finished, tmp_path):
    steadyplan, demo = installed / ENVIRONMENT / "bin/steadyplan", tmp_path / "l'usine à Orléans"
    call(tmp_path, steadyplan, "init", demo.name)
    assert (demo / "config.yaml").read_bytes() == (CHECKOUT / "config.yaml").read_bytes()

    Project.new(demo)  # fewer cycles than the paper's
    call(demo, steadyplan, "run")
    ours, theirs = (pd.read_csv(folder / "results/table3.csv") for folder in (demo, finished.path))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-7)
    assert "the first version" in call(demo, steadyplan, "history")

    call(demo, steadyplan, "plan", "tables", "--out", "plan", "--policy", "f1", "--horizon", "3")
    assert pd.read_excel(demo / "plan/plan.xlsx", engine="calamine").size
    few = ("--policies", "f1", "--cycles", "2", "--horizon", "3")
    assert "fill rate" in call(demo, steadyplan, "backtest", "tables", "--out", "past", *few)
    assert pd.read_csv(demo / "past/cycles.csv")["cycle"].tolist() == [1, 2]
