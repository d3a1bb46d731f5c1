"""advice.html."""

import pandas as pd

from steadyplan.config.choices import choose_policies
from steadyplan.report.advice.routine import Routine
from steadyplan.report.advice.verdict import Verdict
from steadyplan.report.document import (
    Finding,
    KeyFigure,
    Listing,
    Picture,
    Row,
    Section,
    Table,
    page_bytes,
)
from steadyplan.report.lot_counts import (
    DEFINITION,
    FIRST_PERIODS,
    IN_THE_FIRST_PERIODS,
    lots_changed,
)
from steadyplan.report.palette import looks
from steadyplan.report.ranking_blocks import changed_lots_by_level, key_figures_against
from steadyplan.report.scenario.timelines import Panel, timeline_figure
from steadyplan.simulation.advice import SAME_CHANGES, SAME_COST, Advice, Stretch
from steadyplan.wording import amount, counted, fixed, percent

_TERMS = (
    f"{DEFINITION} "
    "NA is the mean change from earlier plans, in units. Smaller lots change by fewer units, so "
    "the NA share divides NA by the mean planned quantity. Avoidable cost is the cost of setups, "
    "holding, backlog and overtime."
)


def advice_page(verdict: Verdict, routine: Routine) -> bytes:
    advice = verdict.advice
    context = f"Picked from {len(advice.choices)} candidates on {span(advice.earlier)}."
    notes = (Listing(note) if note.startswith("plan: ") else note for note in routine.notes)
    sections = [Section("Each week", [Listing("\n".join(routine.commands)), *notes])]
    if advice.later.periods:
        context += f" Tested on {span(advice.later)}, which did not influence the pick."
        sections.append(_later_half(advice))
    finding = Finding(verdict.headline, context, _key_figures(verdict), cautions=verdict.cautions)
    return page_bytes(
        "steadyplan advice", [finding], {"Advice": [*sections, _earlier_half(advice)]}
    )


def span(stretch: Stretch) -> str:
    ends = dict.fromkeys([stretch.periods[0], stretch.periods[-1]])
    return f"{counted(len(stretch.periods), 'cycle')} ({' to '.join(ends)})"


def held_out_rows(advice: Advice) -> list[Row]:
    return [_row(advice, advice.later, label) for label in _tried(advice)]


def held_out_levels(advice: Advice) -> pd.DataFrame:
    return pd.DataFrame(
        {"policy": advice.choices[label], **level}
        for label in _tried(advice)
        for level in advice.later.levels(label)
    )


def _key_figures(verdict: Verdict) -> list[KeyFigure]:
    advice = verdict.advice
    if not advice.later.periods or advice.pick == advice.baseline:
        return []

    def both(column: str) -> tuple[float, float]:
        shares = advice.later.totals[column]
        return shares[advice.pick], shares[advice.baseline]

    return key_figures_against(
        "f1",
        {
            "Changed lots": both("changed_share"),
            IN_THE_FIRST_PERIODS: both("near_changed_share"),
            "Avoidable cost": verdict.held_out("avoidable_cost"),
            "Fill rate": both("fill_rate"),
            "Nervousness (NA)": verdict.held_out("na"),
        },
    )


def _later_half(advice: Advice) -> Section:
    levels, names = held_out_levels(advice), _names(advice)
    has_bill = len(levels) > len(_tried(advice))
    return Section(
        "The later half",
        [
            "Each policy continues from its own stock and plans at the end of the earlier half.",
            Table.of(held_out_rows(advice), _TERMS),
            *([changed_lots_by_level(levels, names)] if has_bill else []),
            _timeline(advice),
            "report.html, beside this page, shows every candidate over the whole history.",
        ],
    )


def _timeline(advice: Advice) -> Picture:
    names = dict(zip(_tried(advice), ("f1", "the pick"), strict=False))
    rows = advice.later.rows.assign(late=lambda rows: rows["actual"] - rows["on_time"])

    def lines(column: str) -> pd.DataFrame:
        table = rows.pivot(index="period", columns="policy", values=column)
        return table.loc[advice.later.periods, list(names)].rename(columns=names)

    panels = [
        Panel("Changed lots", "Lots", lines("changed_lots")),
        Panel("Avoidable cost", "Money", lines("avoidable_cost")),
    ]
    if (late := lines("late")).to_numpy().any():
        panels.append(Panel("Demand that was late", "Units", late))
    look_of = looks({name: _names(advice)[advice.choices[label]] for label, name in names.items()})
    alt = "Line charts of changed lots, avoidable cost and any late demand in the later half."
    return Picture.of(timeline_figure(panels, look_of), alt, "Each point is one cycle.")


def _earlier_half(advice: Advice) -> Section:
    rule = (
        "The pick changed the fewest lots, of the candidates that reached a fill rate of "
        f"{percent(advice.needed_fill_rate(advice.earlier), 2)} and cost no more than f1 plus "
        f"{100 * advice.budget:g}% of f1's {advice.budget_base} cost. If every candidate that "
        "reached that fill rate cost more than f1, the limit is measured from the cheapest of them "
        f"instead. If two candidates' changed lots differ by under {percent(SAME_CHANGES)} of "
        "f1's, the cheaper one is picked. If their cost also differs by under "
        f"{percent(SAME_COST)} of f1's avoidable cost, the first in the list is picked."
    )
    rows = [
        _row(advice, advice.earlier, label) | {"Outcome": _outcome(advice, label)}
        for label in advice.choices
    ]
    table = Table.of(rows, _unproved(advice), words=(0, len(rows[0]) - 1))
    return Section("The earlier half", [rule, table])


def _outcome(advice: Advice, label: str) -> str:
    stored = advice.outcome(label)
    return {"too dear": "too expensive", "less calm": "less stable"}.get(stored, stored)


def _unproved(advice: Advice) -> str:
    unproved = advice.earlier.rows["status"] != "optimal"
    if not unproved.any():
        return ""
    return (
        f"Of these {len(unproved):,} plans, {unproved.sum():,} were stopped by --time-limit or "
        "--gap. With more time, a policy may do better."
    )


def _tried(advice: Advice) -> list[str]:
    return list(dict.fromkeys([advice.baseline, advice.pick]))


def _names(advice: Advice) -> dict[str, str]:
    """The policy name for each choice."""
    choices = list(advice.choices.values())
    policies = choose_policies(choices, {}).values()
    return {choice: policy.name for choice, policy in zip(choices, policies, strict=True)}


def _row(advice: Advice, stretch: Stretch, label: str) -> Row:
    totals = stretch.totals
    return {
        "Policy": advice.choices[label],
        "Changed lots": lots_changed(totals.to_dict("index")[label]),
        FIRST_PERIODS: percent(totals["near_changed_share"][label]),
        "Realised cost": fixed(totals["realised_cost"][label], 0),
        "Avoidable cost": fixed(totals["avoidable_cost"][label], 0),
        "Fill rate": percent(totals["fill_rate"][label], 2),
        "NA": amount(totals["na"][label]),
        "NA share": percent(totals["na_share"][label], 1),
    }
