"""Auto-detected tables and columns, whose names a user's files may use for something else.

A table without our columns, or a column without valid values, is left out. That may hide a real
mistake, so it gets a prominent warning.
"""

from collections.abc import Callable
from dataclasses import replace

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import Column
from steadyplan.files.values.numbers import read_numbers
from steadyplan.plant.reading.lines.columns import other_meanings
from steadyplan.plant.reading.unrecognised import WITHOUT
from steadyplan.wording import first_few

_SHOWN_FAULTS = 3


def reasons(place: str, trial: Findings) -> str:
    faults = [fault.removeprefix(place).lstrip(",: ") for fault in dict.fromkeys(trial.faults)]
    return first_few(faults + [""] * trial.unlisted, _SHOWN_FAULTS)


def table_alarm(name: str, place: str, why: str) -> str:
    return (
        f"{place}: is NOT READ, so the plan has {WITHOUT[name]} ({why}). If it is the {name} "
        "table, name its columns in tables.yaml: `steadyplan check` drafts that. If it is "
        "something else, give it another name"
    )


def without_foreign_columns(
    table: RawTable, reader: Callable[[Column], Callable[[object], object]], findings: Findings
) -> RawTable:
    """`reader` gives the function that reads a cell of a column that does not hold numbers."""
    auto_detected = [
        each.name for each in table.spec.columns if table.options.is_auto_detected(each)
    ]
    given = [name for name in auto_detected if name in table.columns]

    def faults_with(*names: str) -> list[str]:
        trial = Findings()
        read_numbers(_without(table, set(given) - set(names)), trial)
        for column in table.spec.columns:
            if column.name in names and not column.is_number:
                table.columns[column.name].parse(reader(column), trial)
        return trial.faults

    known = faults_with() if given else []
    foreign, owner = set(), "ITEM" if table.spec.name == "items" else "ROW"
    for name in given:
        faults = [fault for fault in faults_with(name) if fault not in known]
        if faults := faults or other_meanings(table, name):
            foreign.add(name)
            place, title = table.grid.place, table.titles[table.positions[name]]
            findings.alarms.append(
                f"{place}: column {quoted(title)} is NOT READ, so NO {owner} has {_a(name)}: "
                f"{reasons(place, Findings(faults))}. If it is meant as {name}, correct it; with "
                f"`{table.spec.name}: {{{name}: {title}}}` in tables.yaml it is always read, and "
                "its faults are errors. If it is something else, list it under `ignore`"
            )
            # Leaving it out may cause other faults, such as a phantom's empty costs.
            findings.guesses.append(findings.alarms[-1])
    return _without(table, foreign)


def _without(table: RawTable, names: set[str]) -> RawTable:
    return replace(
        table,
        columns={name: raw for name, raw in table.columns.items() if name not in names},
        unused=table.unused | {table.positions[name]: False for name in sorted(names)},
    )


def _a(name: str) -> str:
    said = {"expires": "an expiry", "order": "an order", "fixed": "a fixed quantity"}
    return said.get(name, f"a {name}")
