"""Tables that were misread: each gets the right reading, or one message with every doubt."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import datasets
from support import DATA, EXPORTS, flat

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.cli import main
from statsmodels_aging.intake.loading import load_groups
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.notes import DOUBT, REMARK, WARNING
from statsmodels_aging.repairs import repair_report

READINGS = DATA / "readings"
TWO_AGES = {"failures_col": "days_until_death", "suspensions_col": "days_until_last_visit"}
NAMED = {"duration_col": "hours", "event_col": "failed"}


def read(source, by=None, modes=None, **options):
    """The first group's data, whose notes stand for the warnings."""
    source = READINGS / source if isinstance(source, str) else source
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AgingWarning)
        return load_groups(source, None, DataOptions(**options), by, modes).groups[0].data


def alarms(data):
    """The weight of each kind of warning about a column."""
    return {note.kind: note.weight for note in data.origin.warnings if note.kind != "coarse ages"}


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        pd.DataFrame(frame).to_csv(tmp_path / "table.csv", index=False)
        return tmp_path / "table.csv"

    return save


@pytest.fixture
def lives(rng):
    return pd.DataFrame({"hours": rng.exponential(900, 60).round(1), "failed": [1, 1, 0] * 20})


@pytest.mark.parametrize(
    ("name", "options", "units", "failures"),
    [
        ("two_time_columns.csv", TWO_AGES, 400, 149),
        ("two_lists_and_birth.csv", TWO_AGES, 20, 10),
        (
            "decoy_duration.csv",
            {
                "event_col": "HasLeft",
                "start_col": "HiredOn",
                "end_col": "LeftOn",
                "as_of": "2022-01-01",
            },
            100,
            67,
        ),
        (
            "at_risk_table.csv",
            {"duration_col": "month", "failures_col": "deaths", "at_risk_col": "at_risk"},
            2000,
            1235,
        ),
        ("at_risk_table.csv", {"at_risk_col": "at_risk"}, 2000, 1235),
        ("at_risk_table.csv", {}, 2000, 1235),
        ("frequencies.csv", {}, 3180, 50),
        ("stset.dta", {}, 200, 94),
        ("stset.dta", {"duration_col": "_t"}, 200, 94),
        ("stset.dta", {"event_col": "died"}, 200, 147),
        ("error_cells.csv", {"nan_policy": "omit"}, 68, 62),
        ("many_flags.csv", {"all_failed": True}, 40, 40),
        ("many_flags.csv", {"ignore": ["painted", "flushed", "coated", "indoors"]}, 40, 40),
        ("ordinary_columns.csv", {"duration_col": "days", "event_col": "failed"}, 60, 28),
        ("start_year.csv", {"duration_col": "years", "event_col": "failed"}, 40, 23),
        ("start_year.csv", {}, 40, 23),
    ],
)
def test_right_readings_raise_no_alarm(name, options, units, failures):
    data = read(name, **options)
    assert (data.nobs, data.n_events, alarms(data)) == (units, failures, {})
    assert not any("entered late" in detail for detail in data.details)


@pytest.mark.parametrize(
    ("name", "options"), [("two_time_columns.csv", TWO_AGES), ("stset.dta", {})]
)
def test_right_readings_give_the_right_verdict(name, options):
    report = aging.aging_report(READINGS / name, n_resamples=199, **options)
    assert report.verdict == "no evidence"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("outage_log.csv", "", ["1% of the calendar", "--at outage_start", "--all-failed"]),
        ("work_orders.csv", "", ["'order' holds serial", "--unit machine --at reported"]),
        ("cumulative_hours.csv", "", ["one machine", "--at cumulative_hours"]),
        ("two_time_columns.csv", "", ["--failures days_until_death --suspensions days_until_last"]),
        (
            "decoy_duration.csv",
            "--event HasLeft",
            ["'SickDays", "--start HiredOn --end LeftOn --as-of"],
        ),
        (
            "error_cells.csv",
            "",
            ["'upper' has missing", "and 7 more ('#REF!'", "--nan-policy omit"],
        ),
        (
            "many_flags.csv",
            "",
            [
                "--event painted",
                "--event flushed",
                "--event coated",
                "--event indoors",
                "--all-failed",
            ],
        ),
    ],
)
def test_a_guess_that_has_not_earned_its_place_stops(command, name, options, words):
    code, output, errors = command(str(READINGS / name), options)
    assert (code, output, errors.count("error:")) == (2, "", 1)
    assert [word for word in words if word not in errors] == []


