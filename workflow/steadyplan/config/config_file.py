"""`config.yaml`, checked. Each error names its key."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from steadyplan.config.scenario import Scenario
from steadyplan.config.settings import Settings, Whole, named_folders
from steadyplan.config.study import Study
from steadyplan.errors import InputError
from steadyplan.files.formats.yaml_files import TypedLoader, read_yaml
from steadyplan.files.seals import require_format
from steadyplan.solving.effort import Method, Solver

FORMAT = 1
PAPER_FIGURE1_CYCLE = 9

_SCENARIO_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}"
_TAKEN_FOLDERS = ("reference", "study")


class Table3(Settings):
    scenario: str | None = None


class Figure1(Settings):
    cycle: Annotated[Whole, Field(ge=2)] = PAPER_FIGURE1_CYCLE


class Config(Settings):
    format: Whole = FORMAT
    seed: Annotated[Whole, Field(ge=0)] = 2009
    solver: Solver = "highs"
    method: Method = "auto"
    layout: Literal["results", "flat"] = "results"
    scenarios: dict[str, Scenario] = Field({"paper": Scenario.model_validate({})}, min_length=1)
    table3: Table3 = Table3()
    figure1: Figure1 | None = Figure1()
    study: Study = Study()

    @field_validator("scenarios", mode="before")
    @classmethod
    def _named_for_folders(cls, given: Any) -> Any:
        return named_folders(given, _SCENARIO_NAME, "letters, digits, '-' and '_'", _TAKEN_FOLDERS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.layout == "flat" and len(self.scenarios) > 1:
            raise ValueError("layout is flat, which allows only one scenario")
        if self.table3.scenario not in (None, *self._scenarios_with_f1_and_f2()):
            raise ValueError(
                f"table3.scenario is '{self.table3.scenario}', and must name a scenario that runs "
                "f1 and f2"
            )
        return self

    @property
    def table3_scenario(self) -> str | None:
        return self.table3.scenario or next(iter(self._scenarios_with_f1_and_f2()), None)

    def _scenarios_with_f1_and_f2(self) -> list[str]:
        return [name for name, s in self.scenarios.items() if s.label_of("f1") and s.label_of("f2")]


def parse_config(given: Mapping[str, Any], where: str = "config.yaml") -> Config:
    if isinstance(version := given.get("format"), int):
        require_format(where, version, FORMAT)
    try:
        return Config.model_validate(dict(given))
    except ValidationError as error:
        raise InputError(*(f"{where}: {_in_words(fault)}" for fault in error.errors())) from error


def read_config_file(path: Path) -> dict[str, Any]:
    """The file's keys, unchecked. Unlike Snakemake, this names a line that is wrong or repeated."""
    as_utf8(path)
    if not isinstance(given := read_yaml(path, TypedLoader), dict):
        raise InputError(f"{path}: must hold keys and values, such as `seed: 2009`")
    return given


def as_utf8(path: Path) -> bytes:
    """A config file's content. It may be UTF-8, or UTF-16 with its byte order mark."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: could not be read: {error.strerror}") from error
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        raise InputError(f"{path}: is in UTF-32. Save it as UTF-8.")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "UTF-16" if is_utf16 else "UTF-8"
    if not is_utf16 and b"\0" in content:
        raise InputError(
            f"{path}: is not text, or is in UTF-16 or UTF-32 with no byte order mark. "
            "Save it as UTF-8."
        )
    try:
        return content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: has a character that is not in {encoding}. Save it as UTF-8."
        ) from error


def _in_words(fault: ErrorDetails) -> str:
    key = ".".join(str(part) for part in fault["loc"] if not str(part).startswith("["))
    problem = re.sub("^(Value error, |Input )", "", fault["msg"])
    if not key:
        return problem
    if isinstance(fault["input"], dict):
        return f"{key}: {problem}"
    return f"{key} is {fault['input']!r}: {problem}"
