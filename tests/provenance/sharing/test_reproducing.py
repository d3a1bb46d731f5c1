"""`reproduce` runs an archive from its inputs alone, and says what differs."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pytest
import yaml

from steadyplan.config.paths import RESULTS, STUDY
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.sharing.archive import read_archive
from steadyplan.provenance.sharing.reproducing import reproduce, require_empty
from steadyplan.provenance.sharing.tables import table_differences
from tests.projects import CHECKOUT, Project, change_one_number
from tests.provenance.sharing.archives import (
    LIMIT,
    exported,
    forged,
    latest_files,
    resealed,
    rezipped,
)
from tests.provenance.versions.folders import record

MANIFEST, TABLE3 = Path("results/manifest.json"), Path("results/table3.csv")


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "empty").mkdir()
    return Project(tmp_path / "empty")


@pytest.fixture
def backtest(tmp_path):
    """The first release's, without the tables that its config names."""
    return shutil.copytree(CHECKOUT / "tests/formats/version-1-backtest/past", tmp_path / "past")


def as_if_run(finished, empty):
    return lambda _: shutil.copytree(finished.path / "results", empty.path / "results")


def test_an_earlier_releases_backtest_is_reproduced_from_its_cleaned_tables(backtest, empty):
    archive = shutil.move(exported(backtest), empty.path)
    said = empty.steadyplan("reproduce", archive, "--cores", 2).stdout
    assert "Reproduced: all 10 tables agree" in said  # 6 of results, and 2 policies' 2 plans
    assert "software, in the archive → here: the code of tables" in said


def test_an_altered_table_is_named_with_its_numbers(project, empty):
    archive = exported(project.path)
    ratio = next(csv.DictReader((project.path / TABLE3).read_text().splitlines()))["cost_ratio"]
    change_one_number(project.path / TABLE3, 1, "cost_ratio")
    archive = rezipped(archive, {TABLE3.as_posix(): (project.path / TABLE3).read_bytes()})
    said = empty.steadyplan("reproduce", archive, "--cores", 2, expect=1).stdout
    assert "ALTERED: results/table3.csv: was changed" in said
    assert [line for line in said.splitlines() if line.startswith("DIFFERS")] == [
        f"DIFFERS: results/table3.csv, row 2 (cycle 2), column cost_ratio: is {float(ratio) + 1} "
        f"in the archive, and {ratio} here"
    ]
    assert "The software is the same" in said


def test_any_other_alteration_runs_nothing(backtest, empty):
    archive = rezipped(exported(backtest), {"workflow/Snakefile": b"print(1)"})
    assert (
        "workflow/Snakefile: was changed" in empty.steadyplan("reproduce", archive, expect=1).stdout
    )
    assert not any(empty.path.iterdir())


def test_results_whose_digests_were_mended_still_differ_and_any_software_is_named(
    finished, empty, tmp_path
):
    files = latest_files(finished.path)
    manifest = json.loads(files[MANIFEST])
    for name in ("table3.csv", "table3.md"):
        files[MANIFEST.parent / name] += b"4,1\n"
        digest = hashlib.sha256(files[MANIFEST.parent / name]).hexdigest()
        manifest["artifacts"][name]["sha256"] = digest
    files[MANIFEST] = resealed(files[MANIFEST], artifacts=manifest["artifacts"])
    archive = read_archive(forged(tmp_path / "run.zip", files), LIMIT)
    table, text = reproduce(archive, empty.path, as_if_run(finished, empty)).differences
    assert table == "results/table3.csv: has 3 rows in the archive, and 2 here"
    assert text.startswith("results/table3.md, line")

    others = {"numpy": "0.1", "lean-policy": "1.0", "code: policy lean": "0"}
    files[MANIFEST] = resealed(files[MANIFEST], versions=manifest["versions"] | others)
    archive = read_archive(forged(tmp_path / "run.zip", files), LIMIT)
    assert reproduce(archive, empty.path, lambda _: True).software == [
        "the code of policy lean",
        f"numpy 0.1 → {manifest['versions']['numpy']}",
        "lean-policy 1.0 → none",
    ]


def test_only_input_tables_are_taken_and_no_path_in_the_config_is_used(tmp_path, empty):
    old = shutil.copytree(CHECKOUT / "tests/formats/version-1", tmp_path / "old")
    files = latest_files(old)
    files[MANIFEST] = resealed(files[MANIFEST], edited_inputs=["paper/input/costs.csv"])
    archive = read_archive(forged(tmp_path / "run.zip", files), LIMIT)
    with pytest.raises(SteadyplanError, match=r"did not finish\. The archive was made with stea"):
        reproduce(archive, empty.path, lambda _: False)
    scenarios = yaml.safe_load((empty.path / "config.yaml").read_text())["scenarios"]
    assert [each["tables"] for each in scenarios.values()] == ["tables/paper", "tables/plant"]
    assert {path.name for path in empty.path.iterdir()} == {"config.yaml", "tables"}
    for name in scenarios:
        assert empty.contents(f"tables/{name}") == Project(old).contents(f"results/{name}/input")


def test_a_study_and_a_main_run_are_each_run_with_their_own_seed(tmp_path, empty):
    def run(target):
        seed = yaml.safe_load((empty.path / "config.yaml").read_text())["seed"]
        return record(empty.path, {"a.csv": f"x\n{seed}\n"}, roots[target], seed)

    roots = {"study": STUDY, "all": RESULTS}
    for seed, root in enumerate(roots.values()):
        record(tmp_path / "author", {"a.csv": f"x\n{seed}\n"}, root, seed)
    done = reproduce(read_archive(exported(tmp_path / "author"), LIMIT), empty.path, run)
    assert (done.tables, done.differences) == (2, [])


@pytest.mark.parametrize("name", ["snakemake.py", "config.yaml", "profiles/a", ".steadyplan/a"])
def test_it_needs_an_empty_folder(tmp_path, name):
    for harmless in ("run.crate", "other.zip", "output.log", ".DS_Store"):
        (tmp_path / harmless).touch()
    require_empty(tmp_path, tmp_path / "run.crate")
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).touch()
    with pytest.raises(InputError, match=f"is not empty: it holds {Path(name).parts[0]}"):
        require_empty(tmp_path, tmp_path / "run.crate")


@pytest.mark.parametrize(
    ("again", "found"),
    [
        ("item,cost,new\n007,100.00001,1\n", []),
        ("cost,item\n100,007\n", []),
        ("item,cost\n007,100.001\n", ["is 100 in the archive, and 100.001 here"]),
        ("item,cost\n007,\n", ["is 100 in the archive, and empty here"]),
        ("item,cost\n7,100\n", ["is 007 in the archive, and 7 here"]),
        ("item\n007\n", ["lacks here (cost)"]),
        ("item,cost\n", ["has 1 row in the archive, and 0 here"]),
    ],
)
def test_tables_agree_apart_from_rounding_and_new_columns(again, found):
    lines = table_differences(b"item,cost\n007,100\n", again.encode())
    assert len(lines) == len(found)
    assert all(map(str.endswith, lines, found))
