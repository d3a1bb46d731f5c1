from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.registry import POLICIES
from steadyplan.report.drawing import figure_bytes, house_style, shortened
from steadyplan.report.palette import look_of
from steadyplan.report.paper.figure1 import figure1, figure1_in_words
from steadyplan.report.paper.published import beside_published, evidence, what_reproduces
from steadyplan.report.scenario.heatmaps import (
    heatmaps,
    heatmaps_with_notes,
    most_nervous,
    what_is_left_out,
)
from steadyplan.report.scenario.tradeoff import tradeoff_figure
from steadyplan.simulation.paper.published_rows import published_summary
from steadyplan.simulation.paper.readings import AS_PUBLISHED
from tests.report.runs import as_published, generated, papers_of, run, scored, steady, sweep

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

SWEEPS = {
    "usual": sweep([0, 9, 14, 15], [1000, 1010, 1046, 1063], [200, 100, 80, 40], 9, 14),
    "no room": sweep([0, 1, 2], [1000, 1100, 1100], [200, 50, 50], 0, 0),
    "saturated": sweep([0, 1, 4], [802, 804, 804], [20, 0, 0], 0, 1),
    "far": sweep([0, 3, 1900, 2000, 2001], [100, 101, 102, 102, 120], [9, 8, 2, 2, 1], 1900, 2000),
    "no demand": sweep([0], [0], [0], 0, 0),
    "first cycle": sweep([0, 1, 2], [100, 101, 110], [np.nan] * 3, 0, 1),
}


@pytest.fixture(scope="module")
def scenario():
    return run(generated(5, items=5), {"f1": F1(), "f2": F2(lambda_=20)})


@house_style()
def boxes_of(figure, texts):
    renderer = FigureCanvasAgg(figure).get_renderer()
    return [text.get_window_extent(renderer) for text in texts]


def assert_apart_and_inside(boxes, frame):
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(frame.contains(*box.min) and frame.contains(*box.max) for box in boxes)


def test_figure1_draws_steps_and_says_what_the_marks_mean():
    cost, nervousness = figure1(SWEEPS["usual"]).axes
    assert cost.lines[0].get_drawstyle() == "steps-post"
    assert cost.lines[0].get_ydata()[:4] == pytest.approx([0, 1, 4.6, 6.3])
    assert nervousness.lines[0].get_ydata()[:4] == pytest.approx([200, 100, 80, 40])
    assert figure1_in_words(SWEEPS["usual"]) == (
        "At cycle 9, against λ = 0: λ_d, the compromise, is 9 (cost +1.0%, NF −50%); "
        "λ_max, the policy's choice, is 14 (cost +4.6%, NF −60%)."
    )


def test_figure1_as_published_draws_its_own_measure_and_says_that_it_favours_f2():
    figure = figure1(as_published(SWEEPS["usual"]), AS_PUBLISHED)
    assert figure.axes[1].lines[0].get_ydata()[:4] == pytest.approx([200, 100, 80, 40])
    assert "cost +4.6%, “NF” −60%" in [text.get_text() for text in figure.axes[0].texts]
    assert "favours F2" in figure.texts[0].get_text()
    assert_apart_and_inside(boxes_of(figure, figure.texts), figure.bbox)


def test_figure1_admits_a_cycle_in_which_levelling_did_not_help():
    flat = sweep([0, 19, 20], [1000, 1044, 1059], [66, 66, 30], 0, 19)
    assert figure1_in_words(flat).endswith("In this cycle, no λ up to λ_max lowered NF.")


@pytest.mark.parametrize("case", SWEEPS)
def test_figure1s_labels_never_collide(case):
    figure = figure1(SWEEPS[case])
    cost = figure.axes[0]
    assert_apart_and_inside(boxes_of(figure, [*cost.texts, *cost.artists]), figure.bbox)


def test_files_repeat_whatever_the_date_and_the_users_style(scenario, monkeypatch):
    def drawn():
        figures = [
            figure1(SWEEPS["usual"].rename(columns={"nf_I2": "nf_部品"})),
            heatmaps_with_notes(scenario.results, ["f2"]),
            beside_published(papers_of(scenario), with_note=True),
        ]
        return [{kind: figure_bytes(one, kind) for kind in ("png", "pdf")} for one in figures]

    first = drawn()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"font.size": 30, "savefig.bbox": "tight", "text.usetex": True}):
        assert drawn() == first
    assert all(files["png"][1:4] == b"PNG" and files["pdf"][:4] == b"%PDF" for files in first)


