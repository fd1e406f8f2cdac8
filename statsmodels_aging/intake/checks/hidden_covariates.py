"""Unused columns that strongly predict the rate of failure, and so may hide aging."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from statsmodels_aging._typing import Array
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import option_for
from statsmodels_aging.intake.table import Glance

_LEVEL = 1e-3
# The least spread of log rates that bends a pooled hazard enough to matter.
_LEAST_SPREAD = 0.25
_MOST_LEVELS = 50


def predictor_note(columns: Sequence[Glance], rows: Array, units: Units) -> str | None:
    """`rows` are the positions of `units` among the glanced rows."""
    if not columns or units.n_events < 5:
        return None
    expected = _expected_failures(units)
    scored = [(_log_rank(column, rows, units, expected), column.name) for column in columns]
    strong = sorted((score for score in scored if score[0] > 0), key=lambda score: -score[0])
    if not strong:
        return None
    return (
        f"The rate of failure differs strongly with {listing((name for _, name in strong), 4)}, "
        "which this report does not use. Pooling unlike units hides aging, and can look like "
        f"early failures. Allow for it with {option_for('adjust')}."
    )


def _expected_failures(units: Units) -> Array:
    """For each row, if all units had the same hazard, of whatever shape."""
    table = Lifetimes.from_rows(units.duration, units.failed, units.count, units.entry)
    hazard = np.append(0, np.cumsum(table.failures / table.at_risk))
    at_exit, at_entry = (
        hazard[np.searchsorted(table.times, ages * (1 + 1e-9), side="right")]
        for ages in (units.duration, np.where(units.entry > 0, units.entry, -1))
    )
    return units.count * (at_exit - at_entry)


def _log_rank(column: Glance, rows: Array, units: Units, expected: Array) -> float:
    """The spread of log rates that the column explains, or 0 if that is not clearly large."""
    if column.is_dates:
        return 0.0
    surplus = units.count * units.failed - expected
    levels = pd.factorize(column.values.to_numpy()[rows], use_na_sentinel=False)[0]
    count = levels.max() + 1
    if column.numbers is not None and count > 8:
        ranks = pd.Series(column.numbers[rows]).rank()
        # The age itself, in another unit or as a row number, predicts nothing.
        if ranks.isna().mean() > 0.3 or ranks.corr(pd.Series(units.duration).rank()) ** 2 > 0.95:
            return 0.0
        scores = ranks.fillna(ranks.mean()).to_numpy()
        scores = scores - np.average(scores, weights=expected + 1e-12)
        chi_square, freedom = (scores @ surplus) ** 2 / max(expected @ scores**2, 1e-12), 1
    else:
        failed = np.bincount(levels, units.failed) / np.bincount(levels)
        is_outcome = units.n_censored and np.all((failed == 0) | (failed == 1))
        if not 2 <= count <= min(_MOST_LEVELS, len(rows) / 3) or is_outcome:
            return 0.0
        due = np.bincount(levels, expected)
        chi_square = np.sum(np.bincount(levels, surplus) ** 2 / np.maximum(due, 1))
        freedom = count - 1
    spread = np.sqrt(max(chi_square - freedom, 0) / units.n_events)
    return float(spread) if chdtrc(freedom, chi_square) < _LEVEL and spread > _LEAST_SPREAD else 0.0
