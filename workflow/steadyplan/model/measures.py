"""Instability within a plan and nervousness between plans, (1)–(5), for each item.

The printed limits of (1)–(3) overrun the window, so these follow the paper's prose. Quantities
are NaN in the periods that a plan does not cover, and a measure of nothing is NaN.
"""

import numpy as np

from steadyplan.model.problem import Flags, Floats

MEASURES = ("mei", "mai", "nf", "na", "ns")

_DECIMALS = 9  # as stored, so that a ratio of stored measures is the stored ratio


def measures(production: Floats, earlier: Floats) -> dict[str, Floats]:
    """Measure a plan (items, periods) against earlier ones (plans, items, periods)."""
    change = np.abs(production - earlier)
    paired = ~np.isnan(change)
    flipped = (production > 0) != (earlier > 0)
    values = {
        **instability(production),
        "nf": _mean(change[:, :, 0], paired[:, :, 0], axis=0),
        "na": _mean(change, paired, axis=(0, 2)),
        "ns": _mean(flipped, paired, axis=(0, 2)),
    }
    return {name: value.round(_DECIMALS) for name, value in values.items()}


def mean_change(changes: Floats) -> Floats:
    """Each item's mean of the changes (plans, items, periods) that are not NaN."""
    return _mean(changes, ~np.isnan(changes), axis=(0, 2)).round(_DECIMALS)


def instability(production: Floats) -> dict[str, Floats]:
    """MEI and MAI, from each period's differences to those after it."""
    totals, counts = np.zeros(production.shape), np.zeros(production.shape)
    for period in range(production.shape[1] - 1):
        differences = np.abs(production[:, period + 1 :] - production[:, period, None])
        totals[:, period] = np.nansum(differences, axis=1)
        counts[:, period] = np.sum(~np.isnan(differences), axis=1)
    return {
        "mei": ratio(totals.sum(axis=1), counts.sum(axis=1)),
        "mai": np.fmax.reduce(ratio(totals, counts), axis=1),
    }


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """NaN where the denominator is 0."""
    quotient = np.full(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)), np.nan)
    np.divide(numerator, denominator, out=quotient, where=denominator != 0)
    return quotient


def _mean(values: Floats | Flags, counted: Flags, axis: int | tuple[int, ...]) -> Floats:
    return ratio(np.where(counted, values, 0.0).sum(axis=axis), counted.sum(axis=axis))
