"""What had been learned about the forecast's errors at the start of a window."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.problem import Flags, Floats, Ints, rounded

LEAST_PERIODS = 4  # of history, for anything to be learned


@dataclass(frozen=True, eq=False)
class Lessons:
    """`ratio` and `error` are (items, periods ahead). With no history they are 1 and 0."""

    ratio: Floats  # what the forecast is multiplied by
    # the standard deviation of a period's demand, as a share of its corrected forecast
    error: Floats
    periods: Ints  # by item: how many periods of its own history were used
    surprises: Flags  # by item: whether it recently had demand in a period with no forecast

    @property
    def has_history(self) -> bool:
        return bool(self.periods.any())

    def applied_to(self, forecast: Floats) -> Floats:
        """Periods beyond the last learned distance get that distance's correction."""
        ahead = np.arange(forecast.shape[1]).clip(max=self.ratio.shape[1] - 1)
        return rounded(forecast * self.ratio[:, ahead])