DOUBTED = [
    ("repair_history.csv", {}, "repeated units", "unit='unit', at='days'"),
    (
        "repair_history.csv",
        {"duration_col": "days", "event_col": "status"},
        "repeated units",
        "repair_report(",
    ),
    (
        "cumulative_hours.csv",
        {"duration_col": "cumulative_hours"},
        "one clock",
        "at='cumulative_hours'",
    ),
    (
        "outage_log.csv",
        {"start_col": "outage_start", "end_col": "outage_end"},
        "downtime",
        "at='outage_start'",
    ),
    (
        "failures_without_ages.csv",
        {"nan_policy": "omit"},
        "uneven omission",
        "87 of the 125 failures",
    ),
    (
        "at_risk_table.csv",
        {"duration_col": "month", "failures_col": "deaths", "suspensions_col": "at_risk"},
        "number at risk",
        "at_risk_col='at_risk'",
    ),
    ("planned_removals.csv", {}, "possible status", "modes='reason'"),
]


@pytest.mark.parametrize(("name", "options", "kind", "remedy"), DOUBTED)
def test_a_doubt_names_what_settles_it(name, options, kind, remedy):
    data = read(name, **options)
    assert alarms(data) == {kind: DOUBT}
    assert remedy in next(note for note in data.origin.notes if note.kind == kind)


@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_a_doubt_withholds_the_advice_until_it_is_settled():
    def decision(name, **options):
        costs = {"planned_cost": 1, "failure_cost": 5, "tests": ["ttt"], "n_resamples": 199}
        return aging.aging_report(READINGS / name, **costs, **options).advice.decision[0]

    clock = {"duration_col": "cumulative_hours"}
    assert decision("repair_history.csv") != "replace"
    assert decision("repair_history.csv", ignore="unit") == "replace"
    assert decision("cumulative_hours.csv", **clock) != "replace"
    assert decision("cumulative_hours.csv", **clock, all_failed=True) == "replace"


def test_advice_without_survivors_says_what_it_assumes(command):
    output = command(
        str(READINGS / "breaks_only.csv"), "--planned-cost 1 --failure-cost 5 --test ttt"
    )[1]
    assert "would look the same" in flat(output)
    assert flat(output).index("Line 2 was read as") < flat(output).index("Verdict")


def test_stretches_without_their_entries_are_doubted():
    data = read(datasets.load_recur(), duration_col="TIME1", event_col="CENSOR", event_value=1)
    assert alarms(data) == {"repeated units": DOUBT}
    assert "entry_col='TIME0'" in data.origin.notes[0]


def test_every_offered_command_runs_without_another_question(saved, lives, rng, capsys):
    path = saved(
        {
            "hours": lives.hours,
            "run km": rng.uniform(1, 9999, 60).round(1),
            "status": lives.failed + 1,
        }
    )
    assert main([str(path), "--test", "ttt", "--n-resamples=19"]) == 2
    errors = capsys.readouterr().err
    commands = re.findall(r"^    statsmodels-aging (.*)", errors, re.MULTILINE)
    assert "2 questions" in errors
    assert len(commands) == 5
    assert "--duration 'run km'" in commands[1]
    for line in commands:
        assert main(shlex.split(line)) == 0
        assert not capsys.readouterr().err


