import pytest

from tests.projects import Project, built_once


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The small study, run to its end. For reading only."""
    return built_once(tmp_path_factory, "finished", lambda path: Project.new(path).snakemake())


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished study, to change."""
    return finished.copy_to(tmp_path / "project")
