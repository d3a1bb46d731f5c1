import math
import re
from dataclasses import replace

import pandas as pd
import pytest

from steadyplan.report.content import PaperContent
from steadyplan.report.paper.table3_text import latex, markdown
from steadyplan.simulation.paper.published_rows import published_summary, published_table3
from steadyplan.simulation.paper.readings import AS_PUBLISHED


def paper_with(*items):
    ratios = {f"nf_{item}": [0.256, math.nan] for item in items}
    ratios |= {f"na_{item}": [1.0, 0.5] for item in items}
    table = pd.DataFrame({"cycle": [2, 3], "lambda": [14, 2000], "cost_ratio": 1.04624, **ratios})
    summary = {"cost_ratio_mean": 1.04624, "na_share_at_one": 0.5}
    return PaperContent("paper", "f1", "f2", table, summary, None, comparable=True)


def cells(text):
    lines = [line for line in text.decode().splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def test_markdown_has_the_rows_and_the_summary():
    rows = cells(markdown(paper_with("I1")))
    assert rows[0] == ["Cycle", "λ", "Cost", "NF I1", "NA I1"]
    assert rows[2:4] == [["2", "14", "1.046", "0.26", "1.00"], ["3", "2,000", "1.046", "–", "0.50"]]
    assert ["Cost, mean ratio", "1.046", "1.039"] in rows
    assert ["NA, share of ratios at 1.00", "50%", "69%"] in rows


@pytest.mark.parametrize("write", [markdown, latex])
def test_published_figures_stand_only_beside_the_papers_scenario(write):
    paper = paper_with("I1")
    assert b"model" in write(paper)
    assert b"ublished" not in write(replace(paper, comparable=False))


def test_names_stay_text():
    paper = paper_with("<b>&$x_1$|\n\\input{a}%")
    assert cells(markdown(paper))[0][3] == r"NF \<b\>\&\$x\_1\$\| \\input{a}%"
    assert (
        r"NF \textless{}b\textgreater{}\&\$x\_1\$\textbar{} \textbackslash{}input\{a\}\%"
        in latex(paper).decode()
    )


def test_latex_is_ascii_and_splits_many_items_across_tables():
    text = latex(paper_with(*"ABCDE")).decode("ascii")
    assert re.findall(r"\\begin\{longtable\}\{(\w+)\}", text) == ["l" + "r" * 10, "lrrrr", "lrr"]
    assert r"3 & 2,000 & 1.046 & -- & 0.50 \\" in text


def test_the_published_rows_give_the_known_summary():
    assert list(published_table3()["cycle"]) == [*range(2, 21), *range(42, 52)]
    summary = published_summary()
    assert summary["cost_ratio_mean"] == pytest.approx(1.039, abs=5e-4)
    known = {"nf_ratio_median": 0.28, "na_ratio_mean": 0.82, "na_share_at_one": 0.69}
    assert {key: summary[key] for key in known} == pytest.approx(known, abs=0.0051)


def test_as_published_each_column_has_its_printed_heading():
    ratios = {"first_A": [1.0], "all_A": 0.25}
    table = pd.DataFrame({"cycle": 2, "lambda": 14, "cost_ratio": 1.04, **ratios})
    summary = {"all_ratio_median": 0.25, "first_settled_median": 0.5}
    paper = PaperContent("paper", "f1", "f2", table, summary, None, True, AS_PUBLISHED)
    rows = cells(markdown(paper))
    assert rows[0] == ["Cycle", "λ", "“Z” (cost)", "“NF” A (all)", "“NA” A (first)"]
    assert rows[2] == ["2", "14", "1.040", "0.25", "1.00"]
    assert ["“NF”, median ratio", "0.25", "0.28"] in rows
    assert ["“NA”, median of the others from cycle 14", "0.50", "0.43"] in rows
    assert r"\shortstack[r]{``NA'' A \\ (first)}" in latex(paper).decode("ascii")
