"""The paper's study, from the installed command."""

from pathlib import Path

import pytest

from tests.windows.desktop import cmd, files_in

REFERENCE = Path(__file__).parents[2] / "results/reference"


@pytest.mark.parametrize("table", ["table3.csv", "table3.md", "table3_as_published.csv"])
def test_table_3_has_the_bytes_of_the_reference(paper, table):
    assert (paper / "results" / table).read_bytes() == (REFERENCE / table).read_bytes()


def test_a_second_run_has_nothing_to_do(paper):
    before = files_in(paper / "results")
    assert "Nothing to be done" in cmd(paper, "steadyplan run")
    assert files_in(paper / "results") == before


def test_it_passes_its_audit_and_explains_a_row(paper):
    assert "104 plans came out the same" in cmd(paper, "steadyplan audit --resolve")
    assert "lambda = " in cmd(paper, "steadyplan explain 9")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    cmd(home, 'steadyplan init "the paper"')
    cmd(home / "the paper", "steadyplan run")
    return home / "the paper"
