"""Each form of a log gives the right gaps, or says what is wrong."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from repair_fleets import COLUMNS, dated, in_steps, repair_log
from support import DATA, near_share

from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.repairs import repair_report, trend_test
from statsmodels_aging.repairs.part_lives import part_lives
from statsmodels_aging.repairs.reading import read_history

DATES = """m,day,new,gone
A,2024-01-11,2024-01-01,
A,2024-01-31,2024-01-01,
B,2024-01-21,2024-01-06,2024-02-01
A,2024-02-10,2024-01-01,
"""
BY_DATE = {"unit": "m", "at": "day"}


def history(log, **options):
    return read_history(io.StringIO(log) if isinstance(log, str) else log, LogOptions(**options))


def gaps(log, **options):
    """Each machine's gaps, with those that were cut short as negative numbers."""
    found = history(log, **options)
    signed = np.where(found.gaps.failed, 1, -1) * found.gaps.length
    return {
        label: signed[found.gaps.machine == i].round(6).tolist()
        for i, label in enumerate(found.labels)
    }


def warns(kind, log, **options):
    with pytest.warns(AgingWarning) as caught:
        history(log, **options)
    (message,) = [str(each.message) for each in caught if each.message.kind == kind]
    return message


@pytest.mark.parametrize(
    ("options", "a", "b", "words"),
    [
        ({}, [20, 10], [-20], "the last date in the log, 2024-02-10"),
        ({"as_of": "2024-02-15"}, [20, 10, -5], [-25], "first row"),
        ({"as_of": "2024-02-05"}, [20, -5], [-15], "to 2024-02-05"),
        ({"start_col": "new"}, [10, 20, 10], [15, -20], "from new, at 'new'"),
        ({"end_col": "gone", "as_of": "2024-02-15"}, [20, 10, -5], [-11], "'gone' or else"),
        ({"start_col": "new", "since": "2024-01-03"}, [20, 10], [15, -20], "from new, if later"),
        ({"since": "2024-01-15"}, [10], [-20], "from 2024-01-15"),
        ({"since": "new"}, [20, 10], [-20], "from 'new'"),
    ],
)
def test_watches_by_date(options, a, b, words):
    assert gaps(DATES, **BY_DATE, **options) == {"A": a, "B": b}
    assert words in history(DATES, **BY_DATE, **options).watch


def test_dates_in_any_form():
    frame = pd.read_csv(io.StringIO(DATES))
    stamps = pd.to_datetime(frame["day"])
    forms = [stamps, stamps.dt.date, stamps.dt.tz_localize("Asia/Tokyo"), stamps.dt.to_period("D")]
    for day in [*forms, stamps.dt.strftime("%d/%m/%Y"), stamps.astype("datetime64[s]")]:
        found = gaps(frame.assign(day=day), **BY_DATE, as_of="2024-02-15")
        assert found == {"A": [20, 10, -5], "B": [-25]}


def test_a_bare_as_of_date_includes_its_whole_day():
    log = "n,day\n1,2024-01-01 06:00\n2,2024-01-03 18:00\n"
    assert gaps(log, at="day", as_of="2024-01-03") == {"the machine": [2.5, -0.25]}


def test_a_meter_with_snapshots_and_a_machine_without_failures():
    log = "m,km,status\nA,70,ok\nB,90,ok\nA,50,bad\nA,10,ok\nA,20,bad\nA,50,ok\n"
    options = {"unit": "m", "at": "km", "event_col": "status"}
    assert gaps(log, **options, event_value="bad") == {"A": [20, 30, -20], "B": [-90]}
    assert gaps(log, **options, censored_value="ok") == {"A": [20, 30, -20], "B": [-90]}
    assert gaps(log, **options, event_value="bad", since="first") == {"A": [30, -20], "B": []}


