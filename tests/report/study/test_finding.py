"""The study's report says what its numbers show, whoever wins."""

import pandas as pd
import pytest

from steadyplan.config.paths import StudyFolder
from steadyplan.report.document import Cell
from steadyplan.report.study.by_cell import cell_section, overview_sections
from steadyplan.report.study.finding import study_finding
from steadyplan.report.study.headline import study_headline
from steadyplan.report.study.page import trouble_section
from steadyplan.report.study.paper import what_replicates
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED
from steadyplan.simulation.result_files import table_bytes
from tests.simulation.study.studies import content

F1 = {"na": [40.0, 50, 60]}
STEADY = {"na": [8.0, 10, 12], "realised_cost": [9.0] * 3, "fill_rate": [0.91] * 3}


def test_it_leads_with_the_most_stable_and_compares_it_with_each_baseline():
    f2 = {"na": [20.0, 25, 30], "realised_cost": [8.0] * 3, "fill_rate": [0.91] * 3}
    finding = study_finding(
        content({"f1": F1, "f2": f2, "anchored": STEADY}, baselines=["f1", "f2"])
    )
    assert finding.headline == (
        "Policy anchored was the most stable. Against f1, it had 80% fewer changed lots, 80% less "
        "nervousness, 10% less realised cost and a fill rate 1 point higher."
    )
    assert finding.details[0].startswith("Against f2, it had 60% fewer changed lots, 60% less")
    assert "The cheapest on average: f2." in finding.details[1]
    assert finding.cautions == []


def test_a_more_stable_policy_that_pays_for_it_is_named_but_does_not_lead():
    lean = {"na": [4.0, 5, 6], "fill_rate": [0.85] * 3}
    finding = study_finding(content({"f1": F1, "lot-for-lot": lean, "anchored": STEADY}))
    assert finding.headline.startswith("Policy anchored was the most stable of those that beat f1")
    assert finding.details[0].startswith(
        "Policy lot-for-lot was more stable still. Against f1, it had 90% fewer changed lots, 90% "
        "less nervousness, a fill rate 5 points lower"
    )


def test_the_policy_that_changes_the_fewest_lots_leads_whatever_its_na():
    few_large = STEADY | {"na": [30.0] * 3, "changed_lots": [4, 5, 6]}
    headline = study_finding(content({"f1": F1, "anchored": STEADY, "steady": few_large})).headline
    assert headline.startswith("Policy steady was the most stable. Against f1, it had 90% fewer")


def test_a_difference_within_its_interval_is_not_claimed():
    noisy = {"na": [10.0, 70, 40], "realised_cost": [5.0, 14, 9]}
    headline = study_finding(content({"f1": F1, "frozen": noisy})).headline
    assert "no clear difference in changed lots or nervousness or realised cost or" in headline


def test_it_says_when_nothing_beats_f1_even_if_f1_never_changes():
    study = content({"f1": {"na": [0.0] * 3}, "frozen": {"na": [1.0] * 3}})
    assert study_finding(study).headline.startswith(
        "No policy was more stable than f1, and frozen came nearest. Against f1, it had more chan"
    )
    assert "Efficient: f1." in cell_section(study, study.main).blocks[0].alt


def test_it_says_where_the_lead_loses_and_a_rival_wins():
    calm = {"f1": F1, "anchored": STEADY, "frozen": F1}
    rough = {"f1": F1, "anchored": {**F1, "realised_cost": [12.0] * 3}, "frozen": STEADY}
    study = content(calm, rough, rough)
    words = " ".join(study_finding(study).details)
    assert "In the other 2 cells, anchored changed 100% as many lots as f1." in words
    assert "It clearly cost more than f1 with loose capacity, upward errors, c = 2;" in words
    assert (
        "The fewest changed lots on average: frozen in 2 and anchored in 1 of the 3 cells." in words
    )
    _, f1, anchored, _ = overview_sections(study)[0].blocks[0].rows
    assert (f1[0].text, anchored[1:]) == ("f1", ["10.0%", "50.0%", "50.0%"])


def test_short_and_unproved_runs_are_named():
    troubles = {"short_cycles": [0, 2, 3], "largest_shortage": [0, 7.0, 4]}
    troubles |= {"unproved_cycles": [1, 0, 0], "largest_gap": [0.02, 0, 0]}
    study = content({"f1": F1, "frozen": STEADY | troubles})
    assert study_finding(study).cautions == [
        "In 2 of 6 runs a plan left forecast demand late: 2 under frozen.",
        "In 1 of 6 runs a plan was not proved optimal: 1 under frozen.",
    ]
    short, unproved = trouble_section(study).blocks[1::2]
    assert short.rows[1][1:] == ["frozen", "2 and 3", "5", "7"]
    assert unproved.rows[1][1:] == ["frozen", "1", "1", "2.00%"]


def test_the_terminal_gets_the_headline_from_the_files(tmp_path):
    for name, table in content({"f1": F1, "anchored": STEADY}).tables.items():
        (tmp_path / f"{name}.csv").write_bytes(table_bytes(table))
    assert study_headline(StudyFolder(tmp_path)) == (
        "Policy anchored was the most stable. Against f1, it had 80% fewer changed lots, 80% less "
        "nervousness, 10% less realised cost and a fill rate 1 point higher (loose capacity, "
        "upward errors, c = 1)."
    )


@pytest.mark.parametrize(
    ("reading", "nf", "na"), [(AS_DEFINED, "nf", "na"), (AS_PUBLISHED, "all", "first")]
)
def test_it_says_which_published_figures_lie_among_the_seeds(reading, nf, na):
    statistics = {"statistic": ["cost_ratio_mean", f"{nf}_ratio_median", f"{na}_ratio_mean"]}
    ranges = {"lowest": [1.0, 0.2, 0.3], "highest": [1.1, 0.3, 0.6], "published": [1.04, 0.3, 1]}
    spread = pd.DataFrame({"error_index": "position", "seeds": 9} | statistics | ranges)
    words = what_replicates(spread, reading).replace("“", "").replace("”", "")
    assert "inside their range for mean cost and median NF, and outside" in words
    assert "outside their range for mean NA (by 0.4)" in words
    assert ("favours F2" in words) == (reading is AS_PUBLISHED)


def test_of_two_that_are_as_stable_the_cheaper_leads_and_neither_is_called_more_stable():
    cheaper = STEADY | {"realised_cost": [8.0] * 3}
    finding = study_finding(content({"f1": F1, "frozen": STEADY, "anchored": cheaper}))
    assert finding.headline.startswith("Policy anchored was the most stable.")
    assert "more stable still" not in " ".join(finding.details)


def test_a_cells_table_gives_each_change_with_its_interval():
    study = content({"anchored": STEADY, "f1": F1})
    _, f1, anchored = cell_section(study, study.main).blocks[1].rows
    assert f1[1:] == [
        *(Cell("50", "50.0%"), "10.0%", "", ""),
        *(Cell("90.00%"), Cell("beaten", "by anchored")),
    ]
    assert anchored[1:] == [
        *(Cell("10", "10.0%"), "2.0%", Cell("−80%", "−80% to −80%")),
        *(Cell("−10%", "−10% to −10%"), Cell("91.00%", "+1.000 to +1.000"), "efficient"),
    ]
