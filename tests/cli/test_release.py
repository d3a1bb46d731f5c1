"""`steadyplan release`, and what the next plan makes of it."""

import re

import pytest

from tests.planner_tools import command, facts, forecast, frames, production, read_csv, write_tables

DEMAND = {"A": [100, 100, 100], "B": [0, 50, 1250]}


class Desk:
    def __init__(self, folder):
        self.tables = write_tables(folder / "tables", frames(DEMAND, setup_cost=[120, 10]))
        self.out, self.released = folder / "out", self.tables / "released.csv"
        self.plan()

    def plan(self, *flags):
        run = command("plan", self.tables, "--out", self.out, *flags)
        assert run.code == 0, run.err
        return run

    def release(self):
        return command("release", self.out, self.tables)

    def edit(self, change, name="plan.csv"):
        (self.out / name).write_bytes(change((self.out / name).read_bytes()))


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_plan_release_plan_gives_the_same_plan(desk):
    first = production(desk.out / "plan.csv")
    run = desk.release()
    assert (run.code, run.out, run.err) == (0, f"Released as cycle 1, in {desk.released}\n", "")
    assert "none since the last release" in desk.plan().out
    assert production(desk.out / "plan.csv") == production(desk.released) == first
    assert [facts(desk.out)[key] for key in ("nf", "na", "ns", "changes")] == [0, 0, 0, []]

    before = desk.released.read_bytes()
    assert desk.release().out.startswith("Already released: this plan is cycle 1")
    assert desk.released.read_bytes() == before


def test_a_new_plan_for_the_same_period_lists_its_changes_and_supersedes(desk):
    desk.release()
    write_tables(desk.tables, {"forecast": forecast({**DEMAND, "B": [0, 80, 1250]})})
    assert "Period 2, B: raised from 50 to 80" in desk.plan().out
    assert "supersedes cycle 1" in desk.release().out
    assert read_csv(desk.released)["cycle"].unique().tolist() == [1, 2]


def test_a_quantity_that_the_planner_overrode_is_released_and_held_to(desk):
    desk.edit(lambda text: text.replace(b"1,B,2,50,50,", b"1,B,2,50,60,"))
    run = desk.release()
    assert run.code == 0
    assert "edited by hand, and is released with 1 override: B in 2, 50 to 60" in run.err
    desk.plan("--budget", "20%")
    assert production(desk.out / "plan.csv")["B"] == [0, 60, 1250]


def test_a_plan_that_a_spreadsheet_saved_again_is_no_override(desk):
    planned = production(desk.out / "plan.csv")
    desk.edit(lambda text: b"\xef\xbb\xbf" + text.replace(b",", b";").replace(b"\n", b"\r\n"))
    run = desk.release()
    assert (run.code, run.err, production(desk.released)) == (0, "", planned)


def test_a_plan_that_is_cut_short_anywhere_is_refused(desk):
    whole = (desk.out / "plan.csv").read_bytes()
    last_row = len(whole.splitlines(keepends=True)[-1])
    # Nothing, the header, all rows but one, and inside the last row's production and its end.
    for length in (0, 20, whole.index(b"\n") + 1, -last_row, -17, -2, -1):
        (desk.out / "plan.csv").write_bytes(whole[:length])
        run = desk.release()
        assert (run.code, desk.released.exists()) == (2, False), length
        assert "plan.csv" in run.err


def test_a_deleted_row_is_not_taken_for_a_cancelled_lot(desk):
    desk.edit(lambda text: re.sub(rb"(?m)^1,B,2,.*\n", b"", text))
    message = desk.release().err
    assert "lacks 1 of its 6 rows, first B in period 2" in message
    assert "set its production to 0" in message


def test_an_override_that_is_no_quantity_is_named(desk):
    desk.edit(lambda text: text.replace(b"1,B,2,50,50,", b"1,B,2,50,-5,"))
    run = desk.release()
    assert (run.code, desk.released.exists()) == (2, False)
    assert "plan.csv, row 6" in run.err


def test_a_damaged_json_stops_the_release_until_it_is_deleted(desk):
    desk.edit(lambda text: text[:100], "plan.json")
    assert (desk.release().code, desk.released.exists()) == (2, False)
    (desk.out / "plan.json").unlink()
    run = desk.release()
    assert (run.code, desk.released.exists()) == (0, True)
    assert "without a check" in run.err


def test_without_its_json_a_row_that_is_cut_short_is_still_refused(desk):
    (desk.out / "plan.json").unlink()
    desk.edit(lambda text: text[:-17])
    assert "is cut short" in desk.release().err


def test_a_short_plan_is_released_with_a_reminder(tmp_path):
    write_tables(tmp_path, frames({"A": [150]}, capacity=100))
    assert command("plan", tmp_path, "--out", tmp_path / "out").code == 3
    run = command("release", tmp_path / "out/plan.csv", tmp_path)
    assert (run.code, run.err) == (0, "Notice: this plan leaves 50 units short\n")


def test_arguments_the_wrong_way_round(desk):
    run = command("release", desk.tables, desk.out)
    assert run.code == 2
    assert "Give the folder that `steadyplan plan --out` wrote, and then the tables" in run.err


def test_lots_that_a_bill_multiplies_past_the_limit_on_numbers_are_released_and_kept(tmp_path):
    demand = {"A": [123456789012.345, 999999999999], "B": [0, 0]}
    plant, bom = frames(demand, **{"yield": [0.93, 1]}), "parent,component,quantity\nA,B,10000\n"
    tables, out = write_tables(tmp_path / "tables", plant, bom=bom), tmp_path / "out"
    assert command("plan", tables, "--out", out).code == 0
    made = [lot / 0.93 for lot in demand["A"]]
    assert production(out / "plan.csv") == {
        "A": pytest.approx(made, rel=1e-14),
        "B": pytest.approx([10000 * lot for lot in made], rel=1e-14),
    }
    assert command("release", out, tables).code == 0
    assert "none since the last release" in command("plan", tables, "--out", out).out


def test_a_bill_that_multiplies_demand_past_any_number_is_refused(tmp_path):
    plant = frames({f"P{level}": [10 * (level == 0)] for level in range(30)})
    lines = "".join(f"P{level},P{level + 1},1e12\n" for level in range(29))
    tables = write_tables(tmp_path / "tables", plant, bom=f"parent,component,quantity\n{lines}")
    run = command("plan", tables, "--out", tmp_path / "out")
    assert run.code == 2
    assert "multiplies the need for P9 to more than 1e+100" in run.err
