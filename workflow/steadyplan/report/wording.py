"""Numbers as a report's reader would have them."""

import math

EMPTY = "–"


def fixed(value: float, decimals: int = 2) -> str:
    if not math.isfinite(value):
        return EMPTY
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def amount(value: float, digits: int = 3) -> str:
    """At least so many significant digits, and never an exponent."""
    if not math.isfinite(value) or value == round(value):
        return fixed(value, 0)
    return fixed(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0))


def percent(share: float, decimals: int = 0) -> str:
    """A share, with the digits it takes not to pass for none or all when it is neither."""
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


def same(one: float, other: float) -> bool:
    """Equal but for rounding."""
    return math.isclose(one, other, rel_tol=1e-7)


def one_line(text: str) -> str:
    """Users' text without line breaks and control characters, which SVG and tables can't hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
