"""What the study's report says of cells that learn, or have a horizon of their own."""

from dataclasses import replace

from steadyplan.report.document import Cell
from steadyplan.report.ranking_blocks import policy_cell
from steadyplan.report.study.by_cell import cell_section
from steadyplan.report.study.learning import learning_sections
from tests.simulation.study.studies import content

LEARNS = {"learn": True, "service": 0.99}
PLAIN = {"na": [10.0, 20, 30], "na_share": [0.1, 0.2, 0.3], "fill_rate": [0.9] * 3}


def test_a_policy_that_learns_is_set_against_itself_and_not_against_f1():
    wise = {"na": [4.0, 10, 16], "na_share": [0.15, 0.3, 0.45], "fill_rate": [0.95] * 3}
    study = content({"f1": {"na": [99.0] * 3}, "dear": wise, "calm": PLAIN, "wise": wise})
    policies = {
        "dear": {"name": "anchored", "settings": {"budget": 0.2}},
        "calm": {"name": "anchored", "settings": {"budget": 0.05}},
        "wise": {"name": "anchored", "settings": {"budget": 0.05, **LEARNS}},
    }
    [section] = learning_sections(replace(study, policies=study.policies | policies))
    _, row = section.blocks[1].rows
    # Changed lots and NA: 30 / 60, with residuals of -1, 0 and 1.
    # So the margin is t(2) = 4.303 over √3 · 20.
    assert row[1:] == [
        Cell("wise", "against calm"),
        *[Cell("−50%", "−62% to −38%")] * 2,
        Cell("+50%", "+50% to +50%"),
        Cell("±0%", "±0% to ±0%"),
        Cell("90.00% to 95.00%", "+5.000 to +5.000"),
    ]


def test_a_study_without_learning_has_no_such_section():
    assert learning_sections(content({"f1": PLAIN, "frozen": PLAIN})) == []


def test_a_cell_with_a_horizon_of_its_own_says_so():
    study = content({"f1": PLAIN, "frozen": PLAIN})
    study = replace(study, settings={"more_cells": {study.main.name: {"horizon": 4}}})
    assert "3 draws, with a horizon of 4" in cell_section(study, study.main).blocks[0].caption


def test_settings_are_shown_as_they_are_typed():
    shown = policy_cell("wise", {"name": "f1", "settings": LEARNS}).aside
    assert shown.endswith("learn=true, service=0.99")
