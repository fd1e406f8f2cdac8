"""Whether replacing units early pays, and at what age."""

from typing import Any, Literal, Unpack

from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.hazard.trends import shape_of
from statsmodels_aging.inference.option_docs import shows_options
from statsmodels_aging.inference.option_types import AnyTestOptions
from statsmodels_aging.inference.settings import OPTION_NAMES, split_options
from statsmodels_aging.inference.verdict import examine
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.measures import resolve
from statsmodels_aging.notes import WARNING, Note, issue
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.replacement.costs import Costs
from statsmodels_aging.replacement.decision import N_BOOTSTRAP, Policy, advise, weibull_doubt


@shows_options(params=True)
def replacement_age(
    durations: Any = None,
    event_observed: Any = None,
    *,
    planned_cost: float,
    failure_cost: float,
    n_bootstrap: int = N_BOOTSTRAP,
    model: Literal["kaplan-meier", "weibull"] = "kaplan-meier",
    **options: Unpack[AnyTestOptions],
) -> ReplacementResults:
    """The age at which to replace a working unit, or advice to keep it running.

    The age T minimizes the cost per unit of time,
    (planned_cost × S(T) + failure_cost × (1 − S(T))) / ∫₀ᵀ S. That minimum shows some saving even
    on exponential lives. So replacement is advised only if `aging_report` finds "aging" or
    "mixed", and some saving is left once the bootstrap has taken out that optimism.

    Parameters
    ----------
    planned_cost, failure_cost : float
        The whole cost of replacing a working unit, and of replacing a failed one.
    n_bootstrap : int
        The number of resampled curves. Intervals have the level 1 − `signif`.
    model : {"kaplan-meier", "weibull"}
        "kaplan-meier" stays within the observed ages, and assumes only that the hazard does not
        fall after them. "weibull" is more precise if the lives are Weibull, and extrapolates.
    **options
        How to read and test the data, as for `aging_test`.

    Returns
    -------
    ReplacementResults

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> bearings = aging.datasets.load_ball_bearings()
    >>> round(aging.replacement_age(bearings, planned_cost=1, failure_cost=5).age, 1)
    41.5
    """
    policy = Policy(Costs(planned_cost, failure_cost), model, n_bootstrap)
    data_options, settings, parameters = split_options(options)
    measures = resolve(None, parameters, [*OPTION_NAMES, "n_bootstrap", "model"])
    data = load_lifetimes(durations, event_observed, data_options)
    findings = examine(ALL_UNITS, data, measures, settings)
    if not findings.is_tested:
        raise NotTestableError(findings.notes[0])
    issue(findings.design.origin.notes, issued=data.origin.notes)
    if model == "weibull" and (doubt := weibull_doubt(shape_of(findings.trends))):
        issue([Note("not weibull", doubt, WARNING)])
    return advise(findings, findings.overall.pvalue, policy)
