"""What the Snakefile does while it is being read. It writes nothing, and opens no table."""

import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config, parse_config, read_config_file
from steadyplan.config.paths import CONFIG
from steadyplan.config.study import overridden
from steadyplan.errors import SteadyplanError
from steadyplan.pipeline.location import IS_INSTALLED, PACKAGE


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with our message and exit code, where Snakemake would give a traceback."""
    try:
        yield
    except SteadyplanError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)


@plain_errors()
def config_path() -> str:
    """The path for `configfile:`, once the file's syntax has been checked."""
    if CONFIG.exists():
        read_config_file(CONFIG)
    return str(CONFIG)


@plain_errors()
def checked_config(merged: Mapping[str, Any]) -> Config:
    in_file = read_config_file(CONFIG) if CONFIG.exists() else None
    if in_file and "study" in merged:
        merged = {**merged, "study": overridden(in_file.get("study"), merged["study"])}
    return parse_config(merged, str(CONFIG) if in_file == merged else "the config")


def prepare_script_environment() -> None:
    # A thread pool costs more to start than a small job takes to run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not IS_INSTALLED:  # scripts use the code beside the Snakefile, whatever else is installed
        _put_first("PYTHONPATH", PACKAGE.parent)
    # `script:` gives Python's path to a shell unquoted, so if it needs quoting, use PATH instead.
    python = Path(sys.executable)
    if shlex.quote(python.as_posix()) != python.as_posix():
        _put_first("PATH", python.parent)
        sys.executable = python.name


def _put_first(variable: str, folder: Path) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))
