"""Positions in the plot of cost against change, in percent of its width and height."""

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
    options: list[Option]  # all the options at this point, in order of budget

    @property
    def label(self) -> str:
        first, last = self.options[0].title, self.options[-1].title
        return (
            first if first == last else f"{first}{', ' if len(self.options) == 2 else ' to '}{last}"
        )


@dataclass(frozen=True)
class Chart:
    points: list[Point]
    x_ticks: dict[float, str]
    y_ticks: dict[float, str]


def chart_of(options: Sequence[Option]) -> Chart:
    """The x axis is change, and the y axis is the cost above the cheapest plan."""
    xs, x_ticks = _axis([option.change for option in options])
    ys, y_ticks = _axis([option.proposal.stability_cost or 0.0 for option in options])
    points: list[Point] = []
    for option, x, y in zip(options, xs, ys, strict=True):
        if points and abs(x - points[-1].x) < _CLOSE[0] and abs(y - points[-1].y) < _CLOSE[1]:
            points[-1].options.append(option)
        else:
            points.append(Point(x, y, [option]))
    return Chart(points, x_ticks, y_ticks)


def _axis(values: Sequence[float]) -> tuple[list[float], dict[float, str]]:
    """The position of each value, and round tick labels by position."""
    if max(values) - min(values) < 1e-4:  # too little to tell ticks apart
        return [0.0] * len(values), {0.0: quantity(round(values[0], 2))}
    ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(min(values), max(values)))

    def place(value: float) -> float:
        return round(float(100 * (value - ticks[0]) / (ticks[-1] - ticks[0])), 2)

    return list(map(place, values)), {place(tick): quantity(tick + 0.0) for tick in ticks}
