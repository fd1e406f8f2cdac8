"""Logs with components, planned work, a register, groups and counts."""

import io
import json
import pickle
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_logs import PUMP_OPTIONS, PUMP_PARTS, cost_rate, least_cost_rate, pump_exports
from support import DATA, flat

import statsmodels_aging as aging
from statsmodels_aging import AgingWarning, LifetimeDataError, repair_report

LOGS = DATA / "readings"
POLICY = {name: PUMP_OPTIONS[name] for name in ("planned_cost", "failure_cost", "current_age")}
ORDERS = """m,day,work,part
A,2024-01-11,fault,seal
A,2024-01-21,pm,seal
A,2024-01-26,fault,belt
A,2024-01-31,fault,seal
B,2024-01-16,pm,belt
B,2024-02-01,look,
"""
REGISTER = "m,new,site,gone\nC,2024-01-21,x,\nA,2024-01-01,x,\nB,2024-01-06,y,2024-02-05\n"
COLUMNS = {
    "unit": "m", "at": "day", "event_col": "work", "event_value": "fault", "planned_value": "pm",
    "modes": "part", "start_col": "new", "as_of": "2024-02-10", "n_resamples": 19,
}  # fmt: skip


def small(orders=ORDERS, register=REGISTER, **options):
    tables = (
        io.StringIO(table) if isinstance(table, str) else table for table in (orders, register)
    )
    return repair_report(next(tables), register=next(tables), **COLUMNS | options)


def lives(report):
    """Each machine's lives, with those that did not fail as negative numbers."""
    gaps = report.gaps
    return (gaps.duration * (2 * gaps.event - 1)).groupby(gaps.unit).agg(list).to_dict()


@pytest.fixture(scope="module")
def pumps():
    return repair_report(
        LOGS / "orders.csv", register=LOGS / "assets.csv", unit="Asset", at="Date",
        start_col="Installed", as_of="2025-12-31", event_col="Type", event_value="Corrective",
        planned_value="Preventive", modes="Component", n_resamples=999, **POLICY,
    )  # fmt: skip


def test_two_exports_give_the_right_plan(pumps):
    found = pumps.verdicts.set_index("group")
    failures = {"bearing": 144, "seal": 364, "impeller": 96, "controller": 130, "belt": 12}
    assert found.n_events.to_dict() == failures
    for part in ("bearing", "impeller"):
        shape, scale, today, *costs = PUMP_PARTS[part]
        cost = cost_rate(found.age[part], shape, scale, *costs)
        assert cost <= 1.05 * least_cost_rate(shape, scale, *costs)
        saving = 150 * 365.25 * (cost_rate(today or np.inf, shape, scale, *costs) - cost)
        assert found.yearly_saving[part] == pytest.approx(saving, rel=0.2)
    assert found.decision["controller"] == "run to failure"
    assert found.try_longer[["seal", "belt"]].all()
    assert not found.trend_verdict.isin(["worsening", "improving"]).any()


def test_the_table_is_ranked_by_the_saving_in_the_text_and_on_the_page(pumps):
    text, page = str(pumps), pumps.to_html()
    assert text.startswith("150 machines, 746 failures and 2,072 planned replacements")
    order = list(pumps.verdicts.sort_values("yearly_saving", ascending=False).group)
    assert re.findall(rf"^({'|'.join(order)}) ", text, re.MULTILINE) == order
    assert re.search(r"controller +fail young +1,095 +stop replacing +4\d,000 +2\d \(", text)
    assert re.findall(r'<a href="[^"]+">([^<]+)', page) == order
    assert page.index("<table") < page.index("<img")
    assert "current_age" not in page and "overhaul" not in text
    assert [ax.get_title() for ax in pumps.plot().axes[1:4:2]] == [
        f"Parts ({part}): aging" for part in order[:2]
    ]


def test_the_forecast_follows_todays_intervals_unless_told_otherwise(pumps):
    bearings = pumps["bearing"]
    today, sooner = bearings.forecast(3650), bearings.forecast(3650, replace_at=345)
    # In the long run, a cost of 1 a failure and 0 otherwise is the rate of failures.
    for forecast, age in ((today, 730), (sooner, 345)):
        due = 150 * 3650 * cost_rate(age, 3, 900, 0, 1)
        assert forecast.totals.lower[0] < due < forecast.totals.upper[0]
    assert today.units.age.to_dict() == bearings.machines.set_index("unit").part_age.to_dict()


def test_a_component_is_a_report_of_its_own_and_all_of_it_pickles(pumps):
    assert pumps["seal"].trend.n_events == 364 == len(pumps["seal"].gaps.query("event == 1"))
    with pytest.raises(AttributeError, match="own trend"):
        _ = pumps.trend
    with pytest.raises(KeyError, match="Choose from: 'bearing'"):
        pumps["gear"]
    stored = pickle.dumps(pumps)
    assert b"statsmodels_aging." not in stored
    assert pickle.loads(stored).to_frame().equals(pumps.to_frame())
    assert pumps.parts.advice.age.equals(pumps.advice.age)


