"""Unit, row order and container must not change a result."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TESTS, censored

import statsmodels_aging as aging

pytestmark = pytest.mark.filterwarnings("ignore:The failure (times are all multiples|ages cluster)")

tests = st.sampled_from(TESTS)
scales = st.floats(-9, 9).map(lambda power: 10**power)
rows = st.lists(st.tuples(st.integers(0, 400), st.booleans()), max_size=25).map(
    lambda found: pd.DataFrame([*found, (30, True), (70, True), (100, True)], columns=["t", "e"])
)


def outcome(*data, **options):
    return tuple(aging.aging_test(*data, n_resamples=99, **options))


def same(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-11)


@given(rows, tests, scales, st.sampled_from(["auto", "exposure"]), st.booleans(), st.randoms())
def test_unit_and_row_order(frame, test, scale, route, complete, random):
    frame["e"] |= complete
    mixed = frame.iloc[random.sample(range(len(frame)), len(frame))]
    options = {"test": test, "censoring": route, "alternative": "two-sided"}
    assert outcome(mixed.t * scale, mixed.e, **options) == same(
        outcome(frame.t, frame.e, **options)
    )


@given(rows, tests, scales, st.sampled_from(["up", "down", "nearest"]))
def test_unit_with_rounding(frame, test, scale, rounding):
    steps, options = frame.t // 30 + 1, {"test": test, "rounding": rounding}
    expected = outcome(steps, frame.e, resolution=1, **options)
    assert outcome(steps * scale, frame.e, resolution=scale, **options) == same(expected)


@given(rows, tests, scales)
def test_unit_with_late_entry(frame, test, scale):
    entry = frame.t // 20 * 10
    expected = outcome(frame.t, frame.e, entry=entry, test=test)
    assert outcome(frame.t * scale, frame.e, entry=entry * scale, test=test) == same(expected)


@pytest.mark.parametrize("limit", [None, 0.7])
def test_unit_in_large_samples(limit, rng):
    durations, events = censored(rng, 2500, limit)
    expected = outcome(durations, events, test="nbua")
    for scale in (1e-9, 0.3, 1e9):
        assert outcome(durations * scale, events, test="nbua") == same(expected)


@given(rows, tests)
def test_container_and_all_ones(frame, test):
    expected = outcome(frame.t, test=test)
    assert outcome(frame.t.tolist(), test=test) == expected
    assert outcome(frame.t.to_numpy(), np.ones(len(frame)), test=test) == expected
    assert outcome(frame[["t"]], test=test, censoring="exposure") == expected


@given(rows, tests, st.data())
def test_counts_equal_repeated_rows(frame, test, data):
    extra = data.draw(st.lists(st.integers(0, 3), min_size=len(frame) - 3, max_size=len(frame) - 3))
    counts = [*extra, 1, 2, 1]
    expanded = frame.loc[frame.index.repeat(counts)]
    expected = outcome(expanded.t, expanded.e, test=test)
    assert outcome(frame.t, frame.e, weights=counts, test=test) == expected


def test_the_callers_data_are_untouched(rng):
    durations, events = censored(rng, 30)
    frame = pd.DataFrame({"t": durations, "e": events, "n": 2.0, "entry": durations / 3})
    before, arrays = frame.copy(), (durations.copy(), events.copy())
    aging.aging_report("Surv(entry, t, e)", data=frame, weights="n", n_resamples=99)
    aging.nbua_test(durations, events, n_resamples=99)
    pd.testing.assert_frame_equal(frame, before)
    np.testing.assert_array_equal([durations, events], arrays)
    assert durations.flags.writeable
