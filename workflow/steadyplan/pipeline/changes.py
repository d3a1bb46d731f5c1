"""Make Snakemake see changes that it would miss, by giving the rule a new input file for each.

Snakemake stores a rule's params only in .snakemake/, which a copy or a restore does not include. So
they are also kept beside the results, in a settings file that is an input of the rule.
"""

import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from steadyplan.config.paths import SETTINGS, record_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest_if_any, json_bytes
from steadyplan.pipeline.software import software_of
from steadyplan.provenance.records import Record


def settings_owner(path: Path) -> tuple[str, dict[str, str]]:
    """The rule and wildcards of a file such as results/paper/.settings/plan/policy=f2.json."""
    parts = path.with_suffix("").parts
    folder, (rule, *named) = parts[: (at := parts.index(SETTINGS))], parts[at + 1 :]
    wildcards = dict(name.split("=", 1) for name in named)
    return rule, {"scenario": folder[1], **wildcards} if len(folder) > 1 else wildcards


def settings_document(rule: str, settings: dict[str, Any]) -> dict[str, Any]:
    return {"settings": settings, "software": software_of(rule)}


def if_settings_differ(path: Path, document: dict[str, Any]) -> list[Path]:
    with suppress(OSError):
        if path.read_bytes() == json_bytes(document):
            return []
    return [_new_file("changed-settings")]


def if_files_differ(first_output: Path) -> list[Path]:
    """Time stamps miss an edit that keeps them, and the loss of a checkpoint's file."""
    with suppress(SteadyplanError):
        record = Record.read(record_of(first_output))
        edited = any(digest_if_any(path) != read for path, read in record.inputs.items())
        if edited or not all(path.exists() for path in record.outputs):
            return [_new_file("changed-files")]
    return []


@cache
def _new_file(name: str) -> Path:
    """A fresh file outside the project, because a dry run must not change the project."""
    path = Path(_scratch().name, name)
    path.touch()
    return path


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="steadyplan-")
