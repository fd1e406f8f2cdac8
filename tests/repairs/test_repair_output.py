"""What a report on a log shows: its text, frames, plot and page, and the command."""

import io
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from repair_fleets import COLUMNS, WATCH, repair_log, work_orders
from support import DATA, flat

from statsmodels_aging import datasets
from statsmodels_aging.intake.log import LogOptions
from statsmodels_aging.repairs import repair_report
from statsmodels_aging.repairs.mean_failures import mean_failures
from statsmodels_aging.repairs.reading import read_history

LOGS = DATA / "readings"
PRESSES = "--unit machine --at reported"


@pytest.fixture(scope="module")
def report():
    log = datasets.load_work_orders().replace("Conveyor 9", "<b>$9$</b>")
    return repair_report(
        log, unit="machine", at="reported", event_col="type", event_value="breakdown",
        start_col="installed", as_of="2024-12-31", planned_cost=1, failure_cost=5, n_resamples=199,
    )  # fmt: skip


@pytest.fixture
def run(command):
    return lambda name, options: command(str(LOGS / name), options)


@pytest.mark.parametrize(
    ("name", "options", "phrases"),
    [
        ("repair_history.csv", "--unit unit --at days",
         ["30 machines, 69 failures", "Machines: no trend", "Parts: no evidence"]),
        ("cumulative_hours.csv", "--at cumulative_hours",
         ["1 machine, 40 failures", "Machines: no trend", "Parts: no evidence"]),
        ("work_orders.csv", PRESSES,
         ["12 machines", "254 whole gaps", "Machines: no trend", "Parts: aging", "Spread:"]),
        ("weekly_snapshots.csv", "--unit engine --at week",
         ["25 lives and 13 failures, in 362 rows", "Machines: not testable"]),
    ],
)  # fmt: skip
def test_logs_that_were_misread_as_lives(name, options, phrases, run):
    text = flat(run(name, options)[1])
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert "Warning" not in text


def test_the_command_writes_csv_json_a_page_and_a_plot(tmp_path, run):
    options = f"{PRESSES} --planned-cost 1 --failure-cost 5 --format"
    _, text, remarks = run("work_orders.csv", f"{options} csv")
    rows = pd.read_csv(io.StringIO(text))
    assert rows["question"].value_counts()["machines"] == 3
    assert set(rows["decision"]) == {"replace"}
    assert "Not used: 'order'" in remarks
    files = f"--html {tmp_path}/page.html --title Presses --plot {tmp_path}/plot.png"
    records = json.loads(run("work_orders.csv", f"{options} json {files}")[1])
    assert [row["pvalue"] for row in records] == pytest.approx(list(rows["pvalue"]))
    assert "<h1>Presses</h1>" in (tmp_path / "page.html").read_text("utf-8")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{PRESSES} --entry order --adjust order", r"no use for --adjust, --entry\. Leave them"),
        (f"{PRESSES} --test ttt --models", "no use for --test, --models"),
        ("--unit machine", r"readings with --at, or .* with --duration"),
        ("--unit order --at reported", "No machine has two whole gaps"),
    ],
)
def test_the_command_refuses_flags_by_name(options, message, run):
    code, _, errors = run("work_orders.csv", options)
    assert code == 2
    assert re.search(message, errors)


def test_the_command_warns_in_its_own_flags(run):
    assert "--unit machine" in run("work_orders.csv", "--at reported")[2]


def test_the_example_is_what_its_generator_makes_and_gives_its_truth(report):
    assert datasets.load_work_orders().equals(work_orders().astype(str))
    found = report.verdicts.iloc[0]
    assert (found["trend_verdict"], found["parts_verdict"]) == ("no trend", "aging")
    assert found["weibull_shape_lower"] < 2.2 < found["weibull_shape_upper"]
    # For a Weibull of shape 2.2 and scale 120 at these costs, the best age is 59.6.
    assert found["age_lower"] < 59.6 < found["age_upper"]


