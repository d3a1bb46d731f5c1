"""One project, as the rules see it: its folder, its config, and the run that works on it."""

from collections.abc import Callable
from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import STUDY, RunFolder, root_of
from steadyplan.errors import InputError
from steadyplan.pipeline.changes import is_current, settings_owner
from steadyplan.pipeline.finding import finding
from steadyplan.pipeline.run import run_in
from steadyplan.pipeline.settings import RunSettings, Slice, Wildcards
from steadyplan.pipeline.software import software_of
from steadyplan.pipeline.study_settings import StudySettings


class Project:
    """`will_run_jobs` is false for a dry run, for `--summary` and the like, and on a cluster node.

    It is first asked while Snakemake builds its graph of jobs, before any time stamp is compared.
    """

    def __init__(self, path: Path, config: Config, will_run_jobs: Callable[[], bool]) -> None:
        self._path, self._config, self._will_run_jobs = path, config, will_run_jobs
        self._run = run_in(path)
        self.settings, self.study_settings = RunSettings(config, path), StudySettings(config)
        self.results = RunFolder.named(config.layout)

    def folder(self, _: Wildcards) -> str:
        """Where a job works."""
        self.start()
        return self._path.as_posix()

    def settings_document(self, wildcards: Wildcards) -> Slice:
        """What a settings file should hold: the `params` of the rule that it is named for."""
        rule, its_wildcards = settings_owner(path := _settings_file(wildcards))
        slice_for = getattr(self.study_settings if root_of(path) == STUDY else self.settings, rule)
        return {"settings": slice_for(its_wildcards), "software": software_of(rule)}

    def has_current_settings(self, wildcards: Wildcards) -> bool:
        """Every job depends on a settings file, so a run takes its lock here."""
        document = self.settings_document(wildcards)
        self.start()
        return is_current(self._path, _settings_file(wildcards), document)

    def require_own_layout(self, *outputs: str) -> None:
        """The manifest and its receipt must be where the other commands look for them."""
        expected = (self.results.manifest, self.results.receipt)
        if [Path(output) for output in outputs] != [self._path / path for path in expected]:
            raise InputError("The steadyplan module takes a `prefix`, and no `replace_prefix`.")

    def start(self) -> None:
        if self._will_run_jobs():
            self._run.start()

    def succeed(self) -> str:
        """The last lines that the run prints."""
        return finding(self._config, self._path, self._run.succeed())

    def fail(self) -> None:
        self._run.fail()


def _settings_file(wildcards: Wildcards) -> Path:
    return Path(f"{wildcards['stem']}.json")
