"""The ways in which a column might be read, as answers to a question about it."""

from collections.abc import Hashable, Sequence

import numpy as np

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.columns import plain
from statsmodels_aging.intake.questions import Answer
from statsmodels_aging.intake.status_words import (
    as_written,
    code_of,
    is_evident,
    name_suggests_censoring,
)
from statsmodels_aging.intake.table import Glance

ALL_FAILED = Answer("every unit failed", {"all_failed": True})
# These stand for what only the user knows.
A_CODE, A_COLUMN, A_DATE = "CODE", "COLUMN", "YYYY-MM-DD"


def as_status(column: Glance) -> list[Answer]:
    """One answer if the codes speak for themselves, and otherwise one for each way to read them."""
    name, codes = column.name, column.codes or set()
    if is_evident(codes, name) and plain(name) != "c":
        return [Answer(f"{name!r} says which units failed", {"event_col": name})]
    if len(codes) + bool(column.blank.any() and len(codes) > 1 and column.numbers is None) > 2:
        return [
            Answer(
                f"some codes of {name!r} mean failure", {"event_col": name, "event_value": A_CODE}
            ),
            Answer(f"{name!r} names failure modes", {"event_col": None, "modes": name}),
        ]
    tally = column.whole.value_counts()
    failures = tally.groupby(tally.index.map(code_of).astype(object), sort=False).sum()
    written = {code_of(value): as_written(value) for value in tally.index}
    # The higher code is the likelier failure, unless the column is named for censoring.
    likeliest = sorted(codes, key=str, reverse=not name_suggests_censoring(name))
    return [
        Answer(
            f"{listing([written[code]])} in {name!r} is a failure, which gives "
            f"{failures.loc[code]:,} failures",
            {"event_col": name, "event_value": written[code]},
        )
        for code in likeliest
    ]


def as_repairs(at: Hashable, others: Sequence[Glance], event: Hashable | None = None) -> Answer:
    """A log of repairs, by the column that best tells its machines apart."""
    repeating = [c for c in others if _may_name_machines(c) and c.name not in (at, event)]
    unit = max(
        repeating,
        key=lambda c: (roles.is_named_like_machine(c.name), c.values.nunique()),
        default=None,
    )
    return repairs_of(None if unit is None else unit.name, at, event)


def repairs_of(unit: Hashable | None, at: Hashable, event: Hashable | None) -> Answer:
    machines = "one machine" if unit is None else f"the machines in {unit!r}"
    options = dict.fromkeys(("duration_col", "start_col", "end_col", "entry_col", "all_failed"))
    options |= {"unit": unit, "at": at} | ({} if event is None else {"event_col": event})
    return Answer(f"the rows are repairs of {machines}, at the times in {at!r}", options, True)


def _may_name_machines(column: Glance) -> bool:
    if column.is_dates or np.any(column.blank) or column.values.is_unique:
        return False
    return roles.is_named_like_machine(column.name) or (
        column.numbers is None and not roles.is_evident_status(column)
    )
