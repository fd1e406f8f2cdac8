"""`aging_report` and `replacement_age`: each reads the data, tests them, and then advises."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from statsmodels_aging.declaring import Values, shows_options
from statsmodels_aging.errors import NotTestableError, check_integer
from statsmodels_aging.hazard.fitted import N_DRAWS, fit_hazard
from statsmodels_aging.hazard.trends import AGING, NOT_TESTABLE
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.intake.loading import Intake, load_groups, load_sample
from statsmodels_aging.notes import Note, issue
from statsmodels_aging.options import (
    PolicyKeywords,
    ReplacementOptions,
    ReportKeywords,
    ReportOptions,
)
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.replacement.policy import policies_for
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.decision import advise, obstacle_to
from statsmodels_aging.report.examining import allow_for_many, examine_group
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.pooling import Pool, advise_each, with_one_reference
from statsmodels_aging.report.topics import clock_line

# With more groups, some would find a predictor by chance.
_MOST_SEARCHED = 20


class _ReportAsked(Values, of=ReportKeywords):
    pass


@shows_options("params")
def aging_report(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[ReportOptions],
) -> AgingReport:
    """Say whether the units age, where, by how much and, given costs, what to do about it.

    The overall p-value allows for having run many tests. It looks in both directions and rests
    on the exposure route: `alternative`, `method` and `censoring` apply to the single tests.
    A formula can name the groups too: ``"Surv(time, status) ~ a + b"``.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingReport

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> report = aging.aging_report(aging.datasets.load_devices())
    >>> report.verdict, report.shape
    ('mixed', 'bathtub')
    """
    call = Call(durations, event_observed, columns, options)
    asked = _ReportAsked(**_ReportAsked.popped(call.rest))
    measures, settings = call.measures(asked.tests, *vars(asked)), call.settings
    terms = asked.planned_cost, asked.failure_cost, asked.model, asked.current_age
    advises = asked.planned_cost is not None
    intake = load_groups(
        call.source, call.status, call.data_options, asked.by, asked.modes, advises
    )
    intake = with_one_reference(intake)
    name, are_modes = intake.group_name, intake.are_modes
    policies = policies_for(*terms, [group.label for group in intake.groups] if name else [])
    # Groups with their own costs or intervals are unlike things, which share no advice.
    shared = policies[0] if len(set(policies)) == 1 else None

    tasks = [partial(examine_group, group, measures, settings) for group in intake.groups]
    groups = run_tasks(tasks, asked.n_jobs, "groups")
    allow_for_many(groups, name)
    _seek_predictors(groups, intake)
    pool = Pool(intake, measures, settings, shared) if Pool.is_possible(intake) else None
    advise_each(groups, policies, are_modes, pool if shared else None)
    issued = [note for group in intake.groups for note in group.data.origin.notes]
    issue(*(group.all_notes for group in groups), issued=issued)
    return AgingReport(groups, settings, name, are_modes, advises, asked.n_jobs, pool)


def _seek_predictors(groups: Sequence[GroupFindings], intake: Intake) -> None:
    for group, read in zip(groups, intake.groups, strict=True):
        is_searched = len(groups) <= _MOST_SEARCHED and group.verdict not in (AGING, NOT_TESTABLE)
        if is_searched and (note := intake.predictor_note(read)):
            group.notes.append(note)


class _PolicyAsked(Values, of=PolicyKeywords):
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
    asked = _PolicyAsked(**_PolicyAsked.popped(call.rest))
    (policy,) = policies_for(planned_cost, failure_cost, asked.model, asked.current_age)
    if policy is None:
        raise ValueError("planned_cost and failure_cost must be numbers above 0; got None.")
    n_bootstrap = check_integer("n_bootstrap", n_bootstrap, 99, 10_000)
    measures = call.measures(None, "n_bootstrap", *vars(asked))
    read = load_sample(call.source, call.status, call.data_options, advises=True)
    group = examine_group(read, measures, call.settings)
    if not group.is_tested:
        raise NotTestableError(group.notes[0])
    group.fitted = fit_hazard(group.design, call.settings.rng, n_bootstrap)
    advice = advise(group, policy, obstacle_to(group))
    notes = list(dict.fromkeys([*group.design.origin.notes, *advice.notes]))
    if line := clock_line(group):
        notes.append(Note("other clock", line.words()))
    issue(notes, issued=read.data.origin.notes)
    return replace(advice, notes=notes)
