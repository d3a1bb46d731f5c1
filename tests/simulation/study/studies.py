"""A small study for real Snakemake, and scores made up by hand."""

import pandas as pd

from steadyplan.report.study.content import StudyContent
from steadyplan.simulation.study.comparison import study_tables
from tests.projects import SMALL, Project, built_once

CELL = "loose-mean-zero-c9"
SMALL_STUDY = {
    "replications": 2,
    "main_replications": 2,
    "paper_seeds": 0,
    "cycles": 5,
    "horizon": 4,
    "error_sizes": [9],
    "error_kinds": ["mean-zero"],
    "capacities": {"loose": 150},
    "policies": ["f1", "anchored"],
}


def new_study(path):
    return Project.new(path, {**SMALL, "study": SMALL_STUDY})


def finished_study(tmp_path_factory):
    """For reading only. It runs cold, so that each script is seen to import what it needs."""
    return built_once(
        tmp_path_factory, "study", lambda path: new_study(path).cold().snakemake("study")
    )


def changed_lots(count):
    """Of 100 lots. Half of those lie in the first periods, where a tenth of the changes do."""
    near = {"near_changed_lots": count / 10, "near_compared_lots": 50}
    shares = {"changed_share": count / 100, "near_changed_share": count / 500}
    return {"changed_lots": count, "compared_lots": 100, **near, **shares}


def scores(*cells):
    """A cell is {policy: {measure: a value for each replication}}, and its size is its number.

    Unless they are given, as many lots change as NA has units.
    """
    usual = dict.fromkeys(("na", "nf", "mei", "mai", "planned_cost", "realised_cost"), 10.0)
    usual |= {"fill_rate": 0.9, "ns": 0.1, "utilisation": 0.5, "capacity_binds": 0.0}
    usual |= {"short_cycles": 0, "unproved_cycles": 0, "largest_shortage": 0.0, "largest_gap": 0.0}
    usual |= {"avoidable_cost": 4.0, "na_share": 0.2, "bias": 0.0, "depth": 1, "sharing": 0.0}
    rows = [
        {"cell": f"loose-upward-c{size}", "capacity_name": "loose", "error_kind": "upward"}
        | {"error_size": float(size), "replication": number, "policy": label}
        | usual
        | changed_lots(measures.get("na", usual["na"]))
        | measures
        for size, cell in enumerate(cells, start=1)
        for label, given in cell.items()
        for number, measures in enumerate(pd.DataFrame(given).to_dict("records"), start=1)
    ]
    return [table for _, table in pd.DataFrame(rows).groupby("replication")]


def content(*cells, baselines=("f1",)):
    return StudyContent(
        study_tables(scores(*cells), baselines),
        {label: {"name": label, "settings": {}} for cell in cells for label in cell},
        {"cycles": 52},
    )
