"""Distinguish a formula's real result from the 0 or empty value stored for an uncalculated one."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import Any

from steadyplan.files.formats.grid import Unreadable
from steadyplan.files.formats.xlsx import Calculation, Cell, Survey, cell_at

_UNCALCULATED = Unreadable(
    "=…", "is a formula that was never calculated. Open the workbook in Excel, and save it"
)
_ERROR = "is a formula's error. Correct the formula, or type the value"
_REFERENCE = r"\$?([A-Z]{1,3})\$?([0-9]{1,7})"
_OPERAND = re.compile(rf"\bSUM\({_REFERENCE}:{_REFERENCE}\)|(?<![\w.!]){_REFERENCE}(?![\w(])")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_MOST_WORKED_OUT = 1_000  # formulas of a sheet, cells of a sum, and characters of a formula
_NOISE = 1e-9


def judge_formulas(
    survey: Survey, calculation: Calculation, stored: Callable[[Cell], object]
) -> tuple[dict[Cell, Unreadable], set[Cell]]:
    """The cells that the file shows to have no value, and those that may have none."""
    formulas, awaited = survey.formulas, calculation is Calculation.AWAITED
    lacking = {cell for cell, formula in formulas.items() if formula.value is None}
    zeros = {cell for cell, formula in formulas.items() if formula.value in ("0", "0.0")}
    # Some libraries store 0 for every formula, and leave the calculation to Excel.
    nothing_else = len(zeros) + len(lacking) == len(formulas)
    if awaited and nothing_else:
        lacking |= zeros
    empty = {cell for cell, formula in formulas.items() if formula.value == "" and awaited}
    for first, formula in formulas.items():
        if formula.last == first or formula.value == "":
            continue
        # The other cells of an array formula hold only its results. Empty text is a real result if
        # the workbook was calculated.
        later = {cell: stored(cell) for cell in _between(first, formula.last) if cell != first}
        if first in lacking or (awaited and not any(later.values())):
            lacking |= later.keys()
        elif calculation is not Calculation.DONE:
            empty |= {cell for cell, value in later.items() if not value}
    doubtful = empty | (zeros if calculation is not Calculation.DONE or nothing_else else set())
    unknown = doubtful | lacking
    for cell in islice(sorted((doubtful & zeros) - lacking), _MOST_WORKED_OUT):
        result = _worked_out(formulas[cell].text, lambda at: None if at in unknown else stored(at))
        if result is not None:
            doubtful.remove(cell)
            lacking |= {cell} if abs(result) > _NOISE else set()
    errors = {cell: Unreadable(shown, _ERROR) for cell, shown in survey.errors.items()}
    return dict.fromkeys(lacking, _UNCALCULATED) | errors, doubtful - lacking


def _between(first: Cell, last: Cell) -> Iterator[Cell]:
    return product(range(first[0], last[0] + 1), range(first[1], last[1] + 1))


def _worked_out(text: str, stored: Callable[[Cell], object]) -> float | None:
    """The result of arithmetic on numbers, cells and sums of its own sheet. Otherwise None."""

    def operand(found: re.Match[str]) -> str:
        first = cell_at(*(found.group(1, 2) if found[1] else found.group(5, 6)))
        last = cell_at(found[3], found[4]) if found[1] else first
        values = [stored(cell) for cell in islice(_between(first, last), _MOST_WORKED_OUT)]
        numbers = [value for value in values if isinstance(value, int | float)]
        if not 0 < len(numbers) + values.count("") == len(values) < _MOST_WORKED_OUT:
            raise ValueError(text)
        return f"({sum(numbers)})"

    def result(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return float(_OPERATORS[type(node.op)](result(node.left), result(node.right)))
        if isinstance(node, ast.UnaryOp):
            return float(_OPERATORS[type(node.op)](result(node.operand)))
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return float(node.value)
        raise ValueError(text)

    try:
        arithmetic = _OPERAND.sub(operand, text.strip().lstrip("="))
        if len(arithmetic) > _MOST_WORKED_OUT or not re.fullmatch(r"[-+*/(). 0-9eE]+", arithmetic):
            return None
        return result(ast.parse(arithmetic, mode="eval").body)
    except (ValueError, KeyError, SyntaxError, ArithmeticError, RecursionError):
        return None
