import html
import re
from dataclasses import replace

import pandas as pd
import pytest

from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.report.page import report_page
from steadyplan.report.scenario.plant_sections import stock_section
from tests.report.runs import PROVENANCE, generated, papers_of, run, scored, steady

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

BOTH = {"f1": F1(), "f2": F2()}


def words_of(scenarios, papers=(), provenance=PROVENANCE):
    page = report_page(scenarios, papers, provenance).decode()
    text = html.unescape(re.sub(r"<[^>]*>", " ", page.split("<body>")[1]))
    assert not re.search(r"\b(nan|inf|None)\b", text)
    return " ".join(text.split())


def one_item(periods, demand, **more):
    return {
        "forecast": pd.DataFrame({"item": "A", "period": periods, "demand": demand}),
        "items": pd.DataFrame({"item": ["A"], "holding_cost": 1, "setup_cost": 50}),
        **more,
    }


def test_one_cycle_has_no_nervousness_and_no_table_3():
    scenario = run(generated(1), BOTH)
    words = words_of([scenario], papers_of(scenario, comparable=False))
    assert "there is no nervousness to measure" in words
    assert "Table 3" not in words


def test_no_demand_and_no_resources():
    scenario = run(one_item(range(1, 11), 0), BOTH, carry_stock=True)
    words = words_of([scenario], papers_of(scenario))
    assert "changed lots, the same nervousness and the same realised cost." in words
    assert "no resources, so there is no load to show" in words
    assert "no ratios to compare with the paper's Table 3" in words


def test_weeks_keep_the_calendars_order_and_shortages_give_their_cause():
    weeks = ["2026-W52", "2026-W53", "2027-W01"]
    limits = {
        "capacity": pd.DataFrame({"resource": ["oven"], "capacity": 100}),
        "usage": pd.DataFrame({"item": ["A"], "resource": "oven", "unit_time": 1}),
    }
    scenario = run(one_item(weeks, [50, 200, 20], **limits), {"f1": F1()}, carry_stock=True)
    assert re.search(r"f1 1 2026-W52 50 A is 50 short in \D*2026-W53\D*oven", words_of([scenario]))
    # It makes 100, 100 and 70, so stock is 50, −50 and 0.
    table = stock_section(scenario, [["f1"]]).blocks[-1]
    assert table.rows[1] == ["f1", "16.7", "16.7", "90%", "100%"]


def test_several_scenarios_each_have_a_finding_and_a_what_if_comes_first():
    first = scored({"f1": steady(100, 40), "f2": steady(104, 10)})
    second = replace(scored({"frozen": steady(1, 1)}), name="other", notices=["Mind the gap."])
    words = words_of([first, second], (), replace(PROVENANCE, edited=["forecast.csv"]))
    in_order = [
        "Note that forecast.csv was edited by hand",
        "had 75% fewer changed lots",
        "Policy frozen had a realised cost of 12",
        "Mind the gap.",
        f"forecast.csv edited by hand {'ab' * 32}",
        "demand: [100, 140]",
        "steadyplan 1.2.3",
    ]
    assert sorted(in_order, key=words.index) == in_order


def test_a_thousand_cycles_make_a_small_page_that_says_what_it_leaves_out():
    scenario = scored({"f1": steady(100, 40, cycles=1000), "f2": steady(104, 10, cycles=1000)})
    page = report_page([scenario], (), PROVENANCE)
    assert b"the first 52 of 1,000 cycles" in page
    assert b"Each point is the mean of 8 periods" in page
    assert len(page) < 300_000
    assert page == report_page([scenario], (), PROVENANCE)


def test_a_hundred_items_make_a_small_page_that_says_what_it_leaves_out():
    scenario = run(generated(2, 2, items=100, capacity=9999), {"f1": F1(), "f2": F1()}, horizon=2)
    page = report_page([scenario], papers_of(scenario, comparable=False), PROVENANCE)
    assert b"the 4 most nervous of 100 items" in page
    assert b"the first 4 of 100 items; table3.csv has them all" in page
    assert b"the first 4 of 100 items; table3_as_published.csv has them all" in page
    assert len(page) < 400_000


def test_the_table_of_items_has_the_most_nervous_first_and_no_phantom():
    # Z's second lot grows from 10 to 16, and draws 2 of its component for each unit.
    forecast = {"cycle": [1, 1, 2, 2], "period": [1, 2, 2, 3], "demand": [10, 10, 16, 10]}
    items = {"item": ["Kit", "Part", "Z"], "phantom": ["yes", "no", "no"]}
    bill = {"parent": ["Z", "Kit"], "component": ["Kit", "Part"], "quantity": [1, 2]}
    tables = {
        "forecast": pd.DataFrame({"item": "Z", **forecast}),
        "items": pd.DataFrame({**items, "holding_cost": 1, "setup_cost": 0}),
        "bom": pd.DataFrame(bill),
    }
    words = words_of([run(tables, {"f1": F1()}, horizon=2, carry_stock=True)])
    assert "fill rate Part 12 – Z 6 100.0%" in words
    assert "Kit –" not in words
    assert "Policy Level 0 Level 2 f1 100.0% 100.0% 100.0% 100.0%" in words


def test_a_plant_with_lines_has_a_chart_and_the_times_of_its_runs():
    """Three periods are carried out, with 10 units in each, after one setup that takes 7."""
    tables = one_item(
        range(1, 5),
        10,
        capacity=pd.DataFrame({"resource": ["L1"], "capacity": 100, "carry_over": "yes"}),
        usage=pd.DataFrame({"item": ["A"], "resource": "L1", "unit_time": 2, "setup_time": 7}),
    )
    scenario = run(tables, {"f1": F1()}, horizon=2, carry_stock=True, cycles=3)
    assert "Reordered lines in all f1 7 60 0 " in words_of([scenario])
    assert b"A Gantt chart of the runs on L1, from 1 to 3." in report_page(
        [scenario], (), PROVENANCE
    )
