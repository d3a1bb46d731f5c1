"""Guess what a column holds, when it is not one of ours."""

from steadyplan.files.raw import RawColumn
from steadyplan.files.spelling import folded, words
from steadyplan.files.values.numbers import is_number

_MEASURES = (
    "qty quantity amount value price cost weight volume sales revenue demand forecast orders "
    "ordered delivered shipped received total menge wert preis"
)
_DOCUMENTS = "order po batch lot document doc reference ref beleg auftrag bestellung"
_BATCHES = "batch lot charge"
_IDENTIFIERS = (
    "id no nr number code line site plant store shop branch warehouse location bin depot dc center "
    f"centre region channel customer client supplier vendor werk lager kunde {_DOCUMENTS}"
)
_NOTES = "note notes comment comments remark remarks memo flag bemerkung kommentar notiz"
_VERSIONS = "version cycle scenario snapshot revision asof keyfigure measure"
_ALTERNATIVES = "version revision rev alternative alternate alt variant plant site werk stlal"
_STATUSES = "status state"
_UNITS = "unit units uom einheit"
_SAMPLE = 200


def _says(header: str, vocabulary: str) -> bool:
    return not {*words(header), folded(header)}.isdisjoint(vocabulary.split())


def holds_measurements(header: str, column: RawColumn) -> bool:
    """Numbers are measurements, unless the header says that they are identifiers, such as plant
    1000.
    """
    cells = [cell for cell in column.distinct[:_SAMPLE] if cell != ""]
    numbers = sum(
        is_number(cell) or is_number(str(cell).partition(" ")[0].rstrip("%")) for cell in cells
    )
    if numbers <= len(cells) / 2:
        return False
    return names_measures(header) or not names_things(header)


def names_measures(header: str) -> bool:
    return _says(header, _MEASURES)


def names_things(header: str) -> bool:
    return _says(header, _IDENTIFIERS)


def names_documents(header: str) -> bool:
    return _says(header, _DOCUMENTS)


def names_batches(header: str) -> bool:
    return _says(header, _BATCHES)


def names_percentages(header: str) -> bool:
    return "%" in header or _says(header, "percent percentage pct prozent")


def names_notes(header: str) -> bool:
    return _says(header, _NOTES)


def names_versions(header: str) -> bool:
    return _says(header, _VERSIONS)


def names_alternatives(header: str) -> bool:
    return _says(header, _ALTERNATIVES)


def names_statuses(header: str) -> bool:
    return _says(header, _STATUSES)


def names_units(header: str) -> bool:
    return folded(header) in (
        *_UNITS.split(),
        "unitofmeasure",
        "baseunit",
        "salesunit",
        "unitmeasurecode",
    )
