"""Learning where there is a bias to learn, on Intel's history, and where there is none."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import intel, replaying
from benchmarks.harness import Bench, Figure
from steadyplan.config.recipe import Recipe
from steadyplan.config.study import seed_of
from steadyplan.plant.reading.read import read_tables
from steadyplan.simulation.study.intervals import paired_difference, ratio_of_sums

AT_DEFAULTS, SECONDS = "anchored:learn=true", 2
LEARNERS = ("f1:learn=true", AT_DEFAULTS, f"{AT_DEFAULTS}:budget=0.15")
STRETCHES = ((33, 52), (85, 52), (137, 44))  # the first week, and cycles
TARGET_START, MOST_NA, MOST_COST = 85, 0.2, 0.9

SEED, DRAWS = 2009, 10
ERRORS = (("mean-zero", 1), ("mean-zero", 5), ("multiplicative", 5), ("multiplicative", 20))
# With no fill rate to aim at, what is left of learning is the correction.
UNBIASED_LEARNERS = {"f1": ("f1:learn=true", "f1:learn=true:service=0"), "anchored": (AT_DEFAULTS,)}


def on_intel(bench: Bench) -> Iterator[Figure]:
    tables = read_tables(bench.data_set("intel"))
    for start, cycles in STRETCHES:
        f1 = replaying.summary(tables, "f1", start, cycles, intel.SECONDS)
        for choice in LEARNERS:
            own = replaying.summary(tables, choice, start, cycles, SECONDS)
            na, cost = (own[name] / f1[name] for name in ("na", "avoidable_cost"))
            is_met = na <= MOST_NA and cost <= MOST_COST and own["fill_rate"] >= f1["fill_rate"]
            has_target = (start, choice) == (TARGET_START, AT_DEFAULTS)
            yield Figure(
                f"{choice} against f1, weeks {start} to {start + cycles - 1}",
                f"NA {na:.3f}, avoidable cost {cost:.3f}, {_shares(own)}",
                _shares(f1),
                f"NA {MOST_NA}, cost {MOST_COST}, no lower a fill rate" * has_target,
                is_met or not has_target,
            )


def without_a_bias(_: Bench) -> Iterator[Figure]:
    """Each policy against itself without learning, on the same draws of the study's plant."""
    for kind, size in ERRORS:
        recipe = Recipe.model_validate({"error_kind": kind, "error_size": size, "actuals": "error"})
        draws = [replaying.drawn(recipe, seed_of(SEED, number + 1)) for number in range(DRAWS)]
        for name, learners in UNBIASED_LEARNERS.items():
            plain = pd.DataFrame(replaying.summary(tables, name) for tables in draws)
            for choice in learners:
                own = pd.DataFrame(replaying.summary(tables, choice) for tables in draws)
                yield _harm(f"{choice} against {name}, {kind} errors of size {size}", own, plain)


def _harm(what: str, own: pd.DataFrame, plain: pd.DataFrame) -> Figure:
    """The frames have a row for each draw."""
    na, cost = (
        ratio_of_sums(np.array(own[name]), np.array(plain[name]))
        for name in ("na", "avoidable_cost")
    )
    fill_rate = paired_difference(np.array(own["fill_rate"]), np.array(plain["fill_rate"]))
    return Figure(
        what,
        "NA {:.3f} ({:.3f} to {:.3f}), ".format(*na)
        + "avoidable cost {:.3f} ({:.3f} to {:.3f}), ".format(*cost)
        + "fill rate {:+.2%} ({:+.2%} to {:+.2%})".format(*fill_rate),
        f"fill rate {plain['fill_rate'].mean():.2%}",
        "no harm beyond the 95% intervals",
        na.low <= 1 and cost.low <= 1 and fill_rate.high >= 0,
    )


def _shares(summary: dict[str, float]) -> str:
    return f"fill rate {summary['fill_rate']:.2%}, na_share {summary['na_share']:.2f}"
