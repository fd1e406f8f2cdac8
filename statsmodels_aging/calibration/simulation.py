"""Null distributions by Monte Carlo: draw samples from a `Sampler`, and compute each statistic.

The samples come in batches of bounded size. Three corrections can then apply to a replicate T:

- If its sample has m spacings and the data have n, it is standardized to n, as
  mean(n) + sd(n) × (T − mean(m)) / sd(m), with the measure's null mean and deviation.
- Its regression on the sampler's `drifts` is subtracted, which conditions on the fitted rates.
- The sampler's `shift` is added, which removes the bias of its time bins and grids.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.cells import binned_sampler
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.samplers import (
    PERIOD_BLOCKS,
    BlockSampler,
    CensoredSampler,
    Censoring,
    CompleteSampler,
    Sampler,
)
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.steps import DRAFT, Precision, row_dot
from statsmodels_aging.curves.tables import COMPLETE, EXPOSURE, LifeTables
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.measures import BUILT_IN
from statsmodels_aging.measures.base import Measure

# Larger samples are quicker to draw as counts in time bins, which give the same distribution.
MAX_COMPLETE_DRAWN = MAX_CENSORED_DRAWN = 250
# Beyond this size, sums over pairs take one coarse grid, and nearby sizes share their samples.
_SMALL = 80
_COARSE = Precision(draft=True, step=0.06)
_SHARED_SIZES = 18
# Only for these is it known that `_standardized` carries a distribution to a nearby size.
_RESCALABLE = {side for kind in BUILT_IN for side in (kind(), kind().dual)}
# Up to this size, units are drawn one by one where bins will not do.
MAX_UNITS_DRAWN = 2000
# Drawing gives up if, after the first draws, fewer than one sample in so many can be tested.
_DRAWS_PER_REPLICATE, _FIRST_DRAWS = 100, 5000
# With fewer replicates, a fitted slope would add more noise than it takes out.
_FEWEST_FOR_A_SLOPE = 50


def seed_from(rng: Any) -> int:
    """One seed that stands for `rng`, so that work can be repeated, shared and split."""
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a non-negative integer, a NumPy Generator or None; got {rng!r}."
        ) from None


def null_sampler(n: int, censoring: Censoring | None = None) -> Sampler:
    if n > (MAX_CENSORED_DRAWN if censoring else MAX_COMPLETE_DRAWN):
        return binned_sampler(n, censoring)
    if censoring:
        return CensoredSampler(n, censoring)
    return CompleteSampler(n, _COARSE if n > _SMALL else DRAFT)


def evaluate(measure: Measure, curves: LifeCurves) -> Array:
    """The statistic of each curve, or NaN where the sample is too small for it."""
    too_small = curves.nobs < measure.min_nobs
    with np.errstate(all="ignore"):
        values = np.asarray(measure.statistic(curves), dtype=float)
    if values.shape != curves.end.shape or np.any(np.isnan(values) & ~too_small):
        raise ValueError(
            f"The statistic of {measure.name!r} must be one number, not NaN, for each curve; got "
            f"shape {values.shape} in place of {curves.end.shape}. Check its formula."
        )
    return np.where(too_small, np.nan, values)


def _keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it reuses the batches' memory instead of asking the
    system for fresh pages each time, which would take as long as the arithmetic."""
    np.empty(2**21)


def _batches(sampler: Sampler, size: int, seed: int) -> Iterator[LifeTables]:
    """`size` tables in all. Those with under two failures are drawn again."""
    _keep_freed_memory()
    rng, drawn, kept = np.random.default_rng(seed), 0, 0
    while kept < size:
        wanted = min(sampler.batch_size, size - kept)
        tables, drawn = sampler.draw(rng, wanted), drawn + wanted
        testable = tables.failures.sum(axis=1) >= 2
        if not testable.all():
            tables = tables.rows(testable)
        if len(tables.times) and len(tables.failures):
            kept += max(len(tables.times), len(tables.failures))
            yield tables
        if drawn > _DRAWS_PER_REPLICATE * kept + _FIRST_DRAWS:
            raise NotTestableError(
                "Under this censoring, hardly any sample has the two failures that a test needs. "
                "Use more units or a longer follow-up."
            )


