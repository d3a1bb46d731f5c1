"""What the Snakefile does while it is being read. It opens no table, and changes no result."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config, as_utf8, parse_config, read_config_file
from steadyplan.config.paths import CONFIG, RUN
from steadyplan.config.study import overridden
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import digest, json_bytes
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.location import IS_INSTALLED, PACKAGE
from steadyplan.shell import spell_out_missing_letters

_CONFIGS = RUN.with_name("steadyplan-config")

# For each workflow and folder, the function that waits for its checkpoint, as first defined.
first_waiting: dict[tuple[int, Path], Callable[[str], str]] = {}


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with our message and exit code, where Snakemake would give a traceback."""
    try:
        yield
    except SteadyplanError as error:
        sys.stderr.write(f"{error}\n")  # in one piece, since Snakemake logs from another thread
        sys.exit(error.exit_code)


class ForSnakemake:
    """An object whose methods end with plain errors, and give paths as text.

    Snakemake can't put a module's prefix before a `Path` in `rules.NAME.input`.
    """

    def __init__(self, inner: object) -> None:
        self._inner = inner

    def __getattr__(self, name: str) -> Any:
        if not callable(found := getattr(self._inner, name)):
            return found
        return plain_errors()(wraps(found)(lambda *given: _with_text_paths(found(*given))))


def _with_text_paths(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_with_text_paths, value))
    return value.as_posix() if isinstance(value, Path) else value


@plain_errors()
def project_folder(settings_pattern: str) -> Path:
    """A module's prefix, or else the working folder. It shows in the output of rule `settings`."""
    if "{" in str(folder := Path(settings_pattern).parent):
        raise InputError(f"The prefix of the steadyplan module, {folder}, can't have a wildcard.")
    return folder


@plain_errors()
def config_path(project: Path, is_given: bool = False) -> str:
    """The path for `configfile:`, which Snakemake skips if the module's config `is_given`."""
    path = project / CONFIG
    return str(path if is_given or not path.exists() else readable_config(path))


def readable_config(path: Path) -> Path:
    """Check a config file's syntax. Snakemake reads only UTF-8, so it may need a copy."""
    read_config_file(path)
    if (content := as_utf8(path)) == path.read_bytes():
        return path
    if not (copy := _CONFIGS / f"{digest(content)[:12]}.yaml").exists():
        write_whole({copy: content}, durable=False)
    return copy


@plain_errors()
def checked_config(
    merged: Mapping[str, Any], project: Path = Path(), is_given: bool = False
) -> Config:
    path = project / CONFIG
    in_file = read_config_file(path) if path.exists() and not is_given else None
    if in_file and "study" in merged:
        merged = {**merged, "study": overridden(in_file.get("study"), merged["study"])}
    return parse_config(merged, str(path) if in_file == merged else "the config")


@plain_errors()
def write_resolved_config(config: Config, project: Path, is_main_process: bool) -> Path:
    """The config with its defaults and overrides, which no other file holds.

    It is dated, so that Snakemake takes it for newer than any result, and for changed.
    """
    path = _CONFIGS / f"resolved-{digest(project.as_posix().encode())[:8]}.json"
    if is_main_process:
        document = {"read": datetime.now().isoformat(), **config.model_dump(mode="json")}
        write_whole({path: json_bytes(document)}, durable=False)
    return path


def prepare_script_environment() -> None:
    spell_out_missing_letters()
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
