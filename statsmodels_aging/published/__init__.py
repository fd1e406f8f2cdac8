"""The five papers' procedures as printed, for reproducing their tables and examples.

Do not decide anything by them: three change their answer with the time unit, one looks at the
wrong tail, and one has the wrong variance. docs/papers.md explains each difference.
"""

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from statsmodels_aging.calibration.designs import Design, design_for
from statsmodels_aging.calibration.null_distributions import NormalNull, NullDistribution
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.calibration.simulation import MAX_UNITS_DRAWN, evaluate
from statsmodels_aging.errors import LifetimeDataError, check_choice
from statsmodels_aging.formatting import format_number, format_percent
from statsmodels_aging.inference.engine import Evidence, Side, require_enough
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Call, Settings
from statsmodels_aging.measures import Measure, resolve_one
from statsmodels_aging.notes import Note
from statsmodels_aging.options import AnyTestOptions
from statsmodels_aging.planning import critical
from statsmodels_aging.planning.inputs import sample_sizes
from statsmodels_aging.published.statistics import NBUE, PAPERS, CensoredNBUA
from statsmodels_aging.published.worked import EXAMPLES
from statsmodels_aging.storage import stored_as

__all__ = ["PublishedResults", "aging_test", "critical_values", "examples", "statistic"]

_DECISIONS = {True: "rejects", False: "does not reject"}
_NOT_IN_THE_PAPERS = {"alternative", "method", "censoring", "resolution", "rounding"}


@stored_as("published test")
class PublishedResults(AgingTestResults):
    """The outcome of a paper's own rule. Its notes name the fault and the test to use instead."""

    # For a paper's own data: a sentence on what it prints.
    _printed = ""

    @property
    def _judges_class(self) -> bool:
        return False

    @property
    def _route_in_words(self) -> str:
        return "Kaplan-Meier curve without a tail" if self.n_censored else "none"

    @property
    def interpretation(self) -> str:
        decision = _DECISIONS[self.conclusion == "reject"]
        return (
            f"At its nominal {format_percent(self.signif)} level, the paper's rule {decision} "
            f"exponentiality. {self._printed}Do not act on this: see the note."
        )


def _paper(test: str, censored: bool, params: dict[str, Any]) -> Measure:
    check_choice("test", test, tuple(PAPERS))
    if censored and test != "nbua":
        raise LifetimeDataError(
            f"The {test} paper has no procedure for censored data. "
            f"Use statsmodels_aging.{test}_test."
        )
    return resolve_one(CensoredNBUA if censored else PAPERS[test], params)


def _observe(
    test: str, durations: Any, event_observed: Any, options: Mapping[str, Any]
) -> tuple[Design, Measure, str, float, Settings]:
    if unknown := sorted(_NOT_IN_THE_PAPERS & set(options)):
        raise TypeError(
            f"The papers have no option {unknown[0]!r}. Use statsmodels_aging.aging_test."
        )
    call = Call(durations, event_observed, (), options)
    design = design_for(call.lives())
    sample = design.plain_sample
    if not sample or (data := sample.recorded).has_late_entry or data.nobs > MAX_UNITS_DRAWN:
        raise LifetimeDataError(
            f"The papers' procedures take up to {MAX_UNITS_DRAWN:,} units, all alike and observed "
            "from new, with exact ages. Use statsmodels_aging.aging_test."
        )
    measure = _paper(test, not data.is_complete, call.rest)
    require_enough(measure, data.nobs)
    route = design.route(measure, "auto")
    return design, measure, route, float(evaluate(measure, design.curve(route))[0]), call.settings


def _what_is_printed(measure: Measure, data: Any, value: float) -> str:
    for example in EXAMPLES:
        if example.test != measure.name or measure != type(measure)(**example.parameters):
            continue
        if (factor := example.factor_from(data)) is None:
            continue
        text = (
            f"For these data the paper prints {example.printed} and "
            f"{_DECISIONS[example.rejects]} it; recomputed, the value is {format_number(value)}"
        )
        if abs(factor - 1) > 1e-3 and measure.name not in ("nbue", "hubae"):  # those have no unit
            text += f" here, but the paper divides these times by {1 / factor:.4g}"
        return f"{text}. "
    return ""


