"""Format numbers, lists and comparisons for use in sentences."""

import difflib
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

EMPTY = "–"


def fixed(value: float, decimals: int = 2) -> str:
    if not math.isfinite(value):
        return EMPTY
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def amount(value: float, digits: int = 3) -> str:
    """With at least `digits` significant digits, and never an exponent."""
    if not math.isfinite(value) or value == round(value):
        return fixed(value, 0)
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0))


def percent(share: float, decimals: int = 0) -> str:
    """A percentage, with extra decimals if it would otherwise round to 0% or 100%."""
    if not math.isfinite(share):
        return EMPTY
    value = round(100 * share, 6)
    while round(value, decimals) in (0, 100, -100) and round(value, decimals) != value:
        decimals += 1
    return f"{fixed(value, decimals)}%"


def size_of_change(ratio: float) -> str:
    """How far a ratio is from 1, either way: 0.48 is 52%, and 1.041 is 4.1%."""
    distance = abs(ratio - 1)
    return percent(distance, 1 if 0 < distance < 0.0995 else 0)


def change(ratio: float) -> str:
    """A ratio as a signed change: 0.48 is −52%."""
    if not math.isfinite(ratio):
        return EMPTY
    return "±0%" if same(ratio, 1) else f"{'+' if ratio > 1 else '−'}{size_of_change(ratio)}"


def against_baseline(
    figures: Mapping[str, tuple[float, float]], unclear: Sequence[str] = ()
) -> str:
    """How a policy differs from its baseline: "75% less nervousness and 4.1% more cost".

    `figures` gives the policy's value and the baseline's, by the measure's name. A measure that is
    NaN is left out. Those named in `unclear` differ by no more than chance can explain.
    """
    clauses = []
    for name, (own, baseline) in figures.items():
        if name in unclear or math.isnan(own - baseline):
            continue
        is_count = name.endswith("lots")
        direction = "more" if own > baseline else "fewer" if is_count else "less"
        if same(own, baseline):
            clauses.append(f"the same {'number of ' * is_count}{name}")
        elif name == "fill rate":
            clauses.append(f"a fill rate {_points(own - baseline)}")
        elif baseline > 0:
            clauses.append(f"{size_of_change(own / baseline)} {direction} {name}")
        else:  # there is no percentage of 0
            clauses.append(f"{direction} {name} ({amount(own)} against {amount(baseline)})")
    if unclear:
        clauses.append(f"no clear difference in {' or '.join(unclear)}")
    return listed(clauses)


def _points(difference: float) -> str:
    """A difference between two shares: −0.012 is 1.2 points lower."""
    size = amount(round(100 * abs(difference), 12), 2)
    return f"{size} point{'s' * (size != '1')} {'higher' if difference > 0 else 'lower'}"


def same(one: float, other: float) -> bool:
    """Equal apart from rounding error."""
    return math.isclose(one, other, rel_tol=1e-7)


def one_line(text: str) -> str:
    """Users' text without line breaks and control characters, which SVG and tables can't hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quantity(units: float, grouped: bool = True) -> str:
    """Every stored digit. Without the commas of `grouped`, it can be pasted into a calculator."""
    if math.isnan(units):
        return EMPTY
    return f"{units:{',' * grouped}.6f}".rstrip("0").rstrip(".")


def units(number: float) -> str:
    return f"{quantity(number)} unit{'s' * (quantity(number) != '1')}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[object], most: int = 8) -> str:
    """a, b and c; a long list ends in how many more there are."""
    words = list(map(str, names[:most]))
    if len(names) > most:
        words[-1] = f"{len(names) - most + 1:,} more"
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def ranges(numbers: Iterable[int], dash: str = "–", most: int | None = None) -> str:
    """1, 2, 3, 7 is "1–3, 7". Past `most` ranges, it says how many more numbers there are."""
    ordered = sorted(numbers)
    runs = [[n for _, n in run] for _, run in groupby(enumerate(ordered), lambda at: at[1] - at[0])]
    shown = ", ".join(f"{r[0]}{dash}{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs[:most])
    more = len(ordered) - sum(map(len, runs[:most]))
    return f"{shown} and {more} more" if more else shown


def first_few(clauses: Sequence[str], most: int) -> str:
    """A list of clauses, which may hold commas of their own."""
    rest = len(clauses) - most
    return "; ".join(clauses[:most]) + (f"; and {rest:,} more" if rest > 0 else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    known = list(known)
    if close := difflib.get_close_matches(word, known, n=1):
        return f"Did you mean {close[0]}?"
    return f"Use one of: {', '.join(known)}."
