"""A real study's page in headless Chromium."""

import pandas as pd
import pytest

from tests.report.test_browser import A4_TEXT, CHROMIUM, QUIET, playwright
from tests.simulation.study.studies import finished_study


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_it_shows_the_studys_figures_on_a4_and_needs_nothing_else(tmp_path_factory):
    results = finished_study(tmp_path_factory).path / "results/study"
    address, events = (results / "report.html").as_uri(), []
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET).new_page()
        page.on("console", events.append)
        page.on("request", lambda asked: asked.url.startswith("data:") or events.append(asked.url))
        page.set_viewport_size({"width": A4_TEXT, "height": 900})
        page.emulate_media(media="print")
        page.goto(address)

        assert events == [address]
        shares = pd.read_csv(results / "runs.csv").groupby("policy")["changed_share"].mean()
        shown = page.locator(".key-figures dd").first.inner_text()
        assert shown.startswith(f"{shares['anchored']:.1%}")
        assert page.locator("h2").all_inner_texts() == [
            *("Cost against changed lots", "One draw", "Runs to look into"),
            "What the results were built from",
        ]
        assert (
            page.locator("img").evaluate_all("all => all.map(i => i.naturalWidth > 0)")
            == [True] * 4
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT
