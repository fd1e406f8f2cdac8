"""`censored_value`, `effect` and `installed`, and the remedies that notes offer."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, CoxTimeVaryingFitter, datasets
from support import DATA, flat

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError
from statsmodels_aging.cli.arguments import build_parser
from statsmodels_aging.data.recorded import describe_data
from statsmodels_aging.data.units import Fleet
from statsmodels_aging.intake.loading import load_groups
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.notes import DOUBT, REMARK

READINGS = DATA / "readings"
REMOVALS = pd.read_csv(READINGS / "planned_removals.csv")
REMOVALS["failed"] = REMOVALS.reason.notna()
PLANNED = "Planned overhaul"
HEART = datasets.load_stanford_heart_transplants()
STRETCHES = {"duration_col": "stop", "event_col": "event", "entry_col": "start"}


def load(source, by=None, modes=None, **options):
    return load_groups(source, None, DataOptions(**options), by, modes)


def failures(intake):
    return {group.label: group.data.n_events for group in intake.groups}


@pytest.mark.parametrize("status", [{"ignore": "failed"}, {"event_col": "failed"}])
def test_a_planned_mode_is_doubted_until_it_is_settled(status):
    options = {"modes": "reason", "duration_col": "hours", **status}
    with pytest.warns(AgingWarning, match=r"censored_value=\['Planned overhaul'\]"):
        doubted = load(REMOVALS, **options)
    for group in doubted.groups:
        assert [note.weight for note in group.data.origin.warnings] == [DOUBT]
    settled = load(REMOVALS, censored_value=PLANNED, **options)
    assert failures(settled) == {"Bearing": 124, "Seal": 131}
    assert settled.groups[0].data.nobs == 500
    insisted = load(REMOVALS, event_value=["Bearing", "Seal", PLANNED], **options)
    assert failures(insisted) == {"Bearing": 124, PLANNED: 28, "Seal": 131}


def test_the_command_censors_planned_removals(command):
    path = str(READINGS / "planned_removals.csv")
    assert "--censored-value 'Planned overhaul'" in command(path, "--modes reason --test ttt")[2]
    code, output, errors = command(
        path, "--modes reason --censored-value Planned~overhaul --test ttt --format csv"
    )
    rows = [line for line in output.splitlines() if line.startswith(("Bearing", "Planned"))]
    assert (code, len(rows), "warning" in errors) == (0, 1, False)
    assert ",aging," in rows[0]


@pytest.mark.parametrize(
    ("codes", "censored", "expected"),
    [
        ([1, 2, 2], 1, 20),
        ([0, 1, 1], 1, 10),
        ([0, 1, 2], [0, 2], 10),
        (["running", "Scheduled PM", "leak"], "scheduled pm", 10),
        (["Unplanned", "Unscheduled overhaul", "ok"], "ok", 20),
    ],
)
def test_the_other_codes_of_a_status_are_failures(codes, censored, expected, rng):
    result = aging.ttt_test(rng.random(30), codes * 10, censored_value=censored, n_resamples=19)
    assert result.n_events == expected


@pytest.mark.parametrize("code", ["Scheduled PM", "TBO", "Time expired", "life-limit"])
def test_a_planned_code_of_a_status_is_doubted(code, rng):
    with pytest.warns(AgingWarning, match=f", '{code}' counts as a failure"):
        aging.ttt_test(rng.random(30), ["up", code, "Expired"] * 10, censored_value="up")


@pytest.mark.parametrize(
    ("message", "options"),
    [
        ("also holds 0", {"censored_value": 2}),
        ("censored_value 7 matches no row", {"censored_value": 7}),
        ("both event_value and censored_value", {"censored_value": 1, "event_value": 1}),
        ("is empty", {"censored_value": []}),
        ("needs adjust", {"effect": "proportional", "event_value": 1}),
        ("neither a date nor a year", {"installed": [45000, 45001, 45002], "event_value": 1}),
        ("installed column has missing", {"installed": [2001, None, 2003], "event_value": 1}),
    ],
)
def test_options_that_cannot_be_meant(message, options):
    with pytest.raises(LifetimeDataError, match=message):
        aging.ttt_test([1.2, 2.5, 3.1], [0, 1, 2], **options)


@pytest.mark.parametrize("outcome", [REMOVALS.reason, REMOVALS.failed * np.arange(500) * 9.75])
def test_the_outcome_is_never_offered_as_a_covariate(outcome):
    frame = pd.DataFrame({"t": REMOVALS.hours, "e": REMOVALS.reason.isin(["Seal", "Bearing"])})
    frame["x"] = outcome.where(frame.e, outcome[0])
    intake = load(frame, duration_col="t", event_col="e")
    assert intake.predictor_note(intake.groups[0]) is None


@pytest.mark.parametrize("others", [["yes", "no"], [0, 0, 0, 0, 0, 0, *range(1, 13)]])
def test_a_value_that_every_failure_shares_is_no_covariate(others, rng):
    frame = pd.DataFrame({"t": rng.exponential(size=600), "e": [1, 0, 0] * 200})
    frame["x"] = np.where(frame.e, others[0], rng.choice(others, 600))
    intake = load(frame, duration_col="t", event_col="e")
    assert intake.predictor_note(intake.groups[0]) is None
    frame.loc[:30, "x"] = others[-1]
    intake = load(frame, duration_col="t", event_col="e")
    assert "adjust='x'" in intake.predictor_note(intake.groups[0])


def test_inspected_units_are_offered_groups():
    path = READINGS / "inspected_at_stresses.csv"
    intake = load(path)
    note = intake.predictor_note(intake.groups[0])
    assert note.kind == "hidden covariate"
    assert "by='celsius'" in note
    assert "adjust" not in note
    assert len(load(path, by="celsius").groups) > 1


def test_a_cox_model_implies_a_proportional_effect_and_states_none():
    rossi = datasets.load_rossi()
    cox = CoxPHFitter().fit(rossi, "week", "arrest")
    options = {"data": rossi, "resolution": 1, "rounding": "up"}
    for effect in (None, "accelerated"):
        covariates = load(cox, effect=effect, **options).groups[0].data.covariates
        assert (covariates.effect, covariates.implied_effect) == (effect or "", "proportional")


def test_a_time_varying_fitter_has_units_in_rows():
    fitter = CoxTimeVaryingFitter().fit(HEART, "event", "start", "stop", id_col="id")
    data = load(fitter, data=HEART).groups[0].data
    assert describe_data(data) == "103 units in 172 rows: 75 failures"
    assert data.covariates.names == ("age", "year", "surgery", "transplant")
    assert (data.nobs, data.covariates.implied_effect) == (172, "proportional")


@pytest.mark.parametrize(("adjust", "implied"), [("transplant", "proportional"), ("age", "")])
def test_covariates_that_change_are_proportional(adjust, implied):
    data = load(HEART.sample(frac=1, random_state=0), adjust=adjust, **STRETCHES).groups[0].data
    assert (data.origin.n_units, data.covariates.implied_effect) == (103, implied)


def test_a_unit_in_two_groups_is_one_unit_of_the_fleet():
    parts = [group.units for group in load(HEART, by="transplant", **STRETCHES).groups]
    assert [part.origin.n_units for part in parts] == [103, 69]
    assert Fleet.of(parts, ["0", "1"], "transplant").origin.n_units == 103


DAYS = ["2020-01-01", "2020-07-02", "2021-01-01"]


@pytest.mark.parametrize(
    "installed",
    [
        DAYS,
        pd.to_datetime(DAYS),
        pd.to_datetime(DAYS).date,
        pd.to_datetime(DAYS).tz_localize("Asia/Tokyo"),
        pd.PeriodIndex(DAYS, freq="D"),
        [2020, 2020.5, 2021],
    ],
)
@pytest.mark.parametrize(("unit", "years"), [("Months", 1 / 12), ("hours", None), (None, None)])
def test_installation_dates_become_years(installed, unit, years):
    dates = load([1.3, 2.9, 4.4], installed=installed, time_unit=unit).groups[0].dates
    assert dates.installed == pytest.approx([2020, 2020.5, 2021])
    assert dates.years_per_age == years


def test_start_dates_are_the_default_and_follow_their_rows():
    frame = pd.DataFrame({"a": DAYS, "b": ["2022-03-05"] * 3, "site": [2, 1, 2]})
    one, two = load(frame, start_col="a", end_col="b", by="site").groups
    assert (list(one.dates.installed), list(two.dates.installed)) == ([2020.5], [2020, 2021])
    assert one.dates.years_per_age == 1 / 365.25
    meters = pd.DataFrame({"a": [1.0, 2.0], "b": [7.7, 9.1]})
    assert load(meters, start_col="a", end_col="b").groups[0].dates is None


@pytest.mark.parametrize(("name", "values"), [("bought", DAYS), ("year", [1999, 2004, 2001])])
def test_unused_dates_get_a_hint(name, values):
    frame = pd.DataFrame({"t": [1.3, 2.9, 4.4], "e": 1, name: values})
    (note,) = load(frame, duration_col="t", event_col="e").groups[0].data.origin.notes
    assert (note.weight, f"installed={name!r}" in note) == (REMARK, True)
    used = load(frame, duration_col="t", event_col="e", installed=name)
    assert not used.groups[0].data.origin.notes


def test_costs_by_mode_on_the_command_line(command):
    flags = "x.csv --planned-cost 1 --failure-cost a=b=5 --failure-cost 2=7 --current-age 3"
    args = build_parser().parse_args(flags.split())
    assert (args.planned_cost, args.failure_cost) == (1, {"a=b": 5, "2": 7})
    assert args.current_age == 3
    for wrong, message in [
        ("a=1 --failure-cost 2", "one number for all"),
        ("a=x", "NAME=NUMBER, but"),
    ]:
        code, _, errors = command("clean.csv", f"--failure-cost {wrong}")
        assert code == 2
        assert message in flat(errors)
