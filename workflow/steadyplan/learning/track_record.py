"""Running sums of forecasts and demand, from which bias and error are estimated.

A bias is the logarithm of demand divided by forecast, both summed with exponentially decaying
weights. An item gets the whole plant's bias, except where its own history clearly differs. Each
forecast distance (one period ahead, two, …) is estimated separately.
"""

import numpy as np

from steadyplan.learning.lessons import LEAST_PERIODS, Lessons
from steadyplan.model.measures import ratio
from steadyplan.model.problem import Flags, Floats

_MEMORY = 13  # the half-life of a period's weight, in periods
_FADING = 0.5 ** (1 / _MEMORY)
_FADING_FAST = 0.5 ** (1 / 4)
_POOL_WEIGHT = 3  # the weight of the median item's error, in periods of an item's own history
_STANDARD_ERRORS = 2  # a bias within this many standard errors of 0 counts as 0
_DECIMALS = 4


class TrackRecord:
    """Periods are added one at a time, so an estimate can never use later information."""

    def __init__(self, items: int, distances: int) -> None:
        # After the items comes a row for the whole plant.
        self._sums = np.zeros((2, items + 1, distances))  # of forecast and of demand
        self._products = np.zeros((3, items + 1, distances))  # forecast², forecast · miss, miss²
        self._recent = np.zeros_like(self._products)  # the same, with a shorter half-life
        self._periods = np.zeros((items + 1, distances), dtype=np.int64)
        self._since_surprise = np.full(items, np.inf)  # periods since demand with no forecast

    def add(self, forecasts: Floats, demand: Floats) -> None:
        """Add one period's demand and its forecasts (items, distances), NaN where missing."""
        self._since_surprise += 1
        self._since_surprise[(forecasts[:, 0] == 0) & (demand > 0)] = 0
        stood = ~np.isnan(forecasts[0])
        forecast = forecasts[:, stood]
        # Demand from before an item's first forecast says nothing of its forecasts.
        begun = (self._periods[:-1, stood] > 0) | (forecast > 0)
        actual = np.where(begun, demand[:, None], 0.0)
        # An item that was never ordered may just be missing from the actuals.
        ordered = (self._sums[1, :-1][:, stood] > 0) | (actual > 0)
        forecast, actual = (
            np.vstack([each, (each * ordered).sum(axis=0)]) for each in (forecast, actual)
        )
        miss = actual - forecast
        products = np.array([forecast**2, forecast * miss, miss**2])
        self._sums[..., stood] = _FADING * self._sums[..., stood] + np.array([forecast, actual])
        self._products[..., stood] = _FADING**2 * self._products[..., stood] + products
        self._recent[..., stood] = _FADING_FAST**2 * self._recent[..., stood] + products
        self._periods[:, stood] += (forecast > 0) | (actual > 0)

    def lessons(self, forecast: Floats) -> Lessons:
        """Estimates for a window's forecast.

        A distance with too little history uses the previous one's.
        """
        factor, error = np.ones(forecast.shape), np.zeros(forecast.shape)
        coming = np.vstack([forecast, np.zeros(forecast.shape[1])])
        known = (self._sums**2 > 0).all(axis=0) & (self._products[0] > 0)
        known &= known[-1] & (self._periods[-1] >= LEAST_PERIODS)
        for distance in np.flatnonzero(known[-1, : forecast.shape[1]]).tolist():
            estimates = self._estimates(distance, known[:, distance], coming)
            factor[:, distance:], error[:, distance:] = (each[:-1, None] for each in estimates)
        periods = np.where(known, self._periods, 0)[:-1, 0]
        surprises = self._since_surprise < _MEMORY
        return Lessons(factor.round(_DECIMALS), error.round(_DECIMALS), periods, surprises)

    def _estimates(self, distance: int, known: Flags, coming: Floats) -> tuple[Floats, Floats]:
        """Each row's ratio and error."""
        forecast, actual = self._sums[:, known, distance]
        products, coming = self._products[:, known, distance], coming[known]
        own = actual / forecast
        periods = np.maximum(forecast**2 / products[0], 1.0)  # the effective sample size
        scatter = periods * _squared_misses(products, own) / (products[0] * own**2)
        variance = scatter / np.maximum(periods - 1, 1.0)
        seasoned = variance[:-1][periods[:-1] >= 2]
        usual = np.median(seasoned) if len(seasoned) else variance[-1]
        variance[:-1] = ((scatter + _POOL_WEIGHT * usual) / (periods - 1 + _POOL_WEIGHT))[:-1]
        # A new item's first small orders say little about its future volume.
        doubt = variance * np.maximum(1 / periods, coming.mean(axis=1) / forecast)

        own[-1] = actual[:-1].sum() / forecast[:-1].sum()  # includes items with no orders yet
        plant = _beyond_chance(np.log(own), doubt)[-1]
        taken = np.exp(plant + _beyond_chance(np.log(own) - plant, doubt))

        # A forecast can fall while orders continue. That extra error is kept in units, so it does
        # not shrink with the forecast.
        recent = self._recent[:, known, distance]
        beyond = np.maximum(_squared_misses(recent, taken) - variance * taken**2 * recent[0], 0.0)
        added = ratio((1 - _FADING_FAST**2) * beyond, (taken * coming.max(axis=1)) ** 2)

        factors, variances = np.full(len(known), np.exp(plant)), np.full(len(known), usual)
        factors[known] = taken
        variances[known] = variance + np.nan_to_num(added)
        return factors, np.sqrt(variances)


def _squared_misses(products: Floats, factor: Floats) -> Floats:
    """The sum of squared errors if the forecast were multiplied by this factor."""
    squares, mixed, misses = products
    return np.asarray(misses - 2 * (factor - 1) * mixed + (factor - 1) ** 2 * squares).clip(0)


def _beyond_chance(estimate: Floats, variance: Floats) -> Floats:
    """Shrink by the non-negative garrote: 0 within two standard errors, and continuous beyond."""
    share = 1 - ratio(_STANDARD_ERRORS**2 * variance, estimate**2)
    return np.where(share > 0, estimate * share, 0.0)
