"""One unit of work, and the sealed record that it leaves of what went in and came out."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from steadyplan.files.seals import read_sealed, sealed

RECORD_FORMAT = 1

Digests = dict[Path, str]


@dataclass(frozen=True, eq=False)
class Job:
    step: str  # names its script
    settings: dict[str, Any]  # its slice of the config, as JSON data
    inputs: tuple[Path, ...]
    outputs: tuple[Path, ...]
    record: Path
    software: dict[str, str]  # the digest of the code that it runs, and its packages' versions

    def to_bytes(self) -> bytes:
        return json.dumps(vars(self), default=Path.as_posix).encode()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        given = json.loads(content)
        paths = {side: tuple(map(Path, given[side])) for side in ("inputs", "outputs")}
        return cls(**{**given, **paths, "record": Path(given["record"])})


@dataclass(frozen=True)
class Record:
    step: str
    settings: dict[str, Any]
    software: dict[str, str]
    inputs: Digests
    outputs: Digests

    def to_bytes(self) -> bytes:
        digests = {
            side: {path.as_posix(): digest for path, digest in getattr(self, side).items()}
            for side in ("inputs", "outputs")
        }
        return sealed({"format": RECORD_FORMAT, **vars(self), **digests})

    @classmethod
    def read(cls, path: Path) -> Self:
        stored = read_sealed(path, RECORD_FORMAT)
        inputs, outputs = (
            {Path(name): digest for name, digest in stored[side].items()}
            for side in ("inputs", "outputs")
        )
        return cls(stored["step"], stored["settings"], stored["software"], inputs, outputs)
