"""The study's tables from scores that are made up by hand, and the checks on them."""

import pandas as pd
import pytest

from steadyplan.config.paths import StudyFolder
from steadyplan.config.study import Study
from steadyplan.errors import SteadyplanError
from steadyplan.simulation.cycle_files import read_cycles
from steadyplan.simulation.source_tables import draw_files
from steadyplan.simulation.study.comparison import study_tables
from steadyplan.simulation.study.design import draw_settings
from steadyplan.simulation.study.paper import spread
from steadyplan.simulation.study.schemas import table_files
from steadyplan.simulation.study.scores import share_where_capacity_binds
from tests.simulation.study.studies import scores

THREE = {
    "f1": {"na": [10.0, 20, 30, 40]},
    "steady": {"na": [4.0, 12, 14, 20], "realised_cost": [11.0] * 4},
    "poor": {"na": [10.0, 20, 30, 41]},
}


@pytest.fixture
def tables():
    fewer = {label: {"na": [na, na]} for label, na in (("f1", 5.0), ("steady", 6.0), ("poor", 1.0))}
    return study_tables(scores(THREE, fewer), ["f1", "steady"])


def test_policies_are_paired_within_a_cell_against_each_baseline(tables):
    rows = tables["comparison"].set_index(["cell", "baseline", "policy", "measure"])
    assert rows.loc["loose-upward-c1", "f1", "steady", "na"].tolist() == pytest.approx(
        [-12.5, -23.015, -1.985, 0.5, 0.410, 0.590], abs=1e-3
    )
    assert rows.loc["loose-upward-c1", "steady", "f1", "na"]["ratio"] == 2
    assert rows.loc["loose-upward-c2", "f1", "poor", "na"].tolist() == [-4, -4, -4, 0.2, 0.2, 0.2]


def test_each_cell_has_its_own_efficient_policies(tables):
    summary = tables["summary"][["cell", "policy", "replications", "na", "efficient"]]
    assert summary.to_numpy().tolist() == [
        ["loose-upward-c1", "f1", 4, 25, True],
        ["loose-upward-c1", "steady", 4, 12.5, True],
        ["loose-upward-c1", "poor", 4, 25.25, False],
        ["loose-upward-c2", "f1", 2, 5, False],
        ["loose-upward-c2", "steady", 2, 6, False],
        ["loose-upward-c2", "poor", 2, 1, True],
    ]


def test_efficiency_is_judged_by_na_and_by_changed_lots_apart():
    few_large = {"na": [30.0, 30], "changed_lots": [2, 4]}
    summary = study_tables(scores({"f1": {"na": [20.0, 20]}, "steady": few_large}), ["f1"])[
        "summary"
    ]
    assert summary[["changed_lots", "efficient", "efficient_by_changed_lots"]].to_dict("list") == {
        "changed_lots": [20, 3],
        "efficient": [True, False],
        "efficient_by_changed_lots": [False, True],
    }


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("runs", lambda table: table.iloc[1:], "every policy meets every draw"),
        ("runs", lambda table: table.assign(fill_rate=1.2), "fill_rate"),
        ("runs", lambda table: table.assign(short_cycles=1), "largest_shortage"),
        ("summary", lambda table: table.assign(efficient=False), "an efficient policy"),
        ("comparison", lambda table: table.assign(ratio_low=1.5), "ratio_low ≤ ratio"),
    ],
)
def test_a_table_that_cannot_be_right_is_not_written(tables, name, spoil, message):
    assert len(table_files(tables, StudyFolder())) == 3
    with pytest.raises(SteadyplanError, match=message):
        table_files({name: spoil(tables[name])}, StudyFolder())


def test_the_published_figure_is_placed_among_the_seeds():
    runs = pd.DataFrame(
        {"error_index": "period", "replication": range(4), "a": [4, 1, 2, 9], "b": 1}
    )
    placed, unpublished = spread(runs, {"a": 5})
    assert list(placed.values()) == ["period", "a", 4, 1, 3, 9, 5, 0.75]
    assert pd.isna([unpublished["published"], unpublished["share_below_published"]]).all()


def test_cells_share_their_draws_and_only_the_tight_capacity_binds(tmp_path):
    cells = {cell.name: cell for cell in Study(cycles=20).cells()}

    def draw(name, replication=1):
        path = tmp_path / "draw.json"
        files, _ = draw_files(draw_settings(cells[name], 2009), replication, path)
        path.write_bytes(files[path])
        return read_cycles(path)

    loose, tight = draw("loose-mean-zero-c1"), draw("tight-mean-zero-c1")
    assert share_where_capacity_binds(loose) == 0
    assert share_where_capacity_binds(tight) > 0.5
    for one, other in zip(loose, tight, strict=True):
        assert (one.window.problem.demand == other.window.problem.demand).all()
        assert (one.window.problem.setup_cost == other.window.problem.setup_cost).all()
        surprise = abs(one.outcome.problem.demand - one.window.problem.demand[:, :1])
        assert ((surprise > 0) & (surprise <= 1)).all()
    another = draw("loose-mean-zero-c1", replication=2)
    assert (another[0].window.problem.demand != loose[0].window.problem.demand).all()
