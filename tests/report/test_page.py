"""A report leads with its answer, in print and on the page."""

import re

import numpy as np
import pandas as pd
import pytest
from fleets import seen
from support import flat

import statsmodels_aging as aging

COSTS = {"planned_cost": 1, "failure_cost": 10}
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


def test_the_hazard_plot_shows_the_table(pumps):
    ax = aging.plot_hazard(PUMPS)
    steps, _, bracket = ax.lines
    np.testing.assert_allclose(steps.get_xydata()[:-1], pumps.hazard[["start", "hazard"]])
    assert list(bracket.get_xdata()) == pumps.trends.loc[0, ["start", "end"]].tolist()
    assert pumps.plot().axes[0].get_title() == ax.get_title()


def test_no_plot_shows_an_assumed_tail(rng):
    data = seen(45_000 * rng.weibull(3.5, 2000), rng.uniform(0, 26_000, 2000))
    ax = aging.plot_mean_residual_life(**data)
    assert max(line.get_ydata().max() for line in ax.lines) < 26_000
    assert "restricted to the ages seen" in flat(ax.get_title())
