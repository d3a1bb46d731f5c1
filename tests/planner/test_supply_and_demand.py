"""Orders, expiry, closures and bills, from the tables to the plan. The policy is f1."""

import numpy as np
import pandas as pd
import pytest

import steadyplan
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.policies.f1 import F1
from steadyplan.simulation import cycle_files
from steadyplan.simulation.rolling import roll
from steadyplan.solving.effort import Effort
from tests.planner_tools import command, facts, frames, read_csv, write_tables

WEEKS = [f"2027-W{week:02}" for week in range(1, 14)]
W05 = "date\n" + "".join(f"2027-02-0{day}\n" for day in range(1, 6))


def weekly(demand, **columns):
    tables = frames(demand, first=0, **columns)
    tables["forecast"]["period"] = [WEEKS[at] for at in tables["forecast"]["period"]]
    return tables


@pytest.fixture
def plan(tmp_path):
    def run(tables, *flags, settings="", **texts):
        folder = write_tables(tmp_path / "tables", tables, **texts)
        (folder / "tables.yaml").write_text(settings)
        done = command("plan", folder, "--policy", "f1", "--out", tmp_path / "plan", *flags)
        assert done.code in (0, 3), done.err
        table = read_csv(tmp_path / "plan/plan.csv")
        return table.groupby("item").agg(list).to_dict() | {"facts": facts(tmp_path / "plan")}

    return run


def late(found):
    return [order["order"] for each in found["facts"]["shortages"] for order in each["orders"]]


def test_an_order_comes_before_another_items_forecast(plan):
    found = plan(
        frames({"Glass": [0, 0], "PET": [14_000, 0]}),
        capacity="resource,period,capacity\nLine,1,14\nLine,2,40\n",
        usage="item,resource,unit_time\nGlass,Line,0.002\nPET,Line,0.001\n",
        orders="item,period,order,quantity\nGlass,1,SO1,7000\n",
    )
    assert found["production"] == {"Glass": [7000, 0], "PET": [0, 14_000]}
    assert late(found) == []


@pytest.mark.parametrize(
    ("first", "second", "is_late"), [(9, 1, "SO1"), ("", 9, "SO1"), (2, 10, "SO2")]
)
def test_the_lowest_priority_number_is_served_first(plan, first, second, is_late):
    orders = f"item,period,order,priority,quantity\nA,1,SO1,{first},100\nA,1,SO2,{second},100\n"
    found = plan(frames({"A": [0, 0, 0]}, initial_stock=100, lead_time=2), orders=orders)
    assert late(found) == [is_late]


def test_no_stock_is_held_back_for_a_later_order(plan):
    orders = "item,period,order,quantity\nA,2,SO1,100\n"
    assert late(
        plan(frames({"A": [100, 0, 0]}, initial_stock=100, lead_time=2), orders=orders)
    ) == ["SO1"]


def by_week(tmp_path, orders, months="A,2027-02,400\n", **flags):
    """February 2027 has just four weeks. March's 23 working days end on a Wednesday."""
    folder = write_tables(
        tmp_path,
        {"items": frames({"A": [0]})["items"]},
        forecast="item,period,demand\n" + months,
        orders="item,period,quantity,Shipped\n" + orders,
    )
    (folder / "tables.yaml").write_text("plan_by: week\norders: {minus: Shipped}\n")
    return outlook_of(read_tables(folder), **flags).window.problem.demand[0].tolist()


@pytest.mark.parametrize(
    ("orders", "flags", "demand"),
    [
        ("A,2027-02-03,400,0\n", {}, [400, 0, 0, 0]),
        ("A,2027-02-17,250,0\n", {}, [50, 0, 250, 100]),
        ("A,2027-02-24,350,0\n", {"horizon": 2}, [50, 0]),
        ("A,2027-02-03,250,250\n", {"start": "2027-W06"}, [0, 50, 100]),
        ("A,2027-02-10,200,0\n", {"start": "2027-W06"}, [200, 0, 100]),
    ],
)
def test_an_order_consumes_the_forecast_of_its_whole_month(tmp_path, orders, flags, demand):
    assert by_week(tmp_path, orders, **flags) == demand


