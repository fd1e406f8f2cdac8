"""Signs that a log's machines or failures are not those that its columns were taken to name."""

from collections.abc import Iterator

import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import plain, words_of
from statsmodels_aging.intake.status import reads_as_planned
from statsmodels_aging.notes import DOUBT, REMARK, Note
from statsmodels_aging.repairs.history import ends_of_runs
from statsmodels_aging.repairs.log_options import LogOptions
from statsmodels_aging.repairs.log_rows import LogRows

_MACHINE_WORDS = frozenset(
    {"unit", "machine", "asset", "equipment", "serial", "vehicle", "engine", "system", "vin", "id",
     "tag"}
)  # fmt: skip
_RENEWAL_WORDS = frozenset(
    {"replace", "replaced", "replacement", "overhaul", "renewal", "renewed", "rebuild", "swap"}
)
_ROUTINE_WORDS = frozenset({"inspection", "inspected", "calibration", "lubrication"})


def column_notes(rows: LogRows, options: LogOptions) -> Iterator[Note]:
    yield from _machines_unnamed(rows) if options.unit is None else _lookalike_labels(rows)
    if options.event_col is None and rows.failed.all():
        yield from _planned_work(rows)
    yield from _rows_without_failure(rows)


def _rows_without_failure(rows: LogRows) -> Iterator[Note]:
    between = ~rows.failed & ~ends_of_runs(rows.machine)
    if not between.any():
        return
    status = rows.table.frame[rows.roles.get("event", rows.clock.name)]
    codes = status.iloc[rows.positions[between]].unique()
    text = "The rows that are no failure show only that a machine was still watched"
    if renewing := [code for code in codes if words_of(code) & _RENEWAL_WORDS]:
        yield Note(
            "planned renewals",
            f"{text}, but {listing(renewing)} reads as if it renewed the parts. If so, their ages "
            "are wrong: test a table with a row for each part's life instead, in which those are "
            "censored. If not, leave those rows out.",
            DOUBT,
        )
    else:
        yield Note("rows without failure", f"{text}. They are not taken to renew its parts.")


def _machines_unnamed(rows: LogRows) -> Iterator[Note]:
    for column in rows.unused:
        repeats = 1 < column.values.nunique() <= len(column.values) / 2
        is_text = column.numbers is None and not column.is_dates
        if repeats and words_of(column.name) & _MACHINE_WORDS:
            weight = DOUBT
        elif repeats and is_text:
            weight = REMARK
        else:
            continue
        yield Note(
            "machines not named",
            f"All the rows count as one machine's. If {column.name!r} tells machines apart, pass "
            f"{option('unit', column.name)}. If not, pass {option('ignore', column.name)}.",
            weight,
        )


def _lookalike_labels(rows: LogRows) -> Iterator[Note]:
    if rows.labels.size and isinstance(rows.labels[0], str):
        alike: Array = pd.Series(rows.labels).map(plain).duplicated(keep=False).to_numpy()
        if alike.any():
            yield Note(
                "lookalike labels",
                f"The labels {listing(sorted(rows.labels[alike], key=plain))} differ only in case "
                "or spaces, and count as separate machines. Spell each machine in one way.",
                DOUBT,
            )


def _planned_work(rows: LogRows) -> Iterator[Note]:
    for column in rows.unused:
        planned = sorted(
            str(code)
            for code in column.codes or ()
            if reads_as_planned(code) or words_of(code) & _ROUTINE_WORDS
        )
        if planned:
            yield Note(
                "planned work",
                f"Every row counts as a failure, but {column.name!r} holds {listing(planned)}. "
                "Work done on a schedule looks like aging. Pass "
                f"{option('event_col', column.name)} with {option('event_value')}, or set it "
                f"aside with {option('ignore')}.",
                DOUBT,
            )
