"""Table 3 of Herrera and Thomas (2009), as far as it could be read."""

from importlib.resources import files

import pandas as pd

from steadyplan.simulation.paper.readings import AS_DEFINED, Reading
from steadyplan.simulation.paper.table3 import summary_of_ratios

SOURCE = (
    "The published figures are the 29 legible rows of Table 3 in Herrera and Thomas (2009). "
    "They are model-transcribed, and cycles 21–41 were illegible in the copy used."
)


def published_table3(reading: Reading = AS_DEFINED) -> pd.DataFrame:
    """To the paper's two decimals, each column named for what the reading takes it to hold."""
    with (files("steadyplan.simulation.paper") / "published_table3.csv").open("rb") as file:
        table = pd.read_csv(file)
    for heading, measure in reading.measures.items():
        table.columns = table.columns.str.replace(f"{heading.lower()}_", f"{measure}_")
    return table


def published_summary(reading: Reading = AS_DEFINED) -> dict[str, float]:
    return summary_of_ratios(published_table3(reading), reading)
