"""What a scenario's tables come from, and whether that has changed since its results were made."""

from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.plant.reading.sources import source_files
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.provenance.records import Record
from steadyplan.wording import listed


def source_settings(config: Config, name: str) -> dict[str, Any]:
    """Everything that determines a scenario's input tables."""
    scenario = config.scenarios[name]
    if scenario.tables is None:
        drawn_from = {"generate", "cycles", "horizon", "interval"}
        return {"seed": config.seed, **scenario.model_dump(include=drawn_from)}
    return {"tables": scenario.tables, "sha256": _digests(Path(scenario.tables))}


def changed_sources(run: FinishedRun) -> list[str]:
    """A notice for each scenario whose source has changed or gone."""
    notices = []
    for name, scenario in run.config.scenarios.items():
        if scenario.tables is None:
            continue
        folder = run.folder.scenario(name)
        # The config may be someone else's, and Windows would log in to any server that it names.
        if Path(scenario.tables).drive.startswith("\\\\"):
            notices.append(f"The next run reads {scenario.tables}, which was not checked.")
            continue
        then = Record.read(run.folder.record(folder.input_files[0])).settings.get("sha256", {})
        try:
            now = _digests(run.project / scenario.tables)
        except SteadyplanError:
            now = {}
        if changed := sorted({file for file, _ in then.items() ^ now.items()}):
            how = f"where some are changed or missing ({listed(changed)})"
            if not (run.project / scenario.tables).exists():
                how = "which does not exist"
            notices.append(
                f"The next run reads its tables from '{scenario.tables}', {how}. The tables that "
                f"these results were made from are in {folder.input}/."
            )
    return notices


def _digests(source: Path) -> dict[str, str]:
    return {path.name: file_digest(path) for path in source_files(source)}
