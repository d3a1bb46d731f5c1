"""The `study:` section of `config.yaml`, and the cells that it calls for."""

from collections import Counter
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Self, get_args

from pydantic import Field, field_serializer, field_validator, model_validator

from steadyplan.config.recipe import Capacity, ErrorIndex, ErrorKind, Recipe, Utilisation
from steadyplan.config.scenario import PAPER_CYCLES, Gap, Interval, Scenario
from steadyplan.config.settings import Amount, Settings, Whole, named_folders
from steadyplan.files.csv_output import number_text
from steadyplan.files.limits import MAX_CYCLES, MAX_PERIODS
from steadyplan.policies.budget import BudgetBase

_MOST_REPLICATIONS = 999
_MOST_RUNS = 200_000
_CAPACITY_NAME = r"[a-z0-9][a-z0-9_]{0,39}"
# The generator's keys that a study sets itself, and what a user should set instead.
_SET_BY_THE_STUDY = {
    "error_size": "list its values in error_sizes",
    "error_kind": "list its values in error_kinds",
    "capacity": "name its values in capacities",
    "actuals": "they are always one error away from the last forecast",
}
_POLICIES = (
    *("f1", "f2", "lot-for-lot", "frozen", "fenced", "change-cost", "buffered"),
    "buffered:cover=0.02:label=buffered-thin",
    "anchored:anchor=all:label=anchored-all",
    "anchored:anchor=latest:label=anchored-latest",
    "anchored:budget_base=avoidable:label=anchored-planner",
    "anchored:anchor=all:cover=0.01:taper=1:label=anchored-tuned",
)

Replications = Annotated[Whole, Field(ge=2, le=_MOST_REPLICATIONS)]


@dataclass(frozen=True)
class Cell:
    """One scenario, run on several draws."""

    name: str
    factors: dict[str, str | float]  # what sets it apart from the other cells
    scenario: Scenario
    count: int

    @property
    def replications(self) -> range:
        return range(1, self.count + 1)


def seed_of(seed: int, replication: int) -> int:
    """The same in every cell, and shared with no replication of another seed."""
    return seed * (_MOST_REPLICATIONS + 1) + replication


class Study(Settings):
    replications: Replications = 4
    main_replications: Replications = 16  # the least for the first cell, which the report leads on
    paper_seeds: Annotated[Whole, Field(ge=0, le=_MOST_REPLICATIONS)] = 20
    error_sizes: Annotated[tuple[Amount, ...], Field(min_length=1)] = (1.0, 5.0)
    error_kinds: Annotated[tuple[ErrorKind, ...], Field(min_length=1)] = ("mean-zero", "upward")
    capacities: dict[str, Capacity] = Field(
        default={"loose": (150.0, 150.0), "tight": Utilisation(utilisation=0.85)}, min_length=1
    )
    policies: Annotated[tuple[Any, ...], Field(min_length=2)] = _POLICIES
    cycles: Annotated[Whole, Field(ge=2, le=MAX_CYCLES)] = PAPER_CYCLES
    horizon: Annotated[Whole, Field(ge=2, le=MAX_PERIODS)] = 8
    interval: Interval = 1
    budget: Amount = 0.05
    budget_base: BudgetBase = "total"
    time_limit: Amount | None = None
    gap: Gap = 0.0
    generate: Recipe = Recipe()

    @field_validator("capacities", mode="before")
    @classmethod
    def _named_for_folders(cls, given: Any) -> Any:
        return named_folders(given, _CAPACITY_NAME, "small letters, digits and '_'")

    @field_validator("error_sizes", "error_kinds")
    @classmethod
    def _each_once(cls, levels: tuple[Any, ...]) -> tuple[Any, ...]:
        [(level, count)] = Counter(levels).most_common(1)
        if count > 1:
            raise ValueError(f"holds {level} more than once")
        return levels

    @field_validator("generate")
    @classmethod
    def _leaves_the_grid_alone(cls, recipe: Recipe) -> Recipe:
        for key, advice in _SET_BY_THE_STUDY.items():
            if key in recipe.model_fields_set:
                raise ValueError(f"{key} can't be set here: {advice}")
        return recipe

    @field_serializer("generate")
    def _without_the_grid(self, recipe: Recipe) -> dict[str, Any]:
        return recipe.model_dump(exclude=set(_SET_BY_THE_STUDY))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.paper_seeds == 1:
            raise ValueError("paper_seeds is 1, which has no spread. Give 2 or more, or 0 for none")
        if self.interval >= self.horizon:
            raise ValueError(
                f"interval is {self.interval}, and must be less than the horizon, or no plan "
                "could change another"
            )
        grid = len(self.error_sizes) * len(self.error_kinds) * len(self.capacities)
        if (runs := grid * self.replications * len(self.policies)) > _MOST_RUNS:
            raise ValueError(f"calls for {runs:,} runs, past the limit of {_MOST_RUNS:,}")
        if not self._scenario().label_of("f1"):
            raise ValueError("policies must include f1, which the others are measured against")
        return self

    def cells(self) -> list[Cell]:
        """The grid. Its first cell is the main one."""
        cells: list[Cell] = []
        for capacity, kind, size in product(self.capacities, self.error_kinds, self.error_sizes):
            error: dict[str, str | float] = {"error_kind": kind, "error_size": size}
            cells.append(
                Cell(
                    f"{capacity}-{kind}-c{number_text(size)}",
                    {"capacity_name": capacity, **error},
                    self._scenario(capacity=self.capacities[capacity], **error),
                    max(self.replications, 0 if cells else self.main_replications),
                )
            )
        return cells

    def paper_cells(self) -> list[Cell]:
        """The paper's own scenario, under each reading of its error index."""
        return [
            Cell(
                f"paper-{index}",
                {"error_index": index},
                Scenario.model_validate({"generate": {"error_index": index}}),
                self.paper_seeds,
            )
            for index in get_args(ErrorIndex)
            if self.paper_seeds
        ]

    def _scenario(self, **levels: Any) -> Scenario:
        shared = self.model_dump(include=set(Scenario.model_fields))
        shared["generate"] |= {**levels, "actuals": "error"}
        return Scenario.model_validate({**shared, "carry_stock": True})
