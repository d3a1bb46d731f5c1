"""`config.yaml`, checked. A fault is refused by the name of its key."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from steadyplan.config.scenario import Scenario
from steadyplan.config.settings import Settings, Whole
from steadyplan.config.study import Study
from steadyplan.errors import InputError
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
        if not isinstance(given, dict):
            return given
        taken = set(_TAKEN_FOLDERS)
        for name in map(str, given):
            if not re.fullmatch(_SCENARIO_NAME, name):
                raise ValueError(f"'{name}' must be a name of letters, digits, '-' and '_'")
            if name.lower() in taken:
                raise ValueError(f"'{name}' is the name of another folder in results/")
            taken.add(name.lower())
        # Snakemake merges config files, so `paper: null` is the way to drop a scenario.
        return {str(name): scenario for name, scenario in given.items() if scenario is not None}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.layout == "flat" and len(self.scenarios) > 1:
            raise ValueError("layout is flat, which has room for one scenario only")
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
    try:
        given = yaml.load(path.read_bytes(), _UniqueKeyLoader)
    except OSError as error:
        raise InputError(f"{path}: could not be read: {error.strerror}") from error
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(f"{path}, line {line}: {error.problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: is not YAML in UTF-8: {error}") from error
    if not isinstance(given, dict):
        raise InputError(f"{path}: must hold keys and values, such as `seed: 2009`")
    return given


class _UniqueKeyLoader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"the key '{key.value}' is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _in_words(fault: ErrorDetails) -> str:
    key = ".".join(str(part) for part in fault["loc"] if not str(part).startswith("["))
    problem = re.sub("^(Value error, |Input )", "", fault["msg"])
    if not key:
        return problem
    if isinstance(fault["input"], dict):
        return f"{key}: {problem}"
    return f"{key} is {fault['input']!r}: {problem}"
