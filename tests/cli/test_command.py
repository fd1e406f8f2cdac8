import csv
import io
import json
import subprocess
import sys

import pytest
from support import CLEAN_NBUE, INPUTS, TESTS, clean

import statsmodels_aging as aging


@pytest.mark.parametrize(
    ("name", "options", "statistic", "nobs"),
    [
        ("clean.csv", "", CLEAN_NBUE, 24),
        ("clean.csv", "--duration HOURS", CLEAN_NBUE, 24),
        (
            "counts_and_words.csv",
            "--duration Hours --event Censoring~Indicator --weights Count",
            CLEAN_NBUE,
            24,
        ),
        ("counts_and_words.csv", "", CLEAN_NBUE, 24),
        ("semicolons_cp1252.csv", "--duration Laufzeit --event Ausfall", CLEAN_NBUE, 24),
        ("start_and_end.csv", "--start installed --end removed --event failed", CLEAN_NBUE, 24),
        ("start_and_end.csv", "", CLEAN_NBUE, 24),
        ("status_1_2.csv", "--event status --event-value 2", CLEAN_NBUE, 24),
        ("flag_means_censored.csv", "--event censored --event-value 0", CLEAN_NBUE, 24),
        ("failure_modes.csv", "--event mode --event-value Wear", CLEAN_NBUE, 24),
        ("blank_means_running.csv", "--event fault --event-value seal", CLEAN_NBUE, 24),
        ("late_entry.csv", "--entry entry", 0.229655884, 24),
        ("late_entry.csv", "", 0.229655884, 24),
        ("late_entry.csv", "--ignore entry", CLEAN_NBUE, 24),
        ("no_header.txt", "", 0.147448487, 11),
    ],
)
def test_sample_files(command, name, options, statistic, nobs):
    code, output, _ = command(name, f"{options} --test nbue --format json")
    (row,) = json.loads(output)
    assert (code, row["test"], row["nobs"]) == (0, "nbue", nobs)
    assert row["statistic"] == pytest.approx(statistic, abs=1e-9)
    assert (row["censoring"] == "exposure") == (statistic > 0.2)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("status_1_2.csv", "--event status", "codes 1, 2"),
        ("status_1_2.csv", "", "codes 1, 2"),
        ("flag_means_censored.csv", "--event censored", "name suggests"),
        ("failure_modes.csv", "--event mode", "'Impact', 'Running', 'Wear'"),
        ("blank_means_running.csv", "--duration hours", "codes 'seal'"),
        ("all_censored.csv", "--event failed", "no failures"),
        ("intervals.csv", "--duration from --event kind", "contradicts the bounds at lines 3, 4"),
        ("absent.csv", "", "Cannot open"),
        ("clean.csv", "--test nbuee", "no test 'nbuee'"),
        ("clean.csv", "--test ttt --lam 0.1", "lam"),
        ("clean.csv", "--n-resamples 99999999", "10,000,000"),
        ("clean.csv", "--signif high", "invalid float"),
        ("clean.csv", "--planned-cost 1", "go together"),
        ("clean.csv", "--plot out.txt", ".png"),
        ("hours,arrest\n1.3,1\n2.9,0\n4.4,1\n", "", "'arrest' may say which units failed"),
        ("1.3,1\n2.9,0\n4.4,1\n", "", "'column 2' may say which units failed"),
        ("a,b\n1.3,5.1\n2.9,6.2\n", "", "--duration"),
        ("hours,entry\n1.3,\n2.9,\n", "", "missing values"),
        ('Rig 4\n\nhours,note\n1.3,"a\nb"\n\n-2,c\n', "", "negative at line 7"),
        (
            "start,end,failed\n2024-01-01,,1\n2024-01-01,2024-02-01,1\n",
            "--as-of 2024-03-01",
            "no end date",
        ),
        ("hours\n1.3\n2.9\n", "--html data.csv --overwrite", "is the input file"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_exits_with_one_message(command, source, options, message):
    code, output, errors = command(source, options)
    assert (code, output, errors.count("error:")) == (2, "", 1)
    assert errors.count("\n") == 1 or "\n    statsmodels-aging " in errors
    assert message in errors


def test_default_output_is_the_report(command):
    code, output, _ = command("clean.csv")
    assert code == 0
    assert "Picked columns: --duration 'hours' --event 'failed'" in output
    assert "Verdict:" in output
    assert all(f"\n{test} " in output for test in TESTS)


def test_options_reach_the_test(command):
    options = {
        "j": 0.5,
        "alternative": "worse",
        "censoring": "exposure",
        "method": "simulation",
        "rng": 3,
    }
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    (row,) = json.loads(command("--example=melanoma", f"--test nbue --format json {flags}")[1])
    assert row == {
        **row,
        **aging.nbue_test(aging.datasets.load_melanoma(), n_resamples=199, **options).to_dict(),
    }


def test_blank_end_dates_are_censored_and_row_numbers_are_not_counts(command):
    days = ["2024-03-11", "", "2024-08-30", "2025-01-02"]
    text = "n,installed,removed\n" + "".join(
        f"{i + 1},2023-01-01,{day}\n" for i, day in enumerate(days)
    )
    (row,) = json.loads(command(text, "--as-of 2025-06-01 --test nbue --format json")[1])
    assert (row["nobs"], row["n_events"]) == (4, 3)


def test_groups_in_csv_cannot_act_as_formulas(command):
    frame = clean().assign(site=["=1+1", "@x"] * 11 + ["-2+3", ""])
    code, output, _ = command(frame.to_csv(index=False), "--by site --test ttt --format csv")
    rows = {row["group"]: row["verdict"] for row in csv.DictReader(io.StringIO(output))}
    assert code == 0
    assert set(rows) == {"'=1+1", "'@x", "'-2+3", "(no label)"}
    assert rows["(no label)"] == "not testable"


def test_files_and_costs(command, tmp_path):
    options = "--html r.html --plot r.png --planned-cost 1 --failure-cost 5"
    code, output, _ = command("--example=ball_bearings", options)
    assert code == 0
    assert "Replace working units at age" in output
    assert "Replace working units at age" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert "--overwrite" in command("--example=ball_bearings", options)[2]


def test_json_has_no_bare_infinity(command):
    output = command("--example=melanoma", "--planned-cost 9 --failure-cost 5 --format json")[1]
    rows = json.loads(output, parse_constant=pytest.fail)
    assert [row["replacement_age"] for row in rows] == ["inf"] * 11


def test_standard_input_through_the_module():
    done = subprocess.run(
        [sys.executable, "-m", "statsmodels_aging", "-", "--test", "nbue", "--format", "json"],
        input=(INPUTS / "no_header.txt").read_text().encode("utf-16"),
        capture_output=True,
        check=True,
    )
    assert json.loads(done.stdout)[0]["nobs"] == 11
