"""Which classes of lives the data refute: one at a time, or all in one consistent table.

`refutation` tests one inequality. This module decides whether the data can judge a class at all,
and makes the table respect the inclusions between classes. There, a class's statistic is the least
p-value over its own inequality and those of all wider classes, and its p-value is raised to that of
any narrower class.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from statsmodels_aging.calibration.designs import Design
from statsmodels_aging.calibration.null_distributions import SimulatedNull
from statsmodels_aging.calibration.refutation import Contradiction, Refuter
from statsmodels_aging.caller import option
from statsmodels_aging.curves.hazard_paths import SeenHazard, unwatched_ages
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.declaring import matching
from statsmodels_aging.formatting import format_pvalue, format_rough
from statsmodels_aging.hazard.trends import FALLS, RISES, Trend
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import CLASSES, REGISTRY, MeasureLike, classes_around
from statsmodels_aging.measures.base import END, START
from statsmodels_aging.storage import stored_as

REFUTED, NOT_REFUTED, CANNOT_BE_JUDGED = "refuted", "not refuted", "cannot be judged"
COLUMNS = ("aging_class", "pvalue", "status", "reason")
# Each class and each dual by its name, with its class and whether its inequality is reversed.
NAMED = {each.name: (each, False) for each in CLASSES.values()}
NAMED |= {each.dual_name: (each, True) for each in CLASSES.values()}

# A replicate is checked at hundreds of ages and pairs, so there is one for every ten resamples.
_RESAMPLES_A_REPLICATE = 10
# Fewer replicates cannot scale the violations, and more would take hundreds of megabytes.
_FEWEST_REPLICATES, _MOST_REPLICATES = 399, 19_999
# Every inequality compares two ages before the last one.
_FEWEST_MARKS = 4
_REFUTED_BY = {FALLS: "ifr", RISES: "dfr"}


def class_of(test: MeasureLike, dual: bool = False) -> str | None:
    """The name of a test's class or of its dual, or None if the test states no inequality."""
    measure = REGISTRY[name] if (name := matching(test, REGISTRY)) else test
    life_class = getattr(measure, "life_class", None)
    if life_class is None or life_class not in CLASSES.values():
        return None
    return life_class.dual_name if dual else life_class.name


def class_title(name: str) -> str:
    """A class's name as it is printed: "NBUE", or "EBU-mgf"."""
    return name.upper().replace("MGF", "-mgf")


@stored_as("class finding")
@dataclass(frozen=True)
class ClassFinding:
    """`reason` says where a refuted class fails, or why the class cannot be judged."""

    pvalue: float
    status: str
    reason: str = ""
    is_bound: bool = False

    @property
    def outcome(self) -> str:
        if self.status == CANNOT_BE_JUDGED:
            return self.status
        return f"{self.status} (p-value {format_pvalue(self.pvalue, self.is_bound)})"


