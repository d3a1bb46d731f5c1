"""The tables behind one pointer. Passing them all to each function would triple a move's time."""

from numba import types
from numba.experimental import structref

from steadyplan.solving.lines.tables import Shop


@structref.register
class _Type(types.StructRef):  # type: ignore[misc]
    pass


class ByReference(structref.StructRefProxy):  # type: ignore[misc]
    """It has the fields of `Shop`."""


structref.define_proxy(ByReference, _Type, Shop._fields)
