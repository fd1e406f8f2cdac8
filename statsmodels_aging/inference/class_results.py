"""`class_test`, and its result."""

import math
from typing import Any, Unpack

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.declaring import matching, shows_options
from statsmodels_aging.formatting import format_number, format_percent, format_pvalue
from statsmodels_aging.inference.base_results import SampleResults
from statsmodels_aging.inference.classes import (
    CANNOT_BE_JUDGED,
    NAMED,
    REFUTED,
    ClassJudge,
    class_of,
    class_title,
)
from statsmodels_aging.inference.settings import Call, Settings
from statsmodels_aging.measures import REGISTRY, MeasureLike
from statsmodels_aging.notes import issue
from statsmodels_aging.options import Options
from statsmodels_aging.storage import stored_as
from statsmodels_aging.summary_table import SummaryTable

_COLUMNS = (
    "aging_class", "statistic", "pvalue", "pvalue_is_bound", "status", "reason", "signif", "nobs",
    "n_events", "n_censored", "n_omitted",
)  # fmt: skip
_WHY_FIXED = {
    "alternative": "To test a dual class, name it, as in aging_class='nwue'.",
    "method": "Its p-value is always simulated.",
    "censoring": "It always reads the life curve, as the exposure route does not keep the classes.",
}


@stored_as("class test")
class ClassTestResults(SampleResults):
    """The result of `class_test`. It unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    aging_class : str
    status : {"refuted", "not refuted", "cannot be judged"}
    reason : str
        The ages at which a refuted class fails, or why the class cannot be judged.
    statistic, crit_value : float
        The greatest scaled violation of the class's inequality, and its critical value.
    pvalue : float
        Like those two, it is NaN if the class cannot be judged.
    pvalue_is_bound : bool
        True if no simulated sample was as extreme.
    conclusion : str
        "reject" if the class is refuted, and otherwise "fail to reject".
    nobs, n_events, n_censored, n_omitted : int
    notes : list of str
    """

    def __init__(self, name: str, design: Design, settings: Settings) -> None:
        judge = ClassJudge(design.plain_sample, settings)
        finding = judge.finding(name)
        is_judged = finding.status != CANNOT_BE_JUDGED
        super().__init__(
            statistic=float(judge.contradiction(name).strongest[0]) if is_judged else math.nan,
            crit_value=judge.critical_value(name) if is_judged else math.nan,
            pvalue=finding.pvalue,
            signif=settings.signif,
            method="simulation",
            title=f"Test that the lives are {class_title(name)}",
            h0=f"the lives are {class_title(name)}",
        )
        self._keep(design)
        self.aging_class, self.status, self.reason = name, finding.status, finding.reason
        self.n_resamples, self.pvalue_is_bound = judge.n_replicates, finding.is_bound

    @property
    def interpretation(self) -> str:
        """What the result means, in a plain sentence."""
        title, level = class_title(self.aging_class), f"At the {format_percent(self.signif)} level"
        if self.status == REFUTED:
            return f"{level}, the lives are not {title}: {self.reason}."
        if self.status == CANNOT_BE_JUDGED:
            return f"Whether the data contradict {title} cannot be judged: {self.reason}."
        return (
            f"{level}, the data do not contradict {title}. That does not prove that the lives "
            "belong to the class."
        )

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        life_class, is_dual = NAMED[self.aging_class]
        measure = REGISTRY[life_class.name]
        in_words = measure.dual_class if is_dual else measure.aging_class
        entries = {"Null hypothesis": f"the lives are {in_words}"}
        if self.status != CANNOT_BE_JUDGED:
            entries |= {
                "Statistic": format_number(self.statistic),
                "Critical value": format_number(self.crit_value),
                "p-value": format_pvalue(self.pvalue, self.pvalue_is_bound),
                "Method": f"simulation ({self.n_resamples:,} exponential samples)",
            }
        return self._table(self.title, entries | {"Class": self.status}, self.interpretation)

    def to_dict(self) -> dict[str, Any]:
        """The row of `summary_frame`."""
        return {name: getattr(self, name) for name in _COLUMNS} | {"notes": " ".join(self.notes)}

    def summary_frame(self) -> pd.DataFrame:
        """The result as a DataFrame of one row."""
        return pd.DataFrame([self.to_dict()])


@shows_options()
def class_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    aging_class: MeasureLike = "nbue",
    **options: Unpack[Options],
) -> ClassTestResults:
    """Test whether the data refute an aging class. The null is that the life is in the class.

    The other tests can only reject the exponential. This one checks the class's own inequality
    at a range of ages. With censoring, a refutation holds whatever happens after the last age
    seen. There is one simulated sample for every ten of `n_resamples`, from 399 to 19,999.

    Parameters
    ----------
    aging_class : str
        "ifr", "ifra", "nbu", "nbua", "nbue", "dmrl", "hnbue", "hnbuet" or "ebumgf", or a dual:
        "dfr", "dfra", "nwu", "nwua", "nwue", "imrl", "hnwue", "hnwuet" or "ewumgf". The class of
        "ttt" is "ifr". No sample can refute "hubae" or "huwae".
    **options
        Listed by ``help``.

    Returns
    -------
    ClassTestResults

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> aging.class_test(aging.datasets.load_devices(), aging_class="nbue").status
    'refuted'
    >>> aging.class_test(aging.datasets.load_ball_bearings(), aging_class="nbue").status
    'not refuted'
    """
    name = matching(aging_class, NAMED) or class_of(aging_class)
    if name is None:
        choices = ", ".join(NAMED)
        raise ValueError(f"There is no class {aging_class!r} to test. Choose from: {choices}.")
    call = Call(durations, event_observed, columns, options)
    if "test" in call.rest:
        raise TypeError("Unexpected argument 'test'. Did you mean aging_class?")
    call.refuse_rest("aging_class")
    for keyword, why in _WHY_FIXED.items():
        if getattr(call.settings, keyword) != getattr(Settings, keyword):
            raise ValueError(f"class_test has no choice of {keyword}, so leave it out. {why}")
    design = design_for(call.lives())
    issue(design.origin.notes, issued=design.recorded.origin.notes)
    return ClassTestResults(name, design, call.settings)
