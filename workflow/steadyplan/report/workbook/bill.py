"""The sheets that only a plant with a bill of materials has: levels and pegging."""

from xlsxwriter import Workbook

from steadyplan.model.changed_lots import NEAR_PERIODS
from steadyplan.planner.pegging import pegging
from steadyplan.planner.proposal import Proposal
from steadyplan.report.workbook.lists import fill_list
from steadyplan.report.workbook.sheet import Sheet


def add_levels(book: Workbook, proposal: Proposal) -> None:
    levels = proposal.levels
    note = (
        "Level 0 holds the finished items. NF, NA and NS are means over the level's items, against "
        f"the released plans. The last two columns count the first {NEAR_PERIODS} periods only."
    )
    fill_list(
        Sheet(book, "Levels", "Nervousness by level", note),
        {
            "Level": [each.level for each in levels],
            "Items": [each.items for each in levels],
            "Changes": [each.changes for each in levels],
            "NF": [each.nf for each in levels],
            "NA": [each.na for each in levels],
            "NS, in %": [each.ns and 100 * each.ns for each in levels],
            "Changed lots": [each.lot_count.changed for each in levels],
            "Compared lots": [each.lot_count.compared for each in levels],
            f"Changed, first {NEAR_PERIODS}": [each.near_lot_count.changed for each in levels],
            f"Compared, first {NEAR_PERIODS}": [each.near_lot_count.compared for each in levels],
        },
    )


def add_pegging(book: Workbook, proposal: Proposal) -> None:
    pegs = pegging(proposal.outlook, proposal.plan.production)
    note = "Which demand each lot serves. What expires first is used first, and then the oldest."
    if any(peg.several for peg in pegs):
        note += ' To keep this list short, "and others" combines a lot\'s remaining uses.'
    fill_list(
        Sheet(book, "Pegging", "Pegging", note),
        {
            "Item": [peg.item for peg in pegs],
            "Starts": [peg.period for peg in pegs],
            "Lot": [peg.lot for peg in pegs],
            "Units": [peg.units for peg in pegs],
            "Parent": [peg.parent for peg in pegs],
            "Parent starts": [peg.parent_period for peg in pegs],
            "Serves": [peg.demand.kind + " and others" * peg.several for peg in pegs],
            "Of item": [peg.demand.item for peg in pegs],
            "Due": [peg.demand.period for peg in pegs],
            "Order": [peg.demand.order for peg in pegs],
        },
    )
