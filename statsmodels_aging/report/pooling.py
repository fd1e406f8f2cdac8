"""The groups of a report together: whether they age alike, and from which shape each is advised.

The pooled model gives group g the hazard a_g h(t). It is the model with covariates, with the groups
as strata. A group's advice uses the draws of h, times a rate that is drawn from its own failures
(see `Borrower`), unless it stands alone. It does if `difference` rejects the model, or if it shares
too few ages with the others for that test to tell. It is then advised from its own hazard, and its
p-value is adjusted by Benjamini and Hochberg's method.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.regression import Effects
from statsmodels_aging.data.units import Fleet, InstallationDates
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import label_text
from statsmodels_aging.hazard.trends import NO_EVIDENCE, verdict_of
from statsmodels_aging.inference.difference import (
    DifferenceResults,
    age_differently,
    compare_groups,
)
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.intake.loading import Group, Intake
from statsmodels_aging.measures.base import Measure
from statsmodels_aging.notes import DOUBT, Note
from statsmodels_aging.replacement.advice import REPLACE
from statsmodels_aging.replacement.lives import Borrower
from statsmodels_aging.replacement.policy import Policy
from statsmodels_aging.report.decision import advise, obstacle_to
from statsmodels_aging.report.examining import adjusted, examine
from statsmodels_aging.report.findings import GroupFindings

UNLIKE_SHAPES = Note(
    "unlike shapes",
    "The groups age differently, which can bend their pooled hazard, so rely on each group's own "
    "verdict.",
)
# A group with fewer failures does not stand alone just because it hardly overlaps the others.
_FEW_FAILURES = 5


class Pool:
    """The pooled model of the groups. It is fitted and tested only when it is first asked for."""

    def __init__(
        self, intake: Intake, measures: Sequence[Measure], settings: Settings, policy: Policy | None
    ) -> None:
        self._groups, self._name = intake.groups, intake.group_name
        self._measures, self._policy = measures, policy
        # The user's method and route are for the single tests, and may not apply with strata.
        self._settings = replace(settings, method="auto", censoring="auto")

    @staticmethod
    def is_possible(intake: Intake) -> bool:
        """Groups that were formed wrongly all have the same `refusal`, so the first tells."""
        groups = intake.groups
        inspected = any(group.data.is_inspected for group in groups)
        return bool(intake.group_name) and not (intake.are_modes or inspected or groups[0].refusal)

    @cached_property
    def _fleet(self) -> Fleet:
        parts = [group.units for group in self._groups]
        fleet = Fleet.of(parts, [label_text(g.label) for g in self._groups], self._name)
        origins = [group.data.origin for group in self._groups]
        doubts = dict.fromkeys(note for o in origins for note in o.notes if note.weight == DOUBT)
        coarse = next((origin for origin in origins if origin.clustered), fleet.origin)
        origin = replace(fleet.origin, clustered=coarse.clustered, grid_step=coarse.grid_step)
        return replace(fleet, origin=origin.noting(*doubts))

    @cached_property
    def _group_of_rows(self) -> Array:
        sizes = [len(group.units.count) for group in self._groups]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def _examined(self) -> GroupFindings:
        dates, dated = [group.dates for group in self._groups if group.dates], None
        if dates:
            installed = np.concatenate([each.installed for each in dates])
            dated = self._fleet, InstallationDates(installed, dates[0].years_per_age)
        return examine(ALL_UNITS, self._fleet, self._measures, self._settings, dated=dated)

    @cached_property
    def difference(self) -> DifferenceResults | None:
        fleet, settings = self._fleet, self._settings
        if fleet.n_events < 2:
            return None
        rates, covariates = np.ones(len(fleet.count)), fleet.covariates
        has_others = covariates.names or len(covariates.strata_names) > 1
        if has_others and self._examined.is_tested:
            rates = self._examined.design.relative_hazards(fleet)
        found = compare_groups(
            fleet, self._group_of_rows, rates, settings.n_resamples, settings.rng
        )
        labels = pd.Index([group.label for group in self._groups], tupleize_cols=False)
        return DifferenceResults(found, labels, settings.signif) if found else None

    @cached_property
    def findings(self) -> GroupFindings:
        pooled = self._examined
        if age_differently(self.difference):
            pooled.notes.append(UNLIKE_SHAPES)
        if self._policy:
            _advise_alone(pooled, self._policy)
        return pooled

    def stands_alone(self, position: int) -> bool:
        """Whether a group is advised from its own data: the groups differ, or hardly overlap."""
        if self._groups[position].units.n_events >= _FEW_FAILURES and (
            self.difference is None or not self.difference.overlaps.iloc[position]
        ):
            return True
        return age_differently(self.difference)

    def lends_shape_to(self, position: int, group: GroupFindings) -> bool:
        """Whether a group's advice takes the pooled shape.

        A group that stands alone takes it only if it shows no aging by itself, although it ages
        more than the others and the pooled advice is to replace. The pooled shape then understates
        its aging, and so is a cautious guide.
        """
        if not self.stands_alone(position):
            return True
        replaces = self.findings.advice and self.findings.advice.decision == REPLACE
        is_unsure = group.advice and group.advice.verdict == NO_EVIDENCE
        ages_more = self.difference is not None and self.difference.scores.iloc[position] > 0
        return bool(replaces and is_unsure and ages_more)

    def borrower(self, position: int) -> Borrower:
        """A group's rows, with their ages and weights put in terms of the pooled reference unit.

        The group's advice is for its own units in the reference stratum, at the mean numbers. So
        its clock's `speed` is theirs, and each row's weight is its hazard over theirs. The level of
        that hazard is left out, since it is the rate that a `Borrower` draws.
        """
        reference, own = self._examined.design.reference, self._groups[position].units
        assert reference
        units = self._fleet.take(self._group_of_rows == position)
        # A group with no unit in the reference stratum takes the median over its own strata.
        is_reference = own.covariates.stratum == own.covariates.first_stratum
        is_reference |= not is_reference.any()

        def factors(effects: Effects | None) -> tuple[Array | float, float]:
            """Each row's factor, and that of the reference stratum alone."""
            if effects is None:
                return 1.0, 1.0
            of_rows = effects.of(units.covariates, unfitted=1)
            of_strata = of_rows / effects.of_numbers(units.covariates)
            return of_rows, float(np.median(of_strata[is_reference]))

        (speeds, speed), (rates, rate) = factors(reference.speeds), factors(reference.rates)
        # A fitted frailty is the rate's prior. Without one, it is an exponential of median 1, so
        # that the rate is as likely above the pooled one as below it.
        precision = reference.regression.cox.precision if reference.regression.cox else 0
        prior = (precision, precision) if precision else (1.0, np.log(2))
        ages = units.entry * speeds, units.duration * speeds
        return Borrower(
            self._groups[position].data, *ages, units.count * rates / rate, speed, prior
        )


