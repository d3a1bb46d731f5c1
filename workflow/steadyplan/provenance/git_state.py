"""The state of the git repository that a project is in, for its manifest."""

import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_SECONDS = 60


def git_state(project: Path, ignoring: Iterable[str]) -> dict[str, Any] | None:
    """The full commit id, and whether the working tree is clean apart from the paths `ignoring`.

    An untracked file makes it unclean, because it may be an input. None if git is not installed, or
    if the project is in no repository that has a commit.
    """

    def git(*arguments: str) -> bytes:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(
            command, cwd=project, capture_output=True, check=True, timeout=_SECONDS
        ).stdout

    paths = [":/", *(f":(exclude){name}" for name in ignoring)]
    try:
        commit = git("rev-parse", "--verify", "HEAD^{commit}").decode().strip()
        changes = git("status", "--porcelain", "--untracked-files=all", "--", *paths)
    except (OSError, subprocess.SubprocessError):
        return None
    return {"commit": commit, "clean": not changes}
