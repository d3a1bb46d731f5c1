"""What a version may be called."""

import re

from steadyplan.files.file_names import windows_fault
from steadyplan.provenance.versions.commits import ID_LENGTH

# A name is also the name of a file, and of a git ref.
_NAME = re.compile(r"(?!.*(\.\.|\.$|\.lock$))[a-z0-9][a-z0-9_.-]{0,79}", re.ASCII | re.IGNORECASE)


def fault_in_name(name: str) -> str:
    """Why a version can't have this name. Empty if it can."""
    if not _NAME.fullmatch(name):
        return (
            "a name has up to 80 letters, digits, '-', '_' and '.'. It starts with a letter or a "
            "digit, has no '..', and does not end in '.' or '.lock'"
        )
    if name.lower() in ("latest", "head"):
        return "that word already means the latest version"
    if re.fullmatch(f"[0-9a-f]{{{ID_LENGTH},}}", name.lower()):
        return "it would be taken for an id"
    return windows_fault(name)  # on every system, because a name may be shared
