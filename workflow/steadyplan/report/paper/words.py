"""The names of each reading of the paper and of its statistics, for tables, figures and reports."""

from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED, Reading
from steadyplan.simulation.paper.table3 import SETTLED_FROM
from steadyplan.wording import fixed, percent

CAUTION = (
    "This reading was inferred from the published figures: it is a likely explanation of them, "
    "not a fact about the authors' code. It compares F2 with its own past and F1 with F2's, which "
    "favours F2."
)
ON_READING = {AS_DEFINED: "By the paper's definitions", AS_PUBLISHED: "Read as published"}

_STATISTICS = {
    "ratio_of_sums": "ratio of sums",
    "ratio_median": "median ratio",
    "ratio_mean": "mean ratio",
    "share_at_one": "share of ratios at 1.00",
}


def titled(exhibit: str, reading: Reading) -> str:
    return f"{exhibit} as published" if reading is AS_PUBLISHED else exhibit


def printed(heading: str, reading: Reading) -> str:
    """In quotes where the paper's heading is not what the column holds."""
    return f"“{heading}”" if reading is AS_PUBLISHED else heading


def statistic_titles(reading: Reading) -> dict[str, str]:
    """By the keys of Table 3's summary."""
    titles = {"cost_ratio_mean": "Cost, mean ratio"} | {
        f"{measure}_{key}": f"{printed(heading, reading)}, {title}"
        for heading, measure in reading.measures.items()
        for key, title in _STATISTICS.items()
    }
    if reading is AS_PUBLISHED:
        titles["first_settled_median"] = f"“NA”, median of the others from cycle {SETTLED_FROM}"
    return titles


def statistic_text(key: str, value: float) -> str:
    if key.endswith("share_at_one"):
        return percent(value)
    return fixed(value, 3 if key.startswith("cost") else 2)
