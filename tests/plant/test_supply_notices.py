import pytest

from tests.planner_tools import command
from tests.plant.folders import write

ITEMS = "item,holding_cost,setup_cost,lead_time\nPump,1,0,{}\nSeal,1,0,1\n"
PUMPS = {
    "bom": "parent,component,quantity\nPump,Seal,1\n",
    "forecast": "item,1,2,3,4\nPump,0,0,0,50\n",
}


def told(folder, lead_time=1, options=None, **tables):
    run = command("check", write(folder, options, **PUMPS | tables, items=ITEMS.format(lead_time)))
    assert run.code == 0, run.err
    return run.out


def test_a_lot_that_has_not_started(tmp_path):
    assert (
        "WARNING: receipts: 50 of 'Pump', due in period 4, would start in period 3. Such a lot has "
        "not started, and its components and capacity are NOT PLANNED. Move it to the firm table"
    ) in told(tmp_path, receipts="item,period,quantity\nPump,4,50\n")
    assert (
        "has not started"
        in command(
            "plan", tmp_path, "--out", tmp_path / "plan", "--cores", 1, "--time-limit", 20
        ).err
    )


@pytest.mark.parametrize(
    ("receipt", "is_told"),
    [("Pump,1", False), ("Pump,2", True), ("Pump,5", True), ("Pump,6", False), ("Seal,3", False)],
)
def test_only_a_made_lot_that_would_start_inside_the_window(tmp_path, receipt, is_told):
    found = told(tmp_path, receipts=f"item,period,quantity\n{receipt},50\n")
    assert ("has not started" in found) == is_told


@pytest.mark.parametrize("lead_time", [1, 2])
def test_a_released_lot_that_has_slipped(tmp_path, lead_time):
    released = f"cycle,item,period,production\n1,Pump,{1 - lead_time},24000\n1,Pump,1,0\n"
    found = told(
        tmp_path, lead_time, released=released, receipts="item,period,quantity\nPump,2,24000\n"
    )
    assert "has slipped. It was due in period 1, and the plan takes it in period 2" in found
    assert "Add a receipt" not in found
    assert "has not started" not in found


WEEKS = "item,2027-W03,2027-W04,2027-W05,2027-W06\nPump,0,0,0,10\n"
WEEK_5 = "date\n" + "".join(f"2027-02-0{day}\n" for day in range(1, 6))


@pytest.mark.parametrize(
    ("lead_time", "options", "is_told"),
    [(2, None, True), (1, None, False), (2, "lead_times: working", False)],
)
def test_a_lead_time_across_a_closure(tmp_path, lead_time, options, is_told):
    found = told(tmp_path, lead_time, options, forecast=WEEKS, days_off=WEEK_5)
    assert ("closed in period 2027-W05, but the lead time of 'Pump' counts" in found) == is_told


@pytest.mark.parametrize(("options", "has_slipped"), [(None, True), ("lead_times: working", False)])
def test_a_lot_that_waits_for_a_closure_has_not_slipped(tmp_path, options, has_slipped):
    found = told(
        tmp_path,
        2,
        options,
        forecast="item,2027-W05,2027-W06,2027-W07\nPump,0,0,10\n",
        days_off=WEEK_5,
        released="cycle,item,period,production\n1,Pump,2027-W04,10\n1,Pump,2027-W05,0\n",
        receipts="item,period,quantity\nPump,2027-W07,10\n",
    )
    assert ("has slipped" in found) == has_slipped
