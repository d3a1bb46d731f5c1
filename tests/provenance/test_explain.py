import re

import pandas as pd
import pytest

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.provenance.explain import explain
from tests.projects import change_one_number


@pytest.mark.parametrize("table", ["table3", "table3_as_published"])
def test_the_arithmetic_arrives_at_every_cell_of_the_row(finished, table):
    text = finished.steadyplan("explain", 3).stdout
    row = pd.read_csv(finished.path / f"results/{table}.csv").set_index("cycle").loc[3]
    assert len(row) == 6
    for column in row.index.drop("lambda"):
        over, under = re.search(rf"{column} = ([\d.]+) / ([\d.]+) =", text).groups()
        if float(under):
            assert float(over) / float(under) == pytest.approx(row[column], rel=1e-4)
    assert f"λ = {row['lambda']:g}:" in text
    assert "results/paper/plans/f2/cycle-003.csv" in text


def test_the_changed_lots_are_those_of_the_two_plans(finished):
    plans = pd.read_csv(finished.path / "results/paper/plans.csv").query("policy == 'f1'")
    lots = plans.pivot(index=["item", "period"], columns="cycle", values="production")[[2, 3]]
    lots = lots[lots.notna().all(axis=1) & lots.any(axis=1)]
    assert f"f1: {(lots[2] != lots[3]).sum()} of {len(lots)} lots" in explain(finished.path, 3)


@pytest.mark.parametrize("cycle", [1, 4])
def test_a_cycle_outside_the_table_is_refused(finished, cycle):
    with pytest.raises(InputError, match=f"no cycle {cycle}"):
        explain(finished.path, cycle)


@pytest.mark.parametrize("table", ["table3.csv", "table3_as_published.csv"])
def test_an_edited_table_is_not_explained(project, table):
    change_one_number(project.path / "results" / table, row=1, column="lambda")
    with pytest.raises(SteadyplanError, match=f"{table}: is not the file"):
        explain(project.path, 2)