def test_every_offered_call_runs_with_the_options_already_given():
    with pytest.raises(LifetimeDataError) as error:
        aging.ttt_test(READINGS / "many_flags.csv", n_resamples=19, ignore="indoors")
    calls = re.findall(r"^    (.*)", str(error.value), re.MULTILINE)
    results = [eval(call, vars(aging).copy()) for call in calls]
    flags = pd.read_csv(READINGS / "many_flags.csv")[["painted", "flushed", "coated"]]
    assert [result.n_events for result in results] == [*flags.sum(), 40]
    assert all("n_resamples=19, ignore='indoors'" in call and "--" not in call for call in calls)


def test_modes_are_offered_in_a_call_that_takes_them():
    with pytest.warns(AgingWarning) as caught:
        aging.ttt_test(READINGS / "planned_removals.csv", alternative="worse")
    assert re.search(r"`aging_report\('[^']*', modes='reason'\)`", str(caught[0].message))


def test_the_dates_of_installation_can_still_be_picked_as_starts():
    data = read(EXPORTS / "open_ends.csv", installed="installed", as_of="2023-12-31")
    assert (data.nobs, data.n_events) == (60, 25)


def test_an_offered_command_drops_the_option_that_was_wrong(command):
    options = "--duration month --failures deaths --suspensions=at_risk --test ttt"
    line = re.findall("`(.*?)`", command(str(READINGS / "at_risk_table.csv"), options)[2])[0]
    assert line.endswith("--test ttt --failures deaths --at-risk at_risk")


def test_a_name_in_an_offered_command_stays_text(command):
    errors = command('hours,"a; rm\x1b[0m $(x)"\n1.3,1\n2.9,0\n4.4,1\n')[2]
    assert "--event 'a; rm $(x)'" in errors
    assert "\x1b" not in errors


def test_the_reading_is_shown_in_words(saved):
    starts = pd.date_range("2024-01-01", periods=3)
    table = {"start": starts, "end": starts + pd.to_timedelta([78, 300, 600], "min")}
    (note,) = [n for n in read(saved(table)).origin.notes if n.kind == "reading"]
    assert note.weight == REMARK
    assert "Line 2 was read as a unit that failed after 1.3 hours" in note
    assert note.endswith("last seen is 5 hours.")


def test_the_median_age_counts_units_and_named_columns_need_no_reading(saved):
    path = saved(
        {"miles": [5.5, 20.1, 90.7], "failed": [0, 1, 1], "count": [1, 2, 7], "entry": [0, 4, 0]}
    )
    note = read(path).origin.notes[-1]
    assert "Line 3 was read as 2 units that came under observation at age 4 and failed" in note
    assert note.endswith("is 90.7 miles.")
    named = read(
        path, duration_col="miles", event_col="failed", weights_col="count", entry_col="entry"
    )
    assert not named.origin.notes


@pytest.mark.parametrize(
    "numbers",
    [np.arange(20) * 3 + 1, 880_000 + np.arange(20) ** 2, 1990 + np.arange(20) % 7],
    ids=["even steps", "close together", "years"],
)
def test_serial_numbers_are_no_durations_in_any_order(numbers, saved, rng):
    with pytest.raises(LifetimeDataError, match="serial numbers or years"):
        read(saved({"ref": rng.permutation(numbers), "failed": 1}))


def test_whole_lives_in_order_are_still_durations(saved):
    days = aging.datasets.load_blood_cancer().duration
    for name in ("value", "total hours"):
        data = read(saved({"no": np.arange(40) + 1, name: days}))
        assert (data.times[-1], alarms(data)) == (days.max(), {})