@pytest.mark.parametrize(
    ("day", "total"), [("03-03", 1000 + 440), ("03-31", 1000 + 440), ("04-01", 230 + 1000)]
)
def test_an_order_consumes_no_other_month_even_in_a_week_of_both(tmp_path, day, total):
    demand = by_week(tmp_path, f"A,2027-{day},1000,0\n", "A,2027-03,230\nA,2027-04,440\n")
    assert sum(demand) == pytest.approx(total)


def test_what_has_shipped_consumes_the_forecast_too(plan):
    orders = "item,period,order,quantity,Shipped\nA,1,SO1,70,70\nA,1,SO2,20,0\n"
    found = plan(frames({"A": [100]}), orders=orders, settings="orders: {minus: Shipped}")
    assert found["production"]["A"] == [30]


def test_old_stock_is_written_off(plan):
    found = plan(frames({"A": [10] * 5}, initial_stock=50, shelf_life=2, production_cost=3))
    assert found["production"]["A"] == [0, 0, 10, 10, 10]
    assert found["written_off"]["A"] == [0, 30, 0, 0, 0]
    assert found["written_off_value"]["A"] == [0, 90, 0, 0, 0]
    assert found["facts"]["status"] == "optimal"


@pytest.mark.parametrize(
    ("expires", "lots", "written_off"),
    [
        ("2026-12-20", [0, 30, 10], [40, 0, 0]),
        ("2027-01-04", [0, 0, 10], [10, 0, 0]),
        ("2027-01-11", [0, 0, 0], [0, 0, 0]),
    ],
)
def test_a_batch_can_be_used_in_the_period_that_holds_its_last_day(
    plan, expires, lots, written_off
):
    stock = f"item,quantity,expires\nA,30,2027-09-30\nA,40,{expires}\n"
    found = plan(weekly({"A": [30, 30, 10]}), stock=stock)
    assert (found["production"]["A"], found["written_off"]["A"]) == (lots, written_off)


def test_a_receipt_that_expires_sooner_is_used_before_the_stock(plan):
    receipts = "item,period,quantity,expires\nA,2027-W02,15,2027-01-12\nA,2026-W50,5,2026-12-30\n"
    found = plan(weekly({"A": [10] * 4}, initial_stock=25), receipts=receipts)
    assert (found["production"]["A"], found["written_off"]["A"]) == ([0, 0, 0, 5], [5, 5, 0, 0])


@pytest.mark.parametrize("policy", ["f1", "steady", "anchored", "f2", "mrp", "wagner-whitin"])
def test_a_smallest_lot_is_made_although_a_part_of_it_expires(policy):
    tables = frames({"A": [80, 0, 0, 90, 0, 0]}, min_lot=100, shelf_life=2)
    table = steadyplan.plan(tables, policy=policy).table
    assert table["production"].tolist() == [100, 0, 0, 100, 0, 0]
    assert (table["written_off"].sum(), table["inventory"].min()) == (30, 0)


def test_nothing_is_made_to_expire_for_a_safety_stock(plan):
    found = plan(frames({"A": [10, 0, 0, 0]}, safety_stock=20, shelf_life=2))
    assert found["production"]["A"][:3] == [10, 0, 0]
    assert sum(found["written_off"]["A"]) == 0


def test_a_shelf_life_of_0_is_no_limit(plan):
    found = plan(frames({"Cart": [10] * 3, "Milk": [10] * 3}, setup_cost=100, shelf_life=[0, 1]))
    assert found["production"] == {"Cart": [30, 0, 0], "Milk": [10, 10, 10]}


def test_a_run_carries_the_age_of_its_stock(tmp_path):
    """The lot of 100 is used in two periods, whichever cycle they fall in."""
    tables = read_tables(write_tables(tmp_path, frames({"A": [10] * 6}, min_lot=100, shelf_life=2)))
    cycles, _ = cut_cycles(tables, horizon=3, interval=1, start=None, cycles=4, carry_stock=True)
    state, lots, stock = None, [], []
    for cycle in cycles:
        ((made, state),) = roll([cycle], F1(), Effort(), state=state)
        (tmp_path / "state.json").write_bytes(cycle_files.state_bytes(state))
        state = cycle_files.read_state(tmp_path / "state.json")
        lots, stock = [*lots, made.production[0, 0]], [*stock, state.stock[0]]
    assert (lots, stock) == ([100, 0, 100, 0], [90, 0, 90, 0])


