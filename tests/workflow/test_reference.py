"""results/reference/ is what the default config gives today."""

import shutil

import pandas as pd

from tests.projects import CHECKOUT, Project


def test_the_default_run_rebuilds_the_reference_table_3(tmp_path):
    shutil.copy(CHECKOUT / "config.yaml", tmp_path)
    Project(tmp_path).snakemake("results/table3.csv")
    rebuilt = pd.read_csv(tmp_path / "results/table3.csv")
    reference = pd.read_csv(CHECKOUT / "results/reference/table3.csv")
    pd.testing.assert_frame_equal(rebuilt, reference, rtol=1e-5, atol=1e-6)
    assert rebuilt["cycle"].tolist() == list(range(2, 53))
    assert rebuilt["cost_ratio"].between(1, 1.05).all()
