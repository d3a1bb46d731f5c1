import pytest

from tests.provenance.versions.folders import run_twice


@pytest.fixture
def small(tmp_path_factory, finished, tmp_path):
    """Two cycles of F1, run to the end, with the small study as the version before."""
    project = run_twice(tmp_path_factory, finished).copy_to(tmp_path / "small")
    project.set("seed", 7)
    return project