def test_a_bought_component_is_ordered_while_the_plant_is_closed(plan):
    tables = weekly({"Cart": [0] * 6 + [50], "Axle": [0] * 7}, lead_time=[0, 2])
    bom = "parent,component,quantity\nCart,Axle,2\n"
    found = plan(tables, "--start", "2027-W05", bom=bom, days_off=W05)
    assert found["production"] == {"Axle": [100, 0, 0], "Cart": [0, 0, 50]}


def test_an_item_with_a_supplier_is_ordered_while_the_plant_is_closed(plan):
    demand = [0] * 4 + [0, 50]
    tables = weekly({"Made": demand, "Resold": demand}, lead_time=1, supplier=["", "Acme"])
    found = plan(tables, days_off=W05)
    assert found["production"] == {"Made": [0, 0, 0, 50, 0, 0], "Resold": [0, 0, 0, 0, 50, 0]}


@pytest.mark.parametrize(
    ("settings", "start"), [("lead_times: working", "2027-W03"), ("", "2027-W04")]
)
def test_a_working_lead_time_skips_a_closure(plan, settings, start):
    tables = weekly({"A": [0] * 5 + [10]}, lead_time=2, capacity=100)
    found = plan(tables, days_off=W05, settings=settings)
    assert dict(zip(found["period"]["A"], found["production"]["A"], strict=True))[start] == 10


def test_a_lot_under_way_waits_through_a_closure_in_a_run(tmp_path):
    tables = weekly({"A": [0] * 6 + [10, 0]}, lead_time=2, capacity=100)
    folder = write_tables(tmp_path, tables, days_off=W05)
    (folder / "tables.yaml").write_text("lead_times: working")
    cycles, _ = cut_cycles(
        read_tables(folder), horizon=6, interval=1, start=None, cycles=7, carry_stock=True
    )
    steps = list(roll(cycles, F1(), Effort()))
    assert [made.production[0, 0] for made, _ in steps] == [0, 0, 0, 10, 0, 0, 0]
    assert [state.stock[0] for _, state in steps] == [0] * 7


@pytest.mark.parametrize(
    ("flags", "own", "lots"),
    [
        (["--whole-units"], ["", "no"], [8, 0.016]),
        ([], ["yes", ""], [8, 0.016]),
        ([], ["", "yes"], [7.5, 1]),
    ],
)
def test_an_items_whole_units_overrides_the_flag(plan, flags, own, lots):
    tables = frames({"Ring": [7.5], "Gold": [0]}, whole_units=own)
    found = plan(tables, *flags, bom="parent,component,quantity\nRing,Gold,0.002\n")
    assert found["production"]["Ring"] + found["production"]["Gold"] == lots


def test_scrap_and_fixed_quantities_pass_through_phantoms(plan):
    """A board takes two kits. Kit has a fixed line, and a lot of boards takes 4 trays as well."""
    names = ["Board", "Kit", "Tray", "Diode", "Flux", "Foam"]
    demand = {name: [200 * (name == "Board")] for name in names}
    tables = frames(demand, phantom=["no", "yes", "yes", "no", "no", "no"])
    bom = pd.DataFrame(
        [
            ("Board", "Kit", 2, "", "no"),
            ("Kit", "Diode", 1, "10%", "no"),
            ("Kit", "Flux", 3, "", "yes"),
            ("Board", "Tray", 4, "", "yes"),
            ("Tray", "Foam", 5, "", "no"),
            ("Board", "Foam", 0.5, "", "no"),
        ],
        columns=["parent", "component", "quantity", "scrap", "fixed"],
    )
    lots = plan(tables | {"bom": bom})["production"]
    assert np.ravel([lots[name] for name in names]).tolist() == [200, 0, 0, 440, 3, 120]