def test_times_between_failures():
    log = pd.DataFrame(
        {"m": list("ABAA"), "run": [5, 7, 3, 2], "failed": [1, 0, 1, 0], "n": range(4)}
    )
    expected, options = {"A": [5, 3, -2], "B": [-7]}, {"unit": "m", "duration_col": "run"}
    assert gaps(log, **options) == gaps(log[::-1], **options, at="n") == expected
    with pytest.raises(LifetimeDataError, match="comes before its machine's last, at row 3"):
        gaps(log[::-1], **options)


def test_a_plus_marks_a_row_that_is_no_failure():
    log = "m,t\nA,5\nA,9+\nB,4+\n"
    assert gaps(log, unit="m", at="t") == {"A": [5, -4], "B": [-4]}
    assert gaps(log, unit="m", duration_col="t") == {"A": [5, -9], "B": [-4]}


def test_two_orders_on_one_day_are_one_failure():
    found = history(DATES + "A,2024-01-31,2024-01-01,\n", **BY_DATE)
    assert (found.n_rows, found.n_events) == (5, 4)
    assert any("takes out 1 failure: line" in note for note in found.origin.notes)
    assert "finer times" in warns("repeated failures", DATES + DATES.split("\n", 1)[1], **BY_DATE)


def test_a_meter_that_runs_backward(rng):
    log = repair_log(rng, 1, 30)[:-1]
    log["day"] = dated(log)["date"]
    log.loc[15:, "hours"] -= log.loc[14, "hours"]
    with pytest.raises(LifetimeDataError, match="runs backward as 'day' goes on, at row 15"):
        history(log.sample(frac=1, random_state=0), **COLUMNS)
    for rows in (log, log[::-1]):
        assert "backward at row 15" in warns("meter runs backward", rows, **COLUMNS, ignore="day")
    assert history(log.sort_values("hours"), **COLUMNS, ignore="day").n_events == len(log)


def test_a_log_that_begins_in_mid_life(rng):
    log = repair_log(rng, 10, 10)
    log["hours"] += 20_000
    assert "since='first'" in warns("late start", log, **COLUMNS)
    for since in ("first", 20_000):
        assert trend_test(log, since=since, signif=0.001, **COLUMNS).verdict == "no trend"


def test_a_retired_machine(rng):
    log = dated(repair_log(rng, 5, 60, spread=0))
    retired = log["machine"] == 2
    log = log.assign(gone=np.where(retired, "2020-09-01", ""))
    log = log[~retired | (log["date"] < "2020-09-01")]
    assert "for 2. If" in warns("silent machines", log, unit="machine", at="date")
    assert history(log, unit="machine", at="date", end_col="gone").end.min() < 250


def test_doubts_about_columns(rng):
    log = repair_log(rng, 8, 5)
    failures = log[log["failed"] == 1].drop(columns="failed")
    by_meter = {"unit": "machine", "at": "hours", "as_of": 1000}
    assert "unit='machine'" in warns("machines not named", failures, at="hours")
    count = failures["machine"].nunique()
    assert f"{count} machines" in warns(
        "watch ends at failure", failures, unit="machine", at="hours"
    )
    assert "with at instead" in warns("sorted gaps", failures, unit="machine", duration_col="hours")
    planned = failures.assign(work=np.resize(["Corrective", "Preventive"], len(failures)))
    assert "event_col='work'" in warns("planned work", planned, **by_meter)
    assert history(planned, **by_meter, ignore="work").n_events == len(planned)
    named = failures.assign(machine=failures["machine"].map(list("aAbcdefg").__getitem__))
    assert "differ only in case" in warns("lookalike labels", named, **by_meter)


def test_gaps_that_were_given_as_readings(rng):
    log = repair_log(rng, 8, 5)
    log["hours"] -= log.groupby("machine")["hours"].shift(fill_value=0)
    assert "duration_col" in warns("gaps as readings", log, **COLUMNS)
    alone = pd.DataFrame({"hours_between": rng.exponential(size=20)})
    assert "duration_col" in warns("gaps as readings", alone, at="hours_between")


def test_planned_replacements_are_not_taken_for_snapshots():
    log = "km,work\n20,fault\n50,Planned replacement\n70,fault\n90,check\n"
    options = {"at": "km", "event_col": "work", "event_value": "fault"}
    assert "'Planned replacement' reads as if" in warns("planned renewals", log, **options)


