"""`plan:` in tables.yaml, as `plan`, `check` and the API read it."""

import inspect
from dataclasses import dataclass

import pandas as pd
import pytest
import typer

import steadyplan
from steadyplan.cli import app
from steadyplan.config.plan_settings import RULES
from tests.planner_tools import command, facts, frames, production, write_tables

PLANT = frames({"A": [10.5, 20, 30, 40]}, setup_cost=25)


@dataclass
class Saved:
    folder: object

    def __call__(self, text):
        write_tables(self.folder / "tables", PLANT)
        (self.folder / "tables/tables.yaml").write_text(text, encoding="utf-8")
        return self

    def plan(self, *flags):
        return command("plan", self.folder / "tables", "--out", self.folder / "out", *flags)

    @property
    def lots(self):
        return production(self.folder / "out/plan.csv")["A"]

    @property
    def facts(self):
        return facts(self.folder / "out")


@pytest.fixture
def saved(tmp_path):
    return Saved(tmp_path)


def test_the_flags_the_keys_and_the_arguments_are_the_same_settings():
    flags = {each.name for each in typer.main.get_command(app).commands["plan"].params}
    arguments = set(inspect.signature(steadyplan.plan).parameters)
    assert flags - {"tables"} == set(RULES) == arguments - {"tables", "options"} | {"out"}


def test_saved_settings_apply_and_each_flag_overrides_its_own(saved):
    run = saved("plan: {policy: lot-for-lot, whole_units: yes, horizon: 3}").plan()
    assert saved.lots == [11, 20, 30]
    assert "lot-for-lot, 3 lots for 1 item (policy from tables.yaml)" in run.out
    assert "tables.yaml: {whole_units: true, horizon: 3}" in run.err
    saved.plan("--no-whole-units")
    assert saved.lots == [10.5, 20, 30]
    run = saved.plan("--policy", "f1", "--horizon", 2)
    assert (saved.lots, "(policy from --policy)" in run.out) == ([31, 0], True)


def test_a_flag_at_its_default_still_overrides(saved):
    saved("plan: {policy: f1, budget: 20%, demand_fence: 1, consume: [1, 2]}").plan()
    assert (sum(saved.lots), saved.facts["planned_with"]["consume"]) == (90, "1/2")
    saved.plan("--policy", "anchored", "--budget", 0.05, "--demand-fence", 0)
    assert (sum(saved.lots), saved.facts["settings"]["budget"]) == (100.5, 0.05)


@pytest.mark.parametrize("text", ["", "plan:", "plan: {}"])
def test_with_nothing_saved_the_policy_is_anchored(saved, text):
    assert "(default policy)" in saved(text).plan().out
    assert saved.facts["policy"] == "anchored"


@pytest.mark.parametrize(
    ("policy", "flags", "expected"),
    [
        ("frozen", ("--budget", "3%"), ("anchored", 0.03)),
        ("f2", ("--budget", "3%"), ("f2", 0.03)),
        ("anchored:budget=0.1", ("--budget", "3%"), ("anchored", 0.03)),
        ("{name: anchored, budget: 0.1}", (), ("anchored", 0.1)),
        ("anchored", (), ("anchored", 0.2)),
        ("frozen", (), ("frozen", None)),
        ("frozen", ("--budget", "3%", "--policy", "f1"), ("f1", None)),
    ],
)
def test_a_budget_selects_anchored_only_if_the_saved_policy_has_none(
    saved, policy, flags, expected
):
    run = saved(f"plan:\n  policy: {policy}\n  budget: 0.2\n").plan(*flags)
    assert (saved.facts["policy"], saved.facts["settings"].get("budget")) == expected
    is_replaced = (policy, expected[0]) == ("frozen", "anchored")
    assert ("selected by --budget, in place of frozen" in run.out) == is_replaced
    assert ("--budget has no effect" in run.err) == (expected[0] == "f1")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{whole-units: true}", "'whole-units' is not a setting. Did you mean whole_units?"),
        ("{whole_units: maybe}", "whole_units is 'maybe', and must be true or false"),
        ("{budget: 0,05}", "'05' is not a setting"),
        ("{horizon: }", "horizon is '', and must be a whole number from 1 to 260"),
        ("{gap: [1]}", "gap is ['1'], and must be a share below 1"),
        ("{consume: 1}", "consume is '1', and must be BACK/FORWARD"),
        ("{policy: ancored}", "there is no policy 'ancored'. Did you mean anchored?"),
        ("{policy: frozen:period=2}", "policy frozen has no setting 'period'"),
        ("{start: soon}", "start: The period 'soon'"),
        ("f1", "needs settings with their values"),
    ],
)
def test_a_wrong_key_or_value_is_named_with_its_file(saved, tmp_path, text, said):
    planned = saved(f"plan: {text}").plan("--policy", "f1")
    for run in (planned, command("check", tmp_path / "tables")):
        assert run.code == 2
        assert f"{tmp_path / 'tables/tables.yaml'}, plan: {said}" in run.err
    assert not (tmp_path / "out").exists()


def test_a_saved_budget_without_its_percent_sign_gets_a_notice(saved):
    assert "plan: budget 5 means 500%" in saved("plan: {budget: 5}").plan().err


def test_a_workbooks_saved_folder_is_relative_to_its_file(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    with pd.ExcelWriter(tmp_path / "site/plant.xlsx") as book:
        for name, frame in PLANT.items():
            frame.to_excel(book, sheet_name=name, index=False)
    monkeypatch.chdir(tmp_path)
    assert "--out is missing" in command("plan", "site/plant.xlsx").err
    (tmp_path / "site/plant.tables.yaml").write_text("plan: {out: week, policy: f1}")
    assert "(policy from plant.tables.yaml)" in command("plan", "site/plant.xlsx").out
    command("plan", "site/plant.xlsx", "--out", "week", "--policy", "mrp")
    assert [facts(tmp_path / out)["policy"] for out in ("site/week", "week")] == ["f1", "mrp"]


def test_the_api_reads_the_file_or_its_options(saved, tmp_path):
    saved("plan: {policy: lot-for-lot, whole_units: true, horizon: 2}")
    options = {"plan": {"policy": "lot-for-lot", "whole_units": True, "horizon": 2}}
    for tables, more in ((tmp_path / "tables", {}), (PLANT, {"options": options})):
        for arguments, lots in [
            ({}, [11, 20]),
            ({"whole_units": False}, [10.5, 20]),
            ({"budget": 0}, [31, 0]),
        ]:
            assert list(steadyplan.plan(tables, **more, **arguments).schedule.loc["A"]) == lots
