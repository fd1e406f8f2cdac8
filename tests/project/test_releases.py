"""Programs written against a release keep working, and what it stored still opens."""

import inspect
import json
import pickle
import pickletools
import warnings
from operator import attrgetter

import pandas as pd
import pytest
import record_release
from support import DATA, flat

import statsmodels_aging as aging
from statsmodels_aging import storage

INTERFACES = {path.stem: json.loads(path.read_text()) for path in DATA.glob("interface-*.json")}
STORED = ("0.1.0-designs", "0.2.0", "0.3.0", "0.4.0")
BEARINGS = aging.datasets.load_ball_bearings()
# None is one job, unless joblib.parallel_config says otherwise.
# The advice moved to the fitted hazard, as the page on upgrading explains.
SAME_DEFAULTS = {("n_jobs", "1"): "None", ("model", "'kaplan-meier'"): "'smooth'"}


def stored(name):
    """Each result of a file, with the frame that it gave when it was stored."""
    frames = json.loads((DATA / f"{name}.json").read_text())
    return [
        pytest.param(name, case, kind, frame, id=f"{name} {case} {kind}")
        for case, kinds in frames.items()
        for kind, frame in kinds.items()
    ]


@pytest.mark.parametrize(
    ("name", "case", "kind", "frame"),
    [case for name in STORED for case in stored(f"stored-{name}")],
)
def test_stored_results_open_print_and_plot(name, case, kind, frame):
    opened = pickle.loads((DATA / f"{name}.pickle").read_bytes())[case][kind]
    for result in (opened, pickle.loads(pickle.dumps(opened))):
        found = json.loads(result.summary_frame().to_json(orient="split", double_precision=15))
        expected = pd.DataFrame(**frame)
        pd.testing.assert_frame_equal(pd.DataFrame(**found)[list(expected)], expected)
        assert str(result)
        assert "<table" in result.summary().as_html()
    if kind == "report":
        assert opened.verdicts.verdict[0] in flat(opened)
        assert opened.plot().axes[0].has_data()
        assert "data:image" in opened.to_html()
    if kind == "advice":
        assert (opened.decision == "replace") == (expected.age[0] is not None)
        assert opened.plot().has_data()


def test_a_stored_result_names_no_class_of_ours():
    pumps = aging.datasets.load_pump_fleet()
    options = {"planned_cost": 1, "failure_cost": 10, "n_resamples": 99}
    for result in (
        aging.aging_report(pumps, modes="mode", **options),
        aging.aging_report(BEARINGS, by=BEARINGS.index % 2, **options),
        aging.replacement_age(aging.datasets.load_part_cracks(), **options),
        aging.nbua_test(aging.datasets.load_motor_insulation(), adjust="celsius", n_resamples=99),
    ):
        words = [word for _, word, _ in pickletools.genops(pickle.dumps(result))]
        assert not [word for word in words if str(word).startswith("statsmodels_aging.")]
        assert result.__reduce_ex__(5)[1][0] == storage.FORMAT


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(storage, "FORMAT", storage.FORMAT + 1)
        content = pickle.dumps(aging.ttt_test(BEARINGS))
    with pytest.raises(ValueError, match="Upgrade"):
        pickle.loads(content)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release in sorted(INTERFACES)
        for name in INTERFACES[release]["functions"]
    ],
)
def test_released_parameters(release, name):
    now = inspect.signature(attrgetter(name)(aging)).parameters
    for position, (parameter, kind, default) in enumerate(INTERFACES[release]["functions"][name]):
        if kind.startswith("VAR_"):
            assert kind in [other.kind.name for other in now.values()]
            continue
        assert now[parameter].kind.name == kind
        if default is not None:
            assert repr(now[parameter].default) == SAME_DEFAULTS.get((parameter, default), default)
        assert kind == "KEYWORD_ONLY" or list(now)[position] == parameter


@pytest.fixture(scope="module")
def today():
    with warnings.catch_warnings(action="ignore"):
        return record_release.examples(), record_release.columns(), record_release.flags()


@pytest.mark.parametrize("release", sorted(INTERFACES))
def test_released_names_columns_flags_and_keys(release, today):
    interface, (results, columns, flags) = INTERFACES[release], today
    for module, names in interface["names"].items():
        assert set(names) <= set(dir(getattr(aging, module) if module else aging))
    assert set(interface["names"][""]) <= set(aging.__all__)
    for kind, names in interface["attributes"].items():
        owner = results[kind] if kind in results else getattr(aging, kind)
        assert [name for name in names if not hasattr(owner, name)] == []
    for kind, names in interface["columns"].items():
        assert columns[kind][: len(names)] == names
    assert set(interface["flags"]) <= set(flags)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_parts_of_a_result_that_were_pickled_on_their_own(release):
    parts = pickle.loads((DATA / f"parts-{release}.pickle").read_bytes())
    for table in (parts["report summary"], parts["test summary"], *parts["group summaries"]):
        for text in (str(table), table.as_html(), table.as_latex(), table.as_csv()):
            assert "nbue" in text.lower()
    assert "Replace working units at age 41.5" in flat(parts["advice summary"])
    ((group, verdict, pvalue),) = parts["rows"]
    assert (group.verdict, group.pvalue, group.lifetimes.nobs) == (verdict, pvalue, 76)
    assert (parts["settings"].n_resamples, parts["costs"].failure) == (199, 5)
    assert [entry.advice.decision for entry in parts.get("entries", [])] in ([], ["replace"])
    for findings in parts["findings"]:
        assert findings.lifetimes.n_events == findings.results[0].n_events
        assert (findings.curve.hazard > 0).all()
