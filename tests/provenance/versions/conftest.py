import pytest

from tests.provenance.versions.folders import run_twice


@pytest.fixture
def twice(tmp_path_factory, finished, tmp_path):
    return run_twice(tmp_path_factory, finished).copy_to(tmp_path / "twice")
