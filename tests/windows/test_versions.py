"""A small run's versions, taken to other folders and drives."""

import re
import shutil

import pytest

from tests.projects import Project
from tests.windows.desktop import cmd, open_in_excel

TINY = {"scenarios": {"paper": {"cycles": 1, "horizon": 3, "policies": ["f1"]}}, "figure1": None}


@pytest.fixture(scope="module")
def tagged(tmp_path_factory):
    project = Project.new(tmp_path_factory.mktemp("home") / "R&D (5%)", TINY)
    cmd(project.path, "steadyplan run")
    cmd(project.path, "steadyplan tag submitted")
    return project


def test_run_gives_snakemakes_exit_code_and_whole_arguments(tagged, tmp_path):
    shutil.copy(tagged.path / "config.yaml", tmp_path)
    (tmp_path / "my config.yaml").write_text("seed: -1\n", "utf-16")
    assert "seed is -1" in cmd(tmp_path, 'steadyplan run --configfile "my config.yaml"', expect=2)


def test_an_archive_is_restored_and_reproduced(tagged, tmp_path, second_drive):
    archive, copy = second_drive / "my run.zip", Project(tmp_path / "copy")
    cmd(tagged.path, f'steadyplan export submitted --out "{archive}"')
    copy.path.mkdir()
    cmd(copy.path, f'steadyplan import "{archive}" && steadyplan restore submitted')
    assert copy.contents() == tagged.contents()
    cmd(copy.path, "steadyplan audit")
    assert "Reproduced" in cmd(tmp_path, f'steadyplan reproduce "{archive}" --to "once more"')


def test_versions_travel_through_a_remote_on_another_drive(tagged, tmp_path, second_drive):
    assert "Pushed 1 version" in cmd(tagged.path, f'steadyplan push "{second_drive}"')
    assert "Pulled 1 version" in cmd(tmp_path, f'steadyplan pull "{second_drive}"')
    cmd(tmp_path, "steadyplan restore submitted")
    assert Project(tmp_path).contents() == tagged.contents()


def test_a_run_that_cannot_replace_a_table_in_excel_keeps_the_results(tagged, tmp_path):
    project = tagged.copy_to(tmp_path / "project")
    with open_in_excel(project.path / "results/paper/cycles.csv"):
        said = cmd(project.path, "steadyplan run --forcerun measures", expect=1)
    assert re.search(r"cycles\.csv.*close it", said)
    assert project.contents() == tagged.contents()
    cmd(project.path, "steadyplan run")
