"""Messages about columns that are not read, but look like ours or hold differing units."""

from collections.abc import Container, Mapping

from steadyplan.files.column_kinds import names_units
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.plant.reading.units import Conversion, Units, between, unit_pairs
from steadyplan.wording import first_few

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


def point_out_mixed_units(
    tables: Mapping[str, RawTable], items: Register, units: Units, findings: Findings
) -> None:
    """An item with no unit of its own is not converted, so all its rows must be in one unit."""
    first: dict[str, tuple[str, str]] = {}
    for name, table in tables.items():
        if units.listed or not (table.spec.takes_units and table.unit):
            continue
        mixed = {}
        for _, item, unit in sorted(unit_pairs(table, table.unit, items)[0]):
            if item and unit and item not in units.own:
                other, where = first.setdefault(item, (unit, name))
                if between(unit, other) != Conversion(1.0):
                    earlier = quoted(other) + f" (in {where})" * (where != name)
                    mixed[item] = f"{quoted(item)} has rows in {earlier} and in {quoted(unit)}"
        if mixed:
            findings.alarms.append(
                f"{table.grid.place}: {first_few(list(mixed.values()), 3)}, which are NOT "
                "CONVERTED. Give the item a unit in the items table, or add a units table with "
                "the columns item, unit and factor"
            )


def _not_read(table: RawTable, title: str, column: str, effect: str) -> str:
    unread = "is not read" if column in _LABELS else "is NOT READ"
    return (
        f"{table.grid.place}: column {quoted(title)} {unread}, so {effect}. In tables.yaml, map "
        f"it ({table.spec.name}: {{{column}: {title}}}) or list it under `ignore`"
    )
