"""The workflow as a module of another Snakefile, which has its own config and no profile."""

import os
import shutil
import signal
from dataclasses import replace

import pytest

from tests.faults.processes import assert_told, running, wait_for
from tests.projects import SMALL, Project, built_once, change_one_number
from tests.simulation.study.studies import SMALL_STUDY

HOST = """\
import steadyplan

configfile: "config.yaml"

module planning:
    snakefile: steadyplan.snakefile()
    {directives}

use rule * from planning as planning_*

use rule table3 from planning as planning_table3 with:
    threads: 1

rule all:
    default_target: True
    input: rules.planning_all.input, "mine.csv"

rule mine:
    input: "{folder}results/table3.csv"
    output: "mine.csv"
    shell: "cp {{input}} {{output}}"
"""
GIVEN = 'config: config["planning"]'
PLAN = "results/paper/plans/f2/cycle-001.csv"


def new_host(path, *directives, folder="", planning=SMALL):
    host = Project.new(path, {"samples": ["a", "b"], "planning": planning})
    (path / "Snakefile").write_text(
        HOST.format(directives="\n    ".join(directives), folder=folder)
    )
    return replace(host, code=path)


@pytest.fixture
def host(tmp_path_factory, tmp_path):
    """A copy of a host that has run to its end, with the module under sub/plans/."""

    def build(path):
        new_host(path, GIVEN, 'prefix: "sub/plans"', folder="sub/plans/").snakemake()

    copy = built_once(tmp_path_factory, "host", build).copy_to(tmp_path / "host")
    return replace(copy, code=copy.path)


def test_a_prefix_holds_a_whole_project_with_the_same_bytes(host, finished):
    assert host.contents("sub/plans/results") == finished.contents()
    assert (host.path / "mine.csv").read_bytes() == finished.contents()["table3.csv"]
    own = {"Snakefile", "config.yaml", "mine.csv", ".snakemake"}
    assert {path.name for path in host.path.iterdir()} == {*own, "sub"}
    assert "Nothing to be done" in host.snakemake("--dry-run").stdout
    host.steadyplan("audit", "sub/plans")


def test_without_a_prefix_it_takes_only_the_config_that_it_is_given(finished, tmp_path):
    new_host(tmp_path, GIVEN).snakemake(PLAN)
    assert (tmp_path / PLAN).read_bytes() == (finished.path / PLAN).read_bytes()


def test_its_own_config_and_tables_are_found_from_the_prefix(finished, tmp_path):
    host = new_host(tmp_path, 'prefix: "plant"')
    shutil.copytree(finished.path / "results/paper/input", tmp_path / "tables")
    Project.new(tmp_path / "plant", {"scenarios": {"own": {"tables": "../tables", "horizon": 4}}})
    host.snakemake(copied := "plant/results/own/input/forecast.csv")
    assert (tmp_path / copied).read_bytes() == (tmp_path / "tables/forecast.csv").read_bytes()
    change_one_number(tmp_path / "tables/forecast.csv", row=1, column="demand")
    assert host.dry_run(copied) == {"planning_settings": 1, "planning_tables": 1}


def test_a_change_that_a_restore_undid_is_made_again(host):
    plan = f"sub/plans/{PLAN}"
    first = (host.path / plan).read_bytes()
    host.set("planning.seed", 2)
    host.snakemake(plan)
    second = (host.path / plan).read_bytes()
    host.steadyplan("restore", "latest", "--folder", "sub/plans")
    assert (host.path / plan).read_bytes() == first != second
    host.snakemake(plan)
    assert (host.path / plan).read_bytes() == second


def test_a_failed_job_gets_its_earlier_files_back(host):
    (host.path / "sub/plans/results/paper/input/items.csv").write_text("item\n")
    before = host.contents("sub/plans/results")
    host.snakemake(expect=1)
    assert "items.csv" in (host.path / "sub/plans/logs/paper/windows.log").read_text()
    assert host.contents("sub/plans/results") == before


def test_a_run_from_another_folder_is_kept_out_of_the_prefix(host):
    inside = Project.new(host.path / "sub/plans", {**SMALL, "seed": 8})
    before = inside.contents()
    with running(host, "--force", f"sub/plans/{PLAN}") as first:
        wait_for(first, "Execute ")
        os.killpg(first.pid, signal.SIGSTOP)
        assert_told(inside.snakemake(expect=1), "Another run")
        os.killpg(first.pid, signal.SIGCONT)
        first.communicate()
    assert (first.returncode, inside.contents()) == (0, before)


@pytest.mark.parametrize(
    ("directive", "words"),
    [('replace_prefix: {"results": "out"}', "replace_prefix"), ('prefix: "{site}"', "wildcard")],
)
def test_a_layout_that_it_cannot_keep_is_refused(tmp_path, directive, words):
    assert_told(new_host(tmp_path, GIVEN, directive).snakemake(expect=2), words)


def test_two_prefixes_keep_their_own_configs_and_studies(tmp_path):
    module = """
module {name}:
    snakefile: steadyplan.snakefile()
    config: {config}
    prefix: "{name}"
use rule * from {name} as {name}_*
"""
    chain = {"cycles": 81, "horizon": 2, "carry_stock": True, "policies": ["f1"]}
    configs = {"short": SMALL, "long": {"scenarios": {"paper": chain}, "study": SMALL_STUDY}}
    modules = "".join(module.format(name=name, config=each) for name, each in configs.items())
    (tmp_path / "Snakefile").write_text(f"import steadyplan\n{modules}")
    jobs = Project(tmp_path, code=tmp_path).dry_run("short_all", "long_all", "long_study")
    # Cycles 70 to 79 are one block.
    assert (jobs["short_plan"], jobs["long_plan"], jobs["long_plan_block"]) == (6, 71, 1)
    assert jobs["long_realised"] == jobs["long_study_manifest"] == 1
