"""Tables in the shapes of real exports: the right result, or a message that names the column."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lifelines import datasets
from support import EXPORTS, counts, flat

import statsmodels_aging as aging

QUICK = {"tests": ["ttt"], "n_resamples": 199}

READ = [
    ("plain.csv", "", 60, 18),
    ("repair_count.csv", "--duration hours --event status", 60, 18),
    ("removal_reason.csv", "--event reason --event-value Breakdown", 60, 18),
    ("blank_mode.csv", "--event mode --event-value seal --event-value bearing", 60, 18),
    ("cause_0_1_2.csv", "--event cause --event-value 1 --event-value 2", 60, 18),
    ("x_c_n.csv", "--event c --event-value 0", 60, 18),
    ("mileage_of_failures_only.csv", "--duration dis", 300, 46),
    ("enter_exit.csv", "", 60, 51),
    ("start_hours.csv", "--duration End~hours --entry Start~hours", 60, 51),
    ("number_column.csv", "", 200, 11),
    ("number_in_state.csv", "", 200, 11),
    ("open_ends.csv", "--as-of 2023-12-31", 60, 25),
    ("placeholder_ends.csv", "--as-of 2024-06-30", 60, 30),
    ("comment_lines.txt", "--event-value 1:DECEASED", 60, 15),
    ("life_table.csv", "--resolution 1 --rounding up", 569, 57),
    ("two_lists.csv", "", 60, 18),
    ("plus_marks.csv", "", 60, 18),
    ("last_inspected.csv", "--event State~F~or~S", 64, 34),
    ("starred_intervals.csv", "", 64, 34),
]


@pytest.mark.parametrize(("name", "options", "units", "failures"), READ)
def test_exports_of_units_that_fail_at_random(command, name, options, units, failures):
    code, output, errors = command(str(EXPORTS / name), options)
    assert code == 0
    assert f"{units} units: {failures} failures" in flat(output)
    assert "Verdict: no evidence" in flat(output)
    assert "warning" not in errors


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("removal_reason.csv", "", ["'reason' may be a status", "--event-value"]),
        ("blank_mode.csv", "", ["only 'bearing', 'seal' and blanks", "--modes"]),
        ("cause_0_1_2.csv", "", ["'cause' may be a status", "--event"]),
        ("start_hours.csv", "--duration End~hours", ["'Start hours'", "--entry"]),
        ("repeated_repairs.csv", "--event-value Repair", ["25 value", "'Machine'", "one clock"]),
        ("two_endpoints.csv", "--event-value 0", ["60 value", "'PARAMCD'", "new life", "--by"]),
    ],
)
def test_doubts_stand_beside_the_verdict(command, name, options, words):
    code, output, errors = command(str(EXPORTS / name), options)
    assert code == 0
    assert output.split("Verdict")[1].splitlines()[1].startswith("Warning")
    _, as_json, _ = command(str(EXPORTS / name), f"{options} --format json")
    for text in (output, errors, json.dumps(json.loads(as_json))):
        assert all(word in flat(text) for word in words)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("x_c_n.csv", "--event c", ["c = 1 marks a censored unit", "18 failures", "42 failures"]),
        ("mileage_of_failures_only.csv", "--nan-policy omit", ["254 of the 254 units still"]),
        ("start_end_counts.csv", "", ["'Start' and 'End'", "--lower", "--entry"]),
    ],
)
def test_an_evidently_wrong_reading_stops(command, name, options, words):
    code, output, errors = command(str(EXPORTS / name), options)
    assert (code, output) == (2, "")
    assert all(word in flat(errors) for word in words)


@pytest.mark.parametrize(
    ("name", "options", "remark"),
    [
        ("repair_count.csv", "--duration hours --event status", "Not used: 'Repair Count'"),
        ("enter_exit.csv", "", "60 entered late"),
        ("open_ends.csv", "--as-of 2023-12-31", "5 units end after the as-of date"),
        ("comment_lines.txt", "--event-value 1:DECEASED", "3 blank statuses count"),
        ("life_table.csv", "", "569 units: 57 failures"),
        ("three_stresses.csv", "", "differs strongly with 'stress'"),
    ],
)
def test_the_text_and_the_page_say_how_the_table_was_read(command, name, options, remark, tmp_path):
    _, output, _ = command(str(EXPORTS / name), f"{options} --html page.html")
    assert remark in flat(output)
    assert remark in flat((tmp_path / "page.html").read_text("utf-8")).replace("&#x27;", "'")


def test_ignoring_a_column_silences_it():
    frame = pd.read_csv(EXPORTS / "removal_reason.csv")
    with pytest.warns(aging.AgingWarning, match="'reason'"):
        assert "'reason'" in " ".join(aging.ttt_test(frame, duration_col="hours").notes)
    assert counts(aging.ttt_test(frame, duration_col="hours", ignore="reason")) == (60, 60)


def test_repairs_on_one_clock_are_valid_as_stretches():
    frame = pd.read_csv(EXPORTS / "repeated_repairs.csv")
    frame["since"] = frame.groupby("Machine")["Days"].shift(fill_value=0)
    report = aging.aging_report('Surv(since, Days, Event == "Repair")', data=frame, **QUICK)
    assert report.verdict == "no evidence"


@pytest.mark.parametrize(
    ("load", "duration", "event"),
    [
        (datasets.load_lung, "time", "status"),
        (datasets.load_larynx, "time", "death"),
        (datasets.load_kidney_transplant, "time", "death"),
    ],
)
def test_ordinary_covariates_raise_no_alarm(load, duration, event):
    frame = load()
    result = aging.ttt_test(frame, duration_col=duration, event_col=event, n_resamples=99)
    assert counts(result) == (len(frame), frame[event].sum())


def test_an_unclear_flag_gets_both_readings():
    with pytest.raises(aging.LifetimeDataError) as error:
        aging.ttt_test(datasets.load_gbsg2(), duration_col="time", event_col="cens")
    assert "event_value=0 gives 387 failures" in str(error.value)
    assert "event_value=1 gives 299 failures" in str(error.value)


def test_omitted_rows_are_counted_by_kind():
    frame = pd.read_csv(EXPORTS / "plain.csv")
    lost = [*frame.index[frame.status == 1][:2], *frame.index[frame.status == 0][:3]]
    frame.loc[lost, "hours"] = np.nan
    result = aging.ttt_test(frame.hours, frame.status, nan_policy="omit", n_resamples=99)
    assert counts(result) == (55, 16)
    assert "2 failed, 3 censored" in " ".join(result.notes)


@settings(max_examples=60)
@example(seed=8000, names=["bbbb", "gggg", "kkkk"], hidden={"count"}, words=(0, 1))
@given(
    seed=st.integers(0, 9999),
    names=st.lists(st.text("bgkqvwz", min_size=4, max_size=7), min_size=3, max_size=3, unique=True),
    hidden=st.sets(st.sampled_from(["status", "entry", "count"]), min_size=1),
    words=st.sampled_from([(0, 1), (1, 2), ("kept", "broke"), ("", "seal")]),
)
def test_renamed_columns_are_used_or_named(seed, names, hidden, words, tmp_path_factory):
    rng = np.random.default_rng(seed)
    entry, lives, limits = rng.uniform(0, 900, 60), *rng.exponential(500, (2, 60))
    failed, units = lives <= limits, rng.geometric(0.5, 60)
    table = pd.DataFrame(
        {
            "hours": (entry + np.minimum(lives, limits)).round(2) + 0.01,
            "status": np.choose(failed, words) if "status" in hidden else 1 * failed,
            "entry": entry.round(2),
            "count": units,
        }
    )
    renamed = dict(zip(sorted(hidden), names, strict=False))
    path = tmp_path_factory.mktemp("renamed") / "table.csv"
    table.rename(columns=renamed).to_csv(path, index=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = aging.ttt_test(path, duration_col="hours", n_resamples=99)
        except aging.LifetimeDataError as error:
            assert any(repr(name) in str(error) for name in renamed.values())
            return
    right = aging.ttt_test(table.hours, failed, entry=table.entry, weights=units, n_resamples=99)
    said = " ".join(str(warning.message) for warning in caught)
    is_right = result.statistic == pytest.approx(right.statistic)
    assert is_right or all(repr(name) in said for name in renamed.values())


def test_a_bad_line_of_a_life_table_is_named_once(command):
    _, _, errors = command("hours,failures,suspensions\n-5,1,2\n20,2,1\n30,1,4\n")
    assert "negative at line 2 (-5)" in flat(errors)


def test_a_bad_row_of_a_life_table_in_a_frame_is_named_once():
    table = pd.DataFrame({"hours": [-5, 20, 30], "failures": [1, 2, 1], "suspensions": [2, 1, 4]})
    with pytest.raises(aging.LifetimeDataError, match=r"negative at row 0 \(-5\)"):
        aging.ttt_test(
            table, duration_col="hours", failures_col="failures", suspensions_col="suspensions"
        )
