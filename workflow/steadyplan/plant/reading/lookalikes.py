"""Messages about columns that are not read, but have one of the usual names for ours."""

from collections.abc import Container, Mapping

from steadyplan.files.column_kinds import names_units
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.plant.reading.units import Units, unit_pairs

# By table and column, what follows if the column is not read.
_WITHOUT = {
    "bom": {
        "per": "each quantity is for ONE UNIT of its parent",
        "from": "lines apply FROM THE START",
        "until": "lines NEVER END",
        "level": "the lines of a sub-assembly that is listed twice ADD UP",
        "scrap": "lines have NO SCRAP",
        "fixed": "NO LINE is a fixed quantity for each lot",
    },
    "stock": {
        "expires": "the stock has NO EXPIRY DATES",
        "period": "every row is the count WHEN THE PLAN OPENS",
    },
    "receipts": {
        "expires": "the receipts have NO EXPIRY DATES",
        "order": "the receipts have no order numbers",
        "supplier": "the receipts have no suppliers",
    },
    "orders": {"priority": "all orders have the SAME PRIORITY"},
    "items": {"supplier": "the items have no suppliers"},
}
_LABELS = ("order", "supplier")  # they don't change a plan


def point_out_lookalikes(
    table: RawTable, findings: Findings, needless: Container[str] = ()
) -> None:
    unread, name = table.unread, table.spec.name
    for column, effect in _WITHOUT.get(name, {}).items():
        is_given = column in table.columns or column in table.positions
        if not (is_given or column in needless) and (title := header_for(column, unread)):
            unread.remove(title)
            # A header that nearly has our name was reported when it was found.
            if not any(f"{quoted(title)}: is NOT READ" in alarm for alarm in findings.alarms):
                said = _not_read(table, title, column, effect)
                (findings.notices if column in _LABELS else findings.alarms).append(said)


def point_out_unread_units(
    tables: Mapping[str, RawTable], items: Register, units: Units, findings: Findings
) -> None:
    """The items' units matter only if another table counts an item in a different one."""
    own = tables["items"]
    if units or not (title := next(filter(names_units, own.unread), None)):
        return
    pairs = unit_pairs(own, own.extras[title], items)[0]
    unread = Units({item: unit for _, item, unit in pairs if unit})
    for name, table in tables.items():
        others = (table.extras[each] for each in filter(names_units, table.unread))
        if table.spec.takes_units and any(
            unread.differ_from(table, column, items)
            for column in filter(None, [table.unit, *others])
        ):
            effect = f"the other units in {name} are NOT CONVERTED"
            findings.alarms.append(_not_read(own, title, "unit", effect))


def _not_read(table: RawTable, title: str, column: str, effect: str) -> str:
    unread = "is not read" if column in _LABELS else "is NOT READ"
    return (
        f"{table.grid.place}: column {quoted(title)} {unread}, so {effect}. In tables.yaml, map "
        f"it ({table.spec.name}: {{{column}: {title}}}) or list it under `ignore`"
    )