def test_a_duration_that_follows_its_dates_is_picked(saved, rng):
    start = pd.Timestamp("2001-01-01") + pd.to_timedelta(rng.integers(0, 999, 40), "D")
    days = rng.integers(30, 4000, 40)
    table = {"installed": start, "removed": start + pd.to_timedelta(days, "D")}
    assert alarms(read(saved(table | {"years": days // 365}))) == {}
    unrelated = read(saved(table | {"repair hours": 5000.5 - days}))
    assert alarms(unrelated) == {"which duration": DOUBT}


def test_downtime_is_noticed_machine_by_machine_and_successive_parts_are_lives(saved, rng):
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.uniform(0, 300, 200), "D").round("s")
    log = {"machine": np.arange(200) % 40, "start": start, "end": start + pd.Timedelta(2, "D")}
    with pytest.raises(LifetimeDataError, match="unit='machine', at='start'"):
        read(saved(log))
    start = start.sort_values()
    assert alarms(read(saved({"start": start[:-1], "end": start[1:]}))) == {}


def test_a_log_of_repairs_is_noticed_in_any_order():
    log = pd.read_csv(READINGS / "repair_history.csv").sample(frac=1, random_state=0)
    assert alarms(read(log, duration_col="days", event_col="status")) == {"repeated units": DOUBT}


def test_one_watched_machine_is_doubted_until_its_columns_are_named(saved, lives):
    path = saved({"hours": lives.hours.cumsum(), "failed": [1] * 59 + [0]})
    assert alarms(read(path)) == {"one clock": DOUBT}
    assert alarms(read(path, **NAMED)) == {}


INSPECTED = {
    "c_botulinum_lag_phase": ("lower_bound_days", "upper_bound_days"),
    "diabetes": ("left", "right"),
    "mice": ("l", "u"),
}
LIFELINES = {
    "canadian_senators": ("diff_days", "observed"),
    "dd": ("duration", "observed"),
    "g3": ("time", "event"),
    "gbsg2": ("time", "cens"),
    "holly_molly_polly": ("T", "Status"),
    "kidney_transplant": ("time", "death"),
    "larynx": ("time", "death"),
    "lcd": ("T", "E"),
    "leukemia": ("t", "status"),
    "lung": ("time", "status"),
    "lupus": ("time_between_diagnosis_and_last_observation_(years)", "dead"),
    "lymph_node": ("survtime", "censdead"),
    "lymphoma": ("Time", "Censor"),
    "multicenter_aids_cohort_study": ("T", "D"),
    "nh4": ("NH4.mg.per.L", "Censored"),
    "panel_test": ("t", "E"),
    "psychiatric_patients": ("T", "C"),
    "regression_dataset": ("T", "E"),
    "rossi": ("week", "arrest"),
    "static_test": ("t", "E"),
    "waltons": ("T", "E"),
    "dfcv": ("stop", "event", "start"),
    "recur": ("TIME1", "CENSOR", "TIME0"),
    "stanford_heart_transplants": ("stop", "event", "start"),
}


@pytest.mark.parametrize("as_file", [False, True])
def test_few_of_lifelines_data_sets_raise_an_alarm(as_file, saved):
    alarmed = []
    for name, columns in LIFELINES.items():
        frame = getattr(datasets, f"load_{name}")()
        options = dict(zip(["duration_col", "event_col", "entry_col"], columns, strict=False))
        if alarms(
            read(saved(frame) if as_file else frame, event_value=1, nan_policy="omit", **options)
        ):
            alarmed.append(name)
    for name, (lower, upper) in INSPECTED.items():
        frame = getattr(datasets, f"load_{name}")()
        bounds = {"lower_bound_col": lower, "upper_bound_col": upper}
        assert alarms(read(saved(frame) if as_file else frame, **bounds)) == {}
    # These two do hold several rows for each subject.
    assert alarmed == ["holly_molly_polly", "panel_test"]


NAMES = ["weight", "weights", "count", "n", "freq", "start", "entry", "status", "state", "km", "id"]
VALUES = {
    "whole": lambda rng: rng.integers(0, 5, 60),
    "years": lambda rng: rng.integers(1960, 2020, 60),
    "signed": lambda rng: rng.normal(0, 500, 60),
    "gaps": lambda rng: rng.choice([1, 2, np.nan], 60),
    "words": lambda rng: rng.choice(["a", "b", ""], 60),
}


@given(others=st.dictionaries(st.sampled_from(NAMES), st.sampled_from(list(VALUES)), max_size=5))
def test_named_columns_are_never_refused_for_another(others, tmp_path_factory):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"hours": rng.exponential(900, 60), "failed": [1, 1, 0] * 20})
    path = tmp_path_factory.mktemp("named") / "table.csv"
    table.assign(**{name: VALUES[kind](rng) for name, kind in others.items()}).to_csv(
        path, index=False
    )
    data = read(path, **NAMED)
    assert data.times[-1] <= table.hours.max() * (1 + 1e-12)
    assert DOUBT not in alarms(data).values()


@pytest.mark.parametrize(
    ("name", "kind"),
    [("Qty", "possible counts"), ("entry", "possible age"), ("serial", "repeated units")],
)
def test_strong_evidence_still_warns_beside_named_columns(name, kind, lives):
    values = lives.hours.sample(frac=1, random_state=0).to_numpy().clip(max=lives.hours / 2)
    frame = lives.assign(**{name: values if name == "entry" else np.arange(60) % 45 + 1})
    assert alarms(read(frame.sample(frac=1, random_state=0), **NAMED)) == {kind: WARNING}


def test_planned_removals_among_the_failures_are_doubted(lives):
    frame = lives.assign(reason=["leak", "Scheduled PM", ""] * 20)
    assert alarms(read(frame, **NAMED)) == {"planned removals": DOUBT}
    assert read(frame, modes="reason", censored_value="Scheduled PM", **NAMED).n_events == 20


def test_all_failed_is_checked_against_the_data(lives):
    with pytest.raises(LifetimeDataError, match="still running at lines"):
        read(EXPORTS / "plus_marks.csv", all_failed=True)
    with pytest.raises(LifetimeDataError, match="still running at rows"):
        read(lives, all_failed=True, **NAMED)
    frame = lives.assign(failed=lives.failed.map({1: "broken", 0: "running"}))
    assert alarms(read(frame, duration_col="hours", all_failed=True)) == {
        "possible status": WARNING
    }


@pytest.mark.parametrize(("kind", "doubted"), [([1], True), ([0], True), ([0, 1], False)])
def test_omitting_most_of_either_kind_is_doubted(kind, doubted, lives):
    lives.loc[lives.failed.isin(kind) & (np.arange(60) < 39), "hours"] = np.nan
    data = read(lives, nan_policy="omit", **NAMED)
    assert alarms(data) == ({"uneven omission": DOUBT} if doubted else {})
    with pytest.raises(LifetimeDataError) as error:
        read(lives, **NAMED)
    assert ("nan_policy" in str(error.value)) != doubted


def test_a_status_beside_two_columns_of_ages_is_asked_about():
    frame = pd.read_csv(READINGS / "two_time_columns.csv", na_values="[Not Applicable]")
    assert alarms(read(frame, **TWO_AGES)) == {"possible status": DOUBT}
    data = read(frame, event_col="state", **TWO_AGES)
    ages = frame.days_until_death.fillna(frame.days_until_last_visit)
    assert (data.nobs, data.exposure) == (400, ages.sum())


TALLY = {"duration_col": "age", "failures_col": "d", "at_risk_col": "n"}


@given(st.permutations(range(5)))
def test_a_number_at_risk_gives_the_withdrawals_of_each_group(order):
    table = pd.DataFrame(
        {"g": [*"aaabb"], "age": [1, 2, 5, 1, 2], "n": [20, 15, 9, 7, 4], "d": [2, 6, 1, 3, 1]}
    )
    data = read(table.iloc[order], by="g", **TALLY)
    assert (list(data.at_risk), list(data.censored)) == ([20, 15, 9], [3, 0, 8])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": [20, 19, 9]}, "less than the row's failures plus"),
        ({"n": [20, None, 9]}, "missing values at row 1"),
        ({"age": [1, 1, 5]}, "repeats an age.* by"),
    ],
)
def test_an_impossible_number_at_risk(change, message):
    table = pd.DataFrame({"age": [1, 2, 5], "n": [20, 15, 9], "d": [2, 6, 1]} | change)
    with pytest.raises(LifetimeDataError, match=message):
        read(table, **TALLY)


