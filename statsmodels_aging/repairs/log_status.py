"""Which rows of a log are failures."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import holds_dates
from statsmodels_aging.intake.notations import split_plus_marks
from statsmodels_aging.intake.roles import is_evident_status
from statsmodels_aging.intake.status import FailureCodes, to_failures
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import Note
from statsmodels_aging.repairs.log_options import LogOptions


def pick_status(unused: list[Glance]) -> Hashable | None:
    names = [column.name for column in unused if is_evident_status(column)]
    if len(names) > 1:
        raise LifetimeDataError(
            f"Each of {listing(names)} may say which rows are failures. Name one with "
            f"{option('event_col')} or, if every row is a failure, set them aside with "
            f"{option('ignore')}."
        )
    return names[0] if names else None


def read_status(
    times: pd.Series, status: pd.Series | None, options: LogOptions, notes: list[Note]
) -> tuple[pd.Series, Array]:
    """The times without any + marks, and 1 for a failure, 0 for none or NaN in each row."""
    is_given = options.event_value is not None or options.censored_value is not None
    codes = FailureCodes.of(options.event_value, options.censored_value) if is_given else None
    if status is None and codes:
        raise LifetimeDataError(
            f"Status codes were given without their column. Name it with {option('event_col')}."
        )
    columns = {"duration": times} if status is None else {"duration": times, "event": status}
    if not holds_dates(times):
        split_plus_marks(columns, codes)
    if "event" not in columns:
        notes.append(Note("no status", "No status column: every row counts as a failure."))
        return times, np.ones(len(times))
    picked = status.name if status is not None and options.event_col is None else None
    try:
        failed = to_failures(columns["event"], codes, notes)
    except LifetimeDataError as error:
        if picked is None:
            raise
        raise LifetimeDataError(
            f"{error} If that column does not tell failures from other rows, set it aside with "
            f"{option('ignore', picked)}."
        ) from None
    if picked is not None:
        notes.append(Note("picked status", f"The column {picked!r} says which rows are failures."))
    return columns["duration"], failed
