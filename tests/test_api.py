import re
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import steadyplan
from tests.planner_tools import command, contents, frames, read_csv, write_tables

EMPTY = np.nan
MEASURES = ["mei", "mai", "nf", "na", "ns"]


def plans(*by_cycle, item="A", interval=1):
    rows = [
        (number + 1, item, number * interval + offset + 1, lot)
        for number, lots in enumerate(by_cycle)
        for offset, lot in enumerate(lots)
    ]
    return pd.DataFrame(rows, columns=["cycle", "item", "period", "production"])


KNOWN = plans([200, 0, 150, 0], [0, 160, 0, 100], [120, 60, 100, 0])


def test_the_known_measures_in_any_order_of_rows():
    scores = steadyplan.measure(KNOWN.sample(frac=1, random_state=0))
    assert scores[["cycle", "item"]].to_numpy().tolist() == [[1, "A"], [2, "A"], [3, "A"]]
    expected = [
        [125, 150, EMPTY, EMPTY, EMPTY],
        [96.667, 110, 0, 3.333, 0],
        [66.667, 100, 35, 38, 0.4],
    ]
    np.testing.assert_allclose(scores[MEASURES], expected, atol=5e-4)


def test_changed_lots_are_counted_against_the_plan_just_before():
    scores = steadyplan.measure(KNOWN)
    # 0, 150, 0 became 0, 160, 0; and then 160, 0, 100 became 120, 60, 100.
    assert scores[["changed_lots", "compared_lots"]].to_numpy().tolist() == [[0, 0], [1, 1], [2, 3]]


def test_a_lead_time_leaves_out_each_plans_last_periods():
    last = steadyplan.measure(KNOWN, lead_times={"A": 1}).iloc[-1]
    # 120, 60, 100 against 150 from the first plan, and against 160, 0 from the second.
    assert last[["mei", "na"]].tolist() == pytest.approx([40, (30 + 40 + 60) / 3])


def test_a_plan_that_lacks_an_item_has_no_row_for_it_and_is_no_rival():
    other = plans([5, 5, 5, 5], [], [9, 9, 9, 9], item="B")
    scores = steadyplan.measure(pd.concat([KNOWN, other])).set_index(["item", "cycle"])
    assert scores.loc["B"].index.tolist() == [1, 3]
    assert scores.loc[("B", 3), "na"] == 4


def test_a_plan_that_was_superseded_counts_no_more():
    assert steadyplan.measure(plans([10], [20], [50], interval=0))["na"].tolist()[1:] == [10, 30]


def test_a_plan_from_frames_and_the_next_one_held_to_it():
    tables = frames({"A": [50, 200]}, capacity=100, setup_cost=10)
    first = steadyplan.plan(tables)
    assert (first.status, first.gap, first.cost, first.shortage) == ("optimal", 0, 70, 50)
    assert first.shortage_bound == 50
    assert first.schedule.loc["A"].to_dict() == {"1": 100, "2": 100}
    assert first.shortages.to_numpy().tolist() == [["A", "2", 50, "resource", "Line"]]
    assert first.changes.empty
    assert "resource Line is full" in str(first)

    second = steadyplan.plan({**frames({"A": [50, 80]}), "released": first.table}, policy="f1")
    assert second.changes["planned"].tolist() == [50, 80]
    assert second.measures.loc[0, ["nf", "na"]].tolist() == [50, 35]


def test_changing_what_a_plan_hands_out_does_not_change_the_plan():
    plan = steadyplan.plan(frames({"A": [5]}))
    schedule = plan.schedule
    schedule.iloc[0, 0] = 99
    assert plan.table["production"].tolist() == [5]


def test_the_library_writes_the_commands_bytes(tmp_path):
    tables = frames({"A": [30, 30, 30]}, lot_multiple=25, setup_cost=10)
    command("plan", write_tables(tmp_path / "tables", tables), "--out", tmp_path / "command")
    steadyplan.plan(str(tmp_path / "tables")).write(tmp_path / "path")
    plan = steadyplan.plan(tables)
    plan.write(str(tmp_path / "frames"))
    assert contents(tmp_path / "command") == contents(tmp_path / "path")
    for name in ("plan.csv", "plan.json"):  # the workbook names the files that were read
        assert contents(tmp_path / "command")[name] == contents(tmp_path / "frames")[name]
    pd.testing.assert_frame_equal(
        plan.table, read_csv(tmp_path / "path/plan.csv"), check_dtype=False
    )


@pytest.mark.parametrize("start", ["2026-01-12", date(2026, 1, 12), pd.Timestamp("2026-01-14")])
def test_dates_as_periods(start):
    tables = frames({"A": [1, 2, 3]})
    tables["forecast"]["period"] = pd.date_range("2026-01-05", periods=3, freq="7D")
    schedule = steadyplan.plan(tables, start=start).schedule
    assert schedule.loc["A"].to_dict() == {"2026-01-12": 2, "2026-01-19": 3}


GOOD = frames({"A": [1, 2]})


@pytest.mark.parametrize(
    ("tables", "arguments", "complaint"),
    [
        (GOOD["forecast"], {}, "tables is a DataFrame"),
        ({**GOOD, "usage": [1]}, {}, "usage is a list"),
        ({"forecast": GOOD["forecast"]}, {}, "items table is missing"),
        ({**GOOD, "recipts": GOOD["forecast"]}, {}, "Did you mean receipts"),
        (frames({"A": [1, -2]}), {}, "-2"),
        ("no such folder", {}, "no such folder or workbook"),
        ("folder", {"options": {"decimal": ","}}, "put them in tables.yaml"),
        (GOOD, {"options": {"period_typ": "week"}}, "Did you mean period_type"),
        (GOOD, {"policy": "cheap"}, "no policy 'cheap'"),
        (GOOD, {"budget": -1}, "budget is -1"),
        (GOOD, {"budget_base": "all"}, "budget_base"),
        (GOOD, {"horizon": 1.5}, "horizon is 1.5"),
        (GOOD, {"time_limit": float("nan")}, "time_limit is nan"),
        (GOOD, {"gap": 1, "cores": 0}, "gap is 1.*\ncores is 0"),
    ],
)
def test_bad_input_is_an_input_error(tables, arguments, complaint):
    with pytest.raises(steadyplan.InputError, match=complaint):
        steadyplan.plan(tables, **arguments)


@pytest.mark.parametrize(
    ("table", "complaint"),
    [("plans.csv", "must be a pandas DataFrame"), (KNOWN.drop(columns="period"), "period")],
)
def test_bad_plans_are_an_input_error(table, complaint):
    with pytest.raises(steadyplan.InputError, match=complaint):
        steadyplan.measure(table)


def test_every_export_is_there_and_importing_loads_none_of_them():
    assert all(callable(getattr(steadyplan, name)) for name in steadyplan.__all__)
    assert set(steadyplan.__all__) <= set(dir(steadyplan))
    assert not hasattr(steadyplan, "propose")
    code = "import sys, steadyplan; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["api.md", "learning.md"])
def test_the_examples_in_the_docs_print_what_they_show(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[1] / "docs" / name).read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", page, flags=re.DOTALL)
    assert len(examples) == page.count("```python") > 0
    names = {}
    for code, shown in examples:
        exec(code, names)
        assert capsys.readouterr().out.split() == shown.split()