def statistic(
    test: str, durations: Any, event_observed: Any = None, **params: Unpack[AnyTestOptions]
) -> float:
    """A paper's statistic on the raw times.

    For `nbua` it is (2.7), or (3.2) if any unit is censored. For `nbue` it is the z that the
    paper tabulates, with the paper's variance.

    >>> from statsmodels_aging import datasets
    >>> round(statistic("nbua", datasets.load_melanoma()), 4)
    16.7497
    """
    return _observe(test, durations, event_observed, params)[3]


def critical_values(
    test: str, nobs: Any, levels: Any = (0.9, 0.95, 0.99), censor: Any = None, **params: Any
) -> pd.DataFrame:
    """Simulate a paper's table: quantiles of its statistic on unit exponential samples.

    The arguments are those of `statsmodels_aging.critical_values`. Only `nbua` takes `censor`.

    >>> critical_values("nbua", 20, [0.95]).round(2).iloc[0].tolist()
    [0.31]
    """
    sample_sizes(nobs, 2, MAX_UNITS_DRAWN)
    table = critical.critical_values(
        _paper(test, censor is not None, {}), nobs, levels, censor, **params
    )
    return table.rename_axis(columns="quantile")


def aging_test(
    durations: Any, event_observed: Any = None, *, test: str, **options: Unpack[AnyTestOptions]
) -> PublishedResults:
    """A paper's own rule: reject if the statistic is above its table, or for `nbue` the normal's.

    The p-value is the one that the rule implies. It is not a true p-value. For the paper's own
    data, the summary also gives the value and the conclusion that the paper prints.

    >>> from statsmodels_aging import datasets
    >>> aging_test(datasets.load_blood_cancer(), test="hubae").conclusion
    'fail to reject'
    """
    design, measure, route, value, settings = _observe(test, durations, event_observed, options)
    null = NullModel(design, settings.n_resamples, settings.rng)
    distribution: NullDistribution = (
        NormalNull(0, 1)
        if isinstance(measure, NBUE)
        else null.distributions({measure: route})[measure]
    )
    upper, lower = distribution.tails(value)
    evidence = Evidence(
        measure,
        route,
        Side(value, distribution, True, upper),
        Side(value, distribution, False, lower),
        (),
    )
    result = PublishedResults(evidence, null, settings)
    result.title = f"{test.upper()} test as printed"
    result._printed = _what_is_printed(measure, design.recorded, value)
    result.notes = [
        Note(
            "as printed",
            f"This is the procedure as printed, and {measure.fault}. "  # type: ignore[attr-defined]
            f"Use statsmodels_aging.{test}_test instead.",
        ),
        *design.recorded.origin.notes,
    ]
    return result


def examples(n_resamples: int = 9999) -> pd.DataFrame:
    """Every worked example of the papers, with the printed figures beside the recomputed ones.

    `printed` and `printed_conclusion` are the paper's. `statistic` and `conclusion` come from its
    own formula and rule, in its own time unit. `j` is the parameter of `nbue`.

    >>> examples(999).query("test == 'hubae'")[["data", "printed", "statistic"]].round(4)
                data  printed  statistic
    15  blood_cancer  -0.0072    -0.8251
    """
    rows = []
    for each in EXAMPLES:
        found = aging_test(each.load(), test=each.test, n_resamples=n_resamples, **each.parameters)
        printed = each.printed, "reject" if each.rejects else "fail to reject"
        rows.append([each.test, each.data, each.j, *printed, found.statistic, found.conclusion])
    columns = ["test", "data", "j", "printed", "printed_conclusion", "statistic", "conclusion"]
    return pd.DataFrame(rows, columns=columns)
