"""A proposal in a few lines, for the terminal and for the workbook's first sheet."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from steadyplan.learning.notices import what_was_learned
from steadyplan.model.changed_lots import NEAR_PERIODS, LotCount
from steadyplan.model.stock import surplus
from steadyplan.planner.actions import ACTION_KINDS
from steadyplan.planner.changes import KINDS
from steadyplan.planner.promises import making_late
from steadyplan.planner.proposal import Proposal
from steadyplan.planning.plan import CheckedPlan
from steadyplan.planning.shortages import Shortage
from steadyplan.solving.effort import OPTIMAL_GAP
from steadyplan.wording import counted, first_few, listed, percent, quantity, units

_LINES_OF_A_LIST = 5
_MANY_CHANGED = 0.25  # of the compared lots
_NOT_MEASURED = "not measured: no released plan covers these periods"


def title(proposal: Proposal) -> str:
    periods = proposal.plan.window.periods
    if len(periods) == 1:
        return f"Plan for period {periods[0]}"
    return f"Plan for periods {periods[0]} to {periods[-1]}"


def headlines(proposal: Proposal) -> dict[str, str]:
    plan, alarms = proposal.plan, proposal.outlook.alarms
    lots = counted(int(np.count_nonzero(plan.production)), "lot")
    items = counted(int(np.count_nonzero(~plan.window.problem.phantom)), "item")
    moved = _nervousness(**proposal.nervousness)
    origin = f" ({proposal.policy_origin})" if proposal.policy_origin else ""
    parts = ", ".join(f"{kind} {cost:,.2f}" for kind, cost in proposal.cost_parts.items() if cost)
    changed = _changed_lots(proposal.lot_count, proposal.near_lot_count)
    return {
        **({"Changed lots": changed} if proposal.follows_a_release else {}),
        "Changes": _changes(proposal),
        "Policy": f"{proposal.label}, {lots} for {items}{origin}",
        **({"Learning": learned} if (learned := what_was_learned(plan.window)) else {}),
        "Cost": f"{plan.cost:,.2f}" + (f" ({parts})" if parts else ""),
        **({"Changeovers": text} if (text := _changeovers(proposal)) else {}),
        "Extra cost": _extra_cost(proposal),
        "Nervousness": f"{moved} against the released plans" if moved else _NOT_MEASURED,
        "Status": _status(proposal),
        **({"Gaps": gaps} if (gaps := _gaps(plan)) else {}),
        "Shortage": _shortage(proposal),
        **({"Unavoidable": _unavoidable(proposal)} if plan.shortages else {}),
        **({"Written off": _written_off(proposal)} if proposal.written_off else {}),
        "Actions": _actions(proposal),
        **({"Tables": f"CHECK THESE. {first_few(alarms, 2)}"} if alarms else {}),
    }


def summary_text(proposal: Proposal) -> str:
    lines = [title(proposal)]
    lines += [f"  {label:<12} {text}" for label, text in headlines(proposal).items()]
    lines += short_list("Shortages", shortage_lines(proposal))
    lines += short_list("Changed lots by level", by_level(proposal))
    lines += short_list("Nearest changes", proposal.nearest_changes)
    lines += short_list("Warnings", proposal.warnings)
    if advice := suggestion(proposal):
        lines += ["", advice]
    return "\n".join(lines)


def suggestion(proposal: Proposal) -> str:
    """Empty unless `steady` is worth trying."""
    if proposal.plan.policy.name == "steady" or (proposal.lot_count.share or 0) <= _MANY_CHANGED:
        return ""
    return (
        "More than a quarter of the lots changed. Try --policy steady, which changes a lot only "
        "when that is worth a charge."
    )


def shortage_lines(proposal: Proposal) -> list[str]:
    return [
        f"{shortage}{making_late(proposal.made_late_by(shortage))}"
        + (f". The orders of {first} come first" if (first := _first(proposal, shortage)) else "")
        + (f". {fix}" if (fix := how_to_fix(proposal, shortage)) else "")
        for shortage in proposal.plan.shortages
    ]


def _first(proposal: Proposal, shortage: Shortage) -> str:
    return listed(proposal.served_first.get(shortage, []), 3)


def how_to_fix(proposal: Proposal, shortage: Shortage) -> str:
    """Empty for a shortage that no freeze or fence causes."""
    if lots := proposal.fixes.get(shortage):
        return f"To remove it, {'; '.join(map(str, lots))}"
    if shortage.cause == "freeze":
        return "No larger lot was found that has its components in time, and keeps to the rules"
    return ""


def by_level(proposal: Proposal) -> list[str]:
    return [f"{level}, {text}" for level, text in level_headlines(proposal).items()]


def level_headlines(proposal: Proposal) -> dict[str, str]:
    """For each level that a released plan covers."""
    return {
        f"Level {each.level}": f"{counted(each.items, 'item')}: "
        f"{_changed_lots(each.lot_count, each.near_lot_count)}"
        + (f"; {moved}" if (moved := _nervousness(each.nf, each.na, each.ns)) else "")
        for each in proposal.levels
        if each.lot_count.compared or each.na is not None
    }


def short_list(heading: str, entries: Sequence[object]) -> list[str]:
    lines = [f"  {entry}" for entry in entries[:_LINES_OF_A_LIST]]
    if rest := len(entries) - len(lines):
        lines.append(f"  and {rest:,} more, in plan.xlsx and plan.json")
    return ["", heading, *lines] if lines else []


def _changed_lots(count: LotCount, near: LotCount) -> str:
    def of(lots: LotCount) -> str:
        share = f" ({percent(lots.changed / lots.compared)})" if lots.changed else ""
        return f"{lots.changed:,} of {lots.compared:,}{share}"

    return f"{of(count)}, and {of(near)} in the first {NEAR_PERIODS} periods"


def _changeovers(proposal: Proposal) -> str:
    if not (totals := proposal.changeovers):
        return ""
    if not totals.count:
        return "none"
    problem, time = proposal.plan.window.problem, quantity(round(totals.time, 2))
    capacity = problem.capacity[problem.lines.on_line.any(axis=0)].sum()
    if totals.time and 0 < capacity < np.inf:
        time += f" ({percent(totals.time / capacity, 1)} of the lines' capacity)"
    return f"{totals.count:,}, with a time of {time} and a setup cost of {totals.cost:,.2f}"


def _extra_cost(proposal: Proposal) -> str:
    cheapest, extra = proposal.cheapest, proposal.stability_cost
    if cheapest is None or extra is None:
        return "not known: stopped before the search for the cheapest plan"
    rival = "the cheapest plan" if cheapest.proved else "the cheapest plan found"
    if extra < 0 and cheapest.proved:
        return f"none: {-extra:,.2f} less than the cheapest plan that serves demand best"
    if extra <= 0:
        return f"none: this is as cheap as {rival}"
    share = f" ({_percent(extra / cheapest.cost)})" if cheapest.cost else ""
    if caveat := _stock_for_later(proposal, extra):
        return f"{extra:,.2f}{share} more than {rival}, {caveat}"
    limit = proposal.plan.decision.details.get("cost_limit")
    allowed = "" if limit is None else f"; the budget allows {limit - cheapest.cost:,.2f}"
    return f"{extra:,.2f}{share} more than {rival}{allowed}"


def _stock_for_later(proposal: Proposal, extra: float) -> str:
    """Why the extra cost overstates the price of stability, if the plan provides for later."""
    plan, cheapest = proposal.plan, proposal.cheapest
    if not (cheapest and plan.decision.extended):
        return ""
    if not surplus(plan.window.problem, plan.production).any():
        return ""
    caveat = "but that plan makes no stock for later periods, and this one does"
    if cheapest.production_cost is None:
        return caveat
    making = proposal.cost_parts["production"] - cheapest.production_cost
    if round(making, 2) <= 0:
        return caveat
    rest = f"{abs(extra - making):,.2f} {'more' if extra >= making else 'less'}"
    return f"{caveat}. Apart from production cost, this one costs {rest}"


def _nervousness(nf: float | None, na: float | None, ns: float | None) -> str:
    if na is None or ns is None:
        return ""
    first = "" if nf is None else f"NF {quantity(round(nf, 2))}, "
    return f"{first}NA {quantity(round(na, 2))}, NS {_percent(ns)}"


def _changes(proposal: Proposal) -> str:
    if not proposal.follows_a_release:
        return "no release to compare with"
    reordered = ""
    if lines := proposal.reordered_lines:
        names = counted(len({line.resource for line in lines}), "line")
        periods = counted(len({line.period for line in lines}), "period")
        reordered = f". The order of runs differs on {names}, in {periods}"
    if not proposal.changes:
        return f"none {'to lots ' * bool(lines)}since the last release{reordered}"
    kinds = Counter(change.kind for change in proposal.changes)
    by_kind = ", ".join(f"{kinds[kind]:,} {kind}" for kind in KINDS if kinds[kind])
    text = f"{kinds.total():,} since the last release: {by_kind}"
    if twice := proposal.lot_count.changed - kinds.total():
        moves = "Each move" if twice == kinds["moved"] else "A move within the released periods"
        return f"{text}. {moves} counts as two changed lots{reordered}"
    return text + reordered


def _status(proposal: Proposal) -> str:
    plan = proposal.plan
    if plan.status == "optimal":
        return "optimal, gap 0%"
    ending = "the search stopped early" if plan.decision.timed_out else "not proved optimal"
    if plan.decision.is_restricted:
        ending += ". The gap holds only among plans with the same write-offs or deliveries"
    return f"feasible, gap {_percent(plan.decision.gap)}: {ending}"


def _written_off(proposal: Proposal) -> str:
    lost = proposal.written_off
    total, value = sum(each.quantity for each in lost), sum(each.value for each in lost)
    items = counted(len({each.item for each in lost}), "item")
    return f"{units(total)} of {items}, with a value of {value:,.2f}"


def _actions(proposal: Proposal) -> str:
    kinds = Counter(each.action for each in proposal.actions)
    return ", ".join(f"{kinds[x]:,} to {x}" for x in ACTION_KINDS if kinds[x]) or "none"


def _gaps(plan: CheckedPlan) -> str:
    """Each objective's gap, in order of priority. Empty if the plan is proved optimal."""
    if plan.decision.gap <= OPTIMAL_GAP:
        return ""
    return "; ".join(f"{name} {_room_left(gap)}" for name, gap in plan.decision.gaps.items())


