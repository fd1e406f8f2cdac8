"""How often tests reject in one chunk of simulated studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.designs import Design, right_censored
from statsmodels_aging.calibration.laws import Law, SimulatedLaw
from statsmodels_aging.calibration.null_model import NullModel, exact_law
from statsmodels_aging.calibration.simulation import complete_laws, evaluate
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.steps import DRAFT
from statsmodels_aging.curves.tables import LifeTables
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.inference.engine import counts_upper_tail, routes_for, weigh
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.planning.inputs import Life

_BATCH = 2**16
# Resamples for a censored study: few, unless its p-value is too near the level to call.
_STAGES = (1, 5, 25)
# A p-value this many standard errors from the level needs no further stage.
_CLEAR = 2.5

# A statistic, whether its upper tail counts, and its critical value.
Rule = tuple[Measure, bool, float]


def rejection_rules(measures: Sequence[Measure], n: int, settings: Settings) -> list[list[Rule]]:
    """For complete samples of `n`: each test rejects if any of its rules is met."""
    sides = dict.fromkeys(side for measure in measures for side in (measure, measure.dual))
    simulated = [side for side in sides if not side.has_exact_law]
    laws: dict[Measure, Law] = {side: exact_law(side, n) for side in sides if side.has_exact_law}
    laws |= complete_laws(simulated, n, settings.n_resamples, settings.rng)
    directions = {"better": [True], "worse": [False], "two-sided": [True, False]}[
        settings.alternative
    ]

    def rule(measure: Measure, for_aging: bool) -> Rule:
        side = measure if for_aging else measure.dual
        upper = counts_upper_tail(side, for_aging)
        return side, upper, laws[side].critical_value(settings.signif / len(directions), upper)

    return [[rule(measure, for_aging) for for_aging in directions] for measure in measures]


@dataclass(frozen=True)
class Chunk:
    """`size` studies of `n` units each. The seed alone decides what they hold."""

    life: Life
    n: int
    size: int
    seed: tuple[int, ...]

    def complete(self, rules: list[list[Rule]]) -> Array:
        rng, rejections = np.random.default_rng(self.seed), np.zeros(len(rules))
        rows = max(1, _BATCH // self.n)
        for start in range(0, self.size, rows):
            lives = self.life.draw((min(rows, self.size - start), self.n), rng)
            curves = LifeCurves.of_sample(np.sort(lives, axis=1), None, DRAFT)
            values = {side: evaluate(side, curves) for side in {r[0] for own in rules for r in own}}
            for i, own in enumerate(rules):
                met = [values[side] > at if upper else values[side] < at for side, upper, at in own]
                rejections[i] += np.any(met, axis=0).sum()
        return rejections

    def censored(
        self, measures: Sequence[Measure], censor: Life | float, settings: Settings
    ) -> Array:
        """Each study is tested as a user's is, with a null law fitted to its own censoring."""
        rng, rejections = np.random.default_rng(self.seed), np.zeros(len(measures))
        shape = (self.size, self.n)
        lives = self.life.draw(shape, rng)
        limits = np.full(shape, censor) if isinstance(censor, float) else censor.draw(shape, rng)
        for own, limit, seed in zip(
            lives, limits, rng.integers(2**62, size=self.size), strict=True
        ):
            try:
                data = Lifetimes.from_rows(np.minimum(own, limit), own <= limit)
                design = right_censored(_QuickSample(data))
            except NotTestableError:
                continue
            rejected = _rejected(design, measures, settings, int(seed))
            rejections += [measure in rejected for measure in measures]
        return rejections


class _QuickSample(Sample):
    """Takes its curve from the batched product-limit, at a hundredth of the cost of a fit."""

    def _build_curve(self, route: str) -> LifeCurves:
        return LifeTables.of(self.analyzed, DRAFT).curves(route)


def _rejected(
    design: Design, measures: Sequence[Measure], settings: Settings, seed: int
) -> set[Measure]:
    shared = NullModel(design, 9999, settings.rng)
    usable = [m for m in measures if m.min_nobs <= 2 or m.min_nobs <= design.spacings]
    routes = routes_for(usable, design, settings.censoring)
    undecided = {m: route for m, route in routes.items() if design.needs_resampling(route)}
    fixed = {m: route for m, route in routes.items() if m not in undecided}
    alternative, signif = settings.alternative, settings.signif
    pvalues = {row.measure: row.pvalue(alternative) for row in weigh(shared, fixed, "auto")}
    sides = 2 if alternative == "two-sided" else 1
    for stage in _STAGES:
        if not undecided:
            break
        null = NullModel(design, round(2 * stage * sides / signif) - 1, seed + stage)
        for row in weigh(null, undecided, "auto"):
            pvalues[row.measure] = pvalue = row.pvalue(alternative)
            law = row.better.law
            size = law.size if isinstance(law, SimulatedLaw) else np.inf
            if abs(pvalue - signif) > _CLEAR * np.sqrt(max(pvalue, signif) * sides / max(size, 1)):
                del undecided[row.measure]
    return {measure for measure, pvalue in pvalues.items() if pvalue <= signif}
