import pytest

from tests.projects import Project, built_once


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The small study, run to its end. For reading only.

    It runs cold, so each test that compares its bytes with these also checks the warm start.
    """
    return built_once(
        tmp_path_factory, "finished", lambda path: Project.new(path).cold().snakemake()
    )


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished study, to change."""
    return finished.copy_to(tmp_path / "project")
