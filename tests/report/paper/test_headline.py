import subprocess
import sys

import pytest

from steadyplan.config.paths import RunFolder
from steadyplan.report.paper.headline import paper_headline


@pytest.mark.parametrize(
    ("means", "ratios", "expected"),
    [
        (
            "f1,40,20,1000\nlevel,10,30,1041",
            "2,0.2,0.3,1.000,0.4\n3,0.9,,0.998,1",
            "Against f1, policy level had 75% less nervousness, 50% more first-period nervousness "
            "and 4.1% more planned cost. The paper's Table 3 was probably measured in another way, "
            "which favours level. In that way, the median "
            "“NF” ratio is 0.30, and 75% of the “NA” ratios are 1.00.",
        ),
        (
            "f1,0,,0\nlevel,1,,0",
            "2,,,,",
            "Against f1, policy level had more nervousness (1 against 0) "
            "and the same planned cost.",
        ),
    ],
)
def test_it_says_what_the_files_hold(tmp_path, means, ratios, expected):
    (tmp_path / "summary.csv").write_text(f"policy,na,nf,planned_cost\n{means}\n")
    table = f"cycle,all_A,all_B,first_A,first_B\n{ratios}\n"
    (tmp_path / "table3_as_published.csv").write_text(table)
    assert paper_headline(RunFolder(tmp_path, flat=True), "paper", f2="level") == expected


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("paper.headline", {"pandas", "pydantic"}),
        ("study.headline", {"matplotlib", "scipy", "pandera"}),
        ("paper.table3_files", {"matplotlib"}),
    ],
)
def test_text_imports_little(module, heavy):
    code = f"import sys, steadyplan.report.{module}; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
