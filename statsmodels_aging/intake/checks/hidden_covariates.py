"""Unused columns that strongly predict the rate of failure, and so may hide aging.

Each column gets a log-rank test: for levels, Σ (observed − expected)² / expected, and for numbers
the test for a trend in their ranks. √((χ² − its degrees of freedom) / failures) then estimates the
standard deviation of the log rate that the column explains.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.intake.words import says
from statsmodels_aging.notes import Note

# Strict, because every unused column is tried.
_LEVEL = 1e-3
# The least spread of log rates that bends a pooled hazard enough to matter.
_LEAST_SPREAD = 0.25
_LEAST_FAILURES = 5
# Numbers with more distinct values than this are ranked, and with fewer they are levels.
_FEW_LEVELS, _MOST_LEVELS, _ROWS_A_LEVEL = 8, 50, 3
_MOST_BLANK = 0.3
# A column that explains this share of the ranks of the ages is the age again.
_SAME_ORDER = 0.95
# A value that marks this share of the survivors, and as few of the failures, is a status.
_NEARLY_ALL = 0.95


def is_outcome(column: Glance, status: Array) -> bool:
    """Whether the column says how units ended. It then predicts failure, but is no covariate."""
    if column.is_status or says(column.name, "reason"):
        return True
    failed = status == 1
    if failed.all() or not failed.any():
        return False
    levels = pd.factorize(column.values, use_na_sentinel=False)[0]
    failures, survivors = np.bincount(levels, failed), np.bincount(levels, ~failed)
    without_failures = failures <= (1 - _NEARLY_ALL) * (failures + survivors)
    if len(failures) > _MOST_LEVELS:
        # Many small levels are pure by chance, so only the commonest counts, such as a cost of 0.
        without_failures &= survivors == survivors.max()
    return bool(survivors[without_failures].sum() >= _NEARLY_ALL * survivors.sum())


def predictor_note(
    columns: Sequence[Glance], rows: Array, units: Units, inspected: bool
) -> Note | None:
    """A note on the columns that strongly predict failure, if any do.

    `rows` are the positions of `units` among the rows that a `Glance` has.
    """
    if units.n_events < _LEAST_FAILURES:
        return None
    expected = _expected_failures(units)
    spreads = {column: _log_rank(column, rows, units, expected) for column in columns}
    strong = sorted(filter(spreads.__getitem__, columns), key=lambda column: -spreads[column])
    if not strong:
        return None
    text = (
        f"The rate of failure differs strongly with {listing((c.name for c in strong), 4)}, which "
        "this report does not use. Pooling unlike units hides aging, and can look like early "
        "failures."
    )
    return Note("hidden covariate", text, remedy=_remedy(strong[0], inspected))


def _remedy(column: Glance, inspected: bool) -> str:
    if not inspected:
        gaps = f" and {option('nan_policy', 'omit')}" if column.blank.any() else ""
        return f"Allow for it with {option('adjust', column.name)}{gaps}."
    # Failures found at inspections cannot be adjusted.
    if column.values.nunique() <= _FEW_LEVELS:
        return f"Test each of its values apart with {option('by', column.name)}."
    return f"Cut it into a few bands, and test those apart with {option('by')}."


def _expected_failures(units: Units) -> Array:
    """Each row's expected failures under the Nelson–Aalen hazard of all the units together."""
    table = units.lifetimes
    hazard = np.append(0, np.cumsum(table.failures / table.at_risk))
    at_exit, at_entry = (
        hazard[np.searchsorted(table.times, ages * (1 + 1e-9), side="right")]
        for ages in (units.duration, np.where(units.entry > 0, units.entry, -1))
    )
    return units.count * (at_exit - at_entry)


def _log_rank(column: Glance, rows: Array, units: Units, expected: Array) -> float:
    """The spread of log rates that the column explains, or 0 if that is not clearly large."""
    levels = pd.factorize(column.values.to_numpy()[rows], use_na_sentinel=False)[0]
    # If all the failures share a value, adjusting would only drop the other units.
    if column.is_dates or np.ptp(levels[units.failed]) == 0:
        return 0.0
    surplus, count = units.count * units.failed - expected, levels.max() + 1
    if column.numbers is not None and count > _FEW_LEVELS:
        ranks = pd.Series(column.numbers[rows]).rank()
        # The age itself, in another unit or as a row number, predicts nothing.
        if ranks.isna().mean() > _MOST_BLANK:
            return 0.0
        if ranks.corr(pd.Series(units.duration).rank()) ** 2 > _SAME_ORDER:
            return 0.0
        scores = ranks.fillna(ranks.mean()).to_numpy()
        scores = scores - np.average(scores, weights=expected + 1e-12)
        chi_square, freedom = (scores @ surplus) ** 2 / max(expected @ scores**2, 1e-12), 1
    else:
        if count > min(_MOST_LEVELS, len(rows) / _ROWS_A_LEVEL):
            return 0.0
        due = np.bincount(levels, expected)
        chi_square = np.sum(np.bincount(levels, surplus) ** 2 / np.maximum(due, 1))
        freedom = count - 1
    spread = np.sqrt(max(chi_square - freedom, 0) / units.n_events)
    return float(spread) if chdtrc(freedom, chi_square) < _LEVEL and spread > _LEAST_SPREAD else 0.0