def test_a_placeholder_date(rng):
    log = dated(repair_log(rng, 1, 30))
    log.loc[0, "date"] = pd.Timestamp("1900-01-01")
    assert "first dates" in warns("late start", log, at="date")


def test_lives_that_were_not_seen_from_new():
    log = {"m": list("AABB"), "day": ["2024-01-01", "2024-02-09"] * 2, "failed": [0, 1, 0, 0]}
    with pytest.warns(AgingWarning, match="2 machines.*start_col"):
        assert repair_report(log, **BY_DATE).parts.verdict == "not testable"


def test_a_doubt_withholds_the_advice(rng):
    log = repair_log(rng, 12, 5, shape=4).query("failed == 1")
    options = COLUMNS | {"planned_cost": 1, "failure_cost": 9, "n_resamples": 199, "signif": 0.02}
    with pytest.warns(AgingWarning, match="ends at the last failure") as caught:
        assert repair_report(log, **options).verdicts.loc[0, "decision"] == "withheld"
    assert len(caught) == 1
    assert repair_report(log, as_of=1000, **options).verdicts.loc[0, "decision"] == "replace"


def test_steps_are_found(rng):
    log = repair_log(rng, 12, 6)
    assert history(log, **COLUMNS).step is None
    assert history(in_steps(log, 12.5), **COLUMNS).step == 12.5
    monthly = dated(log).assign(date=lambda rows: rows["date"] + pd.offsets.MonthEnd(0))
    assert history(monthly, unit="machine", at="date").step == pytest.approx(30.44, abs=0.01)


@pytest.mark.parametrize(
    ("unit", "step", "words"), [("days", 1, "1 day"), ("ms", 1, "1 ms"), ("days", 7, "7 days")]
)
def test_a_step_is_named_in_its_unit(unit, step, words):
    log = pd.DataFrame({"at": [14, 35, 42, 70]})
    notes = history(log, at="at", time_unit=unit, resolution=step).origin.notes
    assert f"in steps of {words}," in " ".join(notes)


def test_missing_values():
    log = DATES + "A,,2024-01-01,\n"
    with pytest.raises(LifetimeDataError, match=r"missing values at line 6.*nan_policy='omit'"):
        history(log, **BY_DATE)
    assert "joins two gaps" in warns("omitted rows", log, **BY_DATE, nan_policy="omit")


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (DATES, {"unit": "m"}, "Name the column of dates"),
        (DATES, {"unit": "day", "at": "day"}, "two roles"),
        (DATES, {"duration_col": "day"}, "holds dates.* log of repairs with at"),
        (DATES, BY_DATE | {"as_of": 40}, "Give both as dates"),
        (DATES, BY_DATE | {"as_of": "2020-01-01"}, "No row lies within the watch"),
        (DATES, BY_DATE | {"time_unit": "hours"}, "would mislabel"),
        (DATES, BY_DATE | {"event_value": 1}, "without a status"),
        (DATES, BY_DATE | {"end_col": "new"}, "after the machine's end at lines 2, 3, 4, 5"),
        (DATES, BY_DATE | {"start_col": "gone"}, "blank in all of a machine's rows"),
        (DATES, {"at": "day", "start_col": "new"}, "differs between one machine's rows"),
        (DATES, {"unit": "m", "at": "new", "start_col": "day"}, "differs between"),
        ("t,new\n5,7\n9,7\n", {"at": "t", "start_col": "new"}, "before the machine's start"),
        ("t\n5\n-2\n", {"duration_col": "t"}, "negative at line 3"),
        ("t\n5\n2\n", {"duration_col": "t", "as_of": 9}, "does not go with"),
        ("t,status\n5,Closed\n7,Open\n", {"at": "t"}, r"ignore=\['status'\]"),
        (
            "t,status,event\n5,1,0\n7,0,1\n",
            {"at": "t"},
            "(?s)event_col='status'.*event_col='event'",
        ),
        ("t\n20231230\n20240102\n", {"at": "t"}, "numbers that spell dates"),
        ([1.0, 2.0], {"at": "t"}, "data must be a file or"),
        (pd.DataFrame({"t": []}), {"at": "t"}, "data are empty"),
    ],
)
def test_bad_logs_are_refused(log, options, message):
    with pytest.raises(LifetimeDataError, match=message):
        history(log, **options)