def _room_left(gap: float) -> str:
    if gap <= OPTIMAL_GAP:
        return "is proved optimal"
    return "has no bound yet" if gap == 1 else f"may fall by up to {_percent(gap)}"


def _unavoidable(proposal: Proposal) -> str:
    plan = proposal.plan
    if plan.shortage_bound >= plan.shortage:
        return "all of the shortage: no plan has less"
    why = ". Serving orders first can add to it" if proposal.outlook.orders else ""
    if not plan.shortage_bound:
        return f"none of the shortage is proved unavoidable: another plan may have less{why}"
    share, least = percent(plan.shortage_bound / plan.shortage), units(plan.shortage_bound)
    return f"at least {share} of the shortage: no plan has less than {least}{why}"


def _shortage(proposal: Proposal) -> str:
    plan = proposal.plan
    if not plan.shortages:
        return "none"
    items = counted(len({shortage.item for shortage in plan.shortages}), "item")
    text = f"{quantity(plan.shortage)} units of {items}, first in period {plan.shortages[0].period}"
    if not proposal.outlook.orders:
        return text
    late = sum(len(proposal.made_late_by(shortage)) for shortage in plan.shortages)
    return f"{text}; it makes {counted(late, 'order') if late else 'no order'} late"


def _percent(share: float) -> str:
    """Use significant digits, so that a small gap is never shown as 0%."""
    digits = np.format_float_positional(100 * share, 3, fractional=False, trim="-")
    return f"{digits}%"
