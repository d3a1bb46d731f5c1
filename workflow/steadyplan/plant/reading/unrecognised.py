"""Messages about unrecognised files and sheets, which are not read."""

from steadyplan.files.findings import Findings
from steadyplan.files.spelling import folded, near_miss
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import Options
from steadyplan.plant.reading.synonyms import table_called

WITHOUT = {
    "orders": "NO CUSTOMER ORDERS",
    "firm": "NO FIRM LOTS",
    "targets": "NO STOCK TARGETS",
    "days_off": "NO DAYS OFF",
    "units": "NO UNITS CONVERTED",
    "bom": "NO BILL OF MATERIALS",
    "routes": "NO COSTS OR LOT RULES BY ROUTE",
    "changeovers": "NO CHANGEOVERS",
    "current_setup": "NO CURRENT SETUPS",
}
_MOST_NAMED = 20


def report_unrecognised(
    unrecognised: dict[str, str], absent: list[str], options: Options, noun: str, findings: Findings
) -> None:
    """`unrecognised` maps each place to its name. `noun` is "file" or "sheet"."""
    tables = {folded(name): name for name in TABLE_SPECS}
    certain = [name for name in absent if name not in options.auto_detected]
    unknown = []
    for place, name in unrecognised.items():
        same = tables.get(folded(name))
        meant = near_miss(name, absent) or next(
            (table for table in absent if folded(table) in folded(name)), None
        )
        if not meant and "bom" in absent and table_called(name) == "bom":
            meant = "bom"  # a plan without it would look right, but make no components
        remedy = f"name it in tables.yaml ({meant}: {{{noun}: NAME}})"
        if same and same not in absent:
            findings.notices.append(f"{place}: is not read, since that table is in another {noun}")
        elif same in certain:
            findings.notices.append(
                f"{place}: is not read. The {same} table would be {same}.csv or {same}.xlsx"
            )
        elif similar := near_miss(name, certain):
            findings.faults.append(
                f"{place}: is named almost like the {similar} table. Rename the {noun} {similar}, "
                "or, if it is something else, give it a less similar name"
            )
        elif meant in certain:
            findings.notices.append(
                f"{place}: is not read. If it holds the {meant} table, rename it or {remedy}"
            )
        elif meant:
            alone = (
                f"the only {meant}.csv or {meant}.xlsx" if noun == "file" else f"the only {meant}"
            )
            findings.alarms.append(
                f"{place}: is NOT READ, so the plan has {WITHOUT[meant]}. If it holds the {meant} "
                f"table, make it {alone}, or {remedy}"
            )
        else:
            unknown.append(f"{place}: is not read, as no table has its name")
    if len(unknown) > _MOST_NAMED:
        unknown[_MOST_NAMED - 1 :] = [
            f"{len(unknown) - _MOST_NAMED + 1:,} more {noun}s are not read"
        ]
    findings.notices += unknown
