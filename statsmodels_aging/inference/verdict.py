"""All the tests on one group of units, and the verdict that they support."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.curves.tables import KAPLAN_MEIER
from statsmodels_aging.data.intake import NO_LABEL, Group
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.inference.band import TTTBand, ttt_band
from statsmodels_aging.inference.engine import require_enough, routes_for, weigh
from statsmodels_aging.inference.options import Settings
from statsmodels_aging.inference.overall import Overall, weigh_jointly
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.measures.base import Measure

AGING = "aging"
EARLY_FAILURES = "early failures"
MIXED = "mixed"
NO_EVIDENCE = "no evidence"
NOT_TESTABLE = "not testable"

MEANINGS = {
    AGING: "The risk of failure tends to rise with age, as it does with wear-out.",
    EARLY_FAILURES: "The risk of failure tends to fall with age: the weak units fail young.",
    MIXED: "The risk of failure both rises and falls with age, as in a bathtub or a hump.",
    NO_EVIDENCE: (
        "The data do not show that the risk of failure changes with age. That does not prove "
        "that it is constant: more failures could reveal a change."
    ),
    NOT_TESTABLE: "There is too little to test.",
}


@dataclass(frozen=True)
class GroupFindings:
    label: Hashable
    lifetimes: Lifetimes
    notes: list[str]
    overall: Overall = field(default_factory=lambda: Overall(math.nan, False, False))
    band: TTTBand | None = None
    results: Sequence[AgingTestResults] = ()

    def verdict(self, pvalue: float, signif: float) -> str:
        """The verdict, given this group's p-value after any adjustment."""
        if self.band is None:
            return NOT_TESTABLE
        if pvalue > signif:
            return NO_EVIDENCE
        above, below = self.band.leaves_above, self.band.leaves_below
        if above and below:
            return MIXED
        return AGING if (above if above or below else self.overall.toward_aging) else EARLY_FAILURES


def examine(group: Group, measures: Sequence[Measure], settings: Settings) -> GroupFindings:
    labels = group.label if isinstance(group.label, tuple) else (group.label,)
    notes = ["These rows have no group label."] * (NO_LABEL in labels)
    try:
        null = NullModel(Sample(group.lifetimes), settings.n_resamples, settings.rng)
        usable = [measure for measure in measures if measure.min_nobs <= null.spacings]
        if not usable:
            require_enough(measures[0], null.spacings)
    except NotTestableError as reason:
        notes += [str(reason), *group.lifetimes.origin.notes]
        return GroupFindings(group.label, group.lifetimes, notes)
    data = null.sample.analyzed
    notes += data.origin.notes
    if skipped := [measure.name for measure in measures if measure not in usable]:
        notes.append(f"Too few failures for {', '.join(skipped)}.")
    if settings.censoring == KAPLAN_MEIER and not data.has_late_entry:
        # Kaplan–Meier wherever a test has that route, which is what "auto" does.
        settings = replace(settings, censoring="auto")
    routes = routes_for(usable, data, settings.censoring)
    overall, evidence = weigh_jointly(null, routes)
    if settings.method != "auto":
        evidence = weigh(null, routes, settings.method)
    results = [AgingTestResults(row, null, settings) for row in evidence]
    band = ttt_band(null, settings.signif)
    return GroupFindings(group.label, group.lifetimes, notes, overall, band, results)