def test_printing_gives_the_answers_and_summary_adds_the_tests(report):
    brief, full = str(report), str(report.summary())
    assert len(brief.splitlines()) <= 15
    assert f"Replace working units at age {report.advice.loc[0, 'age']:.0f} days" in flat(brief)
    assert "laplace" not in brief
    assert all(f"\n{test}" in full.lower() for test in report.summary_frame()["test"])


def test_the_frames_account_for_every_watch(report):
    gaps, machines = report.gaps, report.machines.set_index("unit")
    totals = gaps.groupby("unit")[["duration", "event"]].sum().loc[machines.index]
    assert list(totals["duration"]) == list(machines["end"])
    assert list(totals["event"]) == list(machines["failures"])
    assert list(gaps["unit"].unique()[1:4]) == ["Conveyor 1", "Conveyor 2", "Conveyor 3"]


def test_the_report_pickles_as_plain_data(report):
    stored = pickle.dumps(report)
    assert b"statsmodels_aging." not in stored
    opened = pickle.loads(stored)
    assert str(opened.summary()) == str(report.summary())
    assert opened.parts.hazard.equals(report.parts.hazard)


def test_the_page_leads_with_the_decision_and_keeps_text_as_text(report):
    page = report.to_html(title="<i>Line 2</i>")
    marks = ["Replace at", "No sign that the machines", "risk rises with age", "<img"]
    places = [page.index(mark) for mark in [*marks, "<details>", "(p-value = "]]
    assert places == sorted(places)
    assert "A failure costs 5, and a planned replacement 1." in page
    assert "<b>" not in page and "<i>" not in page and "&lt;b&gt;$9$" in page


def test_the_plot_draws_the_mean_failures_beside_the_hazard(report):
    machines, parts = report.plot().axes[:2]
    assert (machines.get_title(), parts.get_title()) == ("Machines: no trend", "Parts: aging")
    assert machines.lines[0].get_ydata()[1:-1] == pytest.approx(report.mean_failures["mean"])


def test_a_log_with_too_little_still_plots():
    report = repair_report({"day": ["2024-01-05"]}, at="day")
    assert (report.trend, report.parts.verdict) == (None, "not testable")
    assert report.to_html().count("Too little to tell") == 2


def test_the_mean_failures_follow_their_definition(rng):
    log = repair_log(rng, 8, 5)
    since, end = rng.uniform(0, 200, 8), rng.uniform(600, WATCH, 8)
    log = log.assign(since=since[log["machine"]], end=end[log["machine"]])
    log = log[(log["failed"] == 0) | (log["hours"] < log["end"])]
    log["hours"] = np.minimum(log["hours"], log["end"])
    found = mean_failures(read_history(log, LogOptions(**COLUMNS, since="since")), 0.05)
    mean, residuals = 0, np.zeros(8)
    for row in log.query("failed == 1 and hours > since").sort_values("hours").itertuples():
        watched = (since < row.hours) & (row.hours <= end)
        mean += 1 / watched.sum()
        residuals += ((np.arange(8) == row.machine) - watched / watched.sum()) / watched.sum()
    margin = 2.364624 * np.sqrt(np.sum(residuals**2) * 8 / 7)  # Student's t, for 8 machines
    assert found.iloc[-1][["mean", "upper"]].tolist() == pytest.approx(
        [mean, mean * np.exp(margin / mean)]
    )


@pytest.mark.parametrize("machines", [1, 20])
def test_the_band_holds_the_true_mean(rng, machines):
    logs = (repair_log(rng, machines, 12) for _ in range(100))
    last = [mean_failures(read_history(log, LogOptions(**COLUMNS)), 0.2).iloc[-1] for log in logs]
    assert np.mean([row["lower"] < 12 < row["upper"] for row in last]) == pytest.approx(
        0.8, abs=0.12
    )


def test_a_forecast_warns_of_the_trend_that_it_ignores():
    hours = np.cumsum(400 * 0.85 ** np.arange(15) * (1 + np.sin(np.arange(15)) / 9))
    report = repair_report({"hours": hours}, at="hours", n_resamples=199)
    assert report.trend.verdict == "worsening"
    assert "Warning: The machines are getting worse, but the forecast" in flat(report.forecast(50))
