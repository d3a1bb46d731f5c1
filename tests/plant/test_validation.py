import os
import subprocess
import sys

import pandas as pd
import pytest
from pandera import pandas as pa

from steadyplan.errors import InputError
from steadyplan.plant.reading.validation import validate
from tests.plant.folders import write

SCHEMA = pa.DataFrameSchema(
    {
        "item": pa.Column(str),
        "production": pa.Column(float, pa.Check.ge(0, error="must be 0 or more")),
        "setup": pa.Column(int),
    },
    checks=pa.Check(
        lambda plan: (plan["production"] <= 0) | (plan["setup"] == 1),
        error="production needs a setup",
    ),
    unique=["item"],
    strict=True,
)
PLAN = pd.DataFrame({"item": ["A", "B"], "production": [5.0, 0.0], "setup": [1, 0]}, index=[7, 7])


def test_a_good_frame_is_returned_as_it_was():
    pd.testing.assert_frame_equal(validate(SCHEMA, PLAN, "plan.csv"), PLAN)


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (PLAN.assign(production=[5.0, -1]), "row 3, column 'production': '-1' fails: must be 0 or"),
        (PLAN.assign(setup=0), "row 2: production needs a setup (production is '5', setup is '0')"),
        (PLAN.assign(production=[None, 0.0]), "row 2, column 'production': 'nan' fails: must not"),
        (PLAN.assign(item="A"), "row 3: repeats a key (item is 'A'"),
        (PLAN.drop(columns="item"), "column 'item' not in dataframe"),
        (PLAN.drop(columns="setup"), "column 'setup' not in dataframe"),
        (PLAN.assign(extra=1), "column 'extra' not in"),
        (PLAN.assign(setup=[1.0, 0.0]), "'setup' to have type int64"),
    ],
)
def test_faults_are_readable(frame, fault):
    with pytest.raises(InputError) as error:
        validate(SCHEMA, frame, "plan.csv")
    assert fault in str(error.value)
    assert all(line.startswith("plan.csv") for line in error.value.faults)


def test_the_environment_can_not_switch_it_off(tmp_path):
    write(tmp_path, items="item,holding_cost,setup_cost,min_lot,max_lot\nA,1,1,9,5\nB,1,1,,\n")
    code = "import pathlib, steadyplan.plant.reading.read as r; r.read_tables(pathlib.Path())"
    off = {"PANDERA_VALIDATION_ENABLED": "False", "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | off, capture_output=True
    )
    assert b"min_lot must not be above max_lot" in run.stderr
