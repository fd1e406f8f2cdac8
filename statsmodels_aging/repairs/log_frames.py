"""The DataFrames of one component. A report on several stacks them, with a `group` column."""

import math
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.formatting import natural_order
from statsmodels_aging.repairs.component import Component
from statsmodels_aging.replacement.advice import REPLACE
from statsmodels_aging.report import frames
from statsmodels_aging.report.frames import rows_of_tests

WITHHELD = "withheld"
_TEST_COLUMNS = ["question", "test", "statistic", "pvalue", "pvalue_is_bound", "alternative"]
_ADVICE_FIGURES = (
    "age", "age_lower", "age_upper", "saving", "saving_lower", "saving_upper", "running_pays_until",
)  # fmt: skip


def verdicts_of(component: Component) -> pd.DataFrame:
    history, parts, policy = component.history, component.parts, component.policy
    ratios, shape = component.differences.life_ratios, parts.size.weibull_shape
    advice = parts.advice.to_dict() if parts.advice else {}
    figures = {
        "n_machines": history.n_machines,
        "n_events": history.n_events,
        "n_gaps": len(history.whole_gaps),
        "n_rows": history.n_rows,
        "trend_verdict": component.trend_verdict,
        "trend_pvalue": component.trend_pvalue,
        "gap_ratio": math.nan if component.trend is None else component.trend.gap_ratio,
        "parts_verdict": parts.verdict,
        "parts_pvalue": parts.pvalue,
        "parts_shape": parts.shape,
        "weibull_shape": shape.value,
        "weibull_shape_lower": shape.lower,
        "weibull_shape_upper": shape.upper,
        "machines_differ": component.differences.shown,
        "life_ratio_min": ratios.min(),
        "life_ratio_max": ratios.max(),
        "decision": WITHHELD if component.obstacle else advice.get("decision"),
        **{name: advice.get(name, math.nan) for name in _ADVICE_FIGURES},
        "planned_cost": policy.costs.planned if policy else None,
        "failure_cost": policy.costs.failure if policy else None,
        "watch": history.watch,
        "notes": " ".join(component.notes),
        "n_failures": history.n_failures,
        "n_planned": history.n_planned,
        "n_in_service": int(history.in_service.sum()),
        "current_age": (component.current_age or math.inf) if policy else math.nan,
        "try_longer": advice.get("try_longer", component.hardly_fails),
        "fleet_saving": component.fleet_saving,
        "yearly_saving": component.fleet_saving / (history.origin.years_per_age or math.nan),
    }
    return pd.DataFrame([figures])


def advice_of(component: Component) -> pd.DataFrame:
    (row,) = frames.ADVICE.records(component.parts)
    return pd.DataFrame([row | {"decision": WITHHELD} if component.obstacle else row])


def tests_of(component: Component) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    if (trend := component.trend) is not None:
        rows += [("machines", *test, trend.alternative) for test in trend._tests()]
    for row in rows_of_tests(component.parts) if component.parts.is_tested else []:
        rows.append(("parts", *(row[name] for name in _TEST_COLUMNS[1:])))
    if test := component.same_age:
        rows.append(("parts", "same age", test.statistic, test.pvalue, False, "better"))
    return pd.DataFrame(rows, columns=_TEST_COLUMNS)


def flat_table_of(component: Component) -> pd.DataFrame:
    """A component without any test still has its row."""
    tests = tests_of(component)
    return (tests if len(tests) else tests.reindex([0])).merge(verdicts_of(component), how="cross")


def gaps_of(component: Component) -> pd.DataFrame:
    lives, labels = component.history.lives, component.history.labels
    order = np.argsort(np.argsort(_in_order(labels))[lives.machine], kind="stable")
    columns = {"unit": labels[lives.machine], "start": lives.start, "duration": lives.length}
    frame = pd.DataFrame(columns | {"event": lives.failed.astype(int)})
    return frame.iloc[order].reset_index(drop=True).infer_objects()


def machines_of(component: Component) -> pd.DataFrame:
    history, ratios = component.history, component.differences.life_ratios
    failures = np.bincount(history.machine[history.failed], minlength=len(ratios))
    columns = {"unit": history.labels, "start": history.start, "end": history.end}
    columns |= {"failures": failures + history.starts_at_failure, "life_ratio": ratios}
    if (advice := component.parts.advice) and advice.decision == REPLACE:
        columns["replacement_age"] = advice.age * ratios
    columns["part_age"] = np.where(history.in_service, history.part_ages, np.nan)
    frame = pd.DataFrame(columns).iloc[_in_order(history.labels)]
    return frame.reset_index(drop=True).infer_objects()


def _in_order(labels: Array) -> list[int]:
    return sorted(range(len(labels)), key=lambda i: (natural_order(labels[i]), str(labels[i])))
