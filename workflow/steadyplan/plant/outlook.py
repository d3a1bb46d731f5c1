"""From the tables and a planner's flags to all that a plan is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.order_book import Consumption
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import newest_window


@dataclass(frozen=True, eq=False)
class Outlook:
    window: Window
    past: Sequence[PastPlan] = ()  # the releases that count, oldest first
    notices: Sequence[str] = ()  # about the tables and the window
    consumption: Consumption = Consumption()


def outlook_of(
    tables: Tables,
    *,
    start: str | None = None,
    horizon: int | None = None,
    demand_fence: int = 0,
    consume: str | Sequence[int] = "0/0",
    whole_units: bool = False,
) -> Outlook:
    consumption = Consumption.of(demand_fence, consume)
    window, past, notices = newest_window(tables, start=start, horizon=horizon)
    return Outlook(window, past, [*tables.notices, *notices], consumption)
