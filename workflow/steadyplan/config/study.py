"""The `study:` section of `config.yaml`, and the cells that it calls for."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Self, get_args

from pydantic import Field, ValidationError, field_serializer, field_validator, model_validator

from steadyplan.config.default_study import MAIN_POLICIES, MORE_CELLS, POLICIES
from steadyplan.config.recipe import Capacity, ErrorIndex, ErrorKind, Recipe, Utilisation
from steadyplan.config.scenario import PAPER_CYCLES, Gap, Interval, Scenario
from steadyplan.config.settings import Amount, Settings, Whole, named_folders
from steadyplan.files.csv_output import number_text
from steadyplan.files.limits import MAX_CYCLES, MAX_PERIODS
from steadyplan.policies.base import Policy
from steadyplan.policies.budget import BudgetBase

_MOST_REPLICATIONS = 999
_MOST_RUNS = 200_000
_CAPACITY_NAME = r"[a-z0-9][a-z0-9_]{0,39}"
_CELL_NAME = r"[a-z0-9][a-z0-9_-]{0,39}"
# The generator's keys that a study sets itself, and what a user should set instead.
_SET_BY_THE_STUDY = {
    "error_size": "list its values in error_sizes",
    "error_kind": "list its values in error_kinds",
    "capacity": "name its values in capacities",
    "actuals": "they are always the last forecast plus one more error",
}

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


def grid_name(capacity: str, error_kind: str, error_size: float) -> str:
    return f"{capacity}-{error_kind}-c{number_text(error_size)}"


def seed_of(seed: int, replication: int) -> int:
    """The same in every cell, and shared with no replication of another seed."""
    return seed * (_MOST_REPLICATIONS + 1) + replication


def policies_in(cells: Iterable[Cell]) -> dict[str, Policy]:
    """By label, which stands for the same policy in every cell."""
    policies: dict[str, Policy] = {}
    for cell in cells:
        for label, policy in cell.scenario.chosen_policies().items():
            if policies.setdefault(label, policy) != policy:
                raise ValueError(
                    f"'{label}' has other settings in cell {cell.name} than in an earlier one: "
                    "give one of them :label=NAME"
                )
    return policies


def overridden(in_file: Any, merged: Any) -> Any:
    """Take the `study` of config.yaml, and the same with a `--configfile` merged over it.

    If the override changes `policies`, it inherits neither `main_policies` nor `more_cells`.
    """
    if not (isinstance(in_file, dict) and isinstance(merged, dict)):
        return merged
    if merged.get("policies") == in_file.get("policies"):
        return merged
    own = dict(merged)
    if merged.get("main_policies") == in_file.get("main_policies"):
        own["main_policies"] = None
    cells, inherited = merged.get("more_cells"), in_file.get("more_cells")
    if isinstance(cells, dict) and isinstance(inherited, dict):
        own["more_cells"] = {name: c for name, c in cells.items() if c != inherited.get(name)}
    return own


class OwnCell(Settings):
    """A cell outside the grid. Anything that it does not set is as in the grid's first cell."""

    generate: Recipe = Recipe()
    policies: Annotated[tuple[Any, ...], Field(min_length=2)] | None = None
    replications: Replications | None = None
    horizon: Annotated[Whole, Field(ge=2, le=MAX_PERIODS)] | None = None

    @field_validator("generate")
    @classmethod
    def _leaves_actuals_alone(cls, recipe: Recipe) -> Recipe:
        return _without(recipe, ["actuals"])

    @field_serializer("generate")
    def as_given(self, recipe: Recipe) -> dict[str, Any]:
        given = {key: value for key, value in recipe if key in recipe.model_fields_set}
        return given | recipe.model_dump(exclude_unset=True)


def _without(recipe: Recipe, keys: Iterable[str]) -> Recipe:
    for key in keys:
        if key in recipe.model_fields_set:
            raise ValueError(f"{key} can't be set here: {_SET_BY_THE_STUDY[key]}")
    return recipe