CONTAINERS = [
    lambda log: log,
    lambda log: log.to_dict("list"),
    lambda log: pl.DataFrame(log.to_dict("list")),
    pa.Table.from_pandas,
    lambda log: io.StringIO(log.to_csv(index=False)),
]


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@settings(max_examples=15)
@given(
    st.integers(0, 999),
    st.sampled_from([1 / 24, 1e-6, 3600.0]),
    st.sampled_from(CONTAINERS),
    st.sampled_from([None, 20]),
)
def test_unit_order_labels_and_container_change_nothing(seed, factor, container, step):
    rng = np.random.default_rng(seed)
    log = repair_log(rng, 6, 6, 1.3)
    log = in_steps(log, step) if step else log
    names = rng.permutation(list("uvwxyz"))
    other = log.assign(hours=log["hours"] * factor, machine=names[log["machine"]])
    first, second = (
        repair_report(each, n_resamples=19, **COLUMNS)
        for each in (log, container(other.sample(frac=1, random_state=rng)))
    )
    for name in ("statistic", "pvalue"):
        expected = first.summary_frame()[name].to_numpy()
        assert second.summary_frame()[name].to_numpy() == pytest.approx(
            expected, rel=1e-4, abs=1e-7
        )


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 2), st.integers(0, 40), st.booleans()), min_size=1, max_size=14
    ),
    st.sampled_from([{}, {"since": "first"}, {"as_of": 30}, {"since": 7}]),
)
def test_any_small_log_gives_a_report_or_a_clear_error(rows, options):
    log = pd.DataFrame(rows, columns=["machine", "hours", "failed"])
    try:
        report = repair_report(
            log, n_resamples=9, planned_cost=1, failure_cost=3, **COLUMNS, **options
        )
    except LifetimeDataError as error:
        assert "No row lies within the watch" in str(error)
    else:
        assert " nan" not in str(report.summary())
        assert report.machines["failures"].sum() == report.verdicts.loc[0, "n_events"]
        assert report.mean_failures["mean"].is_monotonic_increasing


def test_a_log_is_read_as_lives_are():
    assert history({"seconds": [5, 9, 20]}, at="seconds").origin.unit == "seconds"
    frame = pd.read_csv(io.StringIO(DATES), parse_dates=["day", "new"])
    for kind in (pa.date32(), pa.timestamp("s")):
        arrow = frame.astype(dict.fromkeys(["day", "new"], pd.ArrowDtype(kind)))
        assert gaps(arrow, **BY_DATE, start_col="new") == {"A": [10, 20, 10], "B": [15, -20]}


@pytest.mark.parametrize("never", ["9999-12-31", "2099-12-31"])
def test_an_end_in_the_future_is_no_end_yet(never):
    log = DATES.replace(",\n", f",{never}\n")
    for source in (log, pd.read_csv(io.StringIO(log)).astype({"gone": "datetime64[s]"})):
        assert gaps(source, **BY_DATE, end_col="gone") == {"A": [20, 10], "B": [-11]}
    assert any("in the future" in n for n in history(log, **BY_DATE, end_col="gone").origin.notes)


def timed(rng, machines=50, failures=30, shape=1.0):
    """Failures about a month apart, with their times of day."""
    log = repair_log(rng, machines, failures, shape, spread=0).query("failed == 1")
    days = pd.to_timedelta(log["hours"], unit="D").dt.round("min")
    return pd.DataFrame({"m": log["machine"], "day": pd.Timestamp("2020-01-01") + days})


