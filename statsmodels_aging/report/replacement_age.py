"""Whether replacing units early pays, and at what age."""

from dataclasses import replace
from typing import Any, Unpack

from statsmodels_aging.declaring import Values, shows_options
from statsmodels_aging.errors import NotTestableError, check_integer
from statsmodels_aging.hazard.fitted import N_DRAWS, fit_hazard
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.intake.loading import load_sample
from statsmodels_aging.notes import Note, issue
from statsmodels_aging.options import PolicyKeywords, ReplacementOptions
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.replacement.decision import advise
from statsmodels_aging.replacement.policy import policy_for
from statsmodels_aging.report.advising import case_of
from statsmodels_aging.report.cause_topics import clock_line
from statsmodels_aging.report.examining import examine_group


class _Asked(Values, of=PolicyKeywords):
    pass


@shows_options("params")
def replacement_age(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    planned_cost: float,
    failure_cost: float,
    n_bootstrap: int = N_DRAWS,
    **options: Unpack[ReplacementOptions],
) -> ReplacementResults:
    """The age at which to replace a working unit, or advice to keep it running.

    The age T minimizes the cost per unit of time,
    (planned_cost × S(T) + failure_cost × (1 − S(T))) / ∫₀ᵀ S, over draws of the fitted hazard.
    Replacement is advised only if `aging_report` finds "aging" or "mixed", and the median saving
    is over 1%.

    Parameters
    ----------
    planned_cost, failure_cost : float
        The whole cost of replacing a working unit, and of replacing a failed one.
    n_bootstrap : int
        The number of draws of the hazard. Intervals have the level 1 − `signif`.
    **options
        Listed by ``help``.

    Returns
    -------
    ReplacementResults

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> bearings = aging.datasets.load_ball_bearings()
    >>> round(aging.replacement_age(bearings, planned_cost=1, failure_cost=5).age)
    39
    """
    call = Call(durations, event_observed, columns, options)
    asked = _Asked(**_Asked.popped(call.rest))
    policy = policy_for(planned_cost, failure_cost, asked.model, asked.current_age)
    if policy is None:
        raise ValueError("planned_cost and failure_cost must be numbers above 0; got None.")
    n_bootstrap = check_integer("n_bootstrap", n_bootstrap, 99, 10_000)
    measures = call.measures(None, "n_bootstrap", *vars(asked))
    (read,) = load_sample(call.source, call.status, call.data_options, advises=True).groups
    group = examine_group(read, measures, call.settings)
    if not group.is_tested:
        raise NotTestableError(group.notes[0])
    group.fitted = fit_hazard(group.design, call.settings.rng, n_bootstrap)
    advice = advise(case_of(group), policy)
    notes = list(dict.fromkeys([*group.design.origin.notes, *advice.notes]))
    if line := clock_line(group):
        notes.append(Note("other clock", line.words()))
    issue(notes, issued=read.data.origin.notes)
    return replace(advice, notes=notes)
