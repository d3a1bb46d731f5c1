"""Whether the user's own tables are still those that results were made from."""

from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.pipeline.job import Record
from steadyplan.pipeline.scenario_jobs import source_digests
from steadyplan.wording import listed


def changed_sources(config: Config, layout: RunFolder) -> dict[str, str]:
    """A notice for each scenario whose source has changed or gone."""
    notices = {}
    for name, scenario in config.scenarios.items():
        if scenario.tables is None:
            continue
        folder = layout.scenario(name)
        then = Record.read(layout.record(folder.input_files[0])).settings["sha256"]
        try:
            now = source_digests(project_of(layout) / scenario.tables)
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