def test_a_number_at_risk_needs_its_ages():
    table = pd.DataFrame({"age": [1, 2, 5], "n": [20, 15, 9], "d": [2, 6, 1]})
    with pytest.raises(LifetimeDataError, match=r"needs ages\. Add duration_col"):
        read(table, failures_col="d", at_risk_col="n")


def test_stset_brings_its_entries_and_exclusions():
    frame = pd.read_stata(READINGS / "stset.dta")
    frame["_t0"] = (frame["_t"] / 2).where(frame.index < 50, 0)
    frame.loc[190:, ["_st", "_t", "_d", "_t0"]] = [0, np.nan, np.nan, np.nan]
    data = read(frame)
    assert (data.nobs, data.n_events, data.entry_counts.sum()) == (190, frame["_d"].sum(), 50)
    assert "is 0 in 10 rows" in data.origin.notes[0]
    assert read("stset.dta", event_col="died").origin.name == "followed"


@pytest.mark.parametrize(
    "codes", [("0:LIVING", "1:DECEASED"), ("running.", "Failed."), ("1 = alive", "2 = dead")]
)
def test_a_status_word_with_a_number_or_a_period(codes, lives):
    lives["failed"] = np.choose(lives.failed, codes)
    assert read(lives, **NAMED).n_events == 40
    assert read(lives, event_value=codes[1], **NAMED).n_events == 40


