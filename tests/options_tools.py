"""A plant whose options can be worked out by hand.

Demand is 50, 25, 25, and the release makes all 100 at once. The cheapest plan makes each period's
demand, costs 1,000, and has a change of 100. A unit brought forward to period 1 saves 2 of change,
and costs 1 from period 2, or 2 from period 3.
"""

import pandas as pd

from tests.planner_tools import command, frames, write_tables

BUDGETS = "0,1%,2.5%,5%,10%,20%"


def small_plant(folder, item="A", released=True, **given):
    plant = frames({item: [50, 25, 25]}, production_cost=10, weight=1, **given)
    if released:
        lots = {"cycle": 1, "item": item, "period": [1, 2, 3], "production": [100, 0, 0]}
        plant["released"] = pd.DataFrame(lots)
    return write_tables(folder, plant)


def run_options(tables, out, *flags, budgets=BUDGETS):
    usual = ("--budgets", budgets, "--budget-base", "total", "--cores", 1)
    return command("options", tables, "--out", out, *usual, *flags)