def with_doubles(log):
    again = log[::10].assign(day=log["day"] + pd.Timedelta(3, "h"))
    return pd.concat([log, again], ignore_index=True)


def with_times_in(log, rows):
    return log.assign(day=log["day"].where(rows, log["day"].dt.floor("D")))


def in_zone(log):
    return log.assign(day=log["day"].dt.floor("D").dt.tz_localize("Europe/Berlin"))


CLOCKS = {
    "times of day": lambda log: log,
    "second orders": with_doubles,
    "summer time": in_zone,
    "summer time in UTC": lambda log: log.assign(day=in_zone(log)["day"].dt.tz_convert("UTC")),
    "one time of day": lambda log: with_times_in(log, log.index == 7),
    "some times of day": lambda log: with_times_in(log, log.index % 3 == 0),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_clock_leaves_random_failures_their_share_of_short_gaps(clock, rng):
    """Too few short gaps are what passed for aging. Of exponential ones, 3% are this short."""
    lives = [part_lives(history(CLOCKS[clock](timed(rng)), **BY_DATE), False)[0] for _ in range(5)]
    lengths = np.concatenate([each.tested.length[each.tested.failed] for each in lives])
    for share in (0.01, 0.03):
        found = np.mean(lengths < -np.log1p(-share) * lengths.mean())
        assert near_share(found, share, len(lengths))


def test_random_failures_with_times_of_day_are_not_aging():
    options = {"unit": "machine", "at": "failed_at", "planned_cost": 1, "failure_cost": 20}
    report = repair_report(DATA / "readings" / "timed_failures.csv", **options, n_resamples=199)
    assert report.parts.verdict == "no evidence"
    assert report.verdicts.loc[0, "decision"] != "replace"


def test_a_watch_that_outruns_the_log(rng):
    log = timed(rng, 60, 3, shape=2.5)
    assert not history(log, **BY_DATE, as_of="2022-09-27").origin.warnings
    for late in ({"as_of": "2023-09-27"}, {"as_of": "2099-12-31"}, {"end_col": "gone"}):
        message = warns("silent fleet", log.assign(gone="2023-09-27"), **BY_DATE, **late)
        assert "The log stops at" in message and "as_of" in message


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize("truth", [{"shape": 0.5}, {"trend": "falling power law"}, {}])
def test_bursts_and_a_falling_rate_are_seldom_a_silent_fleet(truth, rng):
    logs = [repair_log(rng, 3, 15, **truth).query("failed == 1") for _ in range(100)]
    notes = [history(log, **COLUMNS, as_of=1000).origin.notes for log in logs]
    assert sum(note.kind == "silent fleet" for each in notes for note in each) <= 3


def installed_over_years(rng, shape, spread):
    """Orders until 2020 for machines that were installed from 2010 on, and their register."""
    day = pd.date_range("2010-01-01", "2020-01-01")
    new, rates = rng.integers(0, 2000, 40), np.exp(rng.normal(0, spread, (40, 1)))
    days = new[:, None] + np.cumsum(700 * rng.weibull(shape, (40, 200)) / rates, axis=1)
    machine, _ = np.nonzero(days < len(day))
    orders = pd.DataFrame({"m": machine, "day": day[days[days < len(day)].astype(int)]})
    register = pd.DataFrame({"m": range(40), "new": day[new]})
    return orders, {"register": register, "start_col": "new", "as_of": "2020-01-01", **BY_DATE}


def test_a_log_that_begins_years_after_the_machines_did_is_doubted(rng):
    orders, options = installed_over_years(rng, 3, 0)
    recent = orders[orders["day"] >= "2016-06-01"]
    assert "Pass since" in warns("silent start", recent, **options)
    assert not history(recent, since="2016-06-01", **options).origin.warnings


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_a_whole_log_of_unlike_machines_has_no_silent_start(shape, rng):
    logs = [installed_over_years(rng, shape, 1) for _ in range(30)]
    notes = [note for orders, options in logs for note in history(orders, **options).origin.notes]
    assert "silent start" not in [note.kind for note in notes]
