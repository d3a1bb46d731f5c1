"""Policies from other packages, each put on the path with the metadata that an install writes."""

import json
import sys
import textwrap

import pytest

import steadyplan
from steadyplan import plugin
from steadyplan.errors import InputError, SolverError
from steadyplan.pipeline.software import plugin_software
from steadyplan.policies import plugins
from tests.planner_tools import frames
from tests.projects import CHECKOUT

HEAD = """
from dataclasses import dataclass, replace
import numpy as np
from steadyplan.plugin import *

@dataclass(frozen=True)
class Mine(Policy):
    name = {name!r}

    def decide(self, request):
        problem = request.problem
"""
TABLES = frames({"A": [10, 10, 10]}, holding_cost=1, setup_cost=100, max_lot=50)


@pytest.fixture
def install(tmp_path, monkeypatch):
    def forget():
        for cached in (plugins.registered, plugins.loaded, plugin_software):
            cached.cache_clear()
        for module in ("mine", "beside"):
            sys.modules.pop(module, None)

    def write(
        body="return serve_then(request, (Cost(),))", name="mine", source=None, package="ours"
    ):
        (info := tmp_path / f"{package}-2.5.dist-info").mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 2.5\n")
        (info / "entry_points.txt").write_text(f"[steadyplan.policies]\n{name} = mine:Mine\n")
        code = HEAD.format(name=name) + textwrap.indent(body, " " * 8)
        (tmp_path / "mine.py").write_text(source or code)
        monkeypatch.syspath_prepend(tmp_path)
        forget()

    yield write
    forget()


def planned(policy="mine"):
    return steadyplan.plan(TABLES, policy=policy)


@pytest.mark.parametrize(
    ("body", "lots"),
    [
        ("return serve_then(request, (Holding(),))", [10, 10, 10]),
        ("return Decision(Plan.of(np.array([[20, 0, 10]])))", [20, 0, 10]),
        ("return nearest_plan(request, Decision(Plan.of(np.array([[60.0, 0, 0]]))))", [50, 0, 0]),
        (
            "start = serve_then(request, (Holding(),)).plan\n"
            "goal = Goal((*service(problem), (Cost(),)), (Limit((Holding(),), 0),), (start,))\n"
            "return pursue(problem, goal, request.effort)",
            [10, 10, 10],
        ),
    ],
)
def test_each_way_to_a_decision(install, body, lots):
    install(body)
    assert planned().table["production"].tolist() == lots


def test_details_replace_nothing(install, tmp_path):
    install(
        "details = {'cost': 0, 'f1_cost': np.float32(1), 'lots': np.arange(2)}\n"
        "return replace(serve_then(request, (Holding(),)), details=details)"
    )
    planned().write(tmp_path / "out")
    facts = json.loads((tmp_path / "out/plan.json").read_text())
    assert (facts["cost"], facts["f1_cost"]) == (300, 130)
    assert facts["details"] == {"cost": 0, "f1_cost": 1, "lots": [0, 1]}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            "return 1 / 0",
            r"mine \(mine:Mine\) of the package ours 2.5 failed: ZeroDiv.*py, line 12",
        ),
        ("raise SystemExit(0)", "mine .* failed: SystemExit"),
        ("return problem.demand", "mine .* must return a Decision"),
        ("return Decision(Plan.of(np.ones((1, 2))))", r"mine .* shape \(1, 2\)"),
        ("return Decision(Plan.of(np.nan * problem.demand))", "mine .* not a number"),
        ("return Decision(Plan.of(problem.demand), details={'x': len})", "mine .* JSON"),
        ("return Decision(Plan.of(9 * problem.demand))", "mine gave a plan that breaks"),
        (
            "problem.max_lot[:] = 99\nreturn Decision(Plan.of(9 * problem.demand))",
            "mine gave a plan that breaks",
        ),
    ],
)
def test_a_bad_decision_names_the_policy(install, body, said):
    install(body)
    with pytest.raises(SolverError, match=said):
        planned()


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("import not_there", "could not be loaded: ModuleNotFoundError"),
        ("def (", "could not be loaded: SyntaxError"),
        ("Other = 1", "could not be loaded: AttributeError"),
        ("class Mine: pass", "is not a subclass"),
        (
            "from steadyplan.plugin import Policy\nclass Mine(Policy): name = 'mine'",
            "has no method",
        ),
        (HEAD.format(name="f1"), "has the name 'f1' in its class"),
        (HEAD.format(name="mine") + "    label: str = ''", "has a setting called label"),
        (
            HEAD.format(name="mine").replace("@dataclass(frozen=True)", "") + "    extra: int = 1",
            "has settings, but is not a dataclass",
        ),
    ],
)
def test_a_plugin_that_does_not_load_is_named_and_harms_no_other_policy(install, source, said):
    install(source=source)
    with pytest.raises(InputError, match=f"mine:Mine.* of the package ours 2.5 {said}"):
        planned()
    assert planned("f1").cost == 130


def test_a_plugin_may_not_take_a_name_that_is_in_use(install):
    install(name="steady")
    with pytest.raises(
        InputError, match=r"package ours 2\.5 takes the name of one of steadyplan's"
    ):
        planned("steady")
    install(package="ours")
    install(package="theirs")
    with pytest.raises(InputError, match="has the same name as the policy mine"):
        planned()


def test_a_misspelt_name_is_corrected_to_a_plugins(install):
    install(name="my-policy")
    with pytest.raises(InputError, match="my-policy"):
        planned("my-polcy")


def test_the_digest_covers_a_module_that_is_imported_and_no_other(install, tmp_path):
    def digest():
        from steadyplan.pipeline import software

        software._digest.cache_clear()
        install("import beside")
        return plugin_software("mine")

    (tmp_path / "beside.py").write_text("A = 1")
    first = digest()
    (tmp_path / "unrelated.py").write_text("A = 1")
    assert digest() == first
    (tmp_path / "beside.py").write_text("A = 2")
    assert (digest()["ours"], digest() == first) == ("2.5", False)


def test_the_docs_show_the_example_as_it_is_and_list_every_public_name():
    page = (CHECKOUT / "docs/plugins.md").read_text()
    example = "".join(x.read_text() for x in (CHECKOUT / "examples/near-first").glob("*.*[yl]"))
    blocks = [x.partition("\n")[2] for x in page.split("```")[1::2] if not x.startswith("sh")]
    assert [block in example for block in blocks] == [True] * 3
    assert [name for name in plugin.__all__ if name not in page] == []
