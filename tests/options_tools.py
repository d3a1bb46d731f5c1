"""Plants whose options can be worked out by hand.

In the small plant, demand is 50, 25, 25, and the release makes all 100 at once. The cheapest plan
makes each period's demand, costs 1,000, and has a change of 100. A unit brought forward to period 1
saves 2 of change, and costs 1 from period 2, or 2 from period 3.
"""

import pandas as pd

from tests.planner_tools import command, frames, write_tables

BUDGETS = "0,1%,2.5%,5%,10%,20%"
CHARGES = "0,0.3,10,1000"


def small_plant(folder, item="A", released=True, **given):
    plant = frames({item: [50, 25, 25]}, production_cost=10, weight=1, **given)
    if released:
        lots = {"cycle": 1, "item": item, "period": [1, 2, 3], "production": [100, 0, 0]}
        plant["released"] = pd.DataFrame(lots)
    return write_tables(folder, plant)


def three_lines():
    """Each item has its own line, a demand of 100, 100, and a release of 200, 0.

    Changing both its lots saves the overtime: 10 for A, 500 for B and 20,000 for C. The second
    setup costs as much as the holding that it saves. CHARGES keep none, A, A and B, and all three.
    """
    lines = {"resource": list("abc"), "capacity": 100, "overtime": 100}
    lots = {"cycle": 1, "item": list("AABBCC"), "period": [1, 2] * 3, "production": [200, 0] * 3}
    return frames({item: [100, 100] for item in "ABC"}, setup_cost=100, weight=1) | {
        "capacity": pd.DataFrame(lines | {"overtime_cost": [0.1, 5, 200]}),
        "usage": pd.DataFrame({"item": list("ABC"), "resource": list("abc"), "unit_time": 1}),
        "released": pd.DataFrame(lots),
    }


def run_options(tables, out, *flags, budgets=BUDGETS):
    usual = ("--budgets", budgets, "--budget-base", "total", "--cores", 1)
    return command("options", tables, "--out", out, *usual, *flags)
