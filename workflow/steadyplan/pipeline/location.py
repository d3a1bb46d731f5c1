"""Where the workflow's own files are, in a checkout and in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
IS_INSTALLED = (PACKAGE / "_workflow").is_dir()
WORKFLOW = PACKAGE / "_workflow" if IS_INSTALLED else PACKAGE.parents[1]


def script(step: str) -> Path:
    return WORKFLOW / "scripts" / f"{step}.py"
