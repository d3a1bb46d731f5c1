"""manifest.json: the config, the software, and each artifact's digest and inputs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.config.paths import MANIFEST, RESULTS, STUDY
from steadyplan.files.seals import read_sealed, sealed

FORMAT = 1


@dataclass(frozen=True)
class Manifest:
    """Paths are from the manifest's own folder, with forward slashes."""

    config: dict[str, Any]  # as resolved: with defaults, and with --config applied
    versions: dict[str, str]
    artifacts: dict[str, dict[str, Any]]  # sha256, step, inputs
    # Input tables changed by hand, as a what-if: no longer what the seed or the source gives.
    edited_inputs: list[str]
    not_replayable: list[str]  # plans that a time limit stopped

    def to_bytes(self) -> bytes:
        return sealed({"format": FORMAT, "seed": self.config["seed"], **vars(self)})

    @classmethod
    def read(cls, path: Path) -> Self:
        stored = read_sealed(path, FORMAT)
        return cls(**{name: stored[name] for name in cls.__dataclass_fields__})


def manifests_in(folder: Path) -> list[Path]:
    """The manifests of a project folder, of its results/, or of a backtest's folder."""
    places = (folder / RESULTS, folder / STUDY, folder, folder / STUDY.name)
    return [place / MANIFEST for place in places if (place / MANIFEST).is_file()]
