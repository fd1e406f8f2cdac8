"""Which units and covariates a regression can use. Whatever is set aside is noted.

A stratum without failures, or with one unit, fits its own rate exactly and so says nothing of age.
A number that the other columns determine has no slope of its own. Both are left out with a note,
and data that are too few for what remains are refused.
"""

from dataclasses import replace

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.units import Units
from statsmodels_aging.errors import MAX_ROWS, NotTestableError
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.notes import Note

REDUNDANT = "redundant covariates"
_FAILURES_A_SLOPE = 3


def one_row_a_unit(units: Units) -> Units:
    """The same units, with each counted row repeated that many times."""
    if units.nobs > MAX_ROWS:
        raise NotTestableError(
            f"Each unit with its own rate is drawn on its own, so {option('adjust')} and a pooled "
            f"verdict take up to {MAX_ROWS:,} units, counting weights. Give each group its own "
            f"verdict with {option('by')}."
        )
    if np.all(units.count == 1):
        return units
    rows = np.repeat(np.arange(len(units.count)), units.count.astype(int))
    return replace(units.take(rows), count=np.ones(len(rows)))


def estimable(everyone: Units, has_frailty: bool) -> Units:
    """The units and columns to fit.

    A free rate for each stratum takes up any number that is constant within strata. A frailty
    does not, and it learns from every stratum, even one without failures.
    """
    units = everyone if has_frailty else _without_empty_strata(everyone)
    stratum = units.covariates.stratum * (not has_frailty)
    units = _without_redundant_numbers(units, stratum)
    slopes, strata = len(units.covariates.names), len(np.unique(stratum))
    if units.n_events < max(_FAILURES_A_SLOPE * slopes, slopes + 2):
        raise NotTestableError(
            f"{units.n_events:,} failures cannot bear {slopes} covariates, which need "
            f"{_FAILURES_A_SLOPE} failures each. Adjust for fewer columns."
        )
    if units.nobs < slopes + strata + 2:
        raise NotTestableError(
            f"{units.nobs:,} units cannot bear {slopes + strata} fitted rates and slopes. "
            "Adjust for fewer columns, or join some strata."
        )
    return units


def _without_empty_strata(units: Units) -> Units:
    """A stratum without failures has rate 0, and a lone unit fits its own rate exactly."""
    covariates = units.covariates
    stratum = covariates.stratum
    sizes, failures = np.bincount(stratum), np.bincount(stratum, units.failed)
    exposure = np.bincount(stratum, units.duration - units.entry)
    useful = (sizes > 1) & (failures > 0) & (exposure > 0)
    if useful[stratum].all():
        return units
    name = listing(covariates.strata_names)
    if failures[useful].sum() < 2 or np.sum(sizes == 1) > len(stratum) / 2:
        raise NotTestableError(
            f"The {np.count_nonzero(sizes):,} strata of {name} are more than {units.n_events:,} "
            "failures can bear: most hold a single unit or no failure. Join some strata, or pass "
            "the column as numbers."
        )
    labels = [covariates.labels[code] for code in np.flatnonzero(~useful & (sizes > 0))]
    note = (
        f"These strata of {name} have no failure or a single unit, and so say nothing of aging: "
        f"{listing(labels)}. The test leaves out their {counted(np.sum(~useful[stratum]), 'unit')}."
    )
    return replace(
        units.take(useful[stratum]), origin=units.origin.noting(Note("empty strata", note))
    )


def _without_redundant_numbers(units: Units, stratum: Array) -> Units:
    covariates = units.covariates
    kept = _independent_columns(covariates.numbers, stratum)
    if len(kept) == len(covariates.names):
        return units
    dropped = [name for i, name in enumerate(covariates.names) if i not in kept]
    note = (
        f"No rate ratio is fitted for {listing(dropped)}: constant, or collinear with the other "
        "covariates and strata. The result is the same without."
    )
    origin = units.origin.noting(Note(REDUNDANT, note))
    return replace(units, covariates=covariates.with_numbers(kept), origin=origin)


def _independent_columns(numbers: Array, stratum: Array) -> list[int]:
    """The columns that the strata and the columns before them do not determine."""
    basis: list[Array] = []
    kept, sizes = [], np.maximum(np.bincount(stratum), 1)
    for i, column in enumerate(numbers.T):
        centered = column - column.mean()
        rest = centered - (np.bincount(stratum, centered) / sizes)[stratum]
        for direction in basis:
            rest -= (rest @ direction) * direction
        length = np.linalg.norm(rest)
        if length > 1e-6 * np.linalg.norm(centered) + 1e-13 * np.linalg.norm(column):
            basis.append(rest / length)
            kept.append(i)
    return kept
