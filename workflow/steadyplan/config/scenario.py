"""One run of cycles under several policies, as `config.yaml` or a study describes it."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from steadyplan.config.choices import choose_policies
from steadyplan.config.recipe import Recipe
from steadyplan.config.settings import Amount, Settings, Whole
from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_CYCLES, MAX_PERIODS
from steadyplan.policies.base import Policy
from steadyplan.policies.budget import BudgetBase

PAPER_CYCLES = 52

_MOST_GENERATED_ROWS = 10_000_000

# YAML reads 85 as a number and 2026-01-05 as a date, and both are period labels.
Label = Annotated[str, BeforeValidator(str)]
# A study has these keys too. A common base class would reorder both in the files that store them.
Interval = Annotated[Whole, Field(ge=1)]
Gap = Annotated[Amount, Field(lt=1)]


class Scenario(Settings):
    generate: Recipe | None = None
    tables: str | None = None
    start: Label | None = None
    cycles: Annotated[Whole, Field(ge=1, le=MAX_CYCLES)] | None = None
    horizon: Annotated[Whole, Field(ge=1, le=MAX_PERIODS)] = 8
    interval: Interval = 1
    carry_stock: bool = False
    whole_units: bool = False
    end_backlog: Literal["short", "priced"] = "short"
    policies: Annotated[tuple[Any, ...], Field(min_length=1)] = ("f1", "f2")
    budget: Amount = 0.05
    budget_base: BudgetBase
    lambda_step: Amount
    time_limit: Amount | None = None
    gap: Gap = 0.0

    @model_validator(mode="before")
    @classmethod
    def _fill_in_for_the_source(cls, given: Any) -> Any:
        """The paper's budget base and λ step suit only its own costs, so other tables get other
        defaults.
        """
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
        items = self.generate.items * self.generate.depth if self.generate else 0
        if items * self.horizon * (self.cycles or 0) > _MOST_GENERATED_ROWS:
            raise ValueError(f"items × horizon × cycles can be at most {_MOST_GENERATED_ROWS:,}")
        for choice in self.policies:
            if not isinstance(choice, str | dict):
                raise ValueError(f"policies holds {choice!r}, where it needs a name such as f1")
        try:
            self.chosen_policies()
        except InputError as error:
            raise ValueError(f"policies: {error}") from error
        return self

    @model_serializer(mode="wrap")
    def _without_the_usual_end(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """So a run that does not use this key stores the same settings as earlier releases."""
        return {key: x for key, x in dump(self).items() if (key, x) != ("end_backlog", "short")}

    @property
    def cut(self) -> dict[str, Any]:
        """Every setting that determines how the tables are split into windows."""
        keys = {
            "horizon",
            "interval",
            "start",
            "cycles",
            "carry_stock",
            "whole_units",
            "end_backlog",
        }
        return self.model_dump(include=keys)

    def chosen_policies(self) -> dict[str, Policy]:
        shared = self.model_dump(include={"budget", "budget_base", "lambda_step"})
        return choose_policies(self.policies, shared)

    def label_of(self, name: str) -> str:
        """The label of the first policy of that name, preferring one that does not learn; or ""."""
        policies = self.chosen_policies()
        labels = (label for label, policy in policies.items() if policy.name == name)
        return min(labels, key=lambda label: policies[label].learn, default="")
