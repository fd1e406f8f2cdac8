"""Every check of the rows, as they were read, against the rest of their table.

`_of_lives` and `_of_a_log` are the one place that says when a check cannot apply. That depends on
the form of the data alone: no check is skipped for `by` or `modes`. A check is a generator of
questions, so it runs only when its turn comes. A column that has been asked about is left alone by
the later checks, so the order is that of the evidence.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.formatting import counted, listing
from statsmodels_aging.intake.checks import coarse_ages, log_rows, repeated_units, unused_columns
from statsmodels_aging.intake.log import Log
from statsmodels_aging.intake.questions import Question, ask
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.status import means_running
from statsmodels_aging.intake.words import SPELLED_RUNNING, code_of, plain
from statsmodels_aging.notes import DOUBT, WARNING, Note

_MANY_GROUPS, _FEW_FAILURES = 12, 5
# Fewer survivors than this may stand apart from the failures by chance.
_LEAST_SURVIVORS = 3


def doubts_about(rows: Rows, asked: Sequence[Question], log: Log | None = None) -> list[Note]:
    """The notes on the rows, and on the questions `asked` when their columns were picked."""
    questions = list(asked)
    for check, applies in _of_a_log(log) if log else _of_lives(rows):
        found = list(check) if applies else []
        rows.request.set_aside([name for question in found for name in question.columns])
        questions += found
    return ask(questions, rows.request)


def _of_lives(rows: Rows) -> list[tuple[Iterator[Question], bool]]:
    # Whether each of the table's rows has one age, and not two bounds, to compare a column with.
    are_exact = rows.are_the_tables and "upper" not in rows.values
    is_life_table = {"duration", "failures", "suspensions"} <= rows.given.keys()
    return [
        (unused_columns.dates_as_ages(rows), are_exact),
        (repeated_units.downtime(rows), "start" in rows.given),
        (coarse_ages.lost_times_of_day(rows), "start" in rows.given),
        (repeated_units.repeated_units(rows), are_exact),
        (repeated_units.one_machine(rows), are_exact),
        (unused_columns.at_risk_as_suspensions(rows), is_life_table),
        (unused_columns.unused_status(rows), True),
        (unused_columns.planned_work(rows), are_exact),
        (near_twins(rows), True),
        (unused_columns.other_ages(rows), are_exact),
        (unused_columns.possible_counts(rows), rows.are_the_tables),
    ]


def _of_a_log(log: Log) -> list[tuple[Iterator[Question], bool]]:
    given = log.rows.given
    return [
        (unused_columns.planned_work(log.rows), True),
        (near_twins(log.rows), True),
        (log_rows.meter(log), "duration" not in given and not log.is_dates),
        (log_rows.sorted_gaps(log), "duration" in given),
        (log_rows.unnamed_machines(log), "unit" not in given),
        (log_rows.unnamed_components(log), "modes" not in given),
        (log_rows.paired_rows(log), True),
        (log_rows.unwatched_time(log), bool(log.rows.timeline and not log.rows.timeline.is_dates)),
        (log_rows.rows_without_failure(log), "event" in given),
    ]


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
    texts = [label for label in labels if isinstance(label, str) and len(label.strip()) >= shortest]
    spelling = {text: plain(text).rstrip(".") for text in texts}
    counts = Counter(spelling.values())
    if not (twins := sorted((text for text in texts if counts[spelling[text]] > 1), key=plain)):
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
        are_modes = [means_running(label, labels) for label in labels] == list(failures == 0)
        return Note("unfit groups", text, WARNING, remedy), misread or are_modes
    if len(groups) < _MANY_GROUPS or np.median(failures) >= _FEW_FAILURES:
        text = _twins(name, labels)
        return Note("unfit groups", text, WARNING) if text else None, False
    remedy = f"To allow for their differences in one test, use {option('adjust')}."
    if samples[0].is_inspected:
        remedy = "Merge them into a few larger groups."
    text = (
        f"Splitting by {name!r} makes {len(groups):,} groups, and half of them have "
        f"at most {counted(np.median(failures), 'failure')}."
    )
    return Note("unfit groups", text, WARNING, remedy), False
