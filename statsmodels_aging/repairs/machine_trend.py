"""Do a machine's failures come faster or more slowly as it ages?

A whole gap runs from a new part to its failure. If every repair renews a machine, its m whole gaps
could have come in any order, whatever their distribution and however the machines differ. Let aᵢ be
a gap's place less the mean place, and yᵢ its length over the machine's mean gap, less 1. With sums
over its gaps, each machine has

    score = −Σ aᵢ yᵢ / m,    variance = (Σ aᵢ²) (Σ yᵢ²) / ((m − 1) m²).

The statistic is the machines' total score over the root of their total variance, and its p-value
comes from shuffling each machine's gaps. This is a permutation form of the test in Lewis and
Robinson, "Testing for a Monotone Trend in a Modulated Renewal Process".
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.null_distributions import (
    NormalNull,
    NullDistribution,
    SimulatedNull,
)
from statsmodels_aging.calibration.samplers import BATCH
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import (
    counted,
    format_number,
    format_percent,
    format_pvalue,
    format_rough,
)
from statsmodels_aging.inference.base_results import BaseResults
from statsmodels_aging.inference.engine import LEAST_PVALUE
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.notes import Note
from statsmodels_aging.repairs.history import Gaps, History, places_in_runs, starts_of_runs
from statsmodels_aging.report.answer import Answer, Kind, Line, Said, Table
from statsmodels_aging.report.printing import as_summary
from statsmodels_aging.report.sample_answer import columns_used
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable

# With more gaps than this, shuffling takes over a second and agrees with the normal limit.
MOST_SHUFFLED = 3000
# Gaps that differ by less than this share of their mean are equal but for rounding.
_EQUAL = 1e-9
TWO_SIDED, WORSENING, IMPROVING, NO_TREND = "two-sided", "worsening", "improving", "no trend"
FIRST_GAPS = "first gaps differ"
_CLASSICAL_CAVEAT = (
    "The Laplace test needs exponential gaps, and Lewis-Robinson's needs many failures on each "
    "machine. They are shown for comparison, and decide nothing."
)
_FRAME_COLUMNS = (
    "statistic", "pvalue", "pvalue_se", "pvalue_is_bound", "pvalue_worsening", "pvalue_improving",
    "alternative", "conclusion", "signif", "method", "verdict", "gap_ratio", "n_machines",
    "n_machines_tested", "n_events", "n_gaps", "n_rows", "laplace_statistic", "laplace_pvalue",
    "lewis_robinson_statistic", "lewis_robinson_pvalue",
)  # fmt: skip


class TrendScore:
    """The score, in standard deviations. It is large if late gaps are short.

    With `first_only`, all the gaps after a machine's first have the same place.
    """

    def __init__(self, whole: Gaps, first_only: bool = False) -> None:
        gaps = whole.take(whole.companions > 0)
        if not len(gaps):
            raise NotTestableError(
                "No machine has two whole gaps between failures, so no trend can show. Follow the "
                "machines for longer, and check which column names the machine."
            )
        run = gaps.run
        counts = np.bincount(run)
        self.n_machines, self._count = len(counts), counts[run]
        place = places_in_runs(run).clip(0, 1 if first_only else None)
        self._place = place - (np.bincount(run, place) / counts)[run]
        self._excess = gaps.length / (np.bincount(run, gaps.length) / counts)[run] - 1
        self._excess[np.abs(self._excess) < _EQUAL] = 0
        squares = np.bincount(run, self._place**2) * np.bincount(run, self._excess**2)
        # Equal gaps have no spread, and a score of 0 in any order.
        self._sd = math.sqrt(np.sum(squares / ((counts - 1) * counts**2.0))) or 1.0
        self._weights = -self._place / self._count / self._sd
        self.value = float(np.sum(self._weights * self._excess))

    @property
    def gap_ratio(self) -> float:
        """The machines' later gaps over their earlier ones, each in units of its machine's mean."""
        relative = self._excess + 1
        return float(relative[self._place > 0].sum() / relative[self._place < 0].sum())

    @property
    def variation(self) -> float:
        """The gaps' coefficient of variation within machines."""
        return math.sqrt(np.sum(self._excess**2) / (len(self._excess) - self.n_machines))

    def distribution(self, method: str, size: int, seed: int) -> NullDistribution:
        if method == "asymptotic" or (method == "auto" and len(self._excess) > MOST_SHUFFLED):
            return NormalNull(0.0, 1.0)
        rng, replicates = np.random.default_rng(seed), np.zeros(size)
        for excess, weights in self._by_count():
            batch = max(1, BATCH // excess.size)
            for first in range(0, size, batch):
                part = replicates[first : first + batch]
                shuffled = rng.permuted(np.broadcast_to(excess, (len(part), *excess.shape)), axis=2)
                part += np.einsum("bmk,k->b", shuffled, weights)
        return SimulatedNull(replicates, "shuffles of each machine's gaps")

    def _by_count(self) -> Iterator[tuple[Array, Array]]:
        """Machines with equally many gaps, a row each, and the weight of each place."""
        for count in np.unique(self._count):
            rows = self._count == count
            yield self._excess[rows].reshape(-1, count), self._weights[rows][:count]


def rests_on_first_gaps(whole: Gaps, score: float, signif: float) -> bool:
    """Whether first gaps that differ explain a significant score.

    They do if the first gaps against the rest score at least as high, and the later gaps alone show
    no trend in the same direction. That direction is known by now, so their test is one-sided.
    """
    sign = np.sign(score)
    if sign * TrendScore(whole, first_only=True).value < abs(score) * (1 - _EQUAL):
        return False
    later = whole.take(~starts_of_runs(whole.machine))
    return not later.companions.any() or sign * TrendScore(later).value < ndtri(1 - signif)


def laplace_score(history: History) -> float:
    """How late in their watches the failures come, in standard deviations of a Poisson process.

    A failure that ends a watch is not free to move, and does not count.
    """
    machine = history.machine
    start, end = history.start[machine], history.end[machine]
    free = history.failed & (history.ages < end)
    lateness = (history.ages - (start + end) / 2)[free]
    return float(lateness.sum() / math.sqrt(np.sum((end - start)[free] ** 2) / 12))


def _pvalue(worsening: float, improving: float, alternative: str) -> float:
    sides = {WORSENING: worsening, IMPROVING: improving, TWO_SIDED: 2 * min(worsening, improving)}
    return min(max(float(sides[alternative]), LEAST_PVALUE), 1.0)


@stored_as("trend test")
class TrendTestResults(BaseResults):
    """The result of a test for a trend in failures. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    statistic, test_statistic : float
        In standard deviations. It is positive if the failures come faster with age.
    pvalue, pvalue_worsening, pvalue_improving : float
        For the `alternative` that was asked for, and for each direction.
    pvalue_se, pvalue_is_bound
        The error of a simulated p-value, and whether no shuffle was as extreme as the data.
    verdict : {"worsening", "improving", "no trend", "first gaps differ"}
        The last is for a significant trend that goes with each machine's first gap alone.
    gap_ratio : float
        The length of the later half of a machine's gaps, over that of the earlier half.
    laplace_statistic, laplace_pvalue, lewis_robinson_statistic, lewis_robinson_pvalue : float
        The usual tests, for comparison.
    n_machines, n_machines_tested, n_events, n_gaps, n_rows : int
        All the machines, those with two whole gaps, the failures, the whole gaps and the rows.
    watch : str
        Where the machines' watches start and end.
    notes : list of str
    """

    def __init__(self, history: History, settings: Settings, alternative: str = TWO_SIDED) -> None:
        score = TrendScore(history.whole_gaps)
        distribution = score.distribution(settings.method, settings.n_resamples, settings.rng)
        worsening, improving = (max(tail, LEAST_PVALUE) for tail in distribution.tails(score.value))
        sides = 2 if alternative == TWO_SIDED else 1
        upper = worsening <= improving if sides == 2 else alternative == WORSENING
        super().__init__(
            statistic=score.value,
            crit_value=distribution.critical_value(settings.signif / sides, upper),
            pvalue=_pvalue(worsening, improving, alternative),
            signif=settings.signif,
            method=distribution.method,
            title="Test for a trend in the machines' failures",
            h0="every repair renews the machine",
        )
        rejects = self.pvalue <= self.signif
        self.method_description = distribution.description

        self.alternative = alternative
        self.pvalue_worsening, self.pvalue_improving = worsening, improving
        tail = worsening if upper else improving
        self.pvalue_se, self.pvalue_is_bound = 0.0, tail <= LEAST_PVALUE
        if isinstance(distribution, SimulatedNull):
            self.pvalue_se = sides * math.sqrt(tail * (1 - tail) / distribution.size)
            self.pvalue_is_bound = tail <= 1 / (distribution.size + 1)
        self.verdict = (WORSENING if upper else IMPROVING) if rejects else NO_TREND
        if rejects and rests_on_first_gaps(history.whole_gaps, score.value, self.signif):
            self.verdict = FIRST_GAPS
        self.gap_ratio = score.gap_ratio

        self.laplace_statistic = laplace = laplace_score(history)
        self.lewis_robinson_statistic = scaled = laplace / (score.variation or math.nan)
        self.laplace_pvalue = _pvalue(ndtr(-laplace), ndtr(laplace), alternative)
        self.lewis_robinson_pvalue = _pvalue(ndtr(-scaled), ndtr(scaled), alternative)

        self.n_machines, self.n_machines_tested = history.n_machines, score.n_machines
        self.n_events, self.n_gaps = history.n_events, len(history.whole_gaps)
        self.n_rows, self.watch = history.n_rows, history.watch
        self._log, self._origin = history.description, history.origin
        self.notes = list(history.origin.notes)
        if idle := self.n_machines - self.n_machines_tested:
            text = f"The trend test learns nothing from {counted(idle, 'machine')} with under two"
            self.notes.append(Note("few gaps", f"{text} whole gaps."))

    @property
    def interpretation(self) -> str:
        """What the result means, in a plain sentence."""
        if self.verdict == NO_TREND:
            sought = {WORSENING: "faster", IMPROVING: "more slowly"}
            pace = sought.get(self.alternative, "faster or more slowly")
            return f"Nothing shows that the failures come {pace} as time goes on."
        if self.verdict == FIRST_GAPS:
            length = "longer"
            cause = "failures come in bursts, or repairs do not last as new parts do"
            if self.statistic < 0:
                length, cause = "shorter", "faults of installation show early"
            return (
                f"A machine's first gap is {length} than its later ones, but among those no trend "
                f"shows. That happens if {cause}."
            )
        worsens = self.verdict == WORSENING
        text = f"The failures come {'faster' if worsens else 'more slowly'} as time goes on"
        if worsens == (self.gap_ratio > 1):
            # The score weighs the first and last gaps most, so the two halves can disagree with it.
            return f"{text}, but not steadily."
        return (
            f"{text}: a machine's later gaps between failures are "
            f"{format_rough(self.gap_ratio, 2)} times as long as its earlier ones."
        )

    def _tests(self) -> list[tuple[str, float, float, bool]]:
        """Each test's name, statistic and p-value, and whether that is a bound."""
        return [
            ("trend", self.statistic, self.pvalue, self.pvalue_is_bound),
            ("laplace", self.laplace_statistic, self.laplace_pvalue, False),
            ("lewis-robinson", self.lewis_robinson_statistic, self.lewis_robinson_pvalue, False),
        ]

    def _evidence(self) -> Said:
        rows = [
            (name, format_number(statistic), format_pvalue(pvalue, is_bound))
            for name, statistic, pvalue, is_bound in self._tests()
        ]
        yield Table.of_rows(["test of the machines", "statistic", "p-value"], rows, Kind.DETAIL)
        yield Line.sentence(_CLASSICAL_CAVEAT, Kind.KEY)

    def to_dict(self) -> dict[str, Any]:
        """The row of `summary_frame`."""
        row = {name: getattr(self, name) for name in _FRAME_COLUMNS}
        return row | {"notes": " ".join(self.notes)}

    def summary_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        return pd.DataFrame([self.to_dict()])

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        verdict = f"{self.verdict}, at the {format_percent(self.signif)} level"
        lines = [
            Line("Log", self._log),
            Line("Watch", self.watch),
            Line("Verdict", verdict, Kind.VERDICT, explanation=self.interpretation),
            Line("Method", f"{self.method_description}; alternative: {self.alternative}"),
            *map(Line.of_note, self.notes),
            *columns_used(self._origin),
        ]
        return as_summary(Answer(self.title).add(lines, self._evidence()))
