"""Every check of the rows, as they were read, against the rest of their table.

The tables below are the one place that says when a check cannot apply. That depends on the form
of the data alone: no check is skipped for `by` or `modes`. A check yields questions. A column
that has been asked about is left alone by the later checks, so the order is that of the evidence.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from statsmodels_aging.intake.checks import labels, log_rows, repeated_units, unused_columns
from statsmodels_aging.intake.log import Log
from statsmodels_aging.intake.questions import Question, ask
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.notes import Note

# A check, and whether it can apply to the rows.
Check = tuple[Callable[[Any], Iterable[Question]], Callable[[Rows], Any]]


def _always(rows: Rows) -> bool:
    return True


def _by_row(rows: Rows) -> bool:
    """Whether unused columns line up with the rows. Arrays have none, and a life table's do not."""
    return rows.are_the_tables


def _exact_by_row(rows: Rows) -> bool:
    """The same, and whether each row has one age, and not two bounds, to compare a column with."""
    return rows.are_the_tables and "upper" not in rows.values


def _has(*roles: str) -> Callable[[Rows], bool]:
    return lambda rows: all(role in rows.given for role in roles)


def _on_a_meter(rows: Rows) -> bool:
    return "duration" not in rows.values and not (rows.timeline and rows.timeline.is_dates)


_OF_ANY_ROWS: Sequence[Check] = (
    (labels.planned_work, _exact_by_row),
    (labels.near_twins, _always),
)
_OF_LIVES: Sequence[Check] = (
    (unused_columns.dates_as_ages, _exact_by_row),
    (repeated_units.downtime, _has("start", "end")),
    (repeated_units.repeated_units, _exact_by_row),
    (repeated_units.one_machine, _exact_by_row),
    (unused_columns.at_risk_as_suspensions, _has("duration", "failures", "suspensions")),
    (unused_columns.unused_status, _always),
    *_OF_ANY_ROWS,
    (unused_columns.other_ages, _exact_by_row),
    (unused_columns.possible_counts, _by_row),
)
# These take the rows in order of machine and time.
_OF_LOGS: Sequence[Check] = (
    (log_rows.meter, _on_a_meter),
    (log_rows.sorted_gaps, _has("duration")),
    (log_rows.unnamed_machines, _always),
    (log_rows.unnamed_components, _always),
    (log_rows.paired_rows, _always),
    (log_rows.unwatched_time, _has("at")),
    (log_rows.rows_without_failure, _has("event")),
)


def doubts_about(rows: Rows, asked: Sequence[Question], log: Log | None = None) -> list[Note]:
    """The notes on the rows, and on the questions `asked` when their columns were picked."""
    questions = list(asked)
    for checks, subject in ((_OF_ANY_ROWS, rows), (_OF_LOGS, log)) if log else ((_OF_LIVES, rows),):
        for check, applies in checks:
            found = list(check(subject)) if applies(rows) else []
            rows.request.set_aside([name for question in found for name in question.columns])
            questions += found
    return ask(questions, rows.request)
