import re
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import steadyplan
from steadyplan.model.cost import cost
from steadyplan.model.listed import Batches
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import Plan
from steadyplan.model.stock import inventory
from steadyplan.planner.actions import ACTION_COLUMNS
from steadyplan.planner.needs import Needs
from steadyplan.planner.purchases import purchases
from steadyplan.planner.rescheduling import Planned, Receipt, Schedule
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.base import Decision
from tests.planner_tools import command, contents, frames, named, production, read_csv, write_tables
from tests.supply_plants import perishable


def planned(demand, receipts=(), bom=(), more=None, horizon=None, **items):
    """A receipt is (item, period, quantity, order), and may end with its last period of use."""
    tables = frames(demand, **items) | (more or {})
    if receipts:
        columns = ["item", "period", "quantity", "order", "expires"][: len(receipts[0])]
        tables["receipts"] = pd.DataFrame(receipts, columns=columns)
    if bom:
        tables["bom"] = pd.DataFrame(bom, columns=["parent", "component", "quantity"])
    return steadyplan.plan(tables, policy="f1", time_limit=20, horizon=horizon)


def rows(plan):
    columns = ["action", "order", "quantity", "due", "new_due", "saves"]
    frame = plan.actions[columns].astype(object)
    return [tuple(row) for row in frame.where(frame.notna(), None).to_numpy()]


def test_a_purchase_that_comes_a_period_late_is_expedited_and_not_bought_again():
    plan = planned({"Seal": [0, 40, 0]}, [("Seal", 3, 40, "PO7")], lead_time=1)
    assert rows(plan) == [("expedite", "PO7", 40, "3", "2", 40), ("order", "", 40, "2", None, None)]
    page = (Path(__file__).parents[2] / "docs/supply.md").read_text(encoding="utf-8")
    assert "\n".join(plan.actions["advice"]) in page
    assert "Actions      1 to expedite, 1 to order" in str(plan)


def test_an_order_is_only_lowered_by_a_smaller_receipt():
    plan = planned({"Seal": [0, 40, 0]}, [("Seal", 3, 15, "PO7")], lead_time=1, production_cost=2)
    assert rows(plan)[0] == ("expedite", "PO7", 15, "3", "2", 15 * 2 + 15)
    assert plan.actions["advice"][1].endswith("can't be expedited. Otherwise, order 25")


def test_an_order_is_put_off_if_later_demand_uses_the_receipt():
    plan = planned({"Seal": [0, 40, 0, 0, 40]}, [("Seal", 3, 40, "PO7")], lead_time=1)
    assert rows(plan)[0] == ("expedite", "PO7", 40, "3", "2", 2 * 40)
    assert "(order 40 more in period 4 instead)" in plan.actions["advice"][0]


def test_only_the_part_that_is_needed_is_expedited_if_all_would_cost_more():
    plan = planned({"Seal": [0, 40, 460]}, [("Seal", 3, 500, "PO7")], lead_time=1)
    assert rows(plan)[0] == ("expedite", "PO7", 40, "3", "2", 40)


@pytest.mark.parametrize("due", [3, 9])
def test_a_shortage_comes_first(due):
    receipts = [("Seal", due, 40, "PO7")]
    plan = planned({"Bolt": [5, 0, 0], "Seal": [0, 30, 0]}, receipts, lead_time=[0, 5])
    assert plan.actions["action"].tolist() == ["expedite", "order"]
    assert plan.actions.loc[0, ["new_due", "shortage_avoided"]].tolist() == ["2", 30]


def test_a_component_is_expedited_for_a_late_parent_and_the_others_are_not_deferred():
    receipts = [("Seal", 4, 20, "PO7"), ("Case", 2, 10, "PO8")]
    demand = {"Pump": [0, 0, 10, 0, 0], "Seal": [0] * 5, "Case": [0] * 5}
    bom = [("Pump", "Seal", 2), ("Pump", "Case", 1)]
    plan = planned(demand, receipts, bom, lead_time=[1, 6, 6])
    assert [row[:5] for row in rows(plan)] == [("expedite", "PO7", 20, "4", "2")]
    assert "supplies 20 for late lots of Pump" in plan.actions["advice"][0]
    # It is of no use while the case can't come at all.
    assert "expedite" not in set(
        planned(demand, receipts[:1], bom, lead_time=[1, 6, 6]).actions["action"]
    )


