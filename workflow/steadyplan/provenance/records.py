"""The record that each job writes of its inputs and outputs, protected by a digest."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.config.paths import RECORDS, RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import read_sealed, sealed

FORMAT = 1

Digests = dict[Path, str]


@dataclass(frozen=True)
class Record:
    """Paths are from the project's folder."""

    step: str  # the name of its script
    settings: dict[str, Any]  # its slice of the config
    software: dict[str, str]  # the digest of the code that it ran, and its packages' versions
    inputs: Digests
    outputs: Digests

    def to_bytes(self) -> bytes:
        digests = {
            side: {path.as_posix(): digest for path, digest in getattr(self, side).items()}
            for side in ("inputs", "outputs")
        }
        return sealed({"format": FORMAT, **vars(self), **digests})

    @classmethod
    def read(cls, path: Path) -> Self:
        stored = read_sealed(path, FORMAT)
        inputs, outputs = (
            {Path(name): digest for name, digest in stored[side].items()}
            for side in ("inputs", "outputs")
        )
        return cls(stored["step"], stored["settings"], stored["software"], inputs, outputs)


def records_behind(results: Iterable[Path], root: Path, project: Path) -> dict[Path, Record]:
    """The records of these results and of everything that they depend on, inputs first.

    A record is named after its job's first output, which must be listed before the job's other
    outputs.
    """
    records, covered = {}, set()

    def follow(paths: Iterable[Path]) -> None:
        for path in paths:
            if path not in covered:
                record = Record.read(project / (place := RunFolder(root).record(path)))
                covered.update({path, *record.outputs})
                follow(record.inputs)
                records[place] = record

    follow(results)
    return records


def readable_records(root: Path) -> Iterator[Record]:
    """Those of every job that has run here, whether or not its run finished."""
    for path in (root / RECORDS).rglob("*.record"):
        with suppress(SteadyplanError):
            yield Record.read(path)


def damage_error(results: Iterable[Path]) -> SteadyplanError:
    advice = "was edited or cut short. Delete it to have it rebuilt."
    return SteadyplanError("\n".join(f"{path}: {advice}" for path in results))
