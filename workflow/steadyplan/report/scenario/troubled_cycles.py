"""The cycles whose plan left demand short, or was not proved optimal."""

import pandas as pd

from steadyplan.report.content import ScenarioContent
from steadyplan.report.document import Block, Bullets, Section, Table
from steadyplan.wording import amount, listed, ranges

_MOST_ROWS = 20
_MOST_NOTICES = 20


def trouble_in_brief(scenario: ScenarioContent) -> list[str]:
    cycles = scenario.results.cycles
    short, unproved = _short_and_unproved(cycles)
    lines = []
    if len(short):
        lines.append(f"{_how_many(short, cycles)} could not meet the forecast on time.")
    if len(unproved):
        widest = unproved.groupby("policy", sort=False)["gap"].max()
        gaps = listed([f"{_gap(gap)} under {label}" for label, gap in widest.items()])
        lines.append(
            f"{_how_many(unproved, cycles)} stopped before being proved optimal. The largest "
            f"remaining gap, on each policy's own objective, was {gaps}."
        )
    return lines


def trouble_section(scenario: ScenarioContent) -> Section:
    short, unproved = _short_and_unproved(scenario.results.cycles)
    blocks: list[Block] = []
    if len(short):
        late = short.assign(size=short["shortage"].map(amount), why=short["note"].fillna(""))
        blocks += ["These plans left forecast demand late.", _worst(late, "shortage", "Units late")]
    else:
        blocks.append("No plan left forecast demand short.")
    if len(unproved):
        stops = {True: "a gap or search limit", False: "the time limit, so a rerun may differ"}
        stopped = unproved.assign(
            size=unproved["gap"].map(_gap),
            why=[f"stopped by {stops[bool(again)]}" for again in unproved["replayable"]],
        )
        blocks += [
            "These plans obey every constraint, but a better one may exist. The gap is the most "
            "that the policy's objective could still improve.",
            _worst(stopped, "gap", "Gap"),
        ]
    else:
        blocks.append("Every plan was proved optimal.")
    if notices := list(dict.fromkeys(scenario.notices)):
        if len(notices) > _MOST_NOTICES:
            notices[_MOST_NOTICES:] = [f"And {len(notices) - _MOST_NOTICES:,} more."]
        blocks += ["Notices from the run:", Bullets(notices)]
    return Section("Short and unproved cycles", blocks)


def _short_and_unproved(cycles: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    return cycles[cycles["shortage"] > 0], cycles[cycles["status"] != "optimal"]


def _gap(share: float) -> str:
    return f"{amount(100 * share, 2)}%"


def _how_many(some: pd.DataFrame, cycles: pd.DataFrame) -> str:
    counts = some.groupby("policy", sort=False).size()
    whose = listed([f"{count:,} under {label}" for label, count in counts.items()])
    how_many = f"{len(some):,} of {len(cycles):,} plans" if len(cycles) > 1 else "The plan"
    return f"{how_many} ({whose})" if cycles["policy"].nunique() > 1 else how_many


def _worst(cycles: pd.DataFrame, by: str, title: str) -> Table:
    """List the worst cycles in full, and the rest by number only."""
    worst = cycles.sort_values(by, ascending=False, kind="stable").index[:_MOST_ROWS]
    rows = cycles.loc[worst.sort_values(), ["policy", "cycle", "period", "size", "why"]]
    others = [
        f"under {label}, {ranges(numbers)}"
        for label, numbers in cycles.drop(worst).groupby("policy", sort=False)["cycle"]
    ]
    return Table(
        [["Policy", "Cycle", "Opens", title, "Why"], *rows.astype(str).to_numpy().tolist()],
        f"The {_MOST_ROWS} largest. The other cycles: {'; '.join(others)}." if others else "",
        words=(0, 4),
    )