def test_each_component_has_its_own_clock_and_a_machine_without_orders_counts():
    report = small()
    assert lives(report["seal"]) == {"A": [10, -10, 10, -10], "B": [-35], "C": [-20]}
    assert lives(report["belt"]) == {"A": [25, -15], "B": [-10, -25], "C": [-20]}


def test_the_register_gives_the_groups_and_retires_machines():
    report = small(by="site", end_col="gone")
    found = report.verdicts.set_index("group")
    assert list(found.index) == [(site, part) for site in "xy" for part in ("belt", "seal")]
    assert (list(found.n_machines), list(found.n_in_service)) == ([2, 2, 1, 1], [2, 2, 0, 0])
    assert lives(report["y", "belt"]) == {"B": [-10, -20]}
    assert len(report.to_frame()) >= 4 and "x, seal" in flat(report.summary())


def test_planned_work_shows_a_parts_age_where_the_log_begins_late():
    assert lives(small(since="2024-01-12")["seal"]) == {"A": [10, -10], "C": [-20]}


def test_numbers_match_across_the_tables_however_they_are_typed():
    orders = pd.read_csv(io.StringIO(ORDERS)).assign(m=[7.0] * 4 + [8.0] * 2)
    register = REGISTER.replace("A", "007").replace("B", "008")
    assert lives(small(orders, register)["belt"])["007"] == [25, -15]


def test_times_in_a_zone_go_with_a_registers_plain_dates():
    orders = re.sub(r"(-\d\d),", r"\1 12:00+01:00,", ORDERS).replace("11 12:", "11 06:")
    assert lives(small(orders, as_of="2024-02-09")["belt"])["A"] == pytest.approx([25.5, -14.5])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"orders": ORDERS + "D,2024-01-20,fault,seal\n"}, r"not in the register, at line 8 \('D'"),
        ({"orders": ORDERS + "C,2024-01-20,fault,seal\n"}, "before the machine's start at line 8"),
        ({"orders": ORDERS + "A,2024-01-20,pm,\n"}, "blank for planned work at line 8"),
        ({"register": REGISTER + "A,2024-01-01,x,\n"}, "of the register repeats at lines 3, 5"),
        ({"register": REGISTER + "D,,x,\n"}, "'new' of the register is blank at line 5"),
        ({"register": REGISTER.replace("m,", "id,")}, "register has no column 'm'"),
        ({"start_col": None}, "without an order: 'C'.* start_col or since"),
        ({"start_col": "born"}, "no column 'born'.* the register's are: 'm', 'new'"),
        ({"by": "part", "modes": None, "ignore": "part"}, "differs between.*pass it as modes"),
        ({"planned_value": "PPM"}, "planned_value 'PPM' matches no row"),
        ({"planned_value": "fault"}, "both event_value and planned_value"),
        ({"unit": None}, "register needs unit"),
    ],
)
def test_bad_exports_are_refused_by_their_rows(change, message):
    with pytest.raises(LifetimeDataError, match=message):
        small(**change)


@pytest.mark.parametrize(
    ("change", "offer"),
    [
        ({"planned_value": None}, "planned_value=['pm']"),
        (dict.fromkeys(["planned_value", "event_col", "event_value"]), "planned_value=['pm']"),
        ({"modes": None}, "modes='part'"),
    ],
)
def test_what_is_not_declared_is_a_printed_warning_and_withholds_the_advice(change, offer):
    tables = [pd.read_csv(io.StringIO(table)) for table in (ORDERS, REGISTER)]
    with pytest.warns(AgingWarning, match=re.escape(offer)):
        report = small(*tables, planned_cost=1, failure_cost=5, **change)
    assert "Warning:" in str(report) and offer in flat(report)
    assert set(report.verdicts.decision) == {"withheld"}


@pytest.mark.parametrize("spelling", ["SEAL", "seal."])
def test_two_spellings_of_a_component_withhold_the_advice(spelling):
    with pytest.warns(AgingWarning, match="spell them alike"):
        report = small(ORDERS.replace("seal", spelling, 1), planned_cost=1, failure_cost=5)
    assert [note.weight for note in report.notes if note.kind == "twin modes"] == ["doubt"]


def test_a_schedule_that_is_not_given_is_not_taken_for_none():
    orders, register = pump_exports(60)
    options = PUMP_OPTIONS | {"planned_cost": 1, "failure_cost": 9, "current_age": None}
    bearings = orders.query("component == 'bearing'")
    report = repair_report(bearings, register=register, n_resamples=199, **options)
    assert "not given" in str(report) and "over running to failure" in flat(report)
    assert "next year" not in str(report) and report.verdicts.yearly_saving.isna().all()
    assert "the forecast has none" in flat(report.forecast(365))


def test_an_interval_for_one_component_does_not_silence_the_warning_about_another():
    orders, register = pump_exports(30)
    options = {name: PUMP_OPTIONS[name] for name in PUMP_OPTIONS.keys() - POLICY.keys()}
    orders = orders.query("component in ['bearing', 'seal']")
    report = repair_report(orders, register=register, n_resamples=19, **options)
    notes = report.forecast(365, replace_at={"bearing": 730}).notes
    (warning,) = (note for note in notes if "the forecast has none" in note)
    assert "seal" in warning
    assert "the forecast has none" not in flat(report.forecast(365, replace_at=np.inf))


