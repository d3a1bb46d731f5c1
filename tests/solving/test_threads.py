"""HiGHS fixes its thread count at a first run, which may be the user's own or come after ours."""

import subprocess
import sys

import pytest

NOTEBOOK = """
import highspy, pandas as pd, steadyplan

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addIntegral(ub=7.5))
    print(highs.getObjectiveValue())

def ours(items={items}):
    names = [f"item {{number}}" for number in range(items)]
    lots = {{"item": names, "holding_cost": 1, "setup_cost": 100, "min_lot": 30}}
    forecast = [(name, period, 10) for name in names for period in (1, 2)]
    tables = {{
        "items": pd.DataFrame(lots),
        "forecast": pd.DataFrame(forecast, columns=["item", "period", "demand"]),
        "capacity": pd.DataFrame({{"resource": ["line"], "capacity": 30 * items - 1}}),
        "usage": pd.DataFrame({{"item": names, "resource": "line", "unit_time": 1}}),
    }}
    plan = steadyplan.plan(tables, policy="f1", cores=2)
    print(plan.status, plan.shortage)

{first}(); {second}(); {first}()
"""


@pytest.mark.parametrize("items", [2, 30], ids=["one program", "the large method"])
@pytest.mark.parametrize(("first", "second"), [("theirs", "ours"), ("ours", "theirs")])
def test_a_users_own_highs_runs_before_and_after_a_plan(first, second, items):
    program = NOTEBOOK.format(first=first, second=second, items=items)
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    # The line is one unit short of a lot for each item, so one item's first 10 come late.
    expected = {"theirs": "7.0", "ours": "optimal 10.0"}
    assert said.splitlines() == [expected[first], expected[second], expected[first]]
