"""The last lines of a run: what it found, and where to look."""

from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RESULTS, STUDY, RunFolder, StudyFolder
from steadyplan.report.paper.headline import paper_headline


def finding(config: Config, project: Path, finished: list[RunFolder]) -> str:
    """Empty if the target is a single file, and for a backtest, which prints its own summary."""
    lines = []
    if RunFolder(RESULTS) in finished:
        results = RunFolder(project / RESULTS)
        places = [results.report]
        if (name := config.table3_scenario) and results.table3.exists():
            f1, f2 = (config.scenarios[name].label_of(policy) for policy in ("f1", "f2"))
            lines.append(paper_headline(results, name, f1, f2))
            places += [*results.files("table3", "md"), *results.files("table3_as_published", "md")]
        lines.append(f"See {', '.join(map(str, places))}")
    if RunFolder(STUDY) in finished:
        from steadyplan.report.study.headline import study_headline  # pandas is slow to import

        study = StudyFolder(project / STUDY)
        lines += [study_headline(study), f"See {study.report}"]
    return "\n".join(lines)