def test_parts_that_are_replaced_before_any_fails_get_a_trial_of_a_longer_interval():
    orders, register = pump_exports(20)
    orders = orders.query("component == 'seal' or (component == 'belt' and type == 'preventive')")
    policy = {"planned_cost": 1, "failure_cost": 9, "current_age": {"belt": 180, "seal": 365}}
    report = repair_report(orders, register=register, n_resamples=19, **PUMP_OPTIONS | policy)
    assert re.search(r"belt +too few.* 180 +try a longer", str(report))
    assert report["belt"].verdicts.try_longer[0]


def test_counts_are_repeated_rows_and_the_mean_counts_them_all():
    log = pd.DataFrame({"m": list("AAABB"), "km": [3, 8, 10, 4, 10], "n": [2, 1, 0, 3, 0]})
    rows = log.assign(failed=log.n > 0).loc[log.index.repeat(log.n.clip(1))].drop(columns="n")
    with pytest.warns(AgingWarning, match="takes out 3 failures"):
        counted = repair_report(log, unit="m", at="km", weights_col="n")
        repeated = repair_report(rows, unit="m", at="km")
    assert counted.mean_failures["mean"].tolist() == [1, 2.5, 3]
    assert counted.mean_failures.equals(repeated.mean_failures)
    assert lives(counted) == lives(repeated) == {"A": [3, 5, -2], "B": [4, -6]}
    assert counted.verdicts.loc[0, ["n_failures", "n_events"]].tolist() == [6, 3]


def test_a_log_of_failures_alone_gets_a_verdict_for_each_part():
    report = repair_report(
        LOGS / "components.csv", unit="machine", at="day", modes="part", n_resamples=199
    )
    found = report.verdicts.set_index("group")
    assert found.n_events.to_dict() == {"belt": 17, "motor": 22, "seal": 21}
    assert set(found.parts_verdict) == {"no evidence"}


@settings(max_examples=3)
@given(
    st.integers(0, 99),
    st.sampled_from([lambda t: t, lambda t: pl.DataFrame(t.astype(str).to_dict("list"))]),
)
def test_row_order_and_container_change_nothing(seed, container):
    orders, register = pump_exports(25)
    orders = orders[orders.component.isin(["bearing", "seal"])]
    options = {name: PUMP_OPTIONS[name] for name in PUMP_OPTIONS.keys() - POLICY.keys()}
    first = repair_report(orders, register=register, n_resamples=19, **options)
    orders, register = (container(t.sample(frac=1, random_state=seed)) for t in (orders, register))
    second = repair_report(orders, register=register, n_resamples=19, **options)
    pd.testing.assert_frame_equal(first.summary_frame(), second.summary_frame())


def test_the_command_takes_both_files_and_values_by_component(command, tmp_path):
    orders, register = aging.datasets.load_pump_orders(), aging.datasets.load_pump_register()
    for shipped, made in zip((orders, register), pump_exports(), strict=True):
        assert shipped.equals(made.astype(str))
    orders.query("component in ['bearing', 'seal']").to_csv(tmp_path / "o.csv", index=False)
    register.to_csv(tmp_path / "r.csv", index=False)
    flags = (
        f"--register {tmp_path}/r.csv --unit pump --at date --start installed --event type "
        "--planned-value preventive --modes component --planned-cost 400 --current-age bearing=730 "
        "--failure-cost bearing=4000 --failure-cost seal=300 --format json"
    )
    rows = {row["group"]: row for row in json.loads(command(str(tmp_path / "o.csv"), flags)[1])}
    assert (rows["bearing"]["decision"], rows["bearing"]["current_age"]) == ("replace", 730)
    assert (rows["seal"]["decision"], rows["seal"]["failure_cost"]) == ("run to failure", 300)


def test_a_new_interval_for_one_component_leaves_the_others_as_they_are(pumps):
    today, changed = (
        pumps.forecast(365, replace_at=ages).totals.set_index("group").planned
        for ages in (None, {"bearing": 350})
    )
    assert changed["bearing"] > 2 * today["bearing"]
    assert changed["seal"] == pytest.approx(today["seal"], rel=0.02)


def test_an_interval_that_the_log_does_not_show_gets_a_warning(pumps):
    orders = pd.read_csv(LOGS / "orders.csv").query("Component == 'seal'")
    orders["Type"] = orders["Type"].map({"Corrective": "ZM01", "Preventive": "ZM02"})
    report = repair_report(
        orders, register=LOGS / "assets.csv", unit="Asset", at="Date", start_col="Installed",
        event_col="Type", event_value="ZM01", planned_cost=1, failure_cost=8, current_age=365,
        n_resamples=99,
    )  # fmt: skip
    assert "Warning: the log has no planned replacement" in flat(report)
    assert "no planned replacement" not in flat(pumps)
