"""The workbook as a whole, and its first sheet."""

import io
from collections.abc import Callable, Mapping
from functools import partial

from xlsxwriter import Workbook

from steadyplan.files.formats.xlsx import CREATED, SEAL_PROPERTY
from steadyplan.model.plan import Plan
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.summary import headlines, level_headlines, suggestion, title
from steadyplan.report.workbook.bill import add_levels, add_pegging
from steadyplan.report.workbook.formulas import Formulas, is_too_large
from steadyplan.report.workbook.grids import add_atp, add_demand, name_columns
from steadyplan.report.workbook.inputs import add_inputs
from steadyplan.report.workbook.learning import add_learning
from steadyplan.report.workbook.lists import (
    add_actions,
    add_changes,
    add_late_orders,
    add_shortages,
    add_warnings,
)
from steadyplan.report.workbook.load import add_load
from steadyplan.report.workbook.purchases import add_purchases
from steadyplan.report.workbook.runs import add_runs
from steadyplan.report.workbook.schedule import add_record, add_schedule
from steadyplan.report.workbook.sheet import ALARM, HEADER, Sheet, Style
from steadyplan.report.workbook.stock import add_stock, add_write_offs
from steadyplan.wording import counted

_TEXT_WIDTH = 100
_FACT: Style = {"num_format": "#,##0.00", "align": "left", "text_wrap": True}
_TERMS = {
    "Changed lots": (
        "An item's period is compared if this plan and the last release both cover it, and either "
        "has a lot in it. It is a changed lot if the two quantities differ."
    ),
    "NF": "Units by which an item's first period differs from the released plans, on average.",
    "NA": "The same, for every period that a released plan covers.",
    "NS": "The share of those comparisons in which a lot was added or cancelled.",
    "Gap": "The most by which a longer search could still improve this plan's objectives.",
    "Lateness": "Units that are late, counted once for each period that they wait.",
}


def workbook_bytes(proposal: Proposal, seal: str | None = None) -> bytes:
    """`seal` is that of the plan.json which it goes with."""
    content, window, formulas = io.BytesIO(), proposal.plan.window, None
    if not is_too_large(window.problem):
        plan = Plan.of(proposal.plan.production, proposal.plan.decision.plan.runs)
        formulas = Formulas(window, plan, name_columns(window.problem))
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": title(proposal), "created": CREATED})
        if seal:
            book.set_custom_property(SEAL_PROPERTY, seal)
        sheets: tuple[Callable[[Workbook, Proposal], None], ...] = (
            _add_summary,
            partial(add_schedule, formulas=formulas),
            add_runs,
            partial(add_stock, formulas=formulas),
            partial(add_load, formulas=formulas),
            add_actions,
            add_changes,
            add_shortages,
            add_late_orders,
            add_write_offs,
            add_warnings,
            add_demand,
            add_learning,
            add_atp,
            add_purchases,
            *((add_pegging, add_levels) if proposal.levels else ()),
        )
        for add_sheet in sheets:
            add_sheet(book, proposal)
        if accounts := proposal.outlook.accounts:
            add_inputs(book, accounts)
        if formulas:
            formulas.workings.write(book)
        add_record(book, proposal)
    return content.getvalue()


def _add_summary(book: Workbook, proposal: Proposal) -> None:
    plan = proposal.plan
    note = f"Cycle {plan.window.cycle}. The other sheets hold the details."
    sheet = Sheet(book, "Summary", title(proposal), note)
    sheet.header([("Summary", 16, {}), ("", _TEXT_WIDTH, {})])
    warnings = len(proposal.warnings) + len(proposal.outlook.notices)
    facts: dict[str, str | float] = {
        **headlines(proposal),
        "Cost": round(plan.cost, 6),
        "Warnings": counted(warnings, "warning") if warnings else "none",
        **({"Suggestion": advice} if (advice := suggestion(proposal)) else {}),
    }
    _write_facts(sheet, facts, ("Tables", "Shortage") if plan.shortages else ("Tables",))
    costs = {kind.capitalize(): round(cost, 6) for kind, cost in proposal.cost_parts.items()}
    if levels := level_headlines(proposal):
        _write_section(sheet, "Changed lots by level", levels)
    _write_section(sheet, "Cost by kind", costs)
    terms = dict(_TERMS)
    if plan.window.problem.routing:
        terms["Changed lots"] += " So is a lot that is made on another route."
    _write_section(sheet, "Terms", terms)


def _write_section(sheet: Sheet, heading: str, facts: Mapping[str, str | float]) -> None:
    for column, text in enumerate((heading, None)):
        sheet.write(sheet.next_row + 1, column, text, HEADER)
    sheet.next_row += 2
    _write_facts(sheet, facts)


def _write_facts(
    sheet: Sheet, facts: Mapping[str, str | float], alarming: tuple[str, ...] = ()
) -> None:
    for label, fact in facts.items():
        style = ALARM if label in alarming else {}
        sheet.make_room(str(fact), _TEXT_WIDTH)
        sheet.append([(label, style | {"bold": True}), (fact, style | _FACT)])
