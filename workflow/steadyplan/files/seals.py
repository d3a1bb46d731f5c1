"""Digests of content, and "sealed" JSON files that include their own digest."""

import hashlib
import json
from pathlib import Path
from typing import Any

from steadyplan.errors import SteadyplanError


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_if_any(path: Path) -> str | None:
    return file_digest(path) if path.is_file() else None


def json_bytes(document: dict[str, Any]) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def seal_of(document: dict[str, Any]) -> str:
    return digest(json_bytes(document))


def sealed(document: dict[str, Any]) -> bytes:
    """The document as JSON that holds its own digest, so that an edit shows."""
    return json_bytes({**document, "seal": seal_of(document)})


def read_sealed(path: Path, newest_format: int) -> dict[str, Any]:
    try:
        return unsealed(path.read_bytes(), path, newest_format)
    except OSError as error:
        raise SteadyplanError(f"{path}: could not be read: {error.strerror}") from error


def unsealed(stored: bytes, path: Path, newest_format: int) -> dict[str, Any]:
    """Open what `sealed` wrote, refusing a damaged or edited file and a newer format."""
    try:
        document: dict[str, Any] = json.loads(stored)
        version, seal = int(document["format"]), document.pop("seal")
        content = json_bytes(document)
    except (ValueError, KeyError, TypeError) as error:
        raise SteadyplanError(f"{path}: is damaged or cut short") from error
    require_format(path, version, newest_format)
    if seal != digest(content):
        raise SteadyplanError(f"{path}: was edited after it was written")
    return document


def require_format(where: Path | str, version: int, newest_format: int) -> None:
    if version > newest_format:
        raise SteadyplanError(
            f"{where}: has format {version}, and this steadyplan reads up to {newest_format}. "
            "Upgrade steadyplan."
        )
