"""Numbers and lists as they stand in a sentence."""

import difflib
from collections.abc import Iterable, Sequence


def quantity(units: float) -> str:
    return f"{units:,.6f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[object], most: int = 8) -> str:
    """a, b and c; a long list ends in how many more there are."""
    words = list(map(str, names[:most]))
    if len(names) > most:
        words[-1] = f"{len(names) - most + 1:,} more"
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def first_few(clauses: Sequence[str], most: int) -> str:
    """A list of clauses, which may hold commas of their own."""
    rest = len(clauses) - most
    return "; ".join(clauses[:most]) + (f"; and {rest:,} more" if rest > 0 else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    if close := difflib.get_close_matches(word, known, n=1):
        return f"Did you mean {close[0]}?"
    return f"Use one of: {', '.join(known)}."
