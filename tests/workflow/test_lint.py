import re

from tests.projects import Project


def test_snakemake_has_no_advice_but_on_conda_and_containers(tmp_path):
    long_chain = {"cycles": 70, "horizon": 2, "carry_stock": True}
    project = Project.new(tmp_path, {"scenarios": {"paper": long_chain}})
    said = project.snakemake("--lint", expect=1).stderr
    advice = set(re.findall(r"^ +\* (.*):$", said, re.MULTILINE))
    assert advice == {"Specify a conda environment or container for each rule."}
