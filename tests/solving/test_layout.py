"""What keeps a new rule in one place, and the manual in step with the search."""

import re
from pathlib import Path

import pytest

from steadyplan import solving
from steadyplan.solving.search import STAGES, solve_large
from tests.solving.goals import cheapest, tight_plant, tuned


def test_the_manual_lists_the_stages_in_their_order():
    manual = (Path(__file__).parents[2] / "docs" / "solving.md").read_text(encoding="utf-8")
    section = manual.partition("## The search")[2].partition("\n## ")[0]
    assert re.findall(r"^\| ([a-z].*?) \|", section, re.MULTILINE) == [s.name for s in STAGES]


def test_a_stage_that_does_not_exist_cannot_be_left_out():
    problem = tight_plant(0, items=2, periods=3)
    with pytest.raises(KeyError, match="guessing"):
        solve_large(problem, cheapest(problem), tuned(stages={"left_out": ("guessing",)}))


def test_only_the_model_knows_how_a_lot_loads_a_resource():
    def mentions(folder):
        files = folder.rglob("*.py")
        return [f.name for f in files if re.search("(unit|setup)_time", f.read_text("utf-8"))]

    search = Path(solving.__file__).parent
    assert mentions(search) == []
    assert "capacity.py" in mentions(search.parent / "model")