def test_a_heat_map_has_a_cell_for_each_planned_quantity(scenario):
    plans = scenario.results.plans.query("item == 'I2'")
    *maps, _ = heatmaps(scenario.results, ["f1", "f2"], ["I2"]).axes
    for label, axes in zip(["f1", "f2"], maps, strict=True):
        pixels = np.asarray(axes.images[0].get_array(), dtype=float)
        own = plans[plans["policy"] == label]
        cells = pixels[own["cycle"] - 1, own["period"].astype(int) - 1]
        assert (pixels[..., 3] > 0).sum() == (cells[:, 3] > 0).sum() == 5 * 4
        assert np.corrcoef(cells[:, :3].sum(axis=1), own["production"])[0, 1] < -0.95


@pytest.mark.parametrize(("cycles", "policies"), [(1, 4), (21, 3), (52, 2), (52, 4)])
def test_the_dates_of_neighbouring_heat_maps_keep_apart(cycles, policies):
    labels = list(POLICIES)[:policies]
    results = scored(dict.fromkeys(labels, steady(1, 1, cycles=cycles))).results
    days = pd.Timestamp("2026-01-05") + pd.to_timedelta(7 * results.plans["cycle"], unit="D")
    results.plans["period"] = days.astype(str)
    figure = heatmaps(results, labels, ["A"])
    dates = [date for axes in figure.axes[:-1] for date in axes.get_xticklabels()]
    assert len(dates) >= policies
    assert_apart_and_inside(boxes_of(figure, dates), figure.bbox)


def test_heat_maps_choose_the_most_nervous_items_and_say_so(scenario):
    metrics = scenario.results.metrics.query("policy == 'f1'")
    total = {item: rows["na"].sum() for item, rows in metrics.groupby("item")}
    items = most_nervous(scenario.results, "f1", 2)
    assert items == sorted(total, key=total.get, reverse=True)[:2]
    note = what_is_left_out(scenario.results, "f1", items)
    assert note == "Shown: the 2 most nervous of 5 items under f1."


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ({}, "reproduces cost, NF and NA."),
        ({"na_ratio_median": 0.45}, "reproduces cost and NF, and does not reproduce NA."),
        ({"nf_ratio_median": 0.6, "cost_ratio_mean": 1}, "NA, and does not reproduce cost and NF."),
        ({"nf_ratio_median": np.nan, "na_ratio_median": np.nan}, "this run reproduces cost."),
    ],
)
def test_what_reproduces_comes_from_the_data(scenario, ours, verdict):
    paper = replace(papers_of(scenario)[0], summary=published_summary() | ours)
    assert verdict in what_reproduces(paper)
    assert len(evidence(paper)) == 3 - np.isnan(list(ours.values())).sum()


def test_the_published_reading_is_judged_under_the_printed_headings(scenario):
    ours = {"all_ratio_median": 0.3, "first_ratio_median": 0.5, "first_share_at_one": 0.4}
    paper = replace(papers_of(scenario)[1], summary={"cost_ratio_mean": 1.04, **ours})
    words = what_reproduces(paper)
    assert "reproduces cost and “NF”, and does not reproduce “NA”." in words
    assert "40% are 1.00 here, and 69% in the paper" in words
    assert "likely explanation" in words


def crowd(seed, spread):
    """Fourteen policies, twelve of them huddled together."""
    cost, nervousness = np.random.default_rng(seed).normal([[97], [20]], spread, (2, 14))
    cost[:2], nervousness[:2] = [100, 120], [100, 3]
    names = [*POLICIES, *POLICIES][:14]
    labels = [f"{name}-{number}" for number, name in enumerate(names)]
    points = pd.DataFrame({"policy": labels, "cost": cost, "changes": nervousness})
    for column in ("cost", "changes"):
        points[f"{column}_low"], points[f"{column}_high"] = points[column] - 1, points[column] + 1
    points = points.assign(fill_rate=0.99, efficient=points.index % 3 == 0)
    names = dict(zip(labels, names, strict=True))
    return tradeoff_figure(points, names, cost_title="Cost (%)", changes_title="NA (%)")


@pytest.mark.parametrize(("seed", "spread"), [(0, 0), (1, 0.5), (2, 2), (3, 5)])
def test_fourteen_policies_have_labels_that_do_not_overlap(seed, spread):
    figure = crowd(seed, spread)
    plot = figure.axes[0]
    assert len(plot.texts) == 14
    assert_apart_and_inside(boxes_of(figure, plot.texts), plot.bbox)


def test_only_efficient_policies_are_filled():
    marks = [line for line in crowd(1, 5).axes[0].lines if line.get_marker() != "None"]
    assert [mark.get_markerfacecolor() != "white" for mark in marks] == [
        number % 3 == 0 for number in range(14)
    ]


def test_long_names_keep_both_ends():
    assert shortened("Bracket, steel, 40 mm\x00left", 12) == "Bracke… left"


def test_no_two_policies_share_a_colour_or_a_shape():
    looks = [look_of(name) for name in POLICIES]
    assert len({look.colour for look in looks}) == len(looks)
    assert len({look.marker for look in looks}) == len(looks)
