"""Where a run can write. A version or a record that names any other place is not obeyed."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

from steadyplan.config.paths import (
    CONFIG,
    MANIFEST,
    RECORDS,
    RESULTS,
    SETTINGS,
    ScenarioFolder,
    may_be_ours,
)

# What a run with `layout: flat`, such as a backtest, writes beside its config.
FLAT_FOLDERS = ("input", "windows", "plans", "states", RECORDS, SETTINGS)
FLAT_FILES = (
    *(MANIFEST, "notices.json", "report.html", "heatmaps.png", "published.png"),
    *(f"{stem}{end}.*" for stem in ("table3", "figure1") for end in ("", "_as_published")),
    *(path.name for path in ScenarioFolder(Path()).results(carry_stock=True)),
)

# Windows reads \ and : as parts of a path, and NAME~1 as the short form of another name.
_PLAIN_NAME = re.compile(r"[^.\\:~\x00-\x1f][^\\:~\x00-\x1f]*")


def is_result(path: Path) -> bool:
    """Whether a result or a record can have this path from the project's folder, on any system."""
    if not all(_PLAIN_NAME.fullmatch(p) or p in (RECORDS, SETTINGS) for p in path.parts):
        return False
    if not (path.parts and may_be_ours(as_any_system_reads(path))):
        return False
    if len(path.parts) == 1:
        return any(fnmatchcase(path.name, pattern) for pattern in FLAT_FILES)
    return path.parts[0] in (RESULTS.name, *FLAT_FOLDERS)


def belongs_in_a_version(path: Path) -> bool:
    return path == CONFIG or is_result(path)


def as_any_system_reads(path: Path) -> Path:
    """Windows and macOS ignore case, and Windows ignores a dot or a space at the end of a name."""
    return Path(*(part.lower().rstrip(". ") for part in path.parts))
