"""Six instances of Trigeiro, Thomas and McClain (1989), against their known optima."""

from collections.abc import Iterator
from statistics import mean

from benchmarks import textbook
from benchmarks.harness import Bench, Figure, WrongResultError, checked_cost, plan

SECONDS = 10
# As the literature quotes them from Belvaux and Wolsey (2000).
OPTIMA = {
    "tr6-15": 37721,
    "tr6-30": 61746,
    "tr12-15": 74634,
    "tr12-30": 130596,
    "tr24-15": 136509,
    "tr24-30": 287929,
}


def run(bench: Bench) -> Iterator[Figure]:
    ours, theirs = [], []
    for name, optimum in OPTIMA.items():
        planned = plan(bench.data_set("trigeiro") / name, bench.scratch / name, "f1", SECONDS)
        if not planned.facts["bound"] - 0.01 <= optimum <= planned.cost + 0.01:
            raise WrongResultError(f"{name}: the optimum is not between the bound and the cost")
        found = textbook.solve(planned.window.problem, SECONDS).production
        baseline = float("inf") if found is None else checked_cost(planned.window, found)
        ours.append(planned.cost / optimum - 1)
        theirs.append(baseline / optimum - 1)
        yield Figure(
            f"{name}, optimum {optimum}",
            f"{planned.cost:.0f}, {planned.facts['status']}, in {planned.timing.seconds:.1f} s",
            f"{baseline:.0f}",
        )
    for what, summary, most in (("mean", mean, 0.001), ("worst", max, 0.003)):
        yield Figure(
            f"{what} excess over the optima in {SECONDS} s",
            f"{summary(ours):.3%}",
            f"{summary(theirs):.3%}",
            f"at most {most:.2%}",
            summary(ours) <= most,
        )
