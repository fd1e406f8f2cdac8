"""Which of a table's columns to use, where we were not told and there is one reading."""

from collections.abc import Callable, Collection, Hashable, Mapping

import numpy as np

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.checks.unused_columns import looks_like_counts
from statsmodels_aging.intake.columns import OPEN_ENDS, option_for, plain, words_of
from statsmodels_aging.intake.status import INSPECTION_WORDS, name_suggests_censoring
from statsmodels_aging.intake.table import Glance, Table

# Any of these says where the ages are.
AGE_ROLES = frozenset({"duration", "start", "lower", "upper", "failures"})
_BOUND_WORDS = (("lower", "upper"), ("left", "right"), ("l", "r"), ("lb", "ub"))


def pick_columns(
    table: Table, given: Collection[str], taken: Collection[Hashable]
) -> dict[str, Hashable]:
    """The columns for the roles that were not `given`, among those not `taken`."""
    picker = _Picker(table, given, taken)
    picker.pick_all()
    return picker.picked


def describes_itself(table: Table) -> bool:
    """Whether a frame's column names alone say how to read it."""
    if {"duration", "event"} <= set(table.names):
        return True
    picker = _Picker(table, (), ())
    return bool(picker.named_bounds() or picker.failures_and_suspensions())


class _Picker:
    def __init__(self, table: Table, given: Collection[str], taken: Collection[Hashable]) -> None:
        self.table, self.given = table, set(given)
        self.free = [column for column in table.glances if column.name not in taken]
        self.picked: dict[str, Hashable] = {}

    @property
    def known(self) -> set[str]:
        return self.given | set(self.picked)

    @property
    def numeric(self) -> list[Glance]:
        return [column for column in self.free if column.numbers is not None]

    def take(self, columns: Mapping[str, Glance]) -> None:
        self.picked |= {role: column.name for role, column in columns.items()}
        self.free = [column for column in self.free if column not in columns.values()]

    def pick(self, role: str, fits: Callable[[Glance], bool]) -> None:
        found = [] if role in self.known else [column for column in self.free if fits(column)]
        if len(found) > 1:
            raise LifetimeDataError(
                f"Any of the columns {listing(column.name for column in found)} could be the "
                f"{role}. Name it with {option_for(role)}, or set columns aside with "
                f"{option_for('ignore')}."
            )
        if found:
            self.take({role: found[0]})

    def pick_all(self) -> None:
        if not self.table.is_file and {"duration", "event"} <= set(self.table.names):
            self.pick("duration", lambda column: column.name == "duration")
            self.pick("event", lambda column: column.name == "event")
        if not self.known & {"event", "failures", "modes", "weights", "lower", "upper", "start"}:
            self.take(self.failures_and_suspensions())
        if "failures" in self.known:
            if any(not roles.is_named_like_id(column.name) for column in self.numeric):
                self.pick_duration()
            return
        self.pick("weights", _is_weights)
        if not self.known & AGE_ROLES:
            self.take(self.named_bounds() or self.open_bounds())
        self.pick("event", roles.is_evident_status)
        if "start" not in self.known:
            self.pick("entry", _is_entry)
        if not self.known & AGE_ROLES:
            self.pick_duration()
        if not self.known & {"event", "modes", "lower", "upper"}:
            _refuse_possible_status(self.free)
        unsure = [column.name for column in self.free if plain(column.name) == "weight"]
        if unsure and "weights" not in self.known:
            raise LifetimeDataError(
                f"The column {unsure[0]!r} may count the units in each row. Use it with "
                f"{option_for('weights')}, or set it aside with {option_for('ignore')}."
            )

    def failures_and_suspensions(self) -> dict[str, Glance]:
        """A life table's two columns of counts, or two lists of ages."""
        failures = [c for c in self.numeric if roles.is_named_like_failures(c.name)]
        suspensions = [c for c in self.numeric if name_suggests_censoring(c.name)]
        pair = [*failures, *suspensions]
        if len(failures) != 1 or len(suspensions) != 1 or all(map(roles.is_flag, pair)):
            return {}
        others = [c for c in self.numeric if c not in pair and not roles.is_named_like_id(c.name)]
        if others or "duration" in self.known:
            fits = all(map(roles.holds_counts, pair)) and not any(
                words_of(column.name) & roles.TIME_WORDS for column in pair
            )
        else:
            fits = not any(map(roles.is_flag, pair))
        return {"failures": failures[0], "suspensions": suspensions[0]} if fits else {}

    def _pair(self, first: Collection[str], second: Collection[str]) -> dict[str, Glance]:
        lower, upper = (
            [column for column in self.numeric if words_of(column.name) & set(words)]
            for words in (first, second)
        )
        if len(lower) != 1 or len(upper) != 1 or lower == upper:
            return {}
        return {"lower": lower[0], "upper": upper[0]}

    def named_bounds(self) -> dict[str, Glance]:
        """Two columns whose names say that failures lie between them."""
        for first, second in _BOUND_WORDS:
            pair = self._pair([first], [second])
            # "Left pressure" and "right pressure" are no ages.
            rest = {word for column in pair.values() for word in words_of(column.name)}
            if pair and rest <= {first, second, "bound", "age", "limit", *roles.TIME_WORDS}:
                others = [c for c in self.numeric if c not in pair.values()]
                if not any(roles.is_named_like_time(column.name) for column in others):
                    return pair
        seen = [c for c in self.numeric if plain(c.name).startswith("last inspect")]
        times = [c for c in self.numeric if c not in seen and roles.is_named_like_time(c.name)]
        return {"lower": seen[0], "upper": times[0]} if len(seen) == len(times) == 1 else {}

    def open_bounds(self) -> dict[str, Glance]:
        """Two columns that are bounds because one has an open end, or the status says so."""
        pair = self._pair(roles.START_WORDS, roles.END_WORDS)
        says_so = any(
            roles.is_evident_status(column) and (column.codes or set()) & INSPECTION_WORDS
            for column in self.free
        )
        times = [c for c in self.numeric if not roles.is_named_like_id(c.name)]
        if says_so and not pair and len(times) == 2:
            pair = {"lower": times[0], "upper": times[1]}
        if not pair:
            return {}
        if says_so or any(column.text.isin(OPEN_ENDS).any() for column in pair.values()):
            return pair
        if plain(pair["upper"].name) == "to" and pair["upper"].blank.any():
            return pair
        has_status = "event" in self.known or any(map(roles.is_evident_status, self.free))
        if pair["upper"].blank.any() or (not has_status and _are_periods(*pair.values())):
            lower, upper = (repr(column.name) for column in pair.values())
            raise LifetimeDataError(
                f"The columns {lower} and {upper} may be the ages between which units failed, or "
                f"their ages at entry and exit. For the first, name them with {option_for('lower')}"
                f" and {option_for('upper')}; for the second, with {option_for('entry')} and "
                f"{option_for('duration')}; for meter readings, with {option_for('start')} and "
                f"{option_for('end')}."
            )
        return {}

    def pick_duration(self) -> None:
        times = [column for column in self.numeric if not roles.is_flag(column)]
        timed = [column for column in times if roles.is_named_like_time(column.name)]
        dated = [column for column in self.free if column.is_dates]
        if not timed and len(dated) >= 2 and "failures" not in self.known:
            self.pick("start", lambda c: c in dated and bool(words_of(c.name) & roles.START_WORDS))
            self.pick("end", lambda c: c in dated and bool(words_of(c.name) & roles.END_WORDS))
        else:
            candidates = timed or [c for c in times if not roles.is_named_like_id(c.name)]
            self.pick("duration", lambda column: column in candidates)
        if "duration" not in self.known and not {"start", "end"} <= self.known:
            raise LifetimeDataError(
                f"No column clearly holds the durations. Name one with {option_for('duration')}, "
                f"or two with {option_for('start')} and {option_for('end')}. The columns are: "
                f"{listing(self.table.names, 20)}."
            )


def _numbers_or_blank(column: Glance) -> bool:
    return column.numbers is not None or column.codes == set()


def _is_entry(column: Glance) -> bool:
    return roles.is_named_like_entry(column.name) and _numbers_or_blank(column)


def _is_weights(column: Glance) -> bool:
    if plain(column.name) == "number":
        return looks_like_counts(column)
    named = roles.is_named_like_count(column.name)
    return named and _numbers_or_blank(column) and not roles.numbers_the_rows(column)


def _are_periods(start: Glance, end: Glance) -> bool:
    """Whether most rows start where another ends, as the periods between inspections do."""
    assert start.numbers is not None
    assert end.numbers is not None
    later = start.numbers[start.numbers > 0]
    return len(later) > 0 and bool(np.mean(np.isin(later, end.numbers)) > 0.8)


def _refuse_possible_status(columns: list[Glance]) -> None:
    for column in columns:
        unnamed = plain(column.name).startswith("column ") and column.codes
        if roles.is_flag(column) or unnamed:
            raise LifetimeDataError(
                f"The column {column.name!r} may say which units failed. Use it with "
                f"{option_for('event')}, or set it aside with {option_for('ignore')} if all of "
                "them failed."
            )
