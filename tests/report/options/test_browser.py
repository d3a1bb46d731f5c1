"""options.html as a planner meets it, in headless Chromium."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from steadyplan.planner.options import find_options
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.steady import Steady
from steadyplan.report.options.page import options_page
from steadyplan.solving.effort import Effort
from tests.line_plants import plant as on_lines
from tests.options_tools import CHARGES, run_options, small_plant, three_lines
from tests.planner_tools import (
    as_release,
    command,
    production,
    released,
    window,
    with_named_lines,
    with_runs,
    write_tables,
)
from tests.report.test_browser import A4_TEXT, CHROMIUM, QUIET, playwright

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

ODD_NAME = """</script></template><!-- <b>"部品" & 'x'</b>"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Open a page, which must log nothing and ask for nothing else."""
    page, logged, requested = browser.new_page(), [], set()
    page.on("console", lambda message: logged.append(message.text))
    page.on("pageerror", lambda error: logged.append(error))
    page.on("request", lambda request: requested.add(request.url))

    def opened(path):
        page.goto(path.as_uri())
        return page

    yield opened
    assert logged == []
    assert {url for url in requested if not url.startswith("data:")} == {page.url}
    page.close()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Overtime is free, so the options are those of options_tools.py."""
    folder = tmp_path_factory.mktemp("small")
    tables = small_plant(folder / "Ann's $tables & co", ODD_NAME, capacity=70)
    write_tables(tables, {}, capacity="resource,capacity,overtime,overtime_cost\nLine,70,40,0\n")
    assert run_options(tables, folder / "week 45").code == 0
    return folder / "week 45/options.html"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """500 items and 26 periods, of which every third item's release is too small."""
    demand = np.random.default_rng(1).integers(1000, 9000, (500, 26))
    items = [f"P{number:03}" for number in range(500)]
    plant = window(demand, items, ["Line"], unit_time=1, capacity=1e7)
    outlook = Outlook(plant, [released(demand - 5 * (np.arange(500)[:, None] % 3 == 0))])
    options = find_options(outlook, "anchored", Anchored(), [0, 0.05], Effort().within(0))
    folder = tmp_path_factory.mktemp("large")
    (folder / "options.html").write_bytes(options_page(options, folder, folder))
    return folder / "options.html"


def chosen(page):
    return page.get_by_role("radio", checked=True).input_value()


def cells(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_text_contents()]


def test_charges_open_at_the_knee_and_the_cheapest_plan_is_not_plotted(visit, tmp_path):
    command(
        "options", write_tables(tmp_path, three_lines()), "--out", tmp_path, "--charges", CHARGES
    )
    page = visit(tmp_path / "options.html")
    assert cells(page, ".point") == ["0", "0.3", "10 (knee)", "1000"]
    assert page.locator("#chosen").inner_text() == "The plan for a charge of 10"
    assert "510.00 more than at a charge of 0" in page.locator("#facts").inner_text()


def test_changes_and_overtime_are_marked(visit, small):
    page = visit(small)
    page.get_by_role("radio", name="2.5%").check()
    assert cells(page, "#lots td") == ["75 100", "", "25 0"]
    assert cells(page, "#lots .marked del") == ["100", "0"]
    assert cells(page, "#load tr:not(.bars) td") == ["75", "0", "25", *["70"] * 3, *["110"] * 3]
    assert cells(page, "#load .marked") == ["75"]
    bar, limit = (page.locator(part).first.bounding_box() for part in (".bar", ".capacity"))
    assert bar["height"] / (limit["height"] - 2) == pytest.approx(75 / 70, abs=0.02)


def test_points_stand_where_their_cost_and_changed_lots_put_them(visit, small):
    page = visit(small)
    assert cells(page, ".point") == ["cheapest, 0%", "1%", "2.5%", "5%", "10%, 20%"]
    boxes = [point.bounding_box() for point in page.locator(".point").all()]
    x, y = np.array([[box["x"], box["y"]] for box in boxes]).T
    assert 3 * (x - x[-1]) / (x[0] - x[-1]) == pytest.approx([3, 3, 2, 2, 0], abs=0.02)
    assert 75 * (y[0] - y) / (y[0] - y[-1]) == pytest.approx([0, 10, 25, 50, 75], abs=0.5)


def test_a_click_shows_that_plan_and_again_the_next_that_coincides(visit, small):
    page = visit(small)
    page.get_by_role("radio", name="2.5%").check()
    point = page.get_by_role("button", name="10%, 20%")
    point.click()
    assert (chosen(page), cells(page, "#lots td")) == ("budget-0.1", ["100", "", ""])
    point.click()
    assert chosen(page) == "budget-0.2"
    assert "same as 10%" in page.locator("#options tr:has(:checked)").inner_text()
    page.get_by_role("cell", name="10.00", exact=True).click()
    assert cells(page, "#lots td") == ["60 100", "15 0", "25 0"]
    assert "lowered from 100 to 60" in page.locator("#lists").inner_text()


