"""Record a release's interface and stored results in tests/data/. It overwrites nothing.

Run it once for each release: ``python -m tests.record_release``.
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import warnings
from pathlib import Path

import numpy as np

import statsmodels_aging as aging
from statsmodels_aging.cli import main

DATA = Path(__file__).parent / "data"
COSTS = {"planned_cost": 1, "failure_cost": 5}
MODULES = ("", "datasets", "published", "distributions")


def printed(*words):
    with (
        contextlib.redirect_stdout(output := io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main(list(words))
    return output.getvalue()


def examples():
    """One result of each kind that this release has."""
    bearings = aging.datasets.load_ball_bearings()
    results = {
        "report": aging.aging_report(bearings),
        "advice": aging.replacement_age(bearings, **COSTS),
        "test": aging.nbua_test(bearings),
    }
    if hasattr(aging, "repair_report"):
        log = {"unit": "machine", "at": "hours"}
        ages = np.random.default_rng(0).weibull(2, (8, 9)).cumsum(axis=1).ravel()
        table = {"machine": np.repeat(range(8), 9), "hours": ages}
        results |= {
            "class test": aging.class_test(bearings, aging_class="nbue"),
            "trend": aging.trend_test(table, **log, n_resamples=199),
            "repairs": aging.repair_report(table, **log, **COSTS, n_resamples=199),
        }
    if hasattr(aging, "constancy_test"):
        results["constancy"] = aging.constancy_test(bearings)
        results["forecast"] = results["report"].forecast(10, ages=[20, 50], renew=True)
    return results


def components():
    return aging.repair_report(
        aging.datasets.load_pump_orders().query("component in ['bearing', 'impeller']"),
        register=aging.datasets.load_pump_register(),
        unit="pump",
        at="date",
        start_col="installed",
        event_col="type",
        event_value="corrective",
        planned_value="preventive",
        modes="component",
        current_age={"bearing": 730},
        n_resamples=99,
        **COSTS,
    )


def columns():
    """The columns of each frame, and the keys of the command's JSON."""
    found = {kind: list(result.summary_frame()) for kind, result in examples().items()}
    report = aging.aging_report(aging.datasets.load_ball_bearings(), **COSTS)
    for name in ("verdicts", "trends", "hazard", "rate_ratios", "hazard_curve", "life", "classes"):
        if hasattr(report, name):
            found[name] = list(getattr(report, name))
    found["useful life"] = list(report.useful_life())
    found["forecast units"] = list(report.forecast(10, ages=[20]).units)
    found["components"] = list(components().verdicts)
    found["report.advice"] = list(report.advice)
    found["power"] = list(aging.power("ttt", aging.distributions.makeham(1), 9, n_samples=100))
    costs = "--planned-cost 1 --failure-cost 5"
    calls = {"json": "ball_bearings", "json with costs": f"ball_bearings {costs}"}
    calls["json with groups"] = f"motor_insulation --by celsius {costs}"
    for name, words in calls.items():
        output = printed("--format", "json", "--n-resamples", "99", "--example", *words.split())
        found[name] = list(json.loads(output)[0])
    return found


def flags():
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", printed("--help"))))


def public(owner):
    return [name for name in getattr(owner, "__all__", dir(owner)) if not name.startswith("_")]


def interface():
    functions = {}
    for module in MODULES:
        owner = getattr(aging, module) if module else aging
        for name in public(owner):
            function = getattr(owner, name)
            if inspect.isfunction(function) and function.__module__.startswith(owner.__name__):
                functions[f"{module}.{name}".lstrip(".")] = [
                    [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
                    for p in inspect.signature(function).parameters.values()
                ]
    names = {"": public(aging)} | {
        module: [name.split(".")[1] for name in functions if name.startswith(f"{module}.")]
        for module in MODULES[1:]
    }
    owners = examples() | {"Measure": aging.Measure, "LifeCurves": aging.LifeCurves}
    return {
        "functions": functions,
        "names": names,
        "attributes": {kind: public(owner) for kind, owner in owners.items()},
        "columns": columns(),
        "flags": flags(),
    }


def stored_results():
    pumps, motors = aging.datasets.load_pump_fleet()[:400], aging.datasets.load_motor_insulation()
    options = {"n_resamples": 199, **COSTS}
    half = pumps.index % 2
    bands = {"age": range(5), "failed": [9, 14, 31, 40, 52], "years": [900, 850, 800, 700, 650]}
    cases = {
        "adjusted": {"durations": motors, "adjust": "celsius"},
        "proportional": {"durations": motors, "adjust": "celsius", "effect": "proportional"},
        "inspected": {"durations": aging.datasets.load_part_cracks()},
        "dated": {"durations": pumps, "installed": 2020 + pumps.index % 5, "current_age": 20_000},
        "modes": {"durations": pumps, "modes": "mode"},
        "grouped": {"durations": pumps, "by": half},
        "frailty": {"durations": pumps, "adjust": (pumps.index % 8).astype(str).to_numpy()},
        "exposure": {"durations": bands, "duration_col": "age", "failures_col": "failed"}
        | {"exposure_col": "years"},
    }
    found = {
        name: {"report": aging.aging_report(**case, **options)} for name, case in cases.items()
    }
    return found | {"each kind": examples(), "components": {"repairs": components()}}


def record(name, content):
    with (DATA / name).open("xb") as file:
        file.write(content if isinstance(content, bytes) else json.dumps(content).encode())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    record(f"interface-{aging.__version__}.json", interface())
    results = stored_results()
    record(f"stored-{aging.__version__}.pickle", pickle.dumps(results))
    frames = {
        case: {
            kind: json.loads(result.summary_frame().to_json(orient="split", double_precision=15))
            for kind, result in kinds.items()
        }
        for case, kinds in results.items()
    }
    record(f"stored-{aging.__version__}.json", frames)
