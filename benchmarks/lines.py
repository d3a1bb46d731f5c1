"""Plants with alternative lines and changeovers. Each plan is costed again from its runs."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import pandas as pd

from benchmarks.harness import (
    Bench,
    Figure,
    Planned,
    WrongResultError,
    memory_within,
    none_short,
    plan,
    time_within,
    timed_command,
)
from benchmarks.plants.lines import draw_lines, read_frames, with_moving_forecasts, write_frames
from benchmarks.run_check import cost_of_runs

# The best plans that Araujo, Birgin, Kawamura and Ronconi (2021) found in up to an hour.
PUBLISHED = {"P1": 634373, "P2": 20670.9, "P4": 447707, "P6": 465060, "P8": 1543030}
# The textbook model's plans, from HiGHS in 60 s on one thread.
TEXTBOOK = {
    "G53x2": 70442,
    "G55x4": 63977,
    "G57x8": 140677,
    "G62x4": 66114,
    "G69x4": 131332,
    "G72x4": 287239,
}
PRICED = "--end-backlog", "priced"
SEED = 2021  # the search was tuned on another draw
WEEKS, WEEKLY_SECONDS, FORECAST_MOVE = 9, 15, 0.05


def personal_care(bench: Bench) -> Iterator[Figure]:
    ratios = []
    for name, published in PUBLISHED.items():
        planned = _checked(
            bench.data_set("personal-care") / name, bench.scratch / name, 60, *PRICED
        )
        ratios.append(planned.cost / published)
        yield Figure(name, _outcome(planned, published), f"{published:,.0f}")
    for what, ratio, most in (("mean", mean(ratios), 1.0), ("worst", max(ratios), 1.03)):
        yield Figure(
            f"{what} cost over the published one",
            f"{ratio:.3f}",
            "",
            f"at most {most}",
            ratio <= most,
        )


def parallel(bench: Bench) -> Iterator[Figure]:
    for name, textbook in TEXTBOOK.items():
        planned = _checked(bench.data_set("parallel") / name, bench.scratch / name, 30)
        is_met = planned.cost <= textbook + 0.01
        yield Figure(
            name, _outcome(planned, textbook), f"{textbook:,}", "no more expensive", is_met
        )


def many_lines(bench: Bench) -> Iterator[Figure]:
    """Only the smaller plant has targets."""
    for items in (300, 1000):
        tables, known = draw_lines(SEED, items)
        folder, what = write_frames(tables, bench.scratch / str(items)), f"{items:,} items"
        planned = _checked(folder, bench.scratch / f"{items}-plan", 60)
        yield Figure(
            f"{what}, against the known plan", _outcome(planned, cost_of_runs(tables, known))
        )
        for figure in (
            none_short(what, planned),
            memory_within(what, planned.timing.peak_bytes),
            time_within(what, planned.timing.seconds, 66),
        ):
            yield figure if items == 300 else Figure(figure.what, figure.ours)


def steady(bench: Bench) -> Iterator[Figure]:
    """The policy's charge on a line was chosen on P1."""
    for name in ("P1", "P4", "P6"):
        tables = with_moving_forecasts(
            read_frames(bench.data_set("personal-care") / name), WEEKS, FORECAST_MOVE, SEED
        )
        folder, out = write_frames(tables, bench.scratch / name), bench.scratch / f"{name}-weeks"
        flags = "--policies", "f1,steady", "--horizon", 16, "--time-limit", WEEKLY_SECONDS, *PRICED
        timed_command("steadyplan", "backtest", folder, "--out", out, *flags)
        timed_command("steadyplan", "audit", out)
        f1, own = pd.read_csv(out / "summary.csv").to_dict("records")
        ours, theirs = own["changed_share"], f1["changed_share"]
        yield Figure(
            f"{name}: lots changed", f"{ours:.1%}", f"{theirs:.1%}", "at most 15%", ours <= 0.15
        )
        yield Figure(
            f"{name}: lines reordered", str(own["reordered_lines"]), str(f1["reordered_lines"])
        )
        yield Figure(
            f"{name}: realised avoidable cost over f1's",
            f"{own['avoidable_cost'] / f1['avoidable_cost']:.3f}",
        )
        yield Figure(f"{name}: fill rate", f"{own['fill_rate']:.2%}", f"{f1['fill_rate']:.2%}")


def _checked(tables: Path, out: Path, seconds: float, *flags: str) -> Planned:
    planned = plan(tables, out, "f1", seconds, *flags, may_be_short=True)
    if flags or not planned.facts["shortage"]:
        again = cost_of_runs(read_frames(tables), pd.read_csv(out / "runs.csv"))
        if abs(again - planned.cost) > 1e-6 * again:
            raise WrongResultError(f"{out}: its runs cost {again}, not {planned.cost}")
    return planned


def _outcome(planned: Planned, reference: float) -> str:
    cost, short = planned.cost, planned.facts["shortage"]
    late = f", {short:,.0f} short" * bool(short)
    gap = f"gap {planned.facts['gap']:.2%}"
    return f"{cost:,.0f}, {cost / reference:.3f} of it, {gap}{late}, {planned.timing.seconds:.0f} s"
