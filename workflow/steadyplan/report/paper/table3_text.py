"""Table 3 and its summary as text: the cells, and their Markdown and LaTeX."""

import math
import re
from collections.abc import Sequence

from steadyplan.report.content import PaperContent, items_in
from steadyplan.simulation.paper.published_rows import SOURCE, published_summary
from steadyplan.simulation.paper.table3 import COMPARED
from steadyplan.wording import EMPTY, amount, fixed, one_line, percent

Rows = list[list[str]]

TITLE = "Cost and nervousness of F2 at λ_max, as ratios to F1"
KEY = (
    "NF is the change in a plan's first period against earlier plans, and NA the change in all "
    "its periods. Below 1, F2 is the steadier. A dash stands where F1's value is 0."
)
ITEMS_ACROSS_A_PAGE = 4

_STATISTICS = {
    "ratio_of_sums": "ratio of sums",
    "ratio_median": "median ratio",
    "ratio_mean": "mean ratio",
    "share_at_one": "share of ratios at 1.00",
}
_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        # In braces, these neither join into ligatures nor pass for a command's option.
        **{letter: f"{{{letter}}}" for letter in "[]*-`"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "λ": r"$\lambda$",
        "−": "$-$",
        EMPTY: "--",
    }
)


def cycle_rows(paper: PaperContent, items: Sequence[str]) -> Rows:
    """The header, and a row for each cycle."""
    columns = [(measure, item) for measure in COMPARED for item in items]
    table = paper.table3[["cycle", "lambda", "cost_ratio", *map("_".join, columns)]]
    return [
        ["Cycle", "λ", "Cost", *(f"{measure.upper()} {item}" for measure, item in columns)],
        *(
            [f"{cycle:.0f}", amount(price), fixed(cost, 3), *map(fixed, ratios)]
            for cycle, price, cost, *ratios in table.to_numpy(dtype=float).tolist()
        ),
    ]


def summary_rows(paper: PaperContent) -> Rows:
    """The header, and a row for each statistic, beside the published one where that applies."""
    sources = {"This run": paper.summary}
    if paper.comparable:
        sources["Published"] = published_summary()
    titles = {"cost_ratio_mean": "Cost, mean ratio"} | {
        f"{measure}_{key}": f"{measure.upper()}, {title}"
        for measure in COMPARED
        for key, title in _STATISTICS.items()
    }
    return [
        ["F2 over F1", *sources],
        *(
            [title, *(_statistic(key, source.get(key, math.nan)) for source in sources.values())]
            for key, title in titles.items()
        ),
    ]


def markdown(paper: PaperContent) -> bytes:
    parts = [
        f"# Table 3. {TITLE}",
        KEY,
        _markdown_table(cycle_rows(paper, items_in(paper.table3))),
        "## Summary",
        _markdown_table(summary_rows(paper)),
        *([SOURCE] if paper.comparable else []),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def latex(paper: PaperContent) -> bytes:
    """Tables to \\input: as many as it takes to fit the items across a page, then the summary."""
    items = items_in(paper.table3)
    caption = TITLE.replace("λ_max", r"$\lambda_{\max}$") + f". {_latex(KEY)}"
    source = f" {_latex(SOURCE)}" if paper.comparable else ""
    parts = [
        r"% Needs \usepackage{booktabs,longtable}.",
        *(
            _latex_table(cycle_rows(paper, items[first : first + ITEMS_ACROSS_A_PAGE]), caption)
            for first in range(0, len(items), ITEMS_ACROSS_A_PAGE)
        ),
        _latex_table(summary_rows(paper), f"Summary over all cycles and items.{source}"),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def _statistic(key: str, value: float) -> str:
    if key.endswith("share_at_one"):
        return percent(value)
    return fixed(value, 3 if key.startswith("cost") else 2)


def _markdown_table(rows: Rows) -> str:
    cells = [[re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", one_line(c)) for c in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])])
    return "\n".join(
        f"| {' | '.join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])} |"
        for first, *rest in cells
    )


def _latex_table(rows: Rows, caption: str) -> str:
    header, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
    head = [r"\toprule", header, r"\midrule"]
    return "\n".join(
        [
            rf"\begin{{longtable}}{{l{'r' * (len(rows[0]) - 1)}}}",
            rf"\caption{{{caption}}} \\",
            *(*head, r"\endfirsthead"),
            *(*head, r"\endhead"),
            *(r"\bottomrule", r"\endfoot"),
            *body,
            r"\end{longtable}",
        ]
    )


def _latex(text: str) -> str:
    return one_line(text).translate(_LATEX)
