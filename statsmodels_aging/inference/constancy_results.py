"""`constancy_test`, and its result."""

import math
from dataclasses import astuple
from typing import Any, Unpack

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.errors import NotTestableError, check_between
from statsmodels_aging.formatting import (
    format_estimate,
    format_given,
    format_pvalue,
    format_rough,
    format_rounded_up,
)
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.constancy import TOLERANCE, Constancy
from statsmodels_aging.inference.base_results import SampleResults
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.notes import issue
from statsmodels_aging.options import Options
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable


def constancy_words(found: Constancy, ages: AgeScale, tolerance: float, signif: float) -> str:
    """How constant the hazard is shown to be, or how many more failures it would take."""
    factor, failures = found.factor(signif), found.failures.sum()
    within = (
        f"within a factor of {format_rounded_up(factor)}, on average in each of "
        f"{len(found.failures)} bands of age"
    )
    if factor <= tolerance:
        rate, lower, upper = astuple(found.rate(signif))
        between = format_estimate(1 / rate, 1 / upper, 1 / lower, ages.unit)
        return (
            f"{within}. The rate is {ages.rate(rate, lower, upper)}, and the mean time between "
            f"failures is {between}"
        )
    so_far = f". So far it is shown only {within}" if factor < math.inf else ""
    wanted = f"within a factor of {format_given(tolerance)}"
    if (more := round(found.failures_needed(tolerance, signif) - failures)) < 1:
        return f"not shown {wanted}{so_far}"
    return (
        f"not shown, as {failures:,.0f} failures are too few. It would take about "
        f"{format_rough(more, 2)} more to show a constant hazard {wanted}{so_far}"
    )


@stored_as("constancy test")
class ConstancyTestResults(SampleResults):
    """The result of `constancy_test`. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    pvalue : float
        A small one shows that the hazard is constant within the `tolerance`.
    factor : float
        The least tolerance that is shown, which is also the `statistic`. It is infinite if a band
        of age has no failure.
    conclusion : {"reject", "fail to reject"}
        What is rejected is that the hazard departs from its mean by the tolerance or more.
    rate, mtbf : float
        The failures per unit of time at risk, and the inverse: the mean time between failures.
    rate_interval, mtbf_interval : tuple of float
    notes : list of str
    """

    def __init__(self, found: Constancy, design: Design, tolerance: float, signif: float) -> None:
        self.factor, self.tolerance = found.factor(signif), tolerance
        super().__init__(
            statistic=self.factor,
            crit_value=tolerance,
            pvalue=found.pvalue(tolerance),
            signif=signif,
            method="exact" if design.rate_error is None else "approximate",
            title="Test that the hazard is constant",
            h0="in some band of age, the mean hazard differs from that of all ages by a "
            f"factor of {format_given(tolerance)} or more",
        )
        self.rate, lower, upper = astuple(found.rate(signif))
        self.rate_interval = lower, upper
        self.mtbf, self.mtbf_interval = 1 / self.rate, (1 / upper, 1 / lower)
        self._keep(design)
        self._found = found
        self._reference = design.adjustment.reference if design.adjustment else ""

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        ages = AgeScale.of(self._data)
        entries = {
            "Null hypothesis": self.h0.removeprefix("H_0: "),
            "Bands end at": f"{', '.join(map(ages.number, self._found.edges[1:]))} {ages.unit}",
            "p-value": format_pvalue(self.pvalue),
            "Conclusion": self._conclusion_in_words,
            "Constant": constancy_words(self._found, ages, self.tolerance, self.signif),
        }
        if self._reference:
            entries["Rate for"] = f"a unit with {self._reference}"
        return self._table(self.title, entries)

    def summary_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        names = ("factor", "tolerance", "pvalue", "conclusion", "signif", "rate", "mtbf")
        limits = dict(zip(("rate_lower", "rate_upper"), self.rate_interval, strict=True))
        return pd.DataFrame([{name: getattr(self, name) for name in names} | limits])


@shows_options()
def constancy_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    tolerance: float = TOLERANCE,
    **options: Unpack[Options],
) -> ConstancyTestResults:
    """Test whether the hazard is constant within a tolerance. A small p-value shows that it is.

    The ages are cut into four bands of equal time at risk, and the claim is about the mean hazard
    in each. A short spike, or a rise among the last few units, can hide in such a mean; see
    `AgingReport.useful_life`. Nothing is simulated, so of the options for tests only `signif`
    has an effect.

    Parameters
    ----------
    tolerance : float, default 1.5
        The factor, above 1, by which a band's hazard may be higher or lower than the mean.
    **options
        Listed by ``help``.

    Returns
    -------
    ConstancyTestResults

    Examples
    --------
    >>> import numpy as np
    >>> import statsmodels_aging as aging
    >>> result = aging.constancy_test(np.random.default_rng(0).exponential(100, 1000))
    >>> result.conclusion, round(result.factor, 1)
    ('reject', 1.2)
    """
    tolerance = check_between("tolerance", tolerance, 1)
    call = Call(durations, event_observed, columns, options)
    call.refuse_rest("tolerance")
    design = design_for(call.lives()).with_effect()
    if (found := Constancy.of(design)) is None:
        raise NotTestableError(
            "The test of constancy needs the time at risk, which is not known for failures found "
            "at inspections. The band of aging_report's hazard_curve shows how level the hazard is."
        )
    issue(design.origin.notes, issued=design.recorded.origin.notes)
    return ConstancyTestResults(found, design, tolerance, call.settings.signif)
