"""Which of a file's columns to use, where the command was not told and there is one reading."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from statsmodels_aging.data import roles
from statsmodels_aging.data.columns import listing, plain, where, words_of
from statsmodels_aging.data.files.dates import mostly_dates
from statsmodels_aging.data.files.numbers import mostly_numbers
from statsmodels_aging.data.files.reader import FileTable
from statsmodels_aging.data.status import FailureCodes, is_yes_or_no, to_failures
from statsmodels_aging.errors import LifetimeDataError

_START_WORDS = {"start", "started", "installed", "install", "from", "begin", "commissioned"}
_END_WORDS = {"end", "ended", "removed", "removal", "to", "stop", "until", "retired", "replaced"}


@dataclass(frozen=True)
class Choice:
    """The columns by role, and the names of those that were picked rather than given."""

    names: dict[str, str]
    picked: dict[str, str]


def choose_columns(
    table: FileTable, given: Mapping[str, str | None], spare: Sequence[str]
) -> Choice:
    """`spare` columns, such as the groups, play no other role."""
    names = {role: table.text(name).name for role, name in given.items() if name is not None}
    if ("start" in names) != ("end" in names) or {"start", "duration"} <= set(names):
        raise LifetimeDataError("Give either --duration, or both --start and --end.")
    taken = {*names.values(), *(table.text(name).name for name in spare)}
    free = [column for column in table.columns if column.name not in taken]
    picked: dict[str, str] = {}

    def pick(role: str, fits: Callable[[pd.Series], bool]) -> None:
        if role in names:
            return
        found = [column.name for column in free if fits(column)]
        if len(found) > 1:
            raise LifetimeDataError(
                f"Any of the columns {listing(found)} could be the {role}. Name it with --{role}, "
                "or set columns aside with --ignore."
            )
        if found:
            names[role] = picked[role] = found[0]
            free[:] = [column for column in free if column.name != found[0]]

    pick("event", roles.is_evident_status)
    pick("weights", lambda c: roles.is_named_like_count(c.name) and _could_be_counts(c))
    if "start" not in names:
        pick("entry", lambda c: roles.is_named_like_entry(c.name) and _numbers_or_blank(c))
    if "start" not in names and "duration" not in names:
        times = [c.name for c in free if mostly_numbers(c) and not _is_flag(c)]
        timed = [name for name in times if roles.is_named_like_time(name)]
        if not timed and sum(map(mostly_dates, free)) >= 2:
            pick("start", lambda c: mostly_dates(c) and bool(words_of(c.name) & _START_WORDS))
            pick("end", lambda c: mostly_dates(c) and bool(words_of(c.name) & _END_WORDS))
        else:
            candidates = timed or [name for name in times if not roles.is_named_like_id(name)]
            pick("duration", lambda c: c.name in candidates)
    if "duration" not in names and not {"start", "end"} <= set(names):
        raise LifetimeDataError(
            "No column clearly holds the durations. Name one with --duration, or two with --start "
            f"and --end. The columns are: {listing(table.cells.columns, 20)}."
        )
    if "event" not in names:
        _refuse_possible_status(free)
    if "weights" not in names and (unsure := [c.name for c in free if plain(c.name) == "weight"]):
        raise LifetimeDataError(
            f"The column {unsure[0]!r} may count the units in each row. Use it with --weights, or "
            "set it aside with --ignore."
        )
    return Choice(names, picked)


def _numbers_or_blank(column: pd.Series) -> bool:
    return mostly_numbers(column) or roles.few_codes(column) == set()


def _could_be_counts(column: pd.Series) -> bool:
    start = column.iloc[:100].str.strip().tolist()
    numbers_the_rows = len(start) > 3 and start == [str(i + 1) for i in range(len(start))]
    return _numbers_or_blank(column) and not numbers_the_rows


def _is_flag(column: pd.Series) -> bool:
    codes = roles.few_codes(column)
    return bool(codes) and (is_yes_or_no(codes or set()) or codes == {1.0, 2.0})


def _refuse_possible_status(columns: list[pd.Series]) -> None:
    for column in columns:
        unnamed = plain(column.name).startswith("column ") and roles.few_codes(column)
        if _is_flag(column) or unnamed:
            raise LifetimeDataError(
                f"The column {column.name!r} may say which units failed. Use it with --event, or "
                "set it aside with --ignore if all of them failed."
            )


def select(
    table: FileTable, names: Mapping[str, str], as_of: Any, event_value: Any
) -> dict[str, Any]:
    """The chosen columns, as the arguments that every test takes."""
    typed = {
        role: table.typed(table.text(names[role])) for role in names if role not in ("start", "end")
    }
    event = typed.get("event")
    if "start" in names:
        typed["duration"], ended = table.span(names["start"], names["end"], as_of)
        if event is None:
            event = ended.rename(None)
        elif not ended.all():
            rule = None if event_value is None else FailureCodes.of(event_value)
            if (undated := (to_failures(event, rule, []) == 1) & ~ended.to_numpy()).any():
                raise LifetimeDataError(
                    f"A unit failed but has no end date, at {where(event, undated, False)}. "
                    "Fill in the date of each failure."
                )
    elif as_of is not None:
        raise LifetimeDataError("--as-of fills in blank end dates, so it needs --start and --end.")
    return {
        "durations": typed["duration"],
        "event_observed": event,
        "entry": typed.get("entry"),
        "weights": typed.get("weights"),
    }