class ClassJudge:
    """The classes' tests on one sample, which is None for a design that has no such tests."""

    def __init__(self, sample: Sample | None, settings: Settings) -> None:
        self._sample, self._signif, self._seed = sample, settings.signif, settings.rng
        wanted = settings.n_resamples // _RESAMPLES_A_REPLICATE
        self.n_replicates = min(max(wanted, _FEWEST_REPLICATES), _MOST_REPLICATES)
        self._found: dict[tuple[str, bool], Contradiction] = {}

    @cached_property
    def _seen(self) -> SeenHazard:
        assert self._sample
        return SeenHazard.of(self._sample.analyzed, self._sample.recorded.origin.rounding)

    @cached_property
    def _refuter(self) -> Refuter:
        return Refuter(self._seen, self.n_replicates, self._seed)

    @cached_property
    def _common_obstacle(self) -> str:
        if self._sample is None:
            return "classes are tested only on like units with known ages of failure or censoring"
        if gap := unwatched_ages(self._sample.analyzed):
            return "no unit was at risk between ages {} and {}".format(*map(format_rough, gap))
        if len(self._seen.marks) < _FEWEST_MARKS:
            return "the failures have too few distinct ages"
        if 1 / (self.n_replicates + 1) > self._signif:
            can_raise = self.n_replicates < _MOST_REPLICATES
            remedy = f"; raise {option('n_resamples')}" if can_raise else ""
            return f"its simulation is too small for this significance level{remedy}"
        return ""

    def obstacle(self, name: str | None) -> str:
        """Why these data could not refute the class, or "" if they could."""
        if name is None:
            return "the test states no inequality for its class"
        life_class, is_dual = NAMED[name]
        if reason := life_class.obstacle or self._common_obstacle:
            return reason
        needs, seen = life_class.dual_needs if is_dual else life_class.needs, self._seen
        if START in needs and not seen.start_is_seen:
            return f"it rests on the ages before {format_rough(seen.ages[0])}, which no unit showed"
        if END in needs and not seen.end_is_seen:
            return "it rests on the longest lives, which censoring hides"
        return ""

    def contradiction(self, name: str, with_tail: bool = False) -> Contradiction:
        """How far the data and their replicates violate the class's inequality.

        Units that outlive the data are taken to fail at once or, `with_tail`, to go on at the last
        hazard seen.
        """
        life_class, is_dual = NAMED[name]
        key = name, with_tail and life_class.uses_mean
        if key not in self._found:
            assert life_class.violations
            tail_mean = 1 / self._seen.last_rate if key[1] else 0.0
            if is_dual and life_class.uses_mean:
                # A small sample often misses the long lives that keep these duals in their class.
                tail_mean = self._seen.ages[-1] / self._seen.heights[-1]
            self._found[key] = self._refuter.contradiction(
                life_class.violations, is_dual, tail_mean
            )
        return self._found[key]

    def critical_value(self, name: str) -> float:
        distribution = SimulatedNull(self.contradiction(name).strongest[1:], "")
        return distribution.critical_value(self._signif, upper=True)

    def finding(self, name: str | None, jointly: bool = False) -> ClassFinding:
        """Test the class by its own inequality or, `jointly`, consistently with the others."""
        if (reason := self.obstacle(name)) or name is None:
            return ClassFinding(math.nan, CANNOT_BE_JUDGED, reason)
        find_pvalue = self._joint_pvalue if jointly else self._own_pvalue
        pvalue = find_pvalue(name, False)
        if pvalue <= self._signif:
            reason = self._where(name, self._around(name) if jointly else [name])
            return ClassFinding(pvalue, REFUTED, reason, pvalue <= 1 / (self.n_replicates + 1))
        has_unseen_tail = NAMED[name][0].uses_mean and not self._seen.end_is_seen
        if has_unseen_tail and find_pvalue(name, True) <= self._signif:
            end = format_rough(self._seen.ages[-1])
            reason = f"it holds only if the hazard rises after age {end}, the last one seen"
            return ClassFinding(math.nan, CANNOT_BE_JUDGED, reason)
        return ClassFinding(pvalue, NOT_REFUTED)

    def _own_pvalue(self, name: str, with_tail: bool) -> float:
        return float(self.contradiction(name, with_tail).pvalues[0])

    def _around(self, name: str) -> list[str]:
        """The class, and then the wider ones that can be judged."""
        life_class, is_dual = NAMED[name]
        wider = sorted(classes_around(life_class.name) - {life_class.name})
        names = [CLASSES[each].dual_name if is_dual else each for each in wider]
        return [each for each in (name, *names) if not self.obstacle(each)]

    def _joint_pvalue(self, name: str, with_tail: bool) -> float:
        """A class must meet the wider classes' inequalities too, so its test takes the least of
        their p-values. It is refuted only if each narrower class is, which keeps every size."""
        pvalues = []
        for around in self._nests:
            if name in around:
                found = [self.contradiction(each, with_tail) for each in around]
                least = np.min([each.pvalues for each in found], axis=0)
                # Many replicates share the least p-values, so the statistics themselves break ties.
                strongest = np.max([each.strongest for each in found], axis=0)
                is_as_strong = np.where(
                    least == least[0], strongest >= strongest[0], least < least[0]
                )
                pvalues.append(float(is_as_strong.mean()))
        return max(pvalues)

    @cached_property
    def _nests(self) -> list[list[str]]:
        return [self._around(name) for name in NAMED if not self.obstacle(name)]

    def _where(self, name: str, candidates: list[str]) -> str:
        """The ages at which the class fails, or else a wider one that fails more clearly."""
        pvalues = {each: self._own_pvalue(each, False) for each in candidates}
        failing = name if pvalues[name] <= self._signif else min(pvalues, key=pvalues.__getitem__)
        found = self.contradiction(failing)
        subject = "the class" if failing == name else f"the wider class {class_title(failing)}"
        _, ages, until = found.violations
        worst, unit = np.argmax(found.scores), self._seen.ages[-1]
        if until is not None:
            first, last = (format_rough(unit * each[worst, 0]) for each in (ages, until))
            return f"{subject} fails most clearly between ages {first} and {last}"
        ages = unit * ages[found.scores >= min(self.critical_value(failing), found.scores[worst])]
        first, last = format_rough(ages.min()), format_rough(ages.max())
        span = f"age {first}" if first == last else f"ages {first} to {last}"
        return f"{subject} fails at {span}"


def class_table(
    design: Design, trends: Sequence[Trend], overall_pvalue: float, settings: Settings
) -> pd.DataFrame:
    """A row for each class, and then for each dual. `class_of` names a test's row.

    A class's p-value is at least that of any narrower one. A trend of the hazard refutes IFR or
    DFR too, whose p-value is then at most the significance level. The exponential is in every
    class, so none is refuted unless `overall_pvalue` rejects a constant hazard.
    """
    judge = ClassJudge(design.plain_sample, settings)
    findings = {name: judge.finding(name, jointly=True) for name in NAMED}
    for trend in reversed(trends):
        name = _REFUTED_BY[trend.direction]
        ages = f"between ages {format_rough(trend.start)} and {format_rough(trend.end)}"
        pvalue = float(np.fmin(findings[name].pvalue, settings.signif))
        reason = f"the hazard {trend.direction} somewhere {ages}, so the p-value is a bound"
        findings[name] = ClassFinding(pvalue, REFUTED, reason)
    for name, finding in findings.items():
        if finding.status == REFUTED and overall_pvalue > settings.signif:
            findings[name] = ClassFinding(overall_pvalue, NOT_REFUTED)
    rows = [(name, each.pvalue, each.status, each.reason) for name, each in findings.items()]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def unjudged_classes(reason: str) -> pd.DataFrame:
    rows = [(name, math.nan, CANNOT_BE_JUDGED, reason) for name in NAMED]
    return pd.DataFrame(rows, columns=list(COLUMNS))
