"""`config.yaml`, checked. A fault is refused by the name of its key."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from steadyplan.choices import choose_policies
from steadyplan.errors import InputError
from steadyplan.files import require_format
from steadyplan.policies.base import Policy
from steadyplan.policies.budget import BudgetBase
from steadyplan.settings import Amount, Settings, Whole
from steadyplan.simulation.recipe import Recipe
from steadyplan.solving.effort import Method, Solver
from steadyplan.study.settings import Study

FORMAT = 1
PAPER_CYCLES = 52
PAPER_FIGURE1_CYCLE = 9

_MOST_GENERATED_ROWS = 10_000_000
_SCENARIO_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}"
_TAKEN_FOLDERS = ("reference", "study")

# YAML reads 85 as a number and 2026-01-05 as a date, and both are period labels.
Label = Annotated[str, BeforeValidator(str)]


class Scenario(Settings):
    generate: Recipe | None = None
    tables: str | None = None
    start: Label | None = None
    cycles: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    horizon: Annotated[Whole, Field(ge=1, le=260)] = 8
    interval: Annotated[Whole, Field(ge=1)] = 1
    carry_stock: bool = False
    policies: Annotated[tuple[Any, ...], Field(min_length=1)] = ("f1", "f2")
    budget: Amount = 0.05
    budget_base: BudgetBase
    lambda_step: Amount
    time_limit: Amount | None = None
    gap: Annotated[Amount, Field(lt=1)] = 0.0

    @model_validator(mode="before")
    @classmethod
    def _fill_in_for_the_source(cls, given: Any) -> Any:
        """The paper's budget and λ grid suit its cost scale only."""
        if not isinstance(given, dict):
            return given
        defaults: dict[str, Any] = {"budget_base": "avoidable", "lambda_step": 0}
        if given.get("tables") is None:
            defaults = {"budget_base": "total", "lambda_step": 1}
            defaults |= {"generate": {}, "cycles": PAPER_CYCLES}
        return given | {key: usual for key, usual in defaults.items() if given.get(key) is None}

    @field_validator("policies", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        return given.split(",") if isinstance(given, str) else given

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.generate and self.tables is not None:
            raise ValueError("has both `generate` and `tables`: keep one")
        if self.interval > self.horizon:
            raise ValueError(f"interval is {self.interval}, and can't be more than the horizon")
        if self.generate and self.generate.items * self.horizon * (self.cycles or 0) > (
            _MOST_GENERATED_ROWS
        ):
            raise ValueError(f"items × horizon × cycles can be at most {_MOST_GENERATED_ROWS:,}")
        for choice in self.policies:
            if not isinstance(choice, str | dict):
                raise ValueError(f"policies holds {choice!r}, where it needs a name such as f1")
        try:
            self.chosen_policies()
        except InputError as error:
            raise ValueError(f"policies: {error}") from error
        return self

    @property
    def cut(self) -> dict[str, Any]:
        """All that decides how the tables are cut into windows."""
        return self.model_dump(include={"horizon", "interval", "start", "cycles", "carry_stock"})

    def chosen_policies(self) -> dict[str, Policy]:
        shared = self.model_dump(include={"budget", "budget_base", "lambda_step"})
        return choose_policies(self.policies, shared)

    def label_of(self, name: str) -> str | None:
        """What the first policy of that name goes by."""
        labels = (label for label, policy in self.chosen_policies().items() if policy.name == name)
        return next(labels, None)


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
    scenarios: Annotated[dict[str, Scenario], Field(min_length=1)] = {
        "paper": Scenario.model_validate({})
    }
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
