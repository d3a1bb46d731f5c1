"""Snakemake's lint, and the environment that the rules name."""

from dataclasses import replace

import yaml

from steadyplan.pipeline.location import WORKFLOW
from steadyplan.pipeline.software import software_of
from tests.projects import CHECKOUT, Project


def test_snakemake_has_no_advice(tmp_path):
    long_chain = {"cycles": 70, "horizon": 2, "carry_stock": True}
    Project.new(tmp_path, {"scenarios": {"paper": long_chain}}).snakemake("--lint")


def test_the_environment_has_the_locked_version_of_every_package_that_a_manifest_lists():
    environment = yaml.safe_load((CHECKOUT / "workflow/envs/steadyplan.yaml").read_text())
    assert environment["channels"] == ["conda-forge"]
    pins = environment["dependencies"][-1]["pip"]
    assert set(pins) <= set((CHECKOUT / "requirements.lock").read_text().split())
    listed = {name for path in WORKFLOW.glob("scripts/*.py") for name in software_of(path.stem)}
    assert listed - {pin.partition("==")[0] for pin in pins} == {"code"}


def test_a_job_refuses_an_environment_that_the_manifest_would_misreport(project, tmp_path):
    """conda is imitated: a job that has just started sees another version of numpy."""
    plan = "results/paper/plans/f1/cycle-001.csv"
    (tmp_path / "numpy-1.0.dist-info").mkdir()
    (tmp_path / "numpy-1.0.dist-info/METADATA").write_text("Name: numpy\nVersion: 1.0\n")
    project = replace(project.cold(), code=project.path)
    activate = f"export CONDA_PREFIX={tmp_path} PYTHONPATH={tmp_path};"
    (project.path / "Snakefile").write_text(
        f"shell.prefix({activate!r})\ninclude: {str(CHECKOUT / 'Snakefile')!r}\n"
    )
    project.snakemake("--force", plan, expect=1)
    log = project.path / "logs/paper/plans/f1/cycle-001.log"
    assert "conda environment has numpy 1.0" in log.read_text()
