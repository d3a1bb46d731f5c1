"""The purchase list, with a page for each supplier."""

from collections.abc import Sequence

from xlsxwriter import Workbook

from steadyplan.planner.proposal import Proposal
from steadyplan.planner.purchases import purchases
from steadyplan.report.workbook.lists import fill_list
from steadyplan.report.workbook.sheet import HEADER_ROW, Sheet, Value


def add_purchases(book: Workbook, proposal: Proposal) -> None:
    """Without a bill of materials, only a supplier shows that an item is bought."""
    if not (proposal.levels or any(proposal.outlook.suppliers)):
        return
    orders = [order for order in purchases(proposal) if proposal.levels or order.supplier]
    suppliers = [order.supplier for order in orders]
    unit_of = dict(zip(proposal.plan.window.items, proposal.outlook.units, strict=False))
    units = [unit_of.get(order.item, "") for order in orders]
    columns: dict[str, Sequence[Value]] = {
        **({"Supplier": suppliers} if any(suppliers) else {}),
        "Order in": [order.period for order in orders],
        "Item": [order.item for order in orders],
        "Quantity": [order.quantity for order in orders],
        **({"Unit": units} if any(units) else {}),
        "Due": [order.due or "after this plan" for order in orders],
        "Change": [order.change for order in orders],
        "Released": [order.released for order in orders],
    }
    note = "What to order, and when. Receipts are already on order, and are not listed."
    sheet = Sheet(
        book, "Purchases", "Purchase list", note if orders else "Nothing is to be ordered."
    )
    top = sheet.next_row
    fill_list(sheet, columns)
    starts = [top + at for at in range(1, len(orders)) if suppliers[at] != suppliers[at - 1]]
    sheet.cells.set_h_pagebreaks(starts)
    if starts:  # the pages go to different people
        sheet.cells.repeat_rows(0, HEADER_ROW)
