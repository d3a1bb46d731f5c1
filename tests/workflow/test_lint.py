"""Snakemake's lint, and the environment that the rules name."""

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
