"""Every output is made from one answer, whose lines are placed by their kind alone."""

import base64
import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import flat

import statsmodels_aging as aging
from statsmodels_aging.hazard.trends import FALLS, RISES
from statsmodels_aging.notes import WARNING, Note
from statsmodels_aging.report import topics
from statsmodels_aging.report.answer import Answer, Depth, Kind, Line
from statsmodels_aging.report.printing import Report

PUMPS = aging.datasets.load_pump_fleet()
QUICK = {"n_resamples": 199}
COSTS = {"planned_cost": 1095, "failure_cost": 12345.75}


def sites(shapes, scales, size=60, **options):
    lives = np.repeat(scales, size) * np.random.default_rng(0).weibull(np.repeat(shapes, size))
    by = pd.Series(np.repeat(list("abcdefgh"[: len(shapes)]), size), name="site")
    return aging.aging_report(lives, by=by, time_unit="days", **QUICK, **options)


@pytest.fixture(scope="module")
def reports():
    return {
        "lives": aging.aging_report(PUMPS, time_unit="hours", current_age=30950, **COSTS, **QUICK),
        "modes": aging.aging_report(PUMPS, modes="mode", time_unit="hours", **COSTS, **QUICK),
        "groups": sites([1, 4], [10, 20_000], **COSTS),
        "log": aging.repair_report(
            aging.datasets.load_work_orders(), unit="machine", at="reported", event_col="type",
            event_value="breakdown", start_col="installed", as_of="2024-12-31", **COSTS, **QUICK,
        ),
    }  # fmt: skip


@pytest.fixture(scope="module")
def pages(reports):
    return {name: html.unescape(report.to_html()) for name, report in reports.items()}


class EachKind(Report):
    """One line of each kind. All have the same misleading label."""

    _groups = ()

    def _compose(self, depth):
        return Answer("title").add(
            Line("Advice", f"claim{kind.name}", kind, "evidence", "Meaning.", "call()", "headline")
            for kind in Kind
        )


def test_a_line_is_placed_by_its_kind_and_not_its_label():
    def kinds(text):
        return set(re.findall(r"claim([A-Z]+)", str(text)))

    report, results = EachKind(), {"DECISION", "VERDICT", "WARNING", "FINDING"}
    assert kinds(report) == kinds(report._repr_html_()) == results | {"READING", "NOTE"}
    assert kinds(report.summary()) == kinds(report) | {"DETAIL", "KEY"}
    assert "claimFINDING (evidence). Meaning. call()" in str(report)
    latex, page = report.summary().as_latex(), report.to_html()
    assert kinds(latex) == results | {"DETAIL"}
    assert kinds(page) == {kind.name for kind in Kind}
    unfolded = page[: page.index("<details")]
    assert kinds(unfolded) == {"CONTEXT", "DECISION", "WARNING", "FINDING"}
    assert "claimFINDING. Meaning." in unfolded
    assert "call()" not in page + latex and "Meaning" not in latex


@pytest.mark.parametrize("name", ["lives", "modes", "groups", "log"])
def test_text_notebook_and_page_make_the_same_claims(name, reports, pages):
    report = reports[name]
    lines = report._answer(Depth.BRIEF).lines_of(Kind.DECISION, Kind.FINDING, Kind.NOTE)
    assert len(lines) >= 4
    for form in (report, html.unescape(report._repr_html_()), report.summary(), pages[name]):
        assert [line.claim for line in lines if line.claim not in flat(form)] == []


def test_a_log_gives_the_advice_of_its_parts_with_its_condition(reports, pages):
    advice = reports["log"].parts.findings[0].advice
    assert advice.saving_is_floor
    for form in (reports["log"], pages["log"], reports["log"].summary().as_latex()):
        assert "unless the hazard falls later" in flat(form).lower()


def test_a_table_of_savings_keeps_that_condition(reports, pages):
    for form in (reports["modes"], pages["modes"][: pages["modes"].index("<details")]):
        assert "hold unless the hazard falls later" in flat(form)


def test_pages_hold_no_python(pages):
    for page in pages.values():
        words = re.sub("<[^>]*>", " ", page[page.index("<body") :])
        assert re.findall(r"\w+\(\)|\w=\S|report[.\[]\w|\w+_(?:col|frame|report)", words) == []