def test_the_keyboard_reaches_every_plan_and_the_focus_shows(visit, small):
    page = visit(small)
    for key, expected in [("Tab", "budget-0.05"), ("Enter", "cheapest"), ("Space", "budget-0")]:
        page.keyboard.press(key)
        assert chosen(page) == expected
    page.keyboard.press("ArrowLeft")
    focus = page.locator(":focus")
    assert (chosen(page), focus.inner_text()) == ("budget-0.01", "1%")
    assert focus.evaluate("point => getComputedStyle(point).outlineStyle") == "solid"
    for key in ["Tab"] * 4 + ["ArrowDown"] * 2:
        page.keyboard.press(key)
    assert focus.input_value() == chosen(page) == "budget-0.05"
    assert page.locator("#chosen").inner_text() == "The plan for a budget of 5%"
    assert page.get_by_role("button", pressed=True).inner_text() == "5%"


def test_an_odd_name_stays_text_and_the_command_releases_the_plan(visit, small):
    page = visit(small)
    page.get_by_role("radio", name="1%", exact=True).check()
    assert cells(page, "#lots tbody th") == [ODD_NAME]
    assert ODD_NAME in page.locator("#lists li").first.inner_text()
    assert page.locator("main b").count() == 0
    program, *arguments = shlex.split(page.locator("#command").inner_text())
    assert (program, command(*arguments).code) == ("steadyplan", 0)
    assert production(Path(arguments[-1]) / "released.csv")[ODD_NAME][3:] == [60, 15, 25]


def test_with_nothing_released_it_says_so_and_shows_the_plan(visit, tmp_path):
    run_options(small_plant(tmp_path / "tables", released=False), tmp_path, budgets="5%")
    page = visit(tmp_path / "options.html")
    assert page.locator(".headline").inner_text().startswith("Nothing has been released yet")
    assert (page.locator("#plot").count(), cells(page, "#lots td")) == (0, ["50", "25", "25"])


def test_on_a_phone_nothing_runs_off_and_no_labels_overlap(visit, small):
    page = visit(small)
    page.set_viewport_size({"width": 340, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    labels = [label.bounding_box() for label in page.locator(".point span:visible").all()]
    low = np.array([[box["x"], box["y"]] for box in labels])
    high = low + [[box["width"], box["height"]] for box in labels]
    overlaps = (np.minimum(high[:, None], high) > np.maximum(low[:, None], low)).all(axis=2)
    assert overlaps.sum() == len(labels) >= 4  # each with itself alone


def test_on_a_desk_the_table_of_options_is_never_cut_off(visit, small):
    page = visit(small)
    for width in (900, 1100, 1300):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.get_by_role("radiogroup").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_a_large_plant_is_shown_a_page_at_a_time_and_can_be_searched(visit, large):
    page, items = visit(large), "#lots tbody th"
    assert large.stat().st_size < 1_000_000
    page.get_by_role("button", name="Next").click()
    assert cells(page, items) == [f"P{number:03}" for number in range(50, 100)]
    page.get_by_role("radio", name="5%").check()
    assert page.locator("#count").inner_text() == "Items 51–100 of 500."
    page.get_by_label("Find an item").fill("p49")
    page.get_by_label("Only items that change").check()
    assert cells(page, items) == ["P492", "P495", "P498"]


def test_on_paper_every_item_and_period_is_within_the_page(visit, large):
    page = visit(large)
    page.set_viewport_size({"width": A4_TEXT, "height": 1000})
    page.emulate_media(media="print")
    page.wait_for_selector("#lots table + table")
    assert page.locator("#lots td").count() == 500 * 26
    assert page.evaluate("document.documentElement.scrollWidth") == A4_TEXT


def test_each_plan_has_its_gantt_chart_and_marks_a_lot_on_another_line(visit, tmp_path):
    routes = {"unit_time": np.eye(2), "production_cost": [[1.1], [1]]}
    problem = on_lines([[50]], [0, 0], resources=2, on_routes=routes, setup_cost=20, holding_cost=5)
    outlook = Outlook(with_named_lines(problem), as_release(with_runs(problem, [[50], [0]])))
    options = find_options(outlook, "steady", Steady(), [5], Effort())
    (tmp_path / "options.html").write_bytes(options_page(options, tmp_path, tmp_path))
    page = visit(tmp_path / "options.html")
    page.check("#changed-only")
    for option, line, marks in [("charge-5", "L1", []), ("cheapest", "L2", ["50 L1"])]:
        page.check(f"input[value={option}]")
        assert f"the runs on {line}," in page.get_attribute("#runs img", "alt")
        assert page.locator("#lots .marked").all_text_contents() == marks
