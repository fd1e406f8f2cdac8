"""Noticing failure ages that are really the ages at which failures were found."""

from dataclasses import replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.rounding import coarse_step, is_coarse
from statsmodels_aging.formatting import format_rough
from statsmodels_aging.intake.columns import option_for
from statsmodels_aging.notes import WARNING, Note

# A gap is a void if it is this many times as long as the three failures on each side take up.
# In a steady stream of failures, one gap in 625 is.
_VOID = 4
_NEIGHBORS = 3
_LEAST_COVER = 0.4
# The clusters must hold this many failures, or else half of them all.
_ENOUGH_CLUSTERED = 10


def with_cluster_warning(data: Lifetimes, can_inspect: bool = True) -> Origin:
    """The data's origin, with a warning if undeclared rounding or inspections could bias a test."""
    origin = data.origin
    if origin.rounding or data.n_events < 2 or data.exposure <= 0:
        return origin
    step = coarse_step(data)
    if len(ages := _inspection_ages(data, step)):
        remedy = (
            f"list all the inspection ages with {option_for('inspections')}, or give each unit's "
            f"own with {option_for('lower')} and {option_for('upper')}"
        )
        if not can_inspect:
            remedy = f"test the units seen from new, without modes or covariates, and {remedy}"
        listed = ", ".join(format_rough(age).replace(",", "") for age in ages[:8])
        return replace(origin, clustered=True).noting(
            Note(
                "coarse ages",
                f"The failure ages cluster near {listed}{', ...' if len(ages) > 8 else ''}, as if "
                f"they were found at inspections. That alone looks like aging. If so, {remedy}.",
                WARNING,
            )
        )
    if step is None:
        return origin
    unit = f" {origin.unit}" if origin.unit else ""
    return replace(origin, clustered=True, grid_step=step).noting(
        Note(
            "coarse ages",
            f"The failure times are all multiples of {step:.6g}{unit}, which is coarse enough to "
            f"bias the tests: times rounded up look like aging. Pass resolution={step:.6g} with "
            "rounding='up', 'down' or 'nearest' (--resolution and --rounding).",
            WARNING,
        )
    )


def _inspection_ages(data: Lifetimes, step: float | None) -> Array:
    """The start of each cluster, if voids fill much of the range and no one step explains them."""
    rows = data.failures > 0
    ages, ranks = data.times[rows], np.cumsum(data.failures[rows])

    def age_of(rank: Array) -> Array:
        return ages[np.searchsorted(ranks, np.clip(rank, 1, ranks[-1]))]

    gaps, before = np.diff(ages), ranks[:-1]
    spans = ages[:-1] - age_of(before - _NEIGHBORS + 1) + age_of(before + _NEIGHBORS) - ages[1:]
    has_neighbors = (before >= _NEIGHBORS) & (ranks[-1] - before >= _NEIGHBORS)
    voids = np.flatnonzero(has_neighbors & (gaps > _VOID * spans))
    # Of an even step's gaps, only the wider ones need explaining.
    counted = voids if step is None else voids[gaps[voids] > 1.5 * step]
    if len(voids) < 2 or not len(counted):
        return np.empty(0)
    if ranks[voids[-1]] < min(_ENOUGH_CLUSTERED, ranks[-1] / 2):
        return np.empty(0)
    cover = gaps[counted].sum() / (ages[voids[-1] + 1] - ages[0])
    starts, ends = np.append(0, ranks[voids]), np.append(ranks[voids], ranks[-1])
    is_narrow = age_of(ends[:-1]) - age_of(starts[:-1] + 1) < gaps[voids] / 2
    narrow = np.average(is_narrow, weights=(ends - starts)[:-1]) >= 0.6
    if cover < _LEAST_COVER or not narrow or not is_coarse(data, float(np.median(gaps[counted]))):
        return np.empty(0)
    return age_of(np.minimum((starts + ends + 1) / 2, starts + 2 * _NEIGHBORS))
