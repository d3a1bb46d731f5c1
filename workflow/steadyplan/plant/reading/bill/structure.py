"""Check the bill as a whole for loops and depth, and summarise it."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError
from itertools import pairwise

import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_LEVELS
from steadyplan.model.level_codes import low_level_codes
from steadyplan.plant.bom import LONGEST_PATH, path
from steadyplan.plant.tables import stores
from steadyplan.wording import counted, listed


def checked_levels(lines: pd.DataFrame, place: str, items: Sequence[str]) -> int:
    """How many levels there are. `lines` are by row, and their items are indices."""
    links = list(zip(lines["parent"].tolist(), lines["component"].tolist(), strict=True))
    try:
        codes = low_level_codes(links)
    except CycleError as error:
        rows = dict(zip(links[::-1], lines.index.tolist()[::-1], strict=True))
        steps = list(pairwise(error.args[1]))
        start = steps.index(min(steps, key=rows.__getitem__))
        steps = steps[start:] + steps[:start]
        loop = [items[steps[0][0]], *(items[component] for _, component in steps)]
        raise InputError(
            f"{place}, row {listed([rows[step] for step in steps], LONGEST_PATH)}: "
            f"{path(loop)} is a loop, in which an item goes into itself. Take one of these "
            "lines out"
        ) from None
    if (levels := max(codes.values(), default=-1) + 1) > MAX_LEVELS:
        nearest = {child: parent for parent, child in links if codes[parent] + 1 == codes[child]}
        chain = [max(codes, key=codes.__getitem__)]
        while chain[-1] in nearest:
            chain.append(nearest[chain[-1]])
        raise InputError(
            f"{place}: has {levels:,} levels, past the limit of {MAX_LEVELS}: "
            f"{path([items[item] for item in reversed(chain)])}"
        )
    return levels


def described(bom: pd.DataFrame, levels: int, frames: Mapping[str, pd.DataFrame]) -> str:
    parents, components = set(bom["parent"].unique()), set(bom["component"].unique())
    items, forecast = frames["items"], frames["forecast"]
    sold = components.intersection(forecast["item"][forecast["demand"] > 0].unique())
    usage = frames["usage"]
    made = set(usage["item"][~usage["resource"].isin(stores(frames))])
    counts = [
        counted(len(parents - components), "top item"),
        counted(len(components - parents - made), "bought component"),
    ]
    if phantoms := int((items["phantom"] == 1).sum()):
        counts.append(counted(phantoms, "phantom"))
    if sold:
        counts.append(counted(len(sold), "component") + " with a forecast too")
    if outside := len(items) - len(parents | components):
        counts.append(counted(outside, "item") + " in no line")
    links = len(bom.drop_duplicates(["parent", "component"]))
    return f"{counted(links, 'link')} on {counted(levels, 'level')}: {', '.join(counts)}"
