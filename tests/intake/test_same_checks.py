"""Made-up tables in the shapes of misread exports, and the same doubts whatever the options."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, EXPORTS

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.intake.loading import load_groups
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.notes import DOUBT

READINGS = DATA / "readings"
QUICK = {"tests": ["ttt"], "n_resamples": 199}
COSTS = {"planned_cost": 1, "failure_cost": 5}
TABLES = sorted([*READINGS.iterdir(), *EXPORTS.iterdir()])
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels_aging.AgingWarning")


def report_on(name, **options):
    return aging.aging_report(READINGS / name, **QUICK, **options)


def doubt(notes, kind):
    (note,) = [note for note in notes if note.kind == kind]
    assert note.weight == DOUBT
    return note


def first_offer(message):
    """The result of the first call that a message offers."""
    call = re.search(r"\w+_report\(.*?\)(?=`|$)", str(message), re.MULTILINE)[0]
    return eval(call.replace("YYYY-MM-DD", "2025-01-01"), vars(aging).copy())


def test_modes_keep_the_caveat_that_there_are_no_survivors():
    report = report_on("claims_only.csv", modes="failure_type", **COSTS)
    assert all(group.lifetimes.origin.only_failures for group in report.findings)


@pytest.mark.parametrize(
    ("name", "options", "kind", "words", "failures"),
    [
        (
            "end_rows.csv",
            {"modes": "event"},
            "repeated units",
            "In the column 'system', 15 values",
            96,
        ),
        ("repeated_stretches.csv", {}, "repeated failures", "values fail more than once", 107),
        (
            "start_row.csv",
            {"event_col": "event", "event_value": "Repair"},
            "one clock",
            "'hours'",
            40,
        ),
    ],
)
def test_a_log_that_is_read_as_lives_gets_no_advice(name, options, kind, words, failures):
    report = report_on(name, **options, **COSTS)
    note = doubt(report.findings[0].notes, kind)
    assert words in note.text
    assert "replace" not in set(report.advice.decision)
    assert first_offer(note).verdicts.n_events.sum() == failures


def test_a_row_with_no_end_has_not_failed_whatever_its_mode():
    dates = {"start_col": "issued", "end_col": "ended", "as_of": "2023-01-01"}
    verdicts = report_on("active_rows.csv", **dates, modes="status").verdicts
    assert dict(zip(verdicts.group, verdicts.n_events, strict=True)) == {"Death": 20, "Lapse": 22}


def test_a_gap_in_the_watch_is_asked_about():
    options = {"unit": "id", "at": "stop", "event_col": "event", "n_resamples": 199}
    report = aging.repair_report(READINGS / "gap_in_watch.csv", **options)
    note = doubt(report.notes, "gaps in the watch")
    assert "'start' shows that it was not: first from 200 to 700" in note.text
    assert first_offer(note).verdict == "no evidence"


def test_a_fault_and_its_repair_are_not_two_failures():
    options = {"unit": "machine", "at": "timestamp", "n_resamples": 199}
    report = aging.repair_report(READINGS / "fault_and_fixed.csv", **options)
    note = doubt(report.notes, "possible status")
    assert "'fault' in 'type' is a failure, which gives 200 failures" in note.remedy
    assert first_offer(note).verdicts.n_events[0] == pytest.approx(200, abs=2)


def test_counts_are_picked_only_in_a_table_of_counts():
    (group,) = report_on("number_column.csv").findings
    assert "weights_col='number'" in doubt(group.notes, "possible counts").remedy
    assert (group.lifetimes.nobs, group.lifetimes.n_events) == (117, 77)
    (group,) = report_on("unit_counts.csv", event_col="Status").findings
    assert (group.lifetimes.nobs, group.lifetimes.n_events) == (180, 9)
    assert not group.lifetimes.origin.warnings


def test_an_age_that_only_the_failures_have_is_asked_about():
    note = doubt(report_on("age_at_break.csv").findings[0].notes, "possible age")
    assert "'broke_at'" in note.text
    assert first_offer(note).verdict == "no evidence"


def test_a_number_at_risk_is_known_by_its_falls():
    columns = {"duration_col": "year", "failures_col": "deaths", "suspensions_col": "alive"}
    report = report_on("alive_column.csv", **columns, resolution=1, rounding="up")
    settled = first_offer(doubt(report.findings[0].notes, "number at risk"))
    assert (settled.verdicts.nobs[0], settled.verdict) == (1200, "no evidence")


def test_years_are_no_ages():
    with pytest.raises(LifetimeDataError, match="'date' look like dates") as error:
        report_on("decimal_years.csv", **COSTS)
    assert first_offer(error.value).verdicts.n_events[0] == 60


def test_a_third_code_may_be_left_censoring():
    report = report_on("three_codes.csv", duration_col="x", event_col="c", event_value=0)
    assert re.match("13 rows .* 69 failures", doubt(report.findings[0].notes, "left censoring"))


def test_the_likeliest_pair_of_dates_is_offered_first():
    with pytest.raises(LifetimeDataError) as error:
        report_on("hire_dates.csv")
    settled = first_offer(error.value)
    assert settled.findings[0].lifetimes.origin.name == "hired to departed"
    assert settled.verdicts.n_events[0] == pd.read_csv(READINGS / "hire_dates.csv").left.sum()


def test_an_infinite_value_shows_an_upper_bound(command):
    errors = command("a,b,T\n12,15,3\n19,inf,4\n7,9,2\n11,14,1\n")[2]
    assert re.findall(r"--lower \w+ --upper \w+", errors)[0] == "--lower a --upper b"


def test_a_machines_number_is_no_duration():
    with pytest.raises(LifetimeDataError, match="unit='machine', at='day'"):
        report_on("components.csv")


def test_a_table_of_parts_lives_is_no_mistake(rng):
    rows = []
    for machine in range(150):
        ends = np.cumsum(rng.weibull(3, 12))
        lives = np.diff([0, *ends[ends < 4], 4])
        rows += [(machine, life, i < len(lives) - 1) for i, life in enumerate(lives)]
    parts = pd.DataFrame(rows, columns=["asset", "years", "failed"])
    parts["part"] = rng.choice(["seal", "belt"], len(parts))
    for by in (None, "part"):
        report = aging.aging_report(parts, "years", "failed", by=by, **COSTS, **QUICK)
        (note,) = [note for note in report.findings[0].notes if note.kind == "repeated units"]
        assert "150 values" in note and not note.is_warning
        assert set(report.advice.decision) == {"replace"}


DOUBTED = [
    ("end_rows.csv", {"event_col": "event", "censored_value": "End"}),
    ("repeated_stretches.csv", {}),
    ("start_row.csv", {"event_col": "event", "event_value": "Repair"}),
    ("number_column.csv", {}),
    ("age_at_break.csv", {}),
    ("decimal_years.csv", {"duration_col": "date"}),
    ("three_codes.csv", {"duration_col": "x", "event_col": "c", "event_value": 0}),
    ("repair_history.csv", {}),
    ("cumulative_hours.csv", {"duration_col": "cumulative_hours"}),
    ("outage_log.csv", {"start_col": "outage_start", "end_col": "outage_end"}),
    ("planned_removals.csv", {}),
    ("failures_without_ages.csv", {"nan_policy": "omit"}),
]


def doubts(path, options, by=None, modes=None):
    groups = load_groups(path, None, DataOptions(**options), by, modes).groups
    return {note.kind for note in groups[0].data.origin.notes if note.weight == DOUBT}


@pytest.mark.parametrize(("name", "options"), DOUBTED)
@settings(max_examples=6)
@given(
    seed=st.integers(0, 999), by=st.sampled_from([None, "p"]), modes=st.sampled_from([None, "q"])
)
def test_a_doubt_survives_groups_modes_and_shuffling(
    name, options, seed, by, modes, tmp_path_factory
):
    rng, table = (
        np.random.default_rng(seed),
        pd.read_csv(READINGS / name, dtype=str, na_filter=False),
    )
    for added, labels in ((by, ["north", "south"]), (modes, ["seal", "belt"])):
        if added:
            table[added] = rng.choice(labels, len(table))
    path = tmp_path_factory.mktemp("doubted") / name
    table.sample(frac=1, random_state=rng).to_csv(path, index=False)
    assert set() < doubts(READINGS / name, options) <= doubts(path, options, by, modes)


@pytest.mark.parametrize(
    "text",
    [
        "when,machine,failure\n"
        + "".join(
            f"2020-0{i}-1{i},1,part{i % 3 // 2}{i % 8 // 4 * (i % 3 // 2)}\n" for i in range(1, 10)
        ),
        "last,batch,dead,died,days,years\n"
        + "".join(
            f"2020-0{i}-1{i},{'xy'[i % 2]},{i % 2},{i // 4 % 2},{i * 37 % 99},{i * 3 % 7}.5\n"
            for i in range(1, 9)
        ),
        *(path for path in TABLES if path.suffix == ".csv"),
    ],
    ids=lambda text: getattr(text, "name", "made up"),
)
def test_an_offered_command_works_once_its_blanks_are_filled_in(text, command):
    """Offers without blanks are run wherever they are met, by the fixture `offers_are_run`."""
    code, _, errors = command(str(text), "--test ttt")
    assert code in (0, 2) and "Traceback" not in errors
    for line in re.findall(r"^    statsmodels-aging (.*(?:CODE|YYYY).*)", errors, re.MULTILINE)[:1]:
        path, *words = shlex.split(line.replace("YYYY-MM-DD", "2025-06-30"))
        if "CODE" in words:
            status = aging.read_lifetimes(path)[words[words.index("--event") + 1]]
            words[words.index("CODE")] = str(
                status[status.duplicated(keep=False) | status.is_unique].iloc[0]
            )
        code, _, refusal = command(str(text), " ".join(word.replace(" ", "~") for word in words))
        assert code == 0 or "  If " in refusal or "missing values" in refusal, (line, refusal)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.name)
def test_calls_and_options_stay_out_of_a_notes_text(path):
    with warnings.catch_warnings(action="ignore", category=AgingWarning):
        try:
            notes = load_groups(path, None, DataOptions(), None).groups[0].data.origin.notes
        except LifetimeDataError:
            return
    assert not [note.text for note in notes if re.search(r"\w=|_col\b|_report|`", note.text)]


def test_a_setting_below_every_age_is_no_entry(rng, tmp_path):
    hours = np.append(185.5, rng.uniform(200, 1100, 63))
    table = pd.DataFrame({"heat": [170, 180] * 32, "time": hours, "status": rng.integers(0, 2, 64)})
    table.to_csv(tmp_path / "table.csv", index=False)
    assert not doubts(tmp_path / "table.csv", {})


def test_ids_that_fail_again_may_have_readings_or_gaps(rng):
    table = pd.DataFrame({"asset": np.arange(90) % 9, "days": rng.exponential(50, 90)})
    report = aging.aging_report(table, duration_col="days", **QUICK)
    remedy = doubt(report.findings[0].notes, "repeated units").remedy
    assert "unit='asset', at='days'" in remedy and "duration_col='days', unit='asset'" in remedy


def test_an_offer_of_ages_drops_the_date_of_the_data(command):
    errors = command("installed,removed\n40,90\n42,\n45,70\n", "--as-of 99")[2]
    (line,) = [line for line in errors.splitlines() if "--lower" in line]
    assert "--as-of" not in line


def test_the_offer_of_a_log_leaves_out_todays_age_with_the_costs():
    report = report_on("end_rows.csv", modes="event", current_age=500, **COSTS)
    offered = first_offer(doubt(report.findings[0].notes, "repeated units"))
    assert list(offered.verdicts.group) == ["ModeA", "ModeB"]