def test_running_with_a_period_is_no_mode(lives):
    modes = ["seal", "running", "running."] * 20
    groups = load_groups(lives.hours, None, DataOptions(), None, modes).groups
    assert [(group.label, group.data.n_events) for group in groups] == [("seal", 20)]


def test_counted_rows_are_not_taken_for_inspections(rng):
    def clustered(ages, counts):
        return read(ages, weights=counts).origin.clustered

    batches = [clustered(rng.exponential(500, 30), rng.geometric(0.5, 30)) for _ in range(200)]
    assert np.mean(batches) <= 0.01
    schedule = np.array([0.31, 0.63, 1.21, 2.47, 4.81, 30])
    found = [schedule[np.searchsorted(schedule, rng.exponential(size=50))] for _ in range(50)]
    assert np.mean([clustered(ages, None) for ages in found]) >= 0.9


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("hours,e\n1.5,1\n,1\n3.7,0\n", ""),
        ("hours,status\n1.5,1\n2.5,2\n", "--event status"),
        ("hours\n2020-01-01\n2020-01-05\n", "--duration hours"),
        ("hours\n1.5\n2.5\n", "--rounding up"),
        ("hours\n1.5\n2.5\n", "--resolution 1"),
        ("hours\n1.5\n2.5\n", "--event-value 1"),
        ("h;e\n1.234;1\n987;1\n", "--duration h"),
        ("start,end\n01/02/2020,03/04/2021\n", ""),
    ],
)
def test_the_command_names_flags_and_no_keywords(command, source, options):
    errors = flat(command(source, options)[2])
    assert "--" in errors
    assert not re.search(r"\w_(col|value|policy|options)|\w=", errors)


@pytest.mark.parametrize(
    "path", sorted([*READINGS.iterdir(), *EXPORTS.iterdir()]), ids=lambda p: p.name
)
def test_python_names_keywords_and_no_flags(path):
    try:
        said = " ".join(read(path).origin.notes)
    except LifetimeDataError as error:
        said = str(error)
    assert said
    assert "--" not in said


