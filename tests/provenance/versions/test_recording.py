"""What a version holds, and when one is recorded."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import yaml

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import CONFIG, RESULTS, STUDY
from steadyplan.errors import SteadyplanError
from steadyplan.provenance.versions.recording import record_run
from steadyplan.provenance.versions.run_config import config_giving
from steadyplan.provenance.versions.store import Store
from tests.provenance.versions.folders import (
    SECOND_CONFIG,
    finish,
    loose_object,
    record,
    visible_files,
)


def held(folder, name="latest"):
    return Store(folder).files(Store(folder).find(name))


def test_a_run_keeps_its_config_and_all_its_results(finished):
    assert held(finished.path) == visible_files(finished.path)
    assert len(list(Store(finished.path).versions())) == 1


def test_after_a_seed_on_the_command_line_the_config_has_that_seed_and_its_comments(twice):
    heading, _, text = held(twice.path)[CONFIG].decode().partition("\n")
    assert "seed outside config.yaml" in heading
    assert text == SECOND_CONFIG.replace("seed: 1", "seed: 7")
    assert (twice.path / CONFIG).read_text() == SECOND_CONFIG


@pytest.mark.parametrize(
    "on_disk",
    [
        "solver: highs\n",
        "{seed: 1, study: {cycles: 5}}",
        "seed: 1\nscenarios:\n  plant:\n    cycles: 9\n",
        "seed: [",
        None,
    ],
)
@pytest.mark.parametrize("given", [{"seed": 7}, {"scenarios": {"other": {"horizon": 3}}}])
def test_the_config_of_a_version_always_gives_the_settings_used(tmp_path, on_disk, given):
    if on_disk:
        (tmp_path / CONFIG).write_text(on_disk)
    used = parse_config(given).model_dump(mode="json", exclude={"study"})
    kept = parse_config(yaml.safe_load(config_giving(tmp_path / CONFIG, used)))
    assert kept.model_dump(mode="json", exclude={"study"}) == used
    assert (kept.study.cycles == 5) == ("study" in (on_disk or ""))


def test_the_users_files_the_reference_and_logs_stay_out(tmp_path):
    others = [tmp_path / name for name in ("results/notes.txt", "results/reference/a", "logs/a")]
    for path in others:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    record(tmp_path, {"a.csv": "1"})
    assert {path.name for path in held(tmp_path)} == {
        *("config.yaml", "a.csv", "a.csv.record", "manifest.json", "manifest.json.record")
    }


def test_only_results_that_differ_from_the_latest_are_recorded(tmp_path):
    assert record(tmp_path, {"a.csv": "1"})
    (tmp_path / CONFIG).write_text("seed: 1 # a new comment\n")
    assert record_run(tmp_path, RESULTS) is None
    assert record(tmp_path, {"a.csv": "2"})
    assert record(tmp_path, {"a.csv": "1"})
    assert len(list(Store(tmp_path).versions())) == 3


def test_a_file_that_changed_after_the_manifest_is_not_recorded(tmp_path):
    finish(tmp_path, {"a.csv": "1"})
    (tmp_path / RESULTS / "a.csv").write_text("2")
    with pytest.raises(SteadyplanError, match=r"a\.csv: is not the file that the manifest lists"):
        record_run(tmp_path, RESULTS)
    assert not Store(tmp_path).path.exists()


@pytest.mark.parametrize(("root", "other"), [(RESULTS, STUDY), (STUDY, RESULTS)])
def test_a_version_never_holds_half_of_the_other_run(tmp_path, root, other):
    finish(tmp_path, {"x.csv": "1", "y.csv": "1"}, other)
    (tmp_path / other / "y.csv").unlink()
    record(tmp_path, {"a.csv": "1"}, root)
    assert other / "x.csv" not in held(tmp_path)

    record(tmp_path, {"x.csv": "1", "y.csv": "1"}, other)
    assert held(tmp_path) == visible_files(tmp_path)

    (tmp_path / other / "x.csv").write_text("2")  # as when its next run has got this far
    record(tmp_path, {"a.csv": "2"}, root)
    files = held(tmp_path)
    assert [files[other / "x.csv"], files[other / "y.csv"], files[root / "a.csv"]] == [
        *(b"1", b"1", b"2")
    ]


def test_a_run_and_its_study_that_finish_together_are_one_version(tmp_path):
    for root in (RESULTS, STUDY):
        finish(tmp_path, {f"{number}.csv": f"{root} {number}" for number in range(20)}, root)
    with ThreadPoolExecutor() as jobs:
        recorded = list(jobs.map(record_run, [tmp_path] * 2, (RESULTS, STUDY)))
    assert recorded.count(None) == 1
    assert held(tmp_path) == visible_files(tmp_path)


def test_damage_to_an_earlier_versions_file_does_not_stop_a_new_one(tmp_path):
    first = record(tmp_path, {"a.csv": "1"})
    loose_object(tmp_path, Store(tmp_path).listing(first)[Path("results/a.csv")]).write_bytes(b"")
    assert f"{first.id}, which is damaged" in record(tmp_path, {"a.csv": "2"}).summary
    assert held(tmp_path) == visible_files(tmp_path)