def test_a_remedy_is_printed_but_is_not_on_the_page():
    report = aging.aging_report(aging.datasets.load_ball_bearings(), **QUICK)
    report.findings[0].notes.append(Note("steps", "The ages are coarse.", WARNING, "Pass step=1."))
    assert "Warning: The ages are coarse. Pass step=1." in flat(report)
    for form in (report.to_html(), report.summary().as_latex()):
        assert "The ages are coarse." in form and "step=1" not in form


@pytest.mark.parametrize("name", ["lives", "modes", "groups", "log"])
def test_latex_has_the_tables_without_the_closing_prose(name, reports):
    latex = reports[name].summary().as_latex()
    assert "nbua &" in latex
    outside = re.sub(r"\\begin\{tabular\}.*?\\end\{tabular\}|\\textbf.*?\n", "", latex, flags=re.S)
    assert " " not in outside


@pytest.mark.parametrize("name", ["lives", "modes", "groups", "log"])
def test_all_the_rates_of_a_report_have_one_unit(name, reports, pages):
    plots = [base64.b64decode(code).decode() for code in re.findall('base64,([^"]+)', pages[name])]
    said = " ".join([flat(reports[name].summary()), pages[name], *plots])
    units = re.findall(r"per (?:[\w,]+ )?(?:day|hour)s?\b", said)
    assert len(units) >= 5 and len(set(units)) == 1


def test_a_page_repeats_the_users_numbers_as_given(pages):
    for page in pages.values():
        assert "A failure costs 12,345.75, and a planned replacement 1,095." in page
    assert "now replaced at age 30,950 hours" in pages["lives"]


def test_without_costs_the_words_suit_patients():
    for report in (sites([3], [1])["a"], sites([1, 4], [1, 1])):
        page = re.sub("<[^>]*>", "", report.to_html())
        assert not re.search("fleet|wear", f"{report.summary()} {page}")


def test_with_groups_the_answer_comes_first_and_the_notes_are_few():
    report = sites([1, 1, 1, 1, 1, 5], [1] * 6)
    for group in report.findings:
        group.notes.append(Note("own", f"Something about {group.label}."))
    text = flat(report)
    marks = ["Answer: The hazard changes with age in 1 of 6", "adjusted p", "Pooled:", "Note:"]
    assert sorted(marks, key=text.index) == marks
    assert text.count("Something about") == 3 and "3 more" in text
    assert flat(report.summary()).count("Something about") == 6


def test_groups_that_are_not_shown_to_differ_lead_with_their_pooled_verdict():
    report = sites([2] * 4, [1, 2, 3, 4], size=12)
    assert report.difference.conclusion == "fail to reject"
    assert str(report).splitlines()[2].startswith("Pooled:  aging")
    assert re.search("<h2>(.*?)</h2>", report.to_html())[1].startswith("The risk rises with age")


def test_the_life_of_a_mode_says_that_the_others_are_assumed_away(reports):
    assert "if there were no other modes, a tenth would fail" in flat(reports["modes"]["bearing"])
    assert "other modes" not in flat(reports["groups"]["a"])


def test_many_turns_are_counted_and_not_listed(reports):
    group = reports["lives"].findings[0]
    turns = [replace(group.trends[0], direction=way) for way in (RISES, FALLS) * 3]
    _, line, _ = topics.shape(replace(group, own_trends=turns))
    assert line.claim.count("by age") == 1 and "changes direction 5 times" in line.claim


@pytest.mark.parametrize("name", ["granulocytic_leukemia", "liver_cancer"])
def test_summary_says_why_a_papers_test_rejects_beside_no_evidence(name):
    lives = aging.datasets.load(name)
    report = aging.aging_report(lives, n_resamples=1999)
    assert (report.verdict, aging.nbue_test(lives).conclusion) == ("no evidence", "reject")
    summary = flat(report.summary())
    assert re.search(r"one-sided, [\w, ]*nbue[\w, ]* reject .* looks in both directions", summary)
    assert ("interval leaves out 1" in flat(report)) == (name == "liver_cancer")


def test_nothing_is_explained_where_tests_and_verdict_agree(reports):
    assert "one-sided" not in flat(reports["lives"].summary())


def test_the_brief_command_prints_what_print_does(command):
    report = aging.aging_report(PUMPS, "duration", "event", time_unit="hours", **QUICK)
    assert command("--example=pump_fleet", "--brief")[1].endswith(f"\n\n{report}\n")
