"""The command on logs of repairs, and with --models."""

import json
import re
import shlex

import pytest
from support import DATA, flat

from statsmodels_aging.cli import main

READINGS = DATA / "readings"


@pytest.mark.parametrize(
    ("name", "flags", "counts"),
    [
        ("repair_history.csv", "--unit unit --at days", "30 machines, 69 failures"),
        ("cumulative_hours.csv", "--at cumulative_hours", "40 failures"),
        ("work_orders.csv", "--unit machine --at reported", "12 machines"),
        ("weekly_snapshots.csv", "--unit engine --at week", "13 failures"),
    ],
)
def test_a_log_is_read(name, flags, counts, command):
    code, output, _ = command(str(READINGS / name), flags)
    assert code == 0
    assert counts in flat(output)


@pytest.mark.parametrize("name", ["repair_history.csv", "cumulative_hours.csv"])
def test_the_command_that_is_offered_for_a_log_runs(name, command, capsys):
    _, _, errors = command(str(READINGS / name))
    assert "--at" in errors
    flags = re.search(r"(--unit \w+ )?--at \w+", errors)[0]
    assert main([str(READINGS / name), *shlex.split(flags), "--n-resamples", "99"]) == 0
    assert "Parts" in capsys.readouterr().out


def test_the_shipped_log_needs_no_options(command):
    code, output, _ = command("--example=work_orders", "--planned-cost 400 --failure-cost 2000")
    assert code == 0
    assert "Advice" in output


def test_models_are_added_on_request(command):
    assert "The simplest model" not in command("--example=ball_bearings")[1]
    assert "The simplest model that fits" in flat(command("--example=ball_bearings", "--models")[1])
    row = json.loads(command("--example=ball_bearings", "--models --format json")[1])[0]
    assert row["weibull_aic"] < row["exponential_aic"]


def test_a_page_says_that_it_leaves_the_forecast_out(command):
    _, output, _ = command("--example=melanoma", "--brief --forecast 10 --html page.html")
    assert "The page has the report alone" in flat(output)
