"""These tests need Python for Windows. `make test-windows` runs them under Wine."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]


@pytest.fixture
def second_drive():
    """An empty folder on a drive other than that of the temporary folders."""
    if not (drive := os.environ.get("STEADYPLAN_SECOND_DRIVE")):
        pytest.skip("STEADYPLAN_SECOND_DRIVE does not name a folder on another drive")
    with tempfile.TemporaryDirectory(prefix="shared ", dir=drive) as folder:
        yield Path(folder)
