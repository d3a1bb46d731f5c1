"""Each plan job is a process of its own, and a library takes longer to load than a plan to find."""

import subprocess
import sys

import pytest

from steadyplan.model.window import Cycle, Window
from steadyplan.simulation.cycle_files import cycle_bytes
from tests.plants import PAPER_WINDOW

PLAN_A_CYCLE = """
from pathlib import Path
from steadyplan.plant.plan_files import plan_files
from steadyplan.policies.registry import policy_from
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.rolling import roll
from steadyplan.solving.effort import Effort

[(plan, _)] = roll([read_cycle(Path("cycle.json"))], policy_from{policy}, Effort())
plan_files(plan, "label", Path("plan.csv"))
"""


def libraries_loaded_by(program, folder):
    """Those outside Python's own, and beyond what the interpreter starts with."""
    watched = f"import sys\nfirst = set(sys.modules)\n{program}\nprint(*set(sys.modules) - first)"
    loaded = subprocess.check_output([sys.executable, "-c", watched], cwd=folder, text=True)
    names = {module.partition(".")[0] for module in loaded.split() if not module.startswith("_")}
    return names - sys.stdlib_module_names - {"steadyplan"}


@pytest.mark.parametrize("policy", [("f1", {}), ("f2", {"lambda_step": 1, "budget_base": "total"})])
def test_a_cycle_of_the_paper_is_read_planned_and_written_with_numpy_alone(policy, tmp_path):
    window = Window(1, 0, 1, ("A", "B"), tuple("12345678"), ("line",), PAPER_WINDOW)
    (tmp_path / "cycle.json").write_bytes(cycle_bytes(Cycle(window)))
    assert libraries_loaded_by(PLAN_A_CYCLE.format(policy=policy), tmp_path) == {"numpy"}


def test_the_package_and_its_paths_load_no_library(tmp_path):
    assert libraries_loaded_by("import steadyplan.config.paths", tmp_path) == set()


def test_checking_a_config_loads_no_solver_and_no_tables(tmp_path):
    program = "from steadyplan.config.config_file import parse_config; parse_config({})"
    heavy = {"pulp", "highspy", "scipy", "pandas", "pandera", "matplotlib", "rich"}
    loaded = libraries_loaded_by(program, tmp_path)
    assert "pydantic" in loaded
    assert not heavy & loaded
