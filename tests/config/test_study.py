import pytest
from snakemake.utils import update_config

from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.config.default_study import MORE_CELLS
from steadyplan.config.study import Study, policies_in, seed_of
from steadyplan.errors import InputError
from steadyplan.pipeline.startup import checked_config
from steadyplan.pipeline.study_settings import StudySettings
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.registry import POLICIES
from steadyplan.simulation.study.design import baselines
from tests.projects import CHECKOUT


def study(**given):
    return parse_config({"study": given}).study


def test_the_shipped_config_spells_out_the_defaults():
    assert parse_config(read_config_file(CHECKOUT / "config.yaml")).study == Study()


def test_the_main_cell_is_the_papers_with_stock_carried_and_every_policy():
    main = Study().cells()[0]
    scenario, policies = main.scenario, main.scenario.chosen_policies().values()
    assert main.name == "loose-mean-zero-c1"
    assert main.count >= 10
    assert (scenario.cycles, scenario.horizon, scenario.carry_stock) == (52, 8, True)
    assert scenario.generate.model_dump(exclude_defaults=True) == {
        "error_kind": "mean-zero",
        "actuals": "error",
    }
    assert {p.name for p in policies_in(Study().compared_cells()).values()} == set(POLICIES)
    assert {Anchored(), Anchored(0.05, "total"), Anchored(0.05, "total", "all")} < set(policies)


def test_the_grid_crosses_its_lists_and_the_first_cell_has_the_most_draws():
    grid = {"error_sizes": [2, 0.5], "error_kinds": ["upward"], "capacities": {"a": 9, 7: [1, 2]}}
    cells = study(**grid, replications=3, main_replications=4, generate={"items": 5}).cells()
    assert [(cell.name, cell.count) for cell in cells] == [
        *(("a-upward-c2", 4), ("a-upward-c0.5", 3), ("7-upward-c2", 3), ("7-upward-c0.5", 3))
    ]
    last = cells[-1].scenario.generate
    assert (last.items, last.capacity, last.error_size) == (5, (1, 2), 0.5)
    assert {cell.count for cell in study(replications=30).cells()} == {30}


def test_the_paper_is_replicated_as_published_whatever_the_grid():
    cells = study(cycles=4, budget=0.3, generate={"items": 5}).paper_cells()
    assert cells[0].scenario == parse_config({}).scenarios["paper"]
    assert cells[1].scenario.generate.model_dump(exclude_defaults=True) == {"error_index": "period"}
    assert study(paper_seeds=0).paper_cells() == []


def test_every_setting_of_buffered_is_a_baseline_after_f1_and_f2():
    policies = ["buffered:cover=0.1:label=thin", "anchored", "buffered", "f2", "f1"]
    assert baselines(study(policies=policies).cells()[0]) == ["f1", "f2", "thin", "buffered"]


def test_a_cell_beside_the_grid_is_like_the_first_in_all_that_it_does_not_set():
    own = {"generate": {"depth": 1, "bias": 0.2}, "policies": ["mrp", "f1", "calm"], "horizon": 5}
    given = study(
        policies=["f1", "anchored:anchor=all:label=calm"],
        main_policies=["f1", "frozen"],
        generate={"items": 3, "depth": 2},
        more_cells={"own": own, "dropped": None},
    )
    main, second, *_, last = given.compared_cells()
    assert [list(cell.scenario.chosen_policies()) for cell in (main, second, last)] == [
        *(["f1", "calm", "frozen"], ["f1", "calm"], ["mrp", "f1", "calm"])
    ]
    assert last.scenario.generate == main.scenario.generate.model_copy(update=own["generate"])
    assert (last.name, last.count, last.scenario.horizon) == ("own", 4, 5)
    assert study(**given.model_dump(mode="json")).compared_cells() == given.compared_cells()


def test_a_study_that_names_its_policies_gains_no_others_and_no_cells():
    given = study(policies=["f1", "f2"])
    assert list(policies_in(given.compared_cells())) == ["f1", "f2"]
    assert not {"main_policies", "more_cells"} & given.model_dump().keys()


@pytest.mark.parametrize(
    ("override", "policies", "cells"),
    [
        ({"policies": ["f1", "f2"]}, 2, []),
        ({"policies": ["f1", "f2"], "more_cells": {"chain": {"horizon": 3}}}, 5, ["chain"]),
        ({"more_cells": dict.fromkeys(list(MORE_CELLS)[:-1])}, 20, ["shared-components"]),
    ],
)
def test_an_override_that_names_policies_inherits_no_more(monkeypatch, override, policies, cells):
    monkeypatch.chdir(CHECKOUT)
    merged = read_config_file(CHECKOUT / "config.yaml")
    update_config(merged, {"study": override})
    given = checked_config(merged).study
    assert (len(policies_in(given.compared_cells())), list(given.more_cells)) == (policies, cells)


def test_null_drops_a_capacity():
    assert list(study(capacities={"loose": 150, "tight": None}).capacities) == ["loose"]


def test_neighbouring_seeds_share_no_draw():
    seeds = [seed_of(seed, replication) for seed in (6, 7) for replication in range(1, 1000)]
    assert len(set(seeds)) == len(seeds)


def test_the_config_in_a_manifest_reads_back_as_it_was():
    config = parse_config({"seed": 3, "study": {"generate": {"items": 3}, "error_sizes": [2]}})
    assert parse_config(StudySettings(config).manifest({})["config"]).study == config.study


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"replication": 3}, "Did you mean replications"),
        ({"replications": 1}, "study.replications is 1"),
        ({"replications": True}, "should be a number"),
        ({"paper_seeds": 1}, "2 or more, or 0"),
        ({"error_sizes": [1, 1.0]}, "holds 1.0 more than once"),
        ({"error_sizes": []}, "study.error_sizes"),
        ({"error_kinds": ["down"]}, "'upward' or 'mean-zero'"),
        ({"capacities": {"../x": 1}}, "must be a name"),
        ({"capacities": {"tight": {"utilisation": 85}}}, "capacities.tight.utilisation is 85"),
        ({"generate": {"error_size": 3}}, "list its values in error_sizes"),
        ({"generate": {"items": 5000}, "cycles": 1000}, "items × horizon × cycles"),
        ({"policies": ["f2", "anchored"]}, "must include f1"),
        ({"policies": ["f1", "anchor"]}, "study: policies: .* Did you mean anchored"),
        ({"policies": ["f1", 3]}, "holds 3"),
        ({"more_cells": {"x": {"policies": ["mrp", "f2"]}}}, "more_cells.x: .* must include f1"),
        ({"more_cells": {"x": {"policies": ["f1", "mpr"]}}}, "more_cells.x: .* no policy 'mpr'"),
        ({"more_cells": {"x": {"policies": ["f1", "f2:budget=1"]}}}, "'f2' has other settings"),
        ({"more_cells": {"paper-period": {}}}, "another cell has that name"),
        ({"more_cells": {"x": {"generate": {"bias": -1}}}}, "x.generate.bias is -1"),
        ({"interval": 8}, "less than the horizon"),
        ({"replications": 999, "error_sizes": list(range(9))}, "above the limit of 200,000"),
    ],
)
def test_a_fault_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=message):
        study(**given)
