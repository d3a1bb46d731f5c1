"""Measure steadyplan beside its baselines, and say which targets are met."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import (
    ablation,
    deep,
    family,
    intel,
    intel_anchored,
    large_plant,
    learning,
    levels,
    lines,
    paper,
    scaling,
    steady,
    trigeiro,
)
from benchmarks.harness import Bench, Figure, MissingDataError, compile_the_search, machine

BENCHMARKS: dict[str, Callable[[Bench], Iterator[Figure]]] = {
    "paper": paper.run,
    "trigeiro": trigeiro.run,
    "trigeiro-like": trigeiro.held_out,
    "trigeiro-f2": trigeiro.levelled,
    "large-plant": large_plant.run,
    "multiples": large_plant.with_multiples,
    "year-long": large_plant.year_long,
    "family": family.run,
    "deep": deep.run,
    "tempelmeier": levels.tempelmeier,
    "willems": levels.willems,
    "willems-later": levels.a_period_later,
    "intel": intel.run,
    "intel-anchored": intel_anchored.run,
    "steady-drinks": steady.on_drinks,
    "steady-small": steady.on_small_plants,
    "steady-rivals": steady.beside_rivals,
    "steady-large": steady.on_a_large_plant,
    "quiet-week": steady.in_a_quiet_week,
    "personal-care": lines.personal_care,
    "parallel": lines.parallel,
    "many-lines": lines.many_lines,
    "steady-lines": lines.steady,
    "learning": learning.on_intel,
    "learning-unbiased": learning.without_a_bias,
    "scaling": scaling.run,
    "ablation": ablation.run,
}


def main() -> int:
    """The exit code is 1 if a target is missed or a benchmark lacks its data."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
    parser.add_argument("--data", type=Path, help="the folder that holds the public data sets")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}. They are {', '.join(BENCHMARKS)}")

    print(machine())
    compile_the_search()
    all_met = True
    for name in arguments.names or BENCHMARKS:
        print(f"\n{name}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            try:
                for figure in BENCHMARKS[name](Bench(arguments.data, Path(scratch))):
                    print(f"  {figure}", flush=True)
                    all_met &= figure.met
            except MissingDataError as error:
                print(f"  not run: {error}")
                all_met = False
    return 0 if all_met else 1


sys.exit(main())
