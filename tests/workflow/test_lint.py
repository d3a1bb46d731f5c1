import json
import subprocess

from tests.projects import Project


def test_snakemake_has_no_advice_but_on_conda_and_containers(tmp_path):
    long_chain = {"cycles": 70, "horizon": 2, "carry_stock": True}
    project = Project.new(tmp_path, {"scenarios": {"paper": long_chain}})
    command = project.snakemake_command("--lint", "json")
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    lints = json.loads(said[said.index("{") :])
    titles = {lint["title"] for kind in lints.values() for place in kind for lint in place["lints"]}
    assert titles == {"Specify a conda environment or container for each rule."}
