"""The page as a reader meets it, in headless Chromium."""

import base64
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.report.page import report_page
from tests.report.runs import ODD_NAME, PROVENANCE, generated, papers_of, run, sweep

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
A4_TEXT = 680  # pixels


@pytest.fixture(scope="module")
def scenario():
    tables = generated(10, actuals="error", error_size=30)
    renamed = {"I1": ODD_NAME, "I2": "部品 2", "R1": ODD_NAME}
    tables = {name: table.replace(renamed) for name, table in tables.items()}
    scenario = run(tables, {"f1": F1(), "f2": F2(budget_base="total")}, carry_stock=True)
    return replace(scenario, notices=[f"About {ODD_NAME}."])


@pytest.fixture(scope="module")
def opened(scenario, tmp_path_factory):
    """The page, its address, what it logged, and what it asked for."""
    path = tmp_path_factory.mktemp("report") / "report.html"
    papers = papers_of(scenario, sweep([0, 9, 15], [1000, 1010, 1063], [200, 100, 40], 9, 9))
    path.write_bytes(report_page([scenario], papers, replace(PROVENANCE, settings={ODD_NAME: 1})))
    logged, requested = [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page()
        page.on("console", lambda message: logged.append(message.text))
        page.on("pageerror", logged.append)
        page.on("request", lambda request: requested.append(request.url))
        page.goto(path.as_uri())
        yield page, path.as_uri(), logged, requested
        browser.close()


def test_it_logs_nothing_and_asks_for_nothing(opened):
    page, address, logged, requested = opened
    assert logged == []
    assert [url for url in requested if not url.startswith("data:")] == [address]
    assert page.locator("script").count() == 0


def test_it_opens_with_the_finding_and_has_every_section(opened, scenario):
    page = opened[0]
    f1, f2 = scenario.results.summary.to_dict("records")
    assert f"{abs(f2['na'] / f1['na'] - 1):.0%}" in page.locator(".headline").inner_text()
    assert f"{f2['fill_rate']:.2%}" in page.locator(".key-figures").inner_text()
    assert "The forecast is biased" in page.locator("header").inner_text()
    assert "which favours F2" in page.locator("header").inner_text()
    assert page.locator("h3").all_inner_texts() == [
        *("Cost against changed lots", "Table 3", "Figure 1"),
        *("Table 3 as published", "Figure 1 as published", "Beside the published figures"),
        *("The plans", "Stock and load", "Forecast against demand", "Short and unproved cycles"),
        *("Input tables", "Settings", "Versions", "Terms"),
    ]
    assert page.locator("sub").first.inner_text() == "max"
    links = page.locator("nav a").evaluate_all("links => links.map(link => link.hash)")
    assert all(page.locator(link).count() == 1 for link in links)


def test_every_picture_loads_and_is_described(opened):
    pictures = opened[0].locator("img").evaluate_all("all => all.map(i => [i.naturalWidth, i.alt])")
    assert len(pictures) == 8
    assert all(width > 0 and len(alt) > 40 for width, alt in pictures)


def test_an_odd_name_shows_as_typed(opened):
    page = opened[0]
    assert ODD_NAME in page.locator("td").all_inner_texts()
    assert f"NF {ODD_NAME}" in page.locator("th").all_inner_texts()
    assert f"About {ODD_NAME}." in page.locator("li").all_inner_texts()
    assert ODD_NAME in page.locator("pre").inner_text()
    assert page.locator("main b").count() == 0

    sources = page.locator("img").evaluate_all("all => all.map(picture => picture.src)")
    drawings = [ElementTree.fromstring(base64.b64decode(src.split(",")[1])) for src in sources]
    labels = {text.text for drawing in drawings for text in drawing.iterfind(".//{*}text")}
    assert {ODD_NAME, f"Item {ODD_NAME}", f"Load on {ODD_NAME}", "Item 部品 2"} <= labels


def test_nothing_runs_off_the_printed_page(opened):
    page = opened[0]
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT, "height": 1000})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.emulate_media(media="screen")
    assert width == A4_TEXT
