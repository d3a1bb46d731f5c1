"""The parameters from which tables are generated. The defaults are the paper's Table 2."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from steadyplan.config.settings import Amount, Number, Settings, Whole
from steadyplan.files.limits import MAX_ITEMS, MAX_RESOURCES

_MOST_LEVELS = 10  # quantities can grow fourfold with each


def _as_pair(given: Any) -> Any:
    return (given, given) if isinstance(given, int | float) else given


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("should be [lowest, highest]")
    return bounds


# A uniform range [lowest, highest]. A single number is a constant.
Range = Annotated[tuple[Amount, Amount], BeforeValidator(_as_pair), AfterValidator(_in_order)]
ErrorKind = Literal["multiplicative", "upward", "mean-zero"]
ErrorIndex = Literal["position", "period"]


class Utilisation(Settings):
    """Capacity such that making every item's mean demand in a period takes this share of it."""

    utilisation: Annotated[Amount, Field(gt=0, le=1)]


def _kind_of_capacity(given: Any) -> str:
    return "[share]" if isinstance(given, dict | Utilisation) else "[range]"


Capacity = Annotated[
    Annotated[Range, Tag("[range]")] | Annotated[Utilisation, Tag("[share]")],
    Discriminator(_kind_of_capacity),
]


class Recipe(Settings):
    stored_only_if_used = ("depth", "sharing", "bias")

    items: Annotated[Whole, Field(ge=1, le=MAX_ITEMS)] = 2  # on each level
    resources: Annotated[Whole, Field(ge=1, le=MAX_RESOURCES)] = 1
    demand: Range = (100.0, 140.0)  # d
    production_cost: Range = (95.0, 105.0)  # p̄
    holding_cost: Range = (95.0, 105.0)  # h
    setup_cost: Range = (10000.0, 20000.0)  # q
    unit_time: Range = (0.01, 0.02)  # α
    setup_time: Range = (2.0, 3.0)  # β
    capacity: Capacity = (150.0, 150.0)  # L
    error_size: Amount = 1.0  # c
    error_kind: ErrorKind = "upward"
    error_index: ErrorIndex = "position"  # what j counts in (23)
    actuals: Literal["forecast", "error"] = "forecast"  # the last forecast, or one more error
    depth: Annotated[Whole, Field(ge=1, le=_MOST_LEVELS)] = 1  # levels, finished items included
    sharing: Annotated[Amount, Field(le=1)] = 0.0  # the chance of using another parent's component
    bias: Annotated[Number, Field(gt=-1, le=100)] = 0.0  # forecast = (1 + bias) · expected demand

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.items * self.depth > MAX_ITEMS:
            raise ValueError(f"items × depth can be at most {MAX_ITEMS:,}")
        return self
