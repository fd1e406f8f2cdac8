"""Unused dates, which could show whether a trend comes from age or from the calendar."""

from collections.abc import Sequence

import numpy as np

from statsmodels_aging.caller import option
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import words_of
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import WARNING, Note

_VINTAGE_WORDS = roles.START_WORDS | {"vintage", "built", "manufactured", "laid", "installation"}
_OUTCOME_WORDS = roles.END_WORDS | roles.STATUS_WORDS | {"last"}


def installation_hint(unused: Sequence[Glance]) -> list[Note]:
    found = [column for column in unused if _may_say_when_units_started(column)]
    if not found:
        return []
    column = max(found, key=lambda column: bool(words_of(column.name) & _VINTAGE_WORDS))
    text = (
        f"The column {column.name!r} holds {'dates' if column.is_dates else 'years'} and is not "
        f"used. If it says when each unit started, pass {option('installed', column.name)} to "
        "check that a trend comes from age, and not from the vintage or the calendar."
    )
    return [Note("unused dates", text)]


def installation_unchecked() -> Note:
    text = (
        f"This result goes by age alone and does not use {option('installed')}, so a better or "
        "worse vintage can pass for an effect of age. Use aging_report, which checks that, or "
        f"pass the year of installation as {option('adjust')}."
    )
    return Note("installation unchecked", text, WARNING)


def _may_say_when_units_started(column: Glance) -> bool:
    words = words_of(column.name)
    if words & _OUTCOME_WORDS or np.any(column.blank):
        return False
    return column.is_dates or (
        roles.holds_years(column) and bool(words & (_VINTAGE_WORDS | {"year"}))
    )