def advise_each(
    groups: Sequence[GroupFindings],
    policies: Sequence[Policy | None],
    are_modes: bool,
    pool: Pool | None = None,
) -> None:
    """Advise each group that has a policy: from the pooled shape if it may, or else by itself."""
    if not any(policies):
        return
    are_many = len(groups) > 1 and not are_modes
    lender = pool if are_many and pool and pool.findings.is_tested else None
    obstacle = obstacle_to(lender.findings) if lender else ""
    discoveries = adjusted([group.overall.pvalue for group in groups], "fdr_bh")
    for position, (group, policy) in enumerate(zip(groups, policies, strict=True)):
        if policy and (lender is None or lender.stands_alone(position)):
            _advise_alone(group, policy, discoveries[position] if are_many else 1.0)
        # This reads any advice from above, and may replace it.
        if policy and lender and lender.lends_shape_to(position, group):
            with _noting_refusal(group):
                advice = advise(lender.findings, policy, obstacle, lender.borrower(position))
                reference = group.adjustment.reference if group.adjustment else ""
                group.advice = replace(advice, basis="fleet", reference=reference)


def _advise_alone(group: GroupFindings, policy: Policy, discovery: float = 1.0) -> None:
    """`discovery` is the group's p-value, adjusted for the false discovery rate.

    A wrong decision for one group does no harm to the others. So that p-value is enough to act on,
    even if Holm's stricter one leaves the verdict at "no evidence".
    """
    if not group.is_tested:
        if policy.current_age and group.lifetimes.n_events < 2:
            text = (
                "With so few failures, today's age cannot be judged. If many units reach it, try a "
                "longer interval on some of them."
            )
            group.notes.append(Note("few failures", text))
        return
    found = group
    if group.verdict == NO_EVIDENCE and discovery <= group.settings.signif:
        found = replace(group, verdict=verdict_of(group.own_trends), pvalue=discovery)
        # The copy would otherwise fit these again.
        found.design, found.fitted = group.design, group.fitted
    with _noting_refusal(group):
        group.advice = advise(found, policy, obstacle_to(found))
    if found is not group and group.advice and group.advice.decision == REPLACE:
        text = (
            "The advice rests on this group's own test. Its verdict is stricter, since that must "
            "hold for all the groups at once."
        )
        group.notes.append(Note("own test", text))


@contextmanager
def _noting_refusal(group: GroupFindings) -> Iterator[None]:
    """A group whose model can give no age must not stop the report on the others."""
    try:
        yield
    except LifetimeDataError as reason:
        group.notes.append(Note("no advice", f"No replacement age can be given. {reason}"))


def with_one_reference(intake: Intake) -> Intake:
    """Adjusted groups share one reference unit, so that their hazards can be compared."""
    parts = [group.units for group in intake.groups]
    if len(parts) < 2 or intake.are_modes or not parts[0].covariates.are_given:
        return intake
    numbers = np.concatenate([part.covariates.numbers for part in parts])
    means = np.average(numbers, axis=0, weights=np.concatenate([part.count for part in parts]))
    failures = np.bincount(
        np.concatenate([part.covariates.stratum for part in parts]),
        np.concatenate([part.count * part.failed for part in parts]),
    )
    named = tuple(zip(parts[0].covariates.names, means.tolist(), strict=True))

    def referred(group: Group) -> Group:
        shared = replace(group.units.covariates, means=named, first_stratum=int(failures.argmax()))
        units = replace(group.units, covariates=shared)
        return replace(group, units=units, data=replace(units, origin=group.data.origin))

    return replace(intake, groups=[referred(group) for group in intake.groups])
