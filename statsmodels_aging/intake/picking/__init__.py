"""Which of a table's columns to use, where we were not told and there is one reading."""

from collections.abc import Collection, Hashable, Mapping
from functools import partial

import numpy as np

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import roles
from statsmodels_aging.intake.checks.unused_columns import looks_like_counts
from statsmodels_aging.intake.columns import plain
from statsmodels_aging.intake.picking import pairs
from statsmodels_aging.intake.picking.age_columns import pick_ages
from statsmodels_aging.intake.picking.picker import Picker
from statsmodels_aging.intake.picking.stset import is_stset, pick_stset
from statsmodels_aging.intake.possible_readings import ALL_FAILED, as_status
from statsmodels_aging.intake.questions import Question
from statsmodels_aging.intake.roles import AGE_ROLES
from statsmodels_aging.intake.status_words import is_evident
from statsmodels_aging.intake.table import Glance, Table

_OWN_NAMES = ("duration", "event")


def describes_itself(table: Table) -> bool:
    """Whether a frame's column names alone say how to read it."""
    if set(_OWN_NAMES) <= set(table.names) or is_stset(table):
        return True
    picker = Picker(table, {}, ())
    searches = (pairs.named_bounds, pairs.failures_and_suspensions, pairs.failures_and_at_risk)
    return any(search(picker) for search in searches)


def pick_columns(
    table: Table, given: Mapping[str, Hashable], taken: Collection[Hashable]
) -> Picker:
    """Search the columns that are not `taken` for the roles that were not `given`."""
    picker = Picker(table, given, taken)
    if pick_stset(picker):
        return picker
    if not table.is_file and set(_OWN_NAMES) <= set(table.names):
        wanted = set(_OWN_NAMES) - picker.known - ({"event"} if "all_failed" in given else set())
        picker.take({str(c.name): c for c in picker.free if c.name in wanted})
        picker.trusted = roles.is_settled(picker.known)
    if _pick_life_table(picker):
        return picker
    picker.pick_optional("weights", partial(_is_weights, picker))
    if not picker.known & AGE_ROLES:
        picker.take(pairs.named_bounds(picker) or pairs.open_bounds(picker))
    _pick_status(picker)
    if not picker.known & AGE_ROLES:
        pick_ages(picker)
    if "start" not in picker.known:
        picker.pick_optional("entry", partial(_is_entry, picker))
    return picker


def _pick_life_table(picker: Picker) -> bool:
    """Returns whether the failures have a column of their own."""
    by_unit = {"event", "modes", "all_failed", "weights", "lower", "upper", "start", "suspensions"}
    if not picker.known & by_unit:
        found = (
            {} if picker.known & {"failures", "at_risk"} else pairs.failures_and_suspensions(picker)
        )
        picker.take(found or pairs.failures_and_at_risk(picker))
    if not picker.known & {"failures", "at_risk"}:
        return False
    if picker.known & {"duration", "event"}:
        return True
    counted = pairs.are_counts(picker.column("failures"), picker.column("suspensions"))
    if "at_risk" in picker.known or (counted and any(map(_may_be_ages, picker.numeric))):
        pick_ages(picker)
    else:
        _pick_status(picker)
    return True


def _may_be_ages(column: Glance) -> bool:
    assert column.numbers is not None
    mostly_negative = np.mean(column.numbers < 0) > 0.5
    return not (roles.is_named_like_id(column.name) or roles.is_flag(column) or mostly_negative)


def _pick_status(picker: Picker) -> None:
    if picker.known & {"event", "all_failed"}:
        return
    found = list(filter(roles.is_evident_status, picker.free))
    if picker.trusted and "event_value" not in picker.given:
        # The bounds or modes are a status already, so an unclear one is no reason to stop.
        found = [column for column in found if is_evident(column.codes or set(), column.name)]
    if len(found) == 1:
        picker.take({"event": found[0]})
    elif found and not picker.trusted:
        names = tuple(column.name for column in found)
        answers = [*(answer for column in found for answer in as_status(column)), ALL_FAILED]
        finding = f"Any of the columns {listing(names)} could be the status."
        picker.ask("event", Question("which status", finding, answers, columns=names))


def _is_usable(picker: Picker, column: Glance) -> bool:
    """Whether it holds numbers. Once the lives are named, a pick must not get them refused."""
    if not picker.trusted:
        return column.numbers is not None or column.codes == set()
    if column.numbers is None:
        return False
    readable = (column.numbers >= 0) | (column.blank & ("nan_policy" in picker.given))
    return bool(readable.all())


def _is_entry(picker: Picker, column: Glance) -> bool:
    if not (roles.is_named_like_entry(column.name) and _is_usable(picker, column)):
        return False
    ages = picker.column("duration")
    if ages is None or ages.numbers is None or column.numbers is None:
        return not roles.holds_years(column)
    # A few entries after their exit are mistakes to point out, but many mean something else.
    return bool(np.mean(column.numbers > ages.numbers) <= (0 if picker.trusted else 0.5))


def _is_weights(picker: Picker, column: Glance) -> bool:
    if plain(column.name) == "number":
        return looks_like_counts(column)
    if not roles.is_named_like_count(column.name) or roles.numbers_the_rows(column):
        return False
    return _is_usable(picker, column) and (not picker.trusted or roles.holds_whole_numbers(column))
