"""`aging_report`: one call from data to a verdict, for one sample, groups or failure modes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import label_text
from statsmodels_aging.hazard.trends import shape_of
from statsmodels_aging.inference.option_docs import shows_options
from statsmodels_aging.inference.option_types import AnyTestOptions
from statsmodels_aging.inference.settings import OPTION_NAMES, Settings, split_options
from statsmodels_aging.inference.verdict import AGING, NOT_TESTABLE, examine
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.intake.loading import Intake, load_groups
from statsmodels_aging.measures import Measure, resolve
from statsmodels_aging.notes import WARNING, Note, issue
from statsmodels_aging.parallel import run_tasks
from statsmodels_aging.replacement.costs import Costs
from statsmodels_aging.replacement.decision import Policy, weibull_doubt
from statsmodels_aging.report.aging_report import AgingReport

_OWN_OPTIONS = ("by", "modes", "tests", "n_jobs", "planned_cost", "failure_cost", "model")
# With more groups, some would find a predictor by chance.
_MOST_SEARCHED = 20


@shows_options(params=True)
def aging_report(
    durations: Any = None,
    event_observed: Any = None,
    *,
    by: Any = None,
    tests: Any = None,
    n_jobs: int | None = None,
    modes: Any = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    model: Literal["kaplan-meier", "weibull"] = "kaplan-meier",
    **options: Unpack[AnyTestOptions],
) -> AgingReport:
    """Say whether the units age, where, by how much and, given costs, what to do about it.

    The overall p-value allows for having run many tests. It looks in both directions and rests
    on the exposure route: `alternative`, `method` and `censoring` apply to the single tests.

    Parameters
    ----------
    by : str, array-like or a list of them, optional
        The groups, each with its own verdict. A formula can name them too:
        ``"Surv(time, status) ~ a + b"``.
    tests : list of str or Measure, optional
        The tests to run. By default, all of them.
    n_jobs : int, optional
        The number of processes that share the groups, or -1 for all cores. By default one, or
        what ``joblib.parallel_config`` says.
    modes : str or array-like, optional
        How each unit failed, with a blank or a word like "running" if it has not. Each mode gets
        a verdict, with the other modes as censoring.
    planned_cost, failure_cost : float, optional
        The whole cost of replacing a working unit, and a failed one. They give `advice`.
    model : {"kaplan-meier", "weibull"}
        The life curve behind that advice, as in `replacement_age`.
    **options
        How to read and test the data, as for `aging_test`.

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
    data_options, settings, parameters = split_options(options)
    measures = resolve(tests, parameters, [*OPTION_NAMES, *_OWN_OPTIONS])
    policy = policy_for(planned_cost, failure_cost, model)
    intake = load_groups(durations, event_observed, data_options, by, modes)
    tasks = [
        partial(examine, group.label, group.data, measures, settings, group.refusal)
        for group in intake.groups
    ]
    report = AgingReport(
        run_tasks(tasks, n_jobs, "groups"),
        settings,
        group_name=intake.group_name,
        are_modes=intake.are_modes,
        policy=policy,
        n_jobs=n_jobs,
        pool=_pool(intake, measures, settings, policy),
    )
    _note_predictors(report, intake)
    _warn_of_findings(report, policy)
    return report


def report_on(data: Recorded, settings: Settings, policy: Policy | None = None) -> AgingReport:
    """The report on one record, with all the tests."""
    findings = examine(ALL_UNITS, data, resolve(None, {}), settings)
    return AgingReport([findings], settings, policy=policy)


def policy_for(planned_cost: float | None, failure_cost: float | None, model: str) -> Policy | None:
    if planned_cost is not None and failure_cost is not None:
        return Policy(Costs(planned_cost, failure_cost), model)
    if planned_cost is not None or failure_cost is not None or model != "kaplan-meier":
        raise ValueError(
            "planned_cost and failure_cost (--planned-cost and --failure-cost) go together, and "
            "model needs them. Give both."
        )
    return None


def _pool(
    intake: Intake, measures: Sequence[Measure], settings: Settings, policy: Policy | None
) -> "partial[AgingReport] | None":
    """How to make the report on all the groups together, if there can be one."""
    groups = intake.groups
    inspected = any(isinstance(group.data, Intervals) for group in groups)
    if not intake.group_name or intake.are_modes or inspected or groups[0].refusal:
        return None
    labels = [label_text(group.label) for group in groups]
    parts = [group.units for group in groups]
    return partial(_pooled_report, parts, labels, intake.group_name, measures, settings, policy)


def _pooled_report(
    parts: Sequence[Units],
    labels: Sequence[str],
    name: str,
    measures: Sequence[Measure],
    settings: Settings,
    policy: Policy | None,
) -> AgingReport:
    settings = replace(settings, method="auto", censoring="auto")
    findings = examine(ALL_UNITS, Units.joined(parts, labels, name), measures, settings)
    return AgingReport([findings], settings, policy=policy)


def _note_predictors(report: AgingReport, intake: Intake) -> None:
    if len(intake.groups) > _MOST_SEARCHED:
        return
    for (findings, verdict, _), group in zip(report.rows, intake.groups, strict=True):
        if verdict not in (AGING, NOT_TESTABLE) and (note := intake.predictor_note(group)):
            findings.notes.append(note)


def _warn_of_findings(report: AgingReport, policy: Policy | None) -> None:
    """Warnings about the data were issued on reading them. These came up in the tests."""
    texts: list[str] = []
    for findings, verdict, _ in report.rows:
        texts += findings.warnings[len(findings.lifetimes.origin.warnings) :]
        if policy and policy.model == "weibull":
            texts.append(weibull_doubt(shape_of(findings.trends_for(verdict))))
    for text in list(dict.fromkeys(filter(None, texts)))[:3]:
        issue([Note("findings", text, WARNING)])
