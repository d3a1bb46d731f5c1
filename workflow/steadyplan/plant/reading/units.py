"""How many of an item's own unit make one of another unit."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import pandas as pd

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.values.names import Register, appearance, read_name
from steadyplan.model.problem import Floats, Ints

_POUND, _GALLON, _INCH = 0.45359237, 3.785411784, 0.0254
# The size of each unit in kilograms, litres or metres. A name may also have a plural s.
_COMMON: dict[str, dict[str, float]] = {
    "mass": {
        "μg ug mcg microgram": 1e-9,
        "mg milligram": 1e-6,
        "g gm gr grm gram gramm gramme": 1e-3,
        "kg kgm kilo kilogram kilogramm kilogramme": 1,
        "t to tne tonne metricton mt": 1e3,
        "lb lbr pound": _POUND,
        "oz ounce": _POUND / 16,
    },
    "volume": {
        "μl ul microlitre microliter": 1e-6,
        "ml mlt cc ccm cm3 millilitre milliliter": 1e-3,
        "cl centilitre centiliter": 1e-2,
        "dl decilitre deciliter": 0.1,
        "l lt ltr dm3 litre liter": 1,
        "hl hectolitre hectoliter": 100,
        "m3 cbm": 1e3,
        "floz fluidounce": _GALLON / 128,
        "pt pint": _GALLON / 8,
        "qt quart": _GALLON / 4,
        "gal gallon": _GALLON,
    },
    "length": {
        "mm millimetre millimeter": 1e-3,
        "cm centimetre centimeter": 1e-2,
        "dm decimetre decimeter": 0.1,
        "m mtr metre meter": 1,
        "km kilometre kilometer": 1e3,
        "in inch inches": _INCH,
        "ft foot feet": 12 * _INCH,
        "yd yard": 36 * _INCH,
    },
    "count": {"ea each pc pce piece st stk stück unit": 1},
}
# Names with a second meaning of the same kind. Others, such as m for a thousand, are settled by
# the unit that they are converted to. A ton has no usual size, and is never converted.
_ASSUMED = {
    "oz ounce": "the ounce of 28.35 g, not the troy ounce",
    "gr": "the gram, not the grain",
    "floz fluidounce pt pint qt quart gal gallon": "the US measure, not the imperial one",
}
_SIZES = {
    name: (kind, size)
    for kind, units in _COMMON.items()
    for names, size in units.items()
    for name in names.split()
}
_READINGS = {name: reading for names, reading in _ASSUMED.items() for name in names.split()}


def unit_name(cell: object) -> str:
    return appearance(read_name(cell)).casefold()


def _bare(unit: str) -> str:
    name = normalize("NFKC", unit).casefold().replace(" ", "")
    name = re.sub(r"(?<![0-9])\.", "", name)
    return name if name in _SIZES else name.removesuffix("s")


@dataclass(frozen=True)
class Conversion:
    factor: float
    common: str = ""  # the two common units that it converts between, in words
    assumed: str = ""  # how an ambiguous one of them is read


def between(unit: str, other: str) -> Conversion | None:
    if _bare(unit) == _bare(other):
        return Conversion(1.0)
    kind, size = _SIZES.get(_bare(unit), (None, 1))
    other_kind, other_size = _SIZES.get(_bare(other), (None, 1))
    if kind is None or kind != other_kind:
        return None
    if size == other_size:
        return Conversion(1.0)
    readings = (f"{x} is {_READINGS[_bare(x)]}" for x in (unit, other) if _bare(x) in _READINGS)
    factor = float(f"{size / other_size:.15g}")
    return Conversion(factor, f"1 {unit} = {factor:.9g} {other}", " and ".join(readings))


class Units:
    """`own` is the unit of each item that has one, and `table` is the units table."""

    def __init__(self, own: Mapping[str, str], table: pd.DataFrame | None = None) -> None:
        self.own = own
        self.listed: dict[str, dict[str, float]] = defaultdict(dict)
        if table is not None:
            for item, unit, factor in table[["item", "unit", "factor"]].to_numpy().tolist():
                self.listed[item][unit] = factor

    def __bool__(self) -> bool:
        return bool(self.own or self.listed)

    def conversion(self, item: str, unit: str) -> Conversion | None:
        """The units table comes first. Its factor for one common unit serves for others too."""
        listed = self.listed.get(item, {})
        if not unit or unit.casefold() in listed:
            return Conversion(listed.get(unit.casefold(), 1.0))
        known = ({self.own[item]: 1.0} if item in self.own else {}) | listed
        found = [(each, known[other]) for other in known if (each := between(unit, other))]
        if not found:
            return None
        step, factor = min(found, key=lambda each: bool(each[0].common))
        return Conversion(step.factor * factor, step.common, step.assumed)

    def differ_from(self, table: RawTable, column: RawColumn, items: Register) -> bool:
        """Whether the column counts some item in another unit than its own."""
        return any(
            item in self.own and self.conversion(item, unit) != Conversion(1.0)
            for _, item, unit in unit_pairs(table, column, items)[0]
        )

    def factors(self, items: Register | None, table: RawTable, unknown: float = 1.0) -> Floats:
        """Each row's factor. Faults are reported later, for the rows that are kept."""
        if not (self and items and table.unit):
            return np.ones(len(table.rows))
        pairs, inverse = unit_pairs(table, table.unit, items)
        found = (self.conversion(item, unit) for _, item, unit in pairs)
        return np.array([each.factor if each else unknown for each in found])[inverse]


def unit_pairs(
    table: RawTable, column: RawColumn, items: Register
) -> tuple[list[tuple[int, str, str]], Ints]:
    """Each distinct item and unit after its first row, and each row's index among them."""
    names = [items.find(name or "") or "" for name in table.names.parse(read_name, Findings())]
    units = [appearance(unit or "") for unit in column.parse(read_name, Findings())]
    codes = table.names.inverse * len(units) + column.inverse
    _, firsts, inverse = np.unique(codes, return_index=True, return_inverse=True)
    pairs = [
        (at, names[table.names.inverse[at]], units[column.inverse[at]]) for at in firsts.tolist()
    ]
    return pairs, inverse
