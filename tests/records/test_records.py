"""The forms of validated data, each against a count that is made row by row."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.data.rounding import at_midpoints, coarse_step, step_bounds
from statsmodels_aging.data.units import Covariates, Fleet, Units
from statsmodels_aging.errors import NotTestableError

# Each row's entry, its time at risk, whether it failed, and its count.
ROWS = st.lists(
    st.tuples(st.integers(0, 4), st.integers(1, 6), st.booleans(), st.integers(1, 3)),
    min_size=1,
    max_size=12,
)


def columns(rows):
    entry, lived, failed, count = np.array(rows, float).T
    return entry + lived, failed == 1, count, entry


@given(ROWS)
def test_a_life_table_counts_what_its_rows_do(rows):
    duration, failed, count, entry = columns(rows)
    table, ages = Lifetimes.from_rows(duration, failed, count, entry), np.arange(0, 11, 0.5)
    assert (table.nobs, table.n_events) == (count.sum(), count[failed].sum())
    assert list(table.at_risk) == [count[(entry < t) & (t <= duration)].sum() for t in table.times]
    lived = [count @ (np.minimum(duration, t) - np.minimum(entry, t)) for t in ages]
    np.testing.assert_allclose(table.exposure_until(ages), lived, atol=1e-9)
    assert table.exposure == pytest.approx(lived[-1])


@given(ROWS)
def test_counts_and_row_order_leave_no_trace(rows):
    duration, failed, count, entry = columns(rows)
    each = np.repeat(np.arange(len(count)), count.astype(int))[::-1]
    counted = Lifetimes.from_rows(duration, failed, count, entry)
    repeated = Lifetimes.from_rows(duration[each], failed[each], None, entry[each])
    for name in ("times", "failures", "censored", "entry_times", "entry_counts"):
        np.testing.assert_array_equal(getattr(counted, name), getattr(repeated, name))


def test_ages_that_differ_by_rounding_error_are_tied():
    ages = np.array([0.1 + 0.2, 0.3, 0.3001])
    assert list(Lifetimes.from_rows(ages, np.ones(3, bool)).failures) == [2, 1]
    assert list(Intervals.from_rows(0 * ages, ages, np.ones(3)).count) == [2, 1]


def test_a_unit_that_fails_as_it_enters_is_at_risk_just_after():
    table = Lifetimes.from_rows(np.array([2.0, 2, 5]), np.ones(3, bool), entry=np.array([0, 2, 0]))
    later = table.with_entries_first()
    assert (list(later.failures), list(later.at_risk)) == ([1, 1, 1], [2, 2, 1])


@pytest.mark.parametrize(
    ("direction", "middles"),
    [("up", [1, 3, 7]), ("down", [3, 5, 9]), ("nearest", [2, 4, 8])],
)
def test_a_rounded_age_moves_to_the_middle_of_its_step(direction, middles):
    origin = Origin(rounding=Rounding(2, direction))
    placed = at_midpoints(
        Lifetimes.from_rows(np.array([2.0, 4, 8]), np.ones(3, bool), origin=origin)
    )
    assert list(placed.times) == middles
    np.testing.assert_allclose(
        step_bounds(placed.times, origin.rounding), np.add.outer([-1, 1], middles)
    )


def test_a_last_step_that_was_seen_in_part_is_closed():
    ages, failed = np.array([1.0, 2, 3, 3]), np.array([True, True, True, False])
    origin = Origin(rounding=Rounding(1, "up"))
    placed = at_midpoints(Lifetimes.from_rows(ages, failed, np.full(4, 50.0), origin=origin))
    assert (placed.times[-1], placed.n_events, placed.n_censored) == (2, 100, 100)
    assert [note.kind for note in placed.origin.notes] == ["last step"]


def test_a_coarse_step_is_found_in_any_unit_and_exact_ages_have_none(rng):
    lives, failed = rng.exponential(5, 300), np.ones(300, bool)
    assert coarse_step(Lifetimes.from_rows(np.ceil(lives) / 12, failed)) == pytest.approx(1 / 12)
    assert coarse_step(Lifetimes.from_rows(lives, failed)) is None


@pytest.mark.parametrize("months", range(20, 40))
def test_months_in_whole_days_are_a_step(months):
    days = np.rint(np.arange(1, months) * 30.44)
    table = Lifetimes.from_rows(days, np.ones(len(days), bool), np.full(len(days), 20.0))
    assert coarse_step(table) == pytest.approx(30.44, abs=0.02)


def test_intervals_keep_their_units_when_they_are_coarsened_or_thinned(rng):
    lower = rng.uniform(0, 1, 900)
    data = Intervals.from_rows(lower, np.where(lower < 0.6, lower + 0.3, np.inf), np.ones(900))
    coarse, thin = data.coarsened(20), data.thinned(50)
    assert (coarse.nobs, coarse.n_events) == (data.nobs, data.n_events)
    assert len(coarse.ages) <= 20
    assert thin.n_events == 50
    assert thin.n_censored == pytest.approx(50 * data.n_censored / data.n_events, abs=1)


@pytest.mark.parametrize(
    ("lower", "upper", "reason"),
    [([0, 0], [1, 2], "its first inspection"), ([0, 1], [1, np.inf], "at one age")],
)
def test_inspections_that_cannot_show_a_change_are_refused(lower, upper, reason):
    data = Intervals.from_rows(np.array(lower, float), np.array(upper, float), np.full(2, 9.0))
    with pytest.raises(NotTestableError, match=reason):
        data.require_testable()


def test_joined_groups_each_become_a_stratum():
    parts = [
        Units(*columns(rows), Covariates.none(len(rows)), Origin(n_omitted=1))
        for rows in ([(0, 1, 1, 2)], [(0, 2, 0, 1), (1, 3, 1, 1)])
    ]
    joined = Fleet.of(parts, ["north", "south"], "site")
    labels = [joined.covariates.labels[code] for code in joined.covariates.stratum]
    assert labels == ["north", "south", "south"]
    assert (joined.nobs, joined.n_events, joined.origin.n_omitted) == (4, 3, 2)
