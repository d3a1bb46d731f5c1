"""What a user should know about the bill of materials in the periods that are planned."""

from collections.abc import Iterator

import numpy as np

from steadyplan.files.spelling import quoted
from steadyplan.model.problem import Ints
from steadyplan.model.window import Window
from steadyplan.plant.arrays import Plant
from steadyplan.plant.bom import path
from steadyplan.plant.window_notices import spans
from steadyplan.wording import counted, listed


def bill_notices(plant: Plant, windows: list[Window]) -> list[str]:
    if not len(plant.bill.draw):
        return []
    periods = range(windows[0].start, max(each.start + len(each.periods) for each in windows))
    return [
        *_made_from_nothing(plant, periods),
        *_overlapping_changes(plant, periods),
        *_beyond_the_horizon(max(windows, key=lambda each: len(each.periods))),
    ]


def _made_from_nothing(plant: Plant, periods: range) -> Iterator[str]:
    bill, items = plant.bill, plant.tables.items
    is_parent = np.bincount(bill.parent, minlength=len(items)) > 0
    bare, due = np.zeros_like(is_parent), plant.arrivals(periods)
    when: list[int] = []
    for stretch in bill.stretches(periods):
        drawing = bill.in_force(stretch.start) & (bill.draw > 0)
        # A lot that would arrive after the last period is not started.
        lacking = is_parent & (due[:, stretch.start - periods.start] < periods.stop)
        lacking[bill.parent[drawing]] = False
        lacking &= ~bill.phantom | np.isin(np.arange(len(items)), bill.component[drawing])
        bare |= lacking
        when += stretch if lacking.any() else []
    if when:
        yield (
            f"bom: no line is in force for {_named(plant, np.flatnonzero(bare))} in period "
            f"{spans(plant.tables.calendar, when)}, so a lot that starts then uses NO COMPONENTS"
        )


def _overlapping_changes(plant: Plant, periods: range) -> Iterator[str]:
    """Some systems end a line on the day on which the next one starts."""
    bill = plant.bill
    lasting = bill.first < bill.last
    ends, starts = (
        set(zip(bill.parent[chosen].tolist(), end[chosen].astype(int).tolist(), strict=True))
        for end in (bill.last, bill.first)
        for chosen in [lasting & (periods.start <= end) & (end < periods.stop)]
    )
    if both := np.array(sorted(ends & starts)).T.tolist():
        yield (
            f"bom: for {_named(plant, np.unique(both[0]))}, one line ends in the period in which "
            f"another starts ({spans(plant.tables.calendar, both[1])}), so BOTH are used then. If "
            "one replaces the other, end it a period earlier"
        )


def _beyond_the_horizon(window: Window) -> Iterator[str]:
    problem, length = window.problem, len(window.periods)
    drawn = problem.in_force.any(axis=1)
    parent, component = problem.parent[drawn], problem.component[drawn]
    below = np.zeros_like(problem.lead_time)  # the longest wait for an item's components
    for _ in problem.levels[1:]:
        np.maximum.at(below, parent, (below + problem.lead_time)[component])
    total = below + problem.lead_time
    if not len(
        slow := np.flatnonzero((total >= length) & (below > 0) & problem.demand.any(axis=1))
    ):
        return
    chain = [slow[total[slow].argmax()]]
    while below[chain[-1]]:
        own = component[parent == chain[-1]]
        chain.append(own[total[own].argmax()])
    others = f" The same goes for {counted(len(slow) - 1, 'other item')}." * (len(slow) > 1)
    yield (
        f"bom: the lead times of {path([window.items[item] for item in chain])} add up to "
        f"{total[chain[0]]}, and a plan has only {counted(length, 'period')}, so no lot of "
        f"{quoted(window.items[chain[-1]])} can reach {quoted(window.items[chain[0]])} in "
        f"it.{others} Plan further ahead, or the plan may miss lots that must start now"
    )


def _named(plant: Plant, items: Ints) -> str:
    return listed([quoted(plant.tables.items[item]) for item in items], 4)