def test_defer_and_cancel():
    receipts = [("Seal", 1, 40, "PO1"), ("Seal", 2, 40, "PO2"), ("Old", 3, 7, "PO3")]
    plan = planned({"Seal": [0] * 5 + [40], "Old": [0] * 6}, receipts, production_cost=2)
    assert rows(plan) == [
        ("defer", "PO1", 40, "1", "6", 5 * 40),
        ("cancel", "PO2", 40, "2", None, 5 * 40 + 2 * 40),
        ("cancel", "PO3", 7, "3", None, 4 * 7 + 2 * 7),
    ]
    assert ["Check later demand" in x for x in plan.actions["advice"]] == [False, True, False]


def test_the_safety_stock_keeps_a_receipt():
    receipts, demand = [("Seal", 1, 40, "PO1")], {"Seal": [0, 0, 5, 0]}
    plan = planned(demand, receipts, safety_stock=10, initial_stock=10)
    assert rows(plan) == [("defer", "PO1", 40, "1", "3", 2 * 40)]


def test_a_firm_lot_is_not_replaced():
    firm = {"firm": pd.DataFrame({"item": ["Seal"], "period": 1, "production": 40})}
    plan = planned({"Seal": [0, 40, 0]}, [("Seal", 3, 40, "PO7")], more=firm, lead_time=1)
    assert plan.actions["action"].tolist() == ["order", "cancel"]


def test_demand_after_the_window_keeps_a_receipt_from_being_cancelled():
    demand = {"Pump": [0, 0, 0, 0, 10], "Seal": [0] * 5, "Bolt": [0, 0, 0, 0, 10]}
    receipts = [("Seal", 1, 10, "PO1"), ("Bolt", 2, 10, "PO2")]
    plan = planned(demand, receipts, [("Pump", "Seal", 1)], horizon=4, lead_time=[2, 0, 0])
    assert rows(plan) == [("defer", "PO1", 10, "1", "3", 20), ("defer", "PO2", 10, "2", None, 30)]


def test_a_receipt_that_would_expire_unused():
    demand, receipts = {"Milk": [0, 0, 0, 40]}, [("Milk", 1, 40, "PO1")]
    short = planned(demand, receipts, shelf_life=2, lead_time=5)
    assert rows(short) == [("defer", "PO1", 40, "1", "4", 40)]
    assert "avoids a shortage of 40, avoids a write-off of 40" in short.actions["advice"][0]
    dated = planned(demand, [(*receipts[0], 2)], lead_time=5)
    assert rows(dated) == [("cancel", "PO1", 40, "1", None, 40)]
    assert dated.actions["advice"][0].endswith("It would expire before it is needed")


def test_a_receipt_that_would_expire_is_deferred_and_not_bought_again():
    demand, receipts = {"Milk": [0, 0, 40, 0]}, [("Milk", 1, 40, "PO1")]
    plan = planned(demand, receipts, shelf_life=2, lead_time=2, production_cost=5)
    assert rows(plan)[1] == ("defer", "PO1", 40, "1", "3", 40 * 5 + 40)
    assert plan.actions["advice"][0].endswith("but only if PO1 can't be deferred")


def test_purchases_are_grouped_by_supplier():
    plan = planned({"A": [1, 1], "B": [1, 1], "C": [1, 0]}, supplier=["", "Zinc", "Acme"])
    found = [(each.supplier, each.period) for each in purchases(plan._proposal)]
    assert found == [("Acme", "1"), ("Zinc", "1"), ("Zinc", "2"), ("", "1"), ("", "2")]
    assert plan.actions["supplier"].tolist() == ["", "Zinc", "Acme"]


def with_receipts(problem, receipts):
    """Each is (period, quantity, last use). Those after the window are left out."""
    period, units, last = np.array([(0, 0, np.inf), *(x for x in receipts if x[0] < 8)]).T
    at, dated = period.astype(int), np.isfinite(last)
    batches = Batches(0 * at[dated], at[dated], units[dated], last[dated].astype(int))
    return replace(problem, receipts=np.bincount(at, units, 8)[None], batches=batches)


