"""Comparing, ordering and quoting the names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_SHOWN_CHARACTERS = 60


def folded(name: object) -> str:
    """A header, file or sheet name without its case, spacing and punctuation."""
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    return "".join(filter(str.isalnum, text)) or text


def ascii_digits(text: str) -> str:
    """With full-width, Arabic and other digits as 0 to 9."""
    return text if text.isascii() else "".join(str(unicodedata.decimal(c, c)) for c in text)


def words(name: object) -> list[str]:
    """Folded, and split at spaces, punctuation and inner capitals: OrderQty is order, qty."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)))
    return re.findall(r"[^\W_]+", spaced.casefold())


def near_miss(name: object, wanted: Iterable[str]) -> str | None:
    """The wanted name that this one is probably a misspelling of."""
    typed = folded(name)
    candidates = {folded(each): each for each in wanted}
    # People seldom get the first letter wrong, and "height" is not a misspelling of "weight".
    same_start = [each for each in candidates if each[:1] == typed[:1]]
    matches = difflib.get_close_matches(typed, candidates, n=1, cutoff=0.9)
    matches = matches or difflib.get_close_matches(typed, same_start, n=1, cutoff=0.8)
    return candidates[matches[0]] if matches else None


def natural_key(name: str) -> tuple[list[str | tuple[int, str]], str]:
    """Sorts I2 before I10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part
        for at, part in enumerate(parts)
    ], name


def quoted(cell: object) -> str:
    """A cell as a message shows it: short, on one line, and with hidden characters spelled out."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…")
