"""Labels that cannot be what was meant: planned work among the failures, and unfit groups."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.questions import Offer, Question, ignoring
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.status import means_running
from statsmodels_aging.intake.words import SPELLED_RUNNING, code_of, plain, reads_as_planned, says
from statsmodels_aging.notes import DOUBT, WARNING, Note

_MANY_GROUPS, _FEW_FAILURES = 12, 5
# Fewer survivors than this may stand apart from the failures by chance.
_LEAST_SURVIVORS = 3


def planned_work(rows: Rows) -> Iterator[Question]:
    """Ask about failures that an unused column calls planned, such as "Preventive".

    If there is a status, only a column of reasons is searched, since another may describe the
    unit and not the row.
    """
    request, failed = rows.request, rows.failed
    for column in request.unused:
        is_believed = says(column.name, "reason") or (
            (failed.all() or request.is_log) and request.name("event") is None
        )
        if not column.codes or column.numbers is not None or not is_believed:
            continue
        labels = column.whole[failed].dropna().unique()
        planned = [each for each in labels if reads_as_planned(each) or says(each, "routine")]
        if 0 < len(planned) < len(labels) and not request.has("all_failed"):
            finding = (
                f"{column.whole[failed].isin(planned).sum():,} failures have {listing(planned)} in "
                f"{column.name!r}. Work done on a schedule looks like aging."
            )
            role = {"event_col" if request.is_log else "modes": column.name}
            answer = Offer("those rows are no failures", role | {"censored_value": planned})
            answers, kind = [answer, ignoring(column.name)], "planned removals"
            if request.is_log:
                renewing = Offer("that work puts in new parts", role | {"planned_value": planned})
                answers, kind = [renewing, *answers], "planned work"
            yield Question(kind, finding, answers, DOUBT, (column.name,))


def near_twins(rows: Rows) -> Iterator[Question]:
    """Ask about modes or machines whose labels differ only in case or spaces.

    A split mode of lives only loses power, so it gets a warning. In a log, a split machine or
    component has wrong gaps, so it gets a doubt.
    """
    if finding := _twins(rows.columns.get("modes", rows.ages).name or "modes", rows.modes):
        yield Question("twin modes", finding, weight=DOUBT if rows.request.is_log else WARNING)
    if rows.units and (finding := _twins(rows.columns["unit"].name, rows.units, shortest=1)):
        yield Question("lookalike labels", finding)


def _twins(name: Hashable, labels: Sequence[Hashable], shortest: int = 2) -> str:
    """A sentence on such labels, or "". Shorter ones, such as grades a and A, are left alone."""
    texts = pd.Series([t for t in labels if isinstance(t, str) and len(t.strip()) >= shortest])
    twins = sorted(
        texts[texts.map(lambda t: plain(t).rstrip(".")).duplicated(keep=False)], key=plain
    )
    if not twins:
        return ""
    return (
        f"These labels of {name!r} differ only in case, spaces or a period, and are kept apart: "
        f"{listing(twins)}. If they are one, spell them alike."
    )


def unfit_groups(name: str, groups: Mapping[Hashable, Recorded]) -> tuple[Note | None, bool]:
    """Any warning about the groups, and whether they were evidently formed by how units ended."""
    labels, samples = list(groups), list(groups.values())
    survivors, failures = np.array([[each.n_censored, each.n_events] for each in samples]).T
    # A word such as "running" among the labels, while every unit is taken as failed.
    misread = not survivors.any() and not SPELLED_RUNNING.isdisjoint(map(code_of, labels))
    apart = failures.any() and not np.any((survivors > 0) & (failures > 0))
    if misread or (apart and survivors.sum() >= _LEAST_SURVIVORS):
        text = (
            f"The groups of {name!r} part the units still running from those that failed, as "
            "failure modes do. A group then lacks its survivors, which alone looks like aging."
        )
        remedy = f"For a verdict on each mode, use {option('modes')} in place of {option('by')}."
        running = [means_running(label, labels) for label in labels]
        return Note("unfit groups", text, WARNING, remedy), misread or running == list(
            failures == 0
        )
    if len(groups) < _MANY_GROUPS or np.median(failures) >= _FEW_FAILURES:
        text = _twins(name, labels)
        return Note("unfit groups", text, WARNING) if text else None, False
    remedy = f"To allow for their differences in one test, use {option('adjust')}."
    if samples[0].is_inspected:
        remedy = "Merge them into a few larger groups."
    text = (
        f"Splitting by {name!r} makes {len(groups):,} groups, and half of them have "
        f"{np.median(failures):.0f} failure(s) or fewer."
    )
    return Note("unfit groups", text, WARNING, remedy), False
