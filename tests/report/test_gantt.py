import base64
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from steadyplan.report import gantt
from steadyplan.report.gantt import gantt_chart

COLUMNS = ["resource", "period", "item", "setup_time", "run_time"]


def texts(picture):
    svg = ElementTree.fromstring(base64.b64decode(picture.source.partition(",")[2]))
    return [each.text for each in svg.iterfind(".//{*}text")]


def test_a_bar_is_its_share_of_the_capacity_or_of_a_higher_load():
    rows = [("L1", "1", "A", 10, 40), ("L1", "1", "B", 5, 20), ("L1", "2", "B", 0, 150)]
    rows += [("L2", "1", "A", 0, 5), ("L2", "2", "A", 5, 15)]
    capacity = pd.DataFrame([[100, 100], [np.inf, np.nan]], ["L1", "L2"], ["1", "2"])
    bars = gantt._placed(pd.DataFrame(rows, columns=COLUMNS), capacity)
    expected = [[0, 0.1, 0.5], [0.5, 0.55, 0.75], [1, 1, 2], [0, 0, 0.25], [1, 1.25, 2]]
    assert bars[["start", "ready", "end"]].to_numpy() == pytest.approx(np.array(expected))


def test_names_are_text_and_a_run_may_take_no_time():
    rows = [("<L&1>", "1", "$a$", 0, 90), ("<L&1>", "2", "_b", 0, 0)]
    capacity = pd.DataFrame([[100, 0], [5, 5]], ["<L&1>", "Store"], ["1", "2"])
    picture = gantt_chart(pd.DataFrame(rows, columns=COLUMNS), capacity, ["$a$", "_b", "unmade"])
    assert {"<L&1>", "$a$", "_b"} <= set(texts(picture))
    assert not {"Store", "unmade"} & set(texts(picture))
    assert "Shown" not in picture.caption


def test_a_large_plant_shows_the_first_periods_of_its_busiest_lines():
    lines, periods = [f"L{k}" for k in range(30)], [str(t) for t in range(1, 27)]
    items = [f"Product {k}" for k in range(10)]
    rows = [(line, t, x, 1, k / 5) for k, line in enumerate(lines) for t in periods for x in items]
    capacity = pd.DataFrame(100, lines, periods)
    picture = gantt_chart(pd.DataFrame(rows, columns=COLUMNS), capacity, items)
    assert "the 20 busiest of 30 resources and the first 4 of 26 periods" in picture.caption
    assert set(texts(picture)) & set(lines) == set(lines[10:])
    assert len(picture.source) < 600_000