def test_carrying_out_every_move_saves_what_they_say_and_harms_nothing():
    kinds = set()
    for seed in range(200):
        rng = np.random.default_rng(seed)
        spoils, some = bool(seed % 2), lambda share, rng=rng: rng.random(8) < share
        bare = perishable(
            rng.integers(0, 9, 8) * some(0.6),
            writes_off=spoils,
            shelf_life=rng.integers(1, 5) if spoils else np.inf,
            **{x: rng.choice([0, 0, 3]) for x in ("safety_stock", "min_lot", "opening_stock")},
            **{x: rng.integers(0, 3) for x in ("lead_time", "setup_cost", "production_cost")},
        )
        receipts = [
            Receipt(0, t, "", int(rng.integers(1, 12)), "", "", last)
            for t in rng.integers(0, 10, 4).tolist()
            for last in [t + int(rng.integers(-1, 4)) if spoils and rng.random() < 0.5 else np.inf]
        ]
        after = {id(x): [(x.column, x.quantity, x.last_use)] for x in receipts}
        problem = with_receipts(bare, chain(*after.values()))
        was = 1.0 * rng.integers(3, 9, 8) * some(0.4) * problem.covered
        needs = Needs.of(Outlook(named(problem)), Plan.of(was), [])
        moves = Schedule(Planned(problem, Decision(Plan.of(was)), needs), 0).moves(receipts)
        lots, safe = was.copy(), dict(after)
        for move in moves:
            x = move.receipt
            after[id(x)] = [(x.column, x.quantity - move.units, x.last_use)]
            after[id(x)] += [(move.to, move.units, x.last_use)]
            if move.kind != "expedite":
                safe[id(x)] = after[id(x)]
            for start, (_, lot) in move.lots.items():
                lots[0, start] = lot
            kinds.add((move.kind, spoils))
        changed = with_receipts(bare, chain(*after.values()))
        least = np.minimum(inventory(problem, was), problem.stock_floor) - 1e-5
        assert (inventory(changed, lots) >= least).all(), seed
        assert (inventory(with_receipts(bare, chain(*safe.values())), was) >= least).all(), seed
        assert not breaks_lot_rules(problem, lots).any(), seed
        saved = cost(problem, Plan.of(was)) - cost(changed, Plan.of(lots))
        assert saved == pytest.approx(sum(move.saving for move in moves), abs=1e-4), seed
    assert len(kinds) == 6


def test_the_file_is_ours_and_is_no_table(tmp_path):
    tables = write_tables(tmp_path, frames({"Bolt": [5, 5]}))
    for _ in range(2):
        run = command("plan", tables, "--out", tables, "--time-limit", 20)
        assert (run.code, "actions.csv" in run.err) == (0, False)
    assert tuple(read_csv(tables / "actions.csv").columns) == ACTION_COLUMNS
    (tables / "actions.csv").write_text("action,owner\nCall Acme,Sam\n")
    before, run = contents(tables), command("plan", tables, "--out", tables, "--time-limit", 20)
    assert (run.code, contents(tables)) == (2, before)
    assert "actions.csv: was not written by steadyplan" in run.err


def test_the_example_of_subcontracting(tmp_path):
    page = (Path(__file__).parents[2] / "docs/supply.md").read_text(encoding="utf-8")
    section, out = page.partition("## Subcontracting")[2], tmp_path / "plan"
    texts = dict(re.findall(r"`(\w+)\.csv`\n\n```csv\n(.*?)```", section, re.DOTALL))
    run = command(
        "plan", write_tables(tmp_path / "tables", {}, **texts), "--out", out, "--time-limit", 20
    )
    assert (run.code, "not started" in run.err) == (0, False)
    shown = re.findall(r"^\| (Bracket|Blank) \|(.*)\|$", section, re.MULTILINE)
    assert production(out / "plan.csv") == {x: list(map(int, y.split("|"))) for x, y in shown}
    first = read_csv(out / "actions.csv").set_index("item").loc["Bracket"]
    assert first[["action", "supplier"]].tolist() == ["start", "Plateco"]
