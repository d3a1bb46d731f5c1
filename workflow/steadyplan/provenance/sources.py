"""What a scenario's tables come from, and whether that has changed since its results were made."""

from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.plant.reading.sources import source_files
from steadyplan.provenance.records import Record
from steadyplan.wording import listed


def source_settings(config: Config, name: str) -> dict[str, Any]:
    """All that decides a scenario's input tables."""
    scenario = config.scenarios[name]
    if scenario.tables is None:
        drawn_from = {"generate", "cycles", "horizon", "interval"}
        return {"seed": config.seed, **scenario.model_dump(include=drawn_from)}
    return {"tables": scenario.tables, "sha256": _digests(Path(scenario.tables))}


def changed_sources(config: Config, layout: RunFolder) -> dict[str, str]:
    """A notice for each scenario whose source has changed or gone."""
    notices = {}
    for name, scenario in config.scenarios.items():
        if scenario.tables is None:
            continue
        folder = layout.scenario(name)
        then = Record.read(layout.record(folder.input_files[0])).settings["sha256"]
        try:
            now = _digests(project_of(layout) / scenario.tables)
        except SteadyplanError:
            now = {}
        if changed := sorted({file for file, _ in then.items() ^ now.items()}):
            notices[name] = (
                f"The next run reads {scenario.tables}, which does not hold the tables that these "
                f"results were made from (changed or missing: {listed(changed)}). Those are in "
                f"{folder.input}/."
            )
    return notices


def project_of(layout: RunFolder) -> Path:
    """The folder that holds config.yaml, and that `tables:` is a path from."""
    return layout.root if layout.flat else layout.root.resolve().parent


def _digests(source: Path) -> dict[str, str]:
    return {path.name: file_digest(path) for path in source_files(source)}
