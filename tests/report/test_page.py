"""A report leads with its answer, in print and on the page."""

import base64
import html
import re

import numpy as np
import pandas as pd
import pytest
from fleets import seen
from plotted_fleets import worse_old_vintages
from support import flat

import statsmodels_aging as aging
from statsmodels_aging.formatting import format_rough

COSTS = {"planned_cost": 1, "failure_cost": 10}
QUICK = {"n_resamples": 999}
PUMPS = aging.datasets.load_pump_fleet()


@pytest.fixture(scope="module")
def pumps():
    return aging.aging_report(PUMPS, **COSTS)


@pytest.fixture(scope="module")
def sites():
    site = np.repeat(np.arange(200), 30)
    lives = np.random.default_rng(0).weibull(np.where(site % 50 == 7, 5, 1))
    by = pd.Series(site.astype(str), name="site")
    return aging.aging_report(lives, by=by, n_resamples=999, **COSTS)


def test_the_answer_comes_before_the_evidence(pumps):
    text = str(pumps.summary())
    positions = [text.index(word) for word in ("Verdict", "Shape", "Size", "Advice", "nbua")]
    assert positions == sorted(positions)
    assert "kaplan-meier" not in text
    assert "censoring=" not in text
    assert pumps.summary_frame().censoring[0] == "kaplan-meier"


def test_no_line_is_wider_than_88_columns(pumps, sites):
    cracks = aging.aging_report(aging.datasets.load_part_cracks(), **COSTS)
    for report in (pumps, sites, cracks, aging.aging_report(PUMPS, modes="mode", **COSTS)):
        assert max(map(len, str(report).splitlines())) <= 88


def test_the_page_opens_with_the_decision(pumps):
    page = pumps.to_html(title="Pumps <b> & co")
    assert "<title>Pumps &lt;b&gt; &amp; co</title>" in page
    body = page[page.index("<body") :]
    positions = [body.index(word) for word in ("Replace working units", "<img", "<details", "nbua")]
    assert positions == sorted(positions)


def test_many_groups_open_with_those_that_need_action(sites):
    page = sites.to_html()
    links = re.findall(r'<a href="#([^"]+)">([^<]+)</a>', page)
    assert {label for _, label in links[:4]} == {"7", "57", "107", "157"}
    assert all(f'id="{target}"' in page for target, _ in links)
    assert "196" in page[: page.index("<a href")]


def test_groups_print_by_name_in_natural_order(sites):
    assert re.findall(r"^(\d+) ", str(sites), re.MULTILINE)[:12] == list(map(str, range(12)))
    assert "site = 7:" in flat(sites)
    assert sites.verdicts.group[:3].tolist() == ["0", "1", "10"]


def test_the_hazard_plot_shows_the_curve(pumps):
    ax = aging.plot_hazard(PUMPS)
    curve, _, mark = ax.lines
    np.testing.assert_allclose(curve.get_xydata(), pumps.hazard_curve[["age", "hazard"]])
    assert list(mark.get_xdata()) == [pumps.trends.begun_by[0]]
    assert pumps.plot().axes[0].get_title() == ax.get_title()


def test_no_plot_shows_an_assumed_tail(rng):
    data = seen(45_000 * rng.weibull(3.5, 2000), rng.uniform(0, 26_000, 2000))
    ax = aging.plot_mean_residual_life(**data)
    assert max(line.get_ydata().max() for line in ax.lines) < 26_000
    assert "restricted to the ages seen" in flat(ax.get_title())


def unfolded(page):
    return page[page.index("<body") : page.index("<details")]


def pictures(page):
    """The text of each plot's SVG."""
    return [base64.b64decode(code).decode() for code in re.findall(r'base64,([^"]+)"', page)]


def headline(page):
    return re.search("<h2>(.*?)</h2>", page)[1]


@pytest.fixture(scope="module")
def unlike():
    """The large group saves the most, though the small one saves the larger share."""
    rng, sizes = np.random.default_rng(1), {"flat": 150, "small": 40, "large": 600}
    by = pd.Series(np.repeat(list(sizes), list(sizes.values())), name="site")
    return 1000 * rng.weibull(by.map({"flat": 1, "small": 6, "large": 2})), by


def test_headline_sentence_and_plot_claim_the_same_floor():
    lives = 1000 * np.random.default_rng(0).weibull(3, 200)
    report = aging.aging_report(lives, time_unit="hours", **COSTS, **QUICK)
    page, advice = report.to_html(), report.advice.iloc[0]
    floor = f"at least {int(100 * advice.saving_lower)}%"
    assert re.fullmatch(rf"Replace at [\d,]+ hours, which saves {floor}", headline(page))
    assert set(re.findall(r"at least \d+%", page + "".join(pictures(page)))) == {floor}
    assert "p-value" not in unfolded(page)
    assert "p-value &lt;" in page
    assert page == report.to_html()


def test_a_saving_that_could_be_none_is_not_in_the_headline():
    report = aging.aging_report(PUMPS, time_unit="hours", **COSTS, **QUICK)
    assert report.advice.saving_lower[0] < 0
    assert re.fullmatch(r"Replace at [\d,]+ hours", headline(report.to_html()))


def test_groups_are_ranked_by_what_is_at_stake(unlike):
    lives, by = unlike
    report = aging.aging_report(lives, by=by, **COSTS, **QUICK)
    page, advice = report.to_html(), report.advice.set_index("group")
    stakes = advice.saving_lower.clip(0) * advice.current_cost_rate * by.value_counts()
    assert advice.saving_lower.idxmax() == "small"
    assert list(stakes.sort_values().index) == ["flat", "small", "large"]
    assert re.findall(r'<a href="[^"]+">([^<]+)', page) == ["large", "small", "flat"]
    assert headline(page) == "Action is needed for 2 of 3 groups"
    assert f">{format_rough(1000 * stakes['large'])}<" in unfolded(page)
    assert "What the advice surely saves" in pictures(page)[0]
    assert "p-value" not in unfolded(page)


def test_without_costs_the_page_says_only_where_the_hazard_changes(unlike):
    lives, by = unlike
    page = aging.aging_report(lives, by=by, **QUICK).to_html()
    assert headline(page) == "The hazard changes with age in 2 of 3 groups"
    assert not re.search(r"\baction\b", page, re.IGNORECASE)
    assert "old over young" in pictures(page)[0]


def test_aging_that_does_not_pay_to_prevent_needs_no_action(unlike):
    lives, by = unlike
    report = aging.aging_report(lives, by=by, planned_cost=1, failure_cost=1.001, **QUICK)
    assert "aging" in set(report.verdicts.verdict)
    assert headline(report.to_html()) == "No change of policy is advised"


def test_a_warning_is_not_folded(rng):
    with pytest.warns(aging.AgingWarning) as caught:
        report = aging.aging_report(np.ceil(3 * rng.exponential(size=300)), **QUICK)
    text, remedy = str(caught[0].message).split(" Pass ")
    assert html.escape(text) in unfolded(report.to_html())
    assert html.escape(remedy) not in report.to_html()


def test_the_page_shows_the_vintages_that_explain_a_trend(rng):
    page = aging.aging_report(**worse_old_vintages(rng), **QUICK).to_html()
    assert "the year of installation explains that:" in unfolded(page)
    assert "Hazard by year of installation" in pictures(page)[1]


def test_a_page_with_nothing_to_test_says_why():
    report = aging.aging_report([3.5, 4.1, 5.2], [0, 0, 0])
    assert html.escape(report.verdicts.note[0]) in unfolded(report.to_html())
