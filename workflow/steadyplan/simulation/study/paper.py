"""Table 3's summary over many seeds, and where the published figures fall in that spread."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.paths import StudyFolder
from steadyplan.simulation.cycle_files import read_cycles
from steadyplan.simulation.paper.published_rows import published_summary
from steadyplan.simulation.paper.readings import READINGS, Reading
from steadyplan.simulation.paper.table3 import table3_summary, with_one_history
from steadyplan.simulation.study.scores import Factors, draw_results


def paper_tables(folder: StudyFolder, cells: Factors, seeds: int) -> dict[str, pd.DataFrame]:
    """`paper_runs` and `paper_spread` on each reading."""
    rows: dict[Reading, list[dict[str, Any]]] = {reading: [] for reading in READINGS}
    for cell, replication in product(cells, range(1, seeds + 1)):
        results = draw_results(folder, cell, ["f1", "f2"], replication)
        results = with_one_history(results, read_cycles(folder.draw(cell, replication)))
        for reading in READINGS:
            summary = table3_summary(results, reading=reading)
            rows[reading].append({**cells[cell], "replication": replication, **summary})
    tables = {}
    for reading in READINGS:
        runs, published = pd.DataFrame(rows[reading]), published_summary(reading)
        tables[reading.named("paper_runs")] = runs
        tables[reading.named("paper_spread")] = pd.DataFrame(spread(runs, published))
    return tables


def spread(runs: pd.DataFrame, published: Mapping[str, float]) -> Iterator[dict[str, Any]]:
    """The paper's figure is a single draw, so compare it with the seeds' range, not their mean."""
    for index, seeds in runs.groupby("error_index", sort=False):
        for statistic, values in seeds.drop(columns=["error_index", "replication"]).items():
            theirs = published.get(str(statistic), np.nan)
            yield {
                "error_index": index,
                "statistic": statistic,
                "seeds": len(values),
                "lowest": values.min(),
                "median": values.median(),
                "highest": values.max(),
                "published": theirs,
                "share_below_published": np.nan if np.isnan(theirs) else (values < theirs).mean(),
            }
