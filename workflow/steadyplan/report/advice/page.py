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
from steadyplan.report.palette import looks
from steadyplan.report.ranking_blocks import key_figures_against
from steadyplan.report.scenario.timelines import Panel, timeline_figure
from steadyplan.simulation.advice import SAME_COST, SAME_NA, Advice, Stretch
from steadyplan.wording import amount, counted, fixed, percent

_TERMS = (
    "NA is the mean change from earlier plans, in units. Smaller lots change by fewer units, so "
    "the NA share divides NA by the mean planned quantity. Avoidable cost is the cost of setups, "
    "holding, backlog and overtime."
)


def advice_page(verdict: Verdict, routine: Routine) -> bytes:
    advice = verdict.advice
    context = f"Picked from {len(advice.choices)} candidates on {span(advice.earlier)}."
    sections = [Section("Each week", [Listing("\n".join(routine.commands)), *routine.notes])]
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


def _key_figures(verdict: Verdict) -> list[KeyFigure]:
    advice = verdict.advice
    if not advice.later.periods or advice.pick == advice.baseline:
        return []
    ratios = {
        "Nervousness (NA)": verdict.held_out("na"),
        "Avoidable cost": verdict.held_out("avoidable_cost"),
    }
    totals = advice.later.totals
    shares = {
        title: (totals[column][advice.pick], totals[column][advice.baseline])
        for column, title in (("na_share", "NA share"), ("fill_rate", "Fill rate"))
    }
    return key_figures_against("f1", ratios, shares)


def _later_half(advice: Advice) -> Section:
    return Section(
        "The later half",
        [
            "Each policy continues from its own stock and plans at the end of the earlier half.",
            Table.of(held_out_rows(advice), _TERMS),
            _timeline(advice),
            "report.html, beside this page, shows every candidate over the whole history, and each "
            "level of any bill of materials.",
        ],
    )


def _timeline(advice: Advice) -> Picture:
    names = dict(zip(_tried(advice), ("f1", "the pick"), strict=False))
    rows = advice.later.rows.assign(
        na=lambda rows: rows["na"] / rows["measured"], late=lambda r: r["actual"] - r["on_time"]
    )

    def lines(column: str) -> pd.DataFrame:
        table = rows.pivot(index="period", columns="policy", values=column)
        return table.loc[advice.later.periods, list(names)].rename(columns=names)

    panels = [
        Panel("Change from earlier plans (NA)", "Units", lines("na")),
        Panel("Avoidable cost", "Money", lines("avoidable_cost")),
    ]
    if (late := lines("late")).to_numpy().any():
        panels.append(Panel("Demand that was late", "Units", late))
    policies = choose_policies(list(advice.choices.values()), {})
    look_of = looks({name: policies[label].name for label, name in names.items()})
    alt = "Line charts of NA, avoidable cost and any late demand in each cycle of the later half."
    return Picture.of(timeline_figure(panels, look_of), alt, "Each point is one cycle.")


def _earlier_half(advice: Advice) -> Section:
    rule = (
        "The pick is the most stable candidate that reached a fill rate of "
        f"{percent(advice.needed_fill_rate(advice.earlier), 2)} and cost no more than f1 plus "
        f"{100 * advice.budget:g}% of f1's {advice.budget_base} cost. If every candidate that "
        "reached that fill rate cost more than f1, the limit is measured from the cheapest of them "
        f"instead. If two candidates' NA differs by under {percent(SAME_NA)} of f1's, the cheaper "
        f"one is picked. If their cost also differs by under {percent(SAME_COST)} of f1's "
        "avoidable cost, the first in the list is picked."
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


def _row(advice: Advice, stretch: Stretch, label: str) -> Row:
    totals = stretch.totals
    return {
        "Policy": advice.choices[label],
        "Realised cost": fixed(totals["realised_cost"][label], 0),
        "Avoidable cost": fixed(totals["avoidable_cost"][label], 0),
        "Fill rate": percent(totals["fill_rate"][label], 2),
        "NA": amount(totals["na"][label]),
        "NA share": percent(totals["na_share"][label], 1),
    }
