"""Numbers and lists as they stand in a sentence."""

from collections.abc import Sequence


def quantity(units: float) -> str:
    return f"{units:,.6f}".rstrip("0").rstrip(".")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def first_few(parts: Sequence[str], most: int) -> str:
    rest = len(parts) - most
    return "; ".join(parts[:most]) + (f"; and {rest:,} more" if rest > 0 else "")
