"""manifest.json: the config, the software, and each artifact's digest and inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.config.paths import ADVICE_JSON, ADVICE_PAGE, CONFIG, PRIVATE, RESULTS
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest_if_any, read_sealed, sealed
from steadyplan.provenance.git_state import git_state
from steadyplan.provenance.records import Record, damage_error
from steadyplan.provenance.result_paths import FLAT_FILES, FLAT_FOLDERS

FORMAT = 1

_PLANNING_STEPS = ("plan", "study_run")
# What our own commands write does not make the project's tree unclean.
_WRITTEN = (RESULTS.name, PRIVATE.name, "logs", ".snakemake")
_WRITTEN_IF_FLAT = (*FLAT_FOLDERS, *FLAT_FILES, CONFIG.name, ADVICE_JSON, ADVICE_PAGE)


@dataclass(frozen=True)
class Manifest:
    """Paths are from the manifest's own folder, with forward slashes."""

    config: dict[str, Any]  # as resolved: with defaults, and with --config applied
    versions: dict[str, str]
    artifacts: dict[str, dict[str, Any]]  # sha256, step, inputs
    # Input tables that were edited by hand, and so differ from what the seed or the source gives.
    edited_inputs: list[str]
    not_replayable: list[str]  # plans that a time limit stopped
    git: dict[str, Any] | None = None  # the project's `commit`, and whether its tree was `clean`

    @classmethod
    def gather(
        cls, records: Sequence[Record], root: Path, config: dict[str, Any], versions: dict[str, str]
    ) -> Self:
        """From the jobs' records. A result that differs from its record is refused."""
        on_disk = {path: digest_if_any(path) for record in records for path in record.outputs}
        edited = _edited_tables(records, on_disk)

        def named(path: Path) -> str:
            return path.relative_to(root).as_posix()

        artifacts = {
            named(path): {
                "sha256": on_disk[path],
                "step": record.step,
                "inputs": list(map(named, record.inputs)),
            }
            for record in records
            for path in record.outputs
        }
        solved = (path for r in records if r.step in _PLANNING_STEPS for path in r.outputs)
        stopped = [plan for plan in solved if plan.suffix == ".csv" and not _is_replayable(plan)]
        git = git_state(Path(), ignoring=_WRITTEN + _WRITTEN_IF_FLAT * (root == Path()))
        return cls(config, versions, artifacts, [*map(named, edited)], [*map(named, stopped)], git)

    def to_bytes(self) -> bytes:
        return sealed({"format": FORMAT, "seed": self.config["seed"], **vars(self)})

    @classmethod
    def read(cls, path: Path) -> Self:
        stored = read_sealed(path, FORMAT)
        return cls(**{name: stored[name] for name in cls.__dataclass_fields__ if name in stored})


def _edited_tables(records: Sequence[Record], on_disk: dict[Path, str | None]) -> list[Path]:
    """Only input tables may differ from what their job wrote.

    No file may differ from what a job read.
    """
    edited: list[Path] = []
    for record in records:
        changed = [path for path, digest in record.outputs.items() if on_disk[path] != digest]
        if changed and record.step != "tables":
            raise damage_error(changed)
        edited += changed
        for path, digest in record.inputs.items():
            if on_disk[path] != digest:
                raise SteadyplanError(
                    f"{next(iter(record.outputs))}: was made from a different version of {path}. "
                    "Delete it to have it rebuilt."
                )
    return edited


def _is_replayable(plan: Path) -> bool:
    return bool(read_sealed(plan.with_suffix(".json"), 1)["replayable"])