def simulate(
    sampler: Sampler,
    routes: Mapping[Measure, str],
    size: int,
    seed: int,
    spacings: int | None = None,
) -> dict[Measure, SimulatedNull]:
    """The null distribution of each measure on its route, all from the same samples.

    The samples do not depend on which measures are asked for. On the exposure route the number
    of spacings varies between samples; if `spacings` is given, each replicate is scaled to it.
    """
    replicates = {measure: np.empty(size) for measure in routes}
    notes: dict[Measure, set[str]] = {measure: set() for measure in routes}
    drifts, start = [], 0
    for tables in _batches(sampler, size, seed):
        drifts.append(sampler.drifts(tables))
        by_route = {route: tables.curves(route) for route in set(routes.values())}
        for measure, route in routes.items():
            curves = by_route[route]
            curves.approximations.clear()
            values = evaluate(measure, curves)
            notes[measure] |= curves.approximations
            if route == EXPOSURE and spacings:
                values = _standardized(measure, values, curves.nobs, np.array(float(spacings)))
            replicates[measure][start : start + len(values)] = values
        start += len(values)
    nulls = {}
    for measure, route in routes.items():
        _remove_trend(replicates[measure], np.concatenate(drifts))
        shift = sampler.shift(partial(_statistic_of_table, measure, route))
        source = "; ".join([sampler.source, *sorted(notes[measure])])
        nulls[measure] = SimulatedNull(replicates[measure] + shift, source)
    return nulls


def _statistic_of_table(measure: Measure, route: str, table: LifeTables) -> float:
    return float(evaluate(measure, table.curves(route))[0])


def _remove_trend(values: Array, drifts: Array) -> None:
    """Move each replicate to where it would be had its sample shown the data's own rates.

    Rounding shifts a statistic by an amount that depends on the failure and censoring rates. The
    data's shift is known once their rates are, so its spread among the replicates would only
    make the test conservative.
    """
    usable = np.isfinite(values)
    if drifts.size and usable.sum() >= _FEWEST_FOR_A_SLOPE:
        winsorized = np.clip(values[usable], *np.quantile(values[usable], [0.02, 0.98]))
        centered = drifts[usable] - drifts[usable].mean(axis=0)
        spread = np.einsum("bi,bj->ij", centered, centered) + 1e-9 * np.eye(drifts.shape[1])
        slopes = np.linalg.solve(
            spread, np.einsum("bi,b->i", centered, winsorized - winsorized.mean())
        )
        values -= row_dot(drifts, slopes)


def _standardized(measure: Measure, values: Array, own: Array, wanted: Array) -> Array:
    own = np.maximum(own, measure.min_nobs)
    scores = (values - measure.null_mean(own)) / measure.null_sd(own)
    return measure.null_mean(wanted) + scores * measure.null_sd(wanted)


def shared_size(n: int) -> int:
    """The size at which samples of `n` are simulated.

    A standardized statistic's distribution changes evenly with 1 / √n, so the few shared sizes are
    evenly spaced in that.
    """
    if n <= _SMALL:
        return n
    steps = max(round(_SHARED_SIZES * math.sqrt(_SMALL / n)), 1)
    return round(_SMALL * (_SHARED_SIZES / steps) ** 2)


def shares_samples(measure: Measure) -> bool:
    return measure in _RESCALABLE


def complete_nulls(
    measures: Sequence[Measure], n: int, size: int, seed: int
) -> dict[Measure, SimulatedNull]:
    """Null distributions for complete samples of `n`, all from the same cached samples.

    If every measure allows it, those are drawn at `shared_size(n)` and standardized to `n`, so
    that groups of about one size need one simulation.
    """
    drawn = shared_size(n) if all(map(shares_samples, measures)) else n
    nulls = _cached_nulls(null_sampler, measures, drawn, size, seed)
    if drawn == n:
        return nulls
    sizes = np.array(float(drawn)), np.array(float(n))
    return {
        measure: SimulatedNull(
            _standardized(measure, distribution.replicates, *sizes),
            f"{distribution.source}; rescaled from n = {drawn:,}",
        )
        for measure, distribution in nulls.items()
    }


def block_nulls(
    measures: Sequence[Measure], n: int, size: int, seed: int
) -> dict[Measure, SimulatedNull]:
    """The same for the windows' scores, whose null distribution hardly changes with `n`."""
    # It does change where single spacings give way to blocks.
    drawn = shared_size(n) if shared_size(n) > PERIOD_BLOCKS else n
    return _cached_nulls(BlockSampler, measures, drawn, size, seed)


def _cached_nulls(
    sampler_for: Callable[[int], Sampler], measures: Sequence[Measure], n: int, size: int, seed: int
) -> dict[Measure, SimulatedNull]:
    keys = {measure: (sampler_for, identity(measure), n, size, seed) for measure in measures}
    nulls = {measure: CACHE.get(key) for measure, key in keys.items()}
    if missing := {measure: COMPLETE for measure in measures if nulls[measure] is None}:
        for measure, distribution in simulate(sampler_for(n), missing, size, seed).items():
            nulls[measure] = CACHE.put(keys[measure], distribution)
    return nulls
