"""Which settings files are out of date, judged by content.

Snakemake stores a rule's params only in .snakemake/, which a copy or a restore does not include. So
they are also kept beside the results, in a settings file that is an input of the rule.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from steadyplan.config.paths import SETTINGS, RunFolder, ScenarioFolder, record_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest_if_any, json_bytes
from steadyplan.provenance.records import Record


def settings_owner(path: Path) -> tuple[str, dict[str, str]]:
    """The rule and wildcards of a file such as results/paper/.settings/plan/policy=f2.json."""
    parts = path.with_suffix("").parts
    folder, (rule, *named) = parts[: (at := parts.index(SETTINGS))], parts[at + 1 :]
    wildcards = dict(name.split("=", 1) for name in named)
    return rule, {"scenario": folder[1], **wildcards} if len(folder) > 1 else wildcards


def is_current(project: Path, path: Path, document: dict[str, Any]) -> bool:
    """Whether a settings file holds this document, and its rule has no other cause to run."""
    try:
        if (project / path).read_bytes() != json_bytes(document):
            return False
    except OSError:
        return False
    # Time stamps miss an edit that keeps them, and the loss of a window. One of these two rules
    # reads or writes every file.
    results = path.parents[1]
    checked = {"windows": ScenarioFolder(results).calendar, "manifest": RunFolder(results).manifest}
    first_output = checked.get(settings_owner(path)[0])
    return not (first_output and _differs_from_record(project, first_output))


def _differs_from_record(project: Path, first_output: Path) -> bool:
    with suppress(SteadyplanError):
        record = Record.read(project / record_of(first_output))
        edited = any(digest_if_any(project / path) != read for path, read in record.inputs.items())
        return edited or not all((project / path).exists() for path in record.outputs)
    return False