@pytest.mark.parametrize(
    ("name", "options", "failures"),
    [
        ("work_orders.csv", {}, 254),
        ("cumulative_hours.csv", {}, 40),
        ("outage_log.csv", {}, 39),
        ("repair_history.csv", {"duration_col": "days", "event_col": "status"}, 69),
    ],
)
@pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")
def test_the_call_offered_for_a_log_of_repairs_runs(name, options, failures):
    try:
        said = " ".join(aging.ttt_test(READINGS / name, n_resamples=19, **options).notes)
    except LifetimeDataError as error:
        said = str(error)
    call = re.search(r"repair_report\(.*?\)", said)[0]
    report = eval(call, {"repair_report": repair_report})
    assert report.parts.verdicts.n_events[0] == failures


def offered(frame, tmp_path):
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    with pytest.raises(LifetimeDataError) as error:
        aging.aging_report(path, n_resamples=99)
    return str(error.value)


def test_the_time_watched_does_not_pass_for_the_age_at_entry(tmp_path, rng):
    entry, watched = rng.uniform(60, 90, 50), rng.uniform(1, 12, 50)
    frame = pd.DataFrame({"entry": entry, "exit": entry + watched, "time": watched, "failed": 1})
    assert "entry_col='time'" not in offered(frame, tmp_path)
    named = {"duration_col": "exit", "event_col": "failed"}
    assert alarms(read(frame, entry_col="time", **named)) == {"possible age": WARNING}
    assert alarms(read(frame, entry_col="entry", **named)) == {}


def test_a_log_is_offered_by_dates_that_can_be_those_of_repairs(tmp_path, rng):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 2000, 60), "D")
    costs = {"labor": rng.uniform(1, 9, 60), "parts": rng.uniform(1, 9, 60)}
    enrolled = pd.DataFrame({"id": np.arange(60) % 20, "on": np.tile(days[:20], 3), **costs})
    assert "repair_report" not in offered(enrolled, tmp_path)
    described = pd.DataFrame({"work": rng.choice(["leak", "noise"], 60), "on": days, **costs})
    assert "repairs of one machine" in offered(described, tmp_path)


@pytest.fixture
def staff(rng):
    """A wide table of employees, of whom a third have left."""
    left = np.arange(90) % 3 == 0
    hired = pd.Timestamp("2010-01-01") + pd.to_timedelta(rng.integers(0, 999, 90), "D")
    gone = hired + pd.to_timedelta(rng.integers(30, 2000, 90), "D")
    traits = {f"trait {i}": rng.choice(["north", "south", "west"], 90) for i in range(14)}
    why = np.where(left, rng.choice(["pay", "moved"], 90), "still employed")
    return pd.DataFrame({"hired": hired, "gone": gone.where(left), **traits, "why": why})


def test_modes_beside_dates_are_the_status_if_the_survivors_have_none(staff):
    dates = {"start_col": "hired", "end_col": "gone", "as_of": "2020-01-01"}
    assert alarms(read(staff, modes="why", **dates)) == {}
    (note,) = read(staff, **dates).origin.warnings
    assert (note.kind, note.weight, note.count("may be a status")) == ("possible status", DOUBT, 3)


def test_a_wide_table_is_offered_its_likeliest_status(staff, saved, rng):
    table = staff.drop(columns=["hired", "gone"]).assign(years=rng.exponential(size=90))
    with pytest.raises(LifetimeDataError, match=r"(?s)event_col='quit'.*event_col='COLUMN'"):
        read(saved(table.assign(quit=staff.gone.notna())))
    (note,) = read(table.assign(failed=staff.gone.notna()), duration_col="years").origin.warnings
    assert "failed. The column 'failed' looks like a status" in note.text
    assert "event_col='failed'" in note.remedy
