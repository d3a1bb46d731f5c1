"""The words with which exports mark a row or a column of totals."""

import re
from collections.abc import Container
from enum import IntEnum

from steadyplan.files.spelling import folded, words

_TOTAL = (
    "totals?|totale|totali|totaal|totaux|totalt|totais|totales|sum|summe|summa|somme|suma|soma"
    "|gesamt|insgesamt|razem|ogółem|celkem|összesen|yhteensä|toplam|итого?|всего|σύνολο"
    "|合計|合计|总计|總計|小計|小计|総計|集計|汇总|합계|총계|소계"
)
# Those that mean other things as well.
_VAGUE = (
    "results?|ergebnis|résultat|resultat|resultado|risultato|resultaat|overall|summary|tot|ttl|σ|計"
)
_EVERYTHING = "all|alle|tous|toutes|todos|todas|tutti|ialt"
_CERTAIN = re.compile(
    rf"(?:grand|sub|overall|sous|zwischen|gesamt|end|eind|tussen|del)(?:{_TOTAL}|ergebnis|result)"
    rf"|subtot|(?:{_TOTAL}|résultat)(?:g[eé]n[eé]rale?|geral|global|complessivo|parziale)"
)
_PLAIN = re.compile(f"{_TOTAL}|{_CERTAIN.pattern}")
_WORD = re.compile(f"{_PLAIN.pattern}|{_VAGUE}")
_WHOLE = re.compile(rf"{_WORD.pattern}|{_EVERYTHING}|\*+|∑")
_ANYWHERE = re.compile(rf"{_TOTAL}|{_VAGUE}|{_EVERYTHING}|i alt|\*|∑")
_FILLERS = ("for", "of", "für", "de", "pour")


class Wording(IntEnum):
    """How strongly a label says that its row is a total."""

    NONE = 0
    EMPTY = 1
    HINT = 2  # Total Oil, All Saints
    WORD = 3  # Total, Result, and North total where North is a name
    CERTAIN = 4  # Subtotal, Grand total: never a real name


def is_total(cell: object) -> bool:
    """Whether the cell is a word for a total, and for nothing else."""
    return may_be_total(cell) and _PLAIN.fullmatch(folded(cell)) is not None


def holds_total(cell: object) -> bool:
    """Whether the cell includes a word for a total, as in 2026 Total. No period's label does."""
    return may_be_total(cell) and any(map(is_total, [cell, *words(cell)]))


def may_be_total(cell: object) -> bool:
    """A quick filter, which is true for every cell that `wording` could rate as a total."""
    return isinstance(cell, str) and _ANYWHERE.search(cell.casefold()) is not None


def wording(cell: object, names: Container[str] = ()) -> Wording:
    """`names` are the folded names of which it might be the subtotal."""
    if not may_be_total(cell):
        return Wording.NONE
    if _CERTAIN.fullmatch(folded(cell)):
        return Wording.CERTAIN
    if _WHOLE.fullmatch(folded(cell)):
        return Wording.WORD
    parts = words(cell)
    rest = [part for part in parts if not _WORD.fullmatch(part)]
    if len(rest) < len(parts):
        stems = "".join(rest), "".join(part for part in rest if part not in _FILLERS)
        return Wording.WORD if any(stem in names for stem in stems) else Wording.HINT
    if parts and re.fullmatch(_EVERYTHING, parts[0]):
        return Wording.WORD if "".join(parts[1:]) in names else Wording.HINT
    return Wording.HINT if str(cell).startswith("*") else Wording.NONE
