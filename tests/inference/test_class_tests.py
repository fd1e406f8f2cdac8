"""Whether data refute a class: sizes, power, unseen ages, and the table of all classes."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from class_lives import DUALS, classes_of, draw, observe
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.vector_ar.hypothesis_test_results import HypothesisTestResults
from support import DATA, FIVE, TESTS, flat

import statsmodels_aging as aging
from statsmodels_aging.calibration import refutation
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.hazard.trends import Trend
from statsmodels_aging.inference.classes import class_of, class_table
from statsmodels_aging.inference.settings import Call, Settings
from statsmodels_aging.measures import classes_around

DEVICES, BEARINGS = aging.datasets.load_devices(), aging.datasets.load_ball_bearings()


def design_of(durations, event_observed=None, **options):
    return design_for(Call(durations, event_observed, (), options).lives())


def table(durations, event_observed=None, trends=(), rng=0, **options):
    design = design_of(durations, event_observed, **options)
    quick = Settings.checked(n_resamples=1, rng=rng)
    return class_table(design, trends, 0, quick).set_index("aging_class")


def status(name, *data, **options):
    return aging.class_test(*data, aging_class=name, **options).status


def test_the_devices_refute_what_the_papers_tests_point_to():
    for name in ("ifr", "ifra", "nbu", "nbua", "nbue", "dmrl", "hnbue", "ebumgf"):
        assert status(name, DEVICES) == table(DEVICES).status[name] == "refuted"
        assert status(name, BEARINGS) == "not refuted"
    assert status("hnbuet", DEVICES) == "not refuted"
    assert status("nwue", BEARINGS) == "refuted"


def test_a_summary_ends_in_a_plain_conclusion():
    def ending(test, data, **options):
        return aging.aging_test(data, test=test, n_resamples=999, **options).summary().sentences[-1]

    assert ending("nbue", BEARINGS) == "The data point to NBUE, and do not contradict it."
    assert ending("nbue", DEVICES).startswith("The lives are not exponential, but not NBUE either")
    assert "fails at ages 1 to 2." in ending("nbue", DEVICES)
    assert "HUBAE cannot be judged: the class rests on" in ending("hubae", DEVICES)
    assert "point to DFR," in ending("ttt", BEARINGS.duration**6, alternative="two-sided")
    assert "does not show that the hazard is constant" in ending("nbue", BEARINGS, signif=1e-9)


@pytest.mark.parametrize("design", ["complete", "late entry, censored", "rounded, censored"])
def test_size_on_exponential_lives(design, rng):
    pvalues = [
        aging.class_test(
            **observe("exponential", design, rng, 60), aging_class=name, n_resamples=1, rng=i
        ).pvalue
        for i in range(35)
        for name in ("ifr", "ifra", "nbu", "nbua", "dfr", "dfra", "nwu", "nwua")
    ]
    assert 0.015 <= np.mean(np.array(pvalues) <= 0.05) <= 0.09
    if "rounded" not in design:  # rounding smooths the data, which makes large p-values larger
        assert 0.35 <= np.mean(np.array(pvalues) <= 0.5) <= 0.6


@pytest.mark.parametrize(
    "life",
    ["a burst, then constant", "a dip, then wear", "hazard off and on", "a burst, then long lives",
     "a burst, a lull, then wear", "bathtub", "hump, just NWUE", "hazard on and off"],
)  # fmt: skip
def test_a_large_sample_finds_just_the_classes_of_its_life(life, rng):
    found = table(draw(life, rng, 200_000)).drop(["hubae", "huwae"])
    # At this level, chance does not refute a class whose inequality is met exactly.
    kept = set(found.index[found.pvalue > 0.003])
    # This life breaks NBU only between two of the ages that are checked.
    missed = {"nbu"} if life == "a burst, a lull, then wear" else set()
    assert classes_of(life) <= kept <= classes_of(life) | missed


@pytest.mark.parametrize("stop", [0.35, 0.8, 1.4])
def test_censoring_refutes_no_class_that_some_tail_would_keep(stop, rng):
    lives = draw("bathtub, just NBUE", rng, 50_000)
    found = table(np.minimum(lives, stop), lives <= stop)
    assert "refuted" not in set(found.status[["nbue", "dmrl", "hnbue", "hnbuet", "ebumgf"]])
    assert found.status["nbua"] == "refuted"
    assert set(found.status[["nwue", "imrl", "hnwue", "hnwuet", "ewumgf"]]) == {"cannot be judged"}


def test_a_class_that_only_the_unseen_tail_could_save_cannot_be_judged(rng):
    lives = draw("Weibull(0.7)", rng, 5000)
    found = table(np.minimum(lives, 0.01), lives <= 0.01)
    assert found.status["nbue"] == "cannot be judged"
    assert "only if the hazard rises after age 0.01" in found.reason["nbue"]
    assert status("nbue", np.minimum(lives, 3), lives <= 3) == "refuted"


def test_survivors_after_the_last_failure_count(rng):
    lives = np.append(rng.uniform(0, 10, 40), np.full(60, 500))
    assert set(table(lives, lives < 500).status[["ifr", "nbua", "nbue"]]) == {"refuted"}


def test_unseen_early_ages_refute_nothing(rng):
    lives = draw("a burst, then constant", rng, 20_000)
    lives = lives[lives > 0.3]
    found = table(lives, entry=np.full(len(lives), 0.3))
    assert set(found.status[["ifra", "nbu", "nbua", "nbue"]]) == {"not refuted"}
    assert found.status["ifr"] == "refuted"
    assert "ages before 0.3" in found.reason["hnbue"] == found.reason["nwu"]
    gap = aging.class_test([1, 2, 3, 7, 8, 9.5], entry=[0, 0, 0, 6, 6, 6], resolution=1e-3)
    assert gap.reason == "no unit was at risk between ages 3 and 6"


def test_other_designs_cannot_be_judged():
    motors, cracks = aging.datasets.load_motor_insulation(), aging.datasets.load_part_cracks()
    for design in (design_of(motors, adjust="celsius"), design_of(cracks)):
        assert set(class_table(design, [], 0, Settings()).status) == {"cannot be judged"}
    result = aging.class_test(cracks)
    assert np.isnan([result.pvalue, aging.ttt_test(cracks, n_resamples=99).class_pvalue]).all()
    assert result.conclusion == "fail to reject"
    assert "cannot be judged" in flat(result)
    assert "too few distinct ages" in aging.class_test([1.3, 2.9]).reason
    assert "raise n_resamples" in aging.class_test(DEVICES, signif=1e-4).reason


def test_the_table_follows_the_inclusions_and_keeps_its_size(rng):
    refuted = []
    for seed in range(100):
        found = table(**observe("exponential", "censored" * (seed % 2), rng, 25), rng=seed).pvalue
        for name in DUALS:
            for wider in classes_around(name) - {"hubae"}:
                assert not found[name] > found[wider]
                assert not found[DUALS[name]] > found[DUALS[wider]]
        refuted += list(found[["ifr", "dfr"]] <= 0.05)
    assert 0.01 <= np.mean(refuted) <= 0.09


def test_a_trend_refutes_the_class_that_forbids_it():
    found = table(BEARINGS, trends=[Trend("falls", 60, 120, 120)])
    assert found.loc["ifr"].tolist() == [
        0.05,
        "refuted",
        "the hazard falls somewhere between ages 60 and 120, so the p-value is a bound",
    ]
    assert found.status["ifra"] == "not refuted"
    assert {class_of(test) for test in TESTS} < set(found.index)
    assert (class_of("ttt"), class_of("dmrl", dual=True)) == ("ifr", "imrl")


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from([1e-9, 0.37, 1e12]), st.booleans())
def test_unit_order_and_counts_change_nothing(seed, unit, rounded):
    rng = np.random.default_rng(seed)
    data = observe("bathtub", "rounded, censored" if rounded else "censored", rng, 40)
    step = {"resolution": 0.2 * unit} if rounded else {}
    count, order = rng.integers(1, 3, 40), rng.permutation(40)
    durations, failed = data.pop("durations"), data.pop("event_observed")
    plain = table(np.repeat(durations, count), np.repeat(failed, count), **data)
    other = table(pd.Series(durations[order] * unit), failed[order], weights=count[order], **step)
    np.testing.assert_allclose(other.pvalue, plain.pvalue, atol=0.003)


def test_failures_at_age_zero_and_wild_lives_give_pvalues(rng):
    for lives in (np.append([0, 0], rng.random(20)), rng.lognormal(0, 30, 50)):
        assert table(lives).pvalue.drop(["hubae", "huwae"]).between(0.001, 1).all()


@pytest.mark.parametrize("test", FIVE)
def test_class_pvalue_waits_until_asked_for(test, monkeypatch):
    result = aging.aging_test(DEVICES, test=test, n_resamples=199, rng=5)
    with monkeypatch.context() as patch:
        patch.delattr(refutation, "exponential_paths")
        result.to_dict(), str(result)
        copy = pickle.loads(pickle.dumps(result))
    alone = aging.class_test(DEVICES, aging_class=test, n_resamples=199, rng=5)
    last = result.summary_frame().iloc[0, -1]
    np.testing.assert_equal([result.class_pvalue, copy.class_pvalue, last], [alone.pvalue] * 3)


def test_results_of_earlier_releases_judge_their_class():
    result, *_ = pickle.loads((DATA / "stored-0.1.0.pickle").read_bytes())
    melanoma = aging.datasets.load_melanoma()
    assert result.class_pvalue == aging.class_test(melanoma, aging_class=result.test).pvalue


def test_the_result_of_class_test():
    result = aging.class_test(DEVICES, aging_class="EBU-mgf")
    assert isinstance(result, HypothesisTestResults)
    assert result.statistic > result.crit_value
    assert tuple(result) == (result.test_statistic, result.p_value)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert result.summary_frame().loc[0, "aging_class"] == "ebumgf"
    for options, message in [
        ({"aging_class": "wear"}, "Choose from: nbua"),
        ({"alternative": "worse"}, "aging_class='nwue'"),
        ({"test": "nbua"}, "Did you mean aging_class"),
        ({"sigif": 0.1}, "Did you mean signif"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            aging.class_test(DEVICES, **options)


@pytest.mark.parametrize("name", [*TESTS, "aging", "class"])
def test_columns_may_follow_a_frame(name):
    function = getattr(aging, f"{name}_test")
    frame = aging.datasets.load_melanoma().set_axis(["a", "b"], axis=1)
    expected = tuple(function(frame.a, frame.b, n_resamples=19))
    for table_given in (frame, io.StringIO(frame.to_csv(index=False))):
        assert tuple(function(table_given, "a", "b", n_resamples=19)) == expected
    for arguments in ((frame.a, frame.b, "b"), (frame, "a", "b", "c"), (frame, frame.a, frame.b)):
        with pytest.raises(TypeError, match="must be a frame or file"):
            function(*arguments)
    with pytest.raises(TypeError, match="event_col was given twice"):
        function(frame, "a", "b", event_col="b")
