"""Positions in the plot of cost against changed lots, in percent of its width and height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from steadyplan.planner.options import Option
from steadyplan.wording import quantity

# Points closer than this, horizontally and vertically, would overlap on a narrow screen.
_CLOSE = 4.0, 5.0


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    options: list[Option]  # all the options at this point, from the lowest setting up
    label: str


@dataclass(frozen=True)
class Chart:
    points: list[Point]
    x_ticks: dict[float, str]
    y_ticks: dict[float, str]


def chart_of(options: Sequence[Option]) -> Chart:
    """The x axis is changed lots, and the y axis is extra cost, which every option must have."""
    xs, x_ticks = _axis([option.changed_lots for option in options], whole=True)
    ys, y_ticks = _axis([option.extra_cost or 0.0 for option in options])
    groups: dict[int, list[int]] = {}  # by the option that gives the point its place
    for index, (x, y) in enumerate(zip(xs, ys, strict=True)):
        near = (at for at in groups if abs(x - xs[at]) < _CLOSE[0] and abs(y - ys[at]) < _CLOSE[1])
        groups.setdefault(next(near, index), []).append(index)
    points = [
        Point(xs[at], ys[at], [options[index] for index in group], _label(options, group))
        for at, group in groups.items()
    ]
    return Chart(points, x_ticks, y_ticks)


def _label(options: Sequence[Option], group: list[int]) -> str:
    titles = [options[index].title for index in group]
    is_a_run = len(group) == group[-1] - group[0] + 1 > 2
    return f"{titles[0]} to {titles[-1]}" if is_a_run else ", ".join(titles)


def _axis(values: Sequence[float], whole: bool = False) -> tuple[list[float], dict[float, str]]:
    """The position of each value, and round tick labels by position."""
    if max(values) - min(values) < 1e-4:  # too little to tell ticks apart
        return [0.0] * len(values), {0.0: quantity(round(values[0], 2))}
    locator = MaxNLocator(4, steps=[1, 2, 5, 10], integer=whole)
    ticks = np.asarray(locator.tick_values(min(values), max(values)))

    def place(value: float) -> float:
        return round(float(100 * (value - ticks[0]) / (ticks[-1] - ticks[0])), 2)

    return list(map(place, values)), {place(tick): quantity(tick + 0.0) for tick in ticks}
