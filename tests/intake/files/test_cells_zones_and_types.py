"""Error cells, time zones, R's types of status, and the corners of Stata and Parquet."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import statsmodels_aging as aging
from statsmodels_aging import LifetimeDataError
from statsmodels_aging.intake.loading import load_groups
from statsmodels_aging.intake.request import DataOptions

pytestmark = pytest.mark.filterwarnings("ignore:The failure times are all multiples")
SPAN = {"start_col": "start", "end_col": "end"}


def load(source, modes=None, **options):
    return load_groups(source, None, DataOptions(**options), None, modes).groups[0]


@pytest.mark.parametrize("cell", ["#REF!", "#VALUE!", "?"])
@pytest.mark.parametrize("as_file", [True, False])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lower,upper\n1,{}\n1,2\n2,5\n3,\n", {}),
        ("lower,upper\n{},4\n1,2\n2,5\n3,NA\n", {}),
        ("start,end\n1,{}\n1,2.3\n2,5.1\n3,\n", {**SPAN, "as_of": 9}),
        (
            "start,end\n2020-01-01,{}\n2020-01-01,2020-03-05\n2020-01-01,2021-01-01\n2020-01-01,\n",
            {**SPAN, "as_of": "2022-01-01"},
        ),
        ("age,failures,suspensions\n1.3,{},0\n2.9,2,1\n", {}),
    ],
    ids=["upper", "lower", "meter", "date", "count"],
)
def test_an_error_cell_is_missing_and_not_open(cell, as_file, text, options):
    def source():
        file = io.StringIO(text.format(cell))
        return file if as_file else pd.read_csv(file)

    with pytest.raises(LifetimeDataError, match=r"missing values at (line 2|row 0) \('[#?]"):
        load(source(), **options)
    data = load(source(), nan_policy="omit", **options).data
    assert (data.nobs, data.n_events, data.origin.n_omitted) == (3, 2, 1)


def test_an_unknown_mode_is_not_still_running():
    modes = ["seal", "?", "seal", ""]
    with pytest.raises(LifetimeDataError, match="missing values at row 1"):
        load([1.3, 2.9, 4.4, 5.1], modes)


def test_a_missing_status_is_no_left_censored_failure():
    frame = pd.DataFrame({"t": [1.3, 2.9, 4.4, 5.1], "s": [2, 1, np.nan, 2]})
    formula = 'Surv(t, s == 2, type = "left")'
    with pytest.raises(LifetimeDataError, match="missing values"):
        load(formula, data=frame)
    data = load(formula, data=frame, nan_policy="omit").data
    assert (list(data.lower), list(data.upper)) == ([0, 1.3, 5.1], [2.9, 1.3, 5.1])


@pytest.mark.parametrize(("status", "options"), [("s == 3", {}), ("s", {"event_value": 3})])
def test_an_interval_status_cannot_be_compared(status, options):
    frame = pd.DataFrame({"a": [1, 2, 3], "b": [2, 4, np.nan], "s": [3, 3, 0]})
    with pytest.raises(LifetimeDataError, match="cannot be compared"):
        load(f'Surv(a, b, {status}, type = "interval")', data=frame, **options)


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo"])
@pytest.mark.parametrize("form", ["frame", "text", "parquet"])
@pytest.mark.parametrize("zoned", [False, True])
def test_the_date_of_the_data_is_in_their_zone(zone, form, zoned):
    ends = pd.to_datetime(["2024-06-30 18:00", "2024-07-01 02:00", None]).tz_localize(zone)
    frame = pd.DataFrame({"start": pd.Timestamp("2024-06-01", tz=zone), "end": ends})
    files = {
        "text": io.StringIO(frame.to_csv(index=False)),
        "parquet": io.BytesIO(frame.to_parquet()),
    }
    as_of = pd.Timestamp("2024-06-30", tz=zone) if zoned else "2024-06-30"
    units = load(files.get(form, frame), as_of=as_of, **SPAN).units
    # The failure on that day counts, so the others were at risk on it too.
    np.testing.assert_allclose(units.duration, [29.75, 30, 30])
    assert list(units.failed) == [True, False, False]


def stata(frame, labels):
    file = io.BytesIO()
    frame.to_stata(file, write_index=False, value_labels=labels)
    return io.BytesIO(file.getvalue())


def test_stata_labels_that_are_shared_or_unused():
    frame = pd.DataFrame(
        {"hours": [1.3, 2.9, 4.4, 5.1], "status": [0, 1, 2, 1], "dose": [5, 7, 6, 9]}
    )
    labels = {"status": {0: "alive", 1: "dead", 2: "dead"}, "dose": {99: "unknown"}}
    units = load(stata(frame, labels), adjust="dose").units
    assert (units.n_events, units.covariates.names, units.covariates.strata_names) == (
        3,
        ("dose",),
        (),
    )


def test_a_parquet_index_that_is_also_a_column():
    frame = pd.DataFrame({"id": [7, 9], "site": ["a", "b"], "hours": [1.3, 2.9]})
    indexed = frame.set_index("id", drop=False).set_index("site", append=True)
    read = aging.read_lifetimes(io.BytesIO(indexed.to_parquet()))
    pd.testing.assert_frame_equal(read, frame, check_like=True)


def test_decimal_meter_readings():
    frame = pd.DataFrame(
        {"start": [Decimal("1.25"), Decimal("2.50")], "end": [Decimal("9.75"), None]}
    )
    for source in (frame, io.BytesIO(frame.to_parquet())):
        assert list(load(source, as_of=20, **SPAN).units.duration) == [8.5, 17.5]


def test_an_int96_placeholder_stays_in_the_future():
    day, file = datetime.datetime, io.BytesIO()
    table = pa.table({"start": [day(2020, 1, 1)] * 2, "end": [day(2020, 1, 8), day(9999, 12, 31)]})
    parquet.write_table(table, file, use_deprecated_int96_timestamps=True, store_schema=False)
    units = load(io.BytesIO(file.getvalue()), as_of="2020-01-31", **SPAN).units
    assert (list(units.duration), list(units.failed)) == ([7, 30], [True, False])


def test_among_times_of_day_the_running_units_last_all_of_the_as_of_date():
    starts = ["2024-06-01 00:00", "2024-06-01 00:00", "2024-06-30 12:00"]
    frame = pd.DataFrame({"start": starts, "end": ["2024-06-30 18:00", None, None]})
    units = load(frame, as_of="2024-06-30", **SPAN).units
    np.testing.assert_allclose(units.duration, [29.75, 30, 0.5])
    assert list(units.failed) == [True, False, False]


@pytest.mark.parametrize("no_end", ["31.12.9999", "31/12/9999", "9999-12-31", "31 Dec 9999"])
def test_the_year_9999_is_no_end_in_any_spelling(no_end):
    frame = pd.DataFrame({"start": ["13.01.2020"] * 2, "end": ["20.01.2020", no_end]})
    units = load(frame, as_of="2020-01-31", **SPAN).units
    assert (list(units.duration), list(units.failed)) == ([7, 18], [True, False])


@pytest.mark.parametrize("dates", [["13/01/65", "14/02/72"], ["13 Jan 65", "14 Feb 72"]])
def test_a_short_year_is_not_put_in_the_future(dates):
    frame = pd.DataFrame({"age": [1.3, 2.9], "built": dates})
    with pytest.raises(LifetimeDataError, match=r"two digits.*future.*row 0.*2024-01-31"):
        load(frame, duration_col="age", installed="built")
    with pytest.raises(LifetimeDataError, match="two digits"):
        aging.trend_test(frame, at="built")
    frame["built"] = [date[:-2] + "19" + date[-2:] for date in dates]
    years = load(frame, duration_col="age", installed="built").dates.installed
    assert list(np.floor(years)) == [1965, 1972]


@pytest.mark.parametrize("no_end", ["31.12.9999", datetime.date(9999, 12, 31), None])
def test_a_failure_needs_a_real_end(no_end):
    frame = pd.DataFrame({"start": ["13.01.2020"] * 2, "end": ["20.02.2020", no_end]})
    asked = {"as_of": "2020-01-31", "event_col": "failed", **SPAN}
    with pytest.raises(LifetimeDataError, match="failed, but it has no end date, at row 1"):
        load(frame.assign(failed=[1, 1]), **asked)
    # A failure on a real later date had not yet happened.
    assert list(load(frame.assign(failed=[1, 0]), **asked).units.failed) == [False, False]