class Study(Settings):
    stored_only_if_used = ("main_policies", "more_cells")

    replications: Replications = 4
    main_replications: Replications = 12  # the minimum for the first, or main, cell
    paper_seeds: Annotated[Whole, Field(ge=0, le=_MOST_REPLICATIONS)] = 20
    error_sizes: Annotated[tuple[Amount, ...], Field(min_length=1)] = (1.0, 5.0)
    error_kinds: Annotated[tuple[ErrorKind, ...], Field(min_length=1)] = ("mean-zero", "upward")
    capacities: dict[str, Capacity] = Field(
        default={"loose": (150.0, 150.0), "tight": Utilisation(utilisation=0.85)}, min_length=1
    )
    policies: Annotated[tuple[Any, ...], Field(min_length=2)] = POLICIES
    main_policies: tuple[Any, ...] = ()  # extra policies for the first cell only
    more_cells: dict[str, OwnCell] = Field(default={})
    cycles: Annotated[Whole, Field(ge=2, le=MAX_CYCLES)] = PAPER_CYCLES
    horizon: Annotated[Whole, Field(ge=2, le=MAX_PERIODS)] = 8
    interval: Interval = 1
    budget: Amount = 0.05
    budget_base: BudgetBase = "total"
    time_limit: Amount | None = None
    gap: Gap = 0.0
    generate: Recipe = Recipe()

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_default_study(cls, given: Any) -> Any:
        """A study that lists its policies gets no default extra policies or cells.

        Null means none.
        """
        if not isinstance(given, dict):
            return given
        usual = {"main_policies": MAIN_POLICIES, "more_cells": MORE_CELLS}
        filled = given if "policies" in given else usual | given
        return {key: value for key, value in filled.items() if value or key not in usual}

    @field_validator("more_cells", mode="before")
    @classmethod
    def _cells_named_for_folders(cls, given: Any) -> Any:
        return named_folders(given, _CELL_NAME, "small letters, digits, '-' and '_'")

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
        return _without(recipe, _SET_BY_THE_STUDY)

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
            raise ValueError(f"needs {runs:,} runs, above the limit of {_MOST_RUNS:,}")
        cells = self.compared_cells()
        names = Counter(cell.name for cell in (*cells, *self.paper_cells()))
        for cell in reversed(cells):
            where = f"more_cells.{cell.name}: " if cell.name in self.more_cells else ""
            if names[cell.name] > 1:
                raise ValueError(f"{where}another cell has that name")
            if cell.scenario.interval >= cell.scenario.horizon:
                raise ValueError(f"{where}horizon must be more than the interval")
            if not cell.scenario.label_of("f1"):
                raise ValueError(
                    f"{where}policies must include f1, which the others are measured against"
                )
        policies_in(cells)
        return self

    def compared_cells(self) -> list[Cell]:
        """The cells of the grid, and then the extra cells."""
        grid = self.cells()
        return grid + [self._own_cell(name, own, grid[0]) for name, own in self.more_cells.items()]

    def cells(self) -> list[Cell]:
        """The grid. Its first cell is the main one."""
        cells: list[Cell] = []
        for capacity, kind, size in product(self.capacities, self.error_kinds, self.error_sizes):
            more = [] if cells else [p for p in self.main_policies if p not in self.policies]
            scenario = self._scenario(
                {"capacity": self.capacities[capacity], "error_kind": kind, "error_size": size},
                policies=[*self.policies, *more],
            )
            name = grid_name(capacity, kind, size)
            count = max(self.replications, 0 if cells else self.main_replications)
            cells.append(Cell(name, _factors(capacity, scenario), scenario, count))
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

    def _own_cell(self, name: str, own: OwnCell, first: Cell) -> Cell:
        like, given = first.scenario, own.as_given(own.generate)
        by_label = dict(zip(like.chosen_policies(), like.policies, strict=True))
        choices = [by_label.get(str(choice), choice) for choice in own.policies or self.policies]
        try:
            scenario = self._scenario(
                like.model_dump()["generate"] | given,
                policies=choices,
                horizon=own.horizon or self.horizon,
            )
        except ValidationError as error:
            fault = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise ValueError(f"more_cells.{name}: {fault}") from error
        capacity = "its own" if "capacity" in given else first.factors["capacity_name"]
        return Cell(
            name, _factors(capacity, scenario), scenario, own.replications or self.replications
        )

    def _scenario(self, generate: dict[str, Any], **own: Any) -> Scenario:
        shared = self.model_dump(include=set(Scenario.model_fields))
        shared["generate"] |= {**generate, "actuals": "error"}
        return Scenario.model_validate({**shared, **own, "carry_stock": True})


def _factors(capacity: str | float, scenario: Scenario) -> dict[str, str | float]:
    keys = ("error_kind", "error_size", "bias", "depth", "sharing")
    return {"capacity_name": capacity, **{key: getattr(scenario.generate, key) for key in keys}}
