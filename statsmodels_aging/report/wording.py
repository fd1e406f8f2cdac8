"""A report's findings in words, which claim only the ages that the data support."""

import math
from collections.abc import Callable, Sequence

from statsmodels_aging.formatting import format_estimate, format_rough
from statsmodels_aging.hazard.effect_size import Size
from statsmodels_aging.hazard.trends import FALLING, RISING, Trend, shape_of
from statsmodels_aging.inference.verdict import (
    AGING,
    EARLY_FAILURES,
    MIXED,
    NO_EVIDENCE,
    NOT_TESTABLE,
)
from statsmodels_aging.replacement.advice import REPLACE, TOO_EARLY, ReplacementResults

# A hazard ratio whose whole interval lies within this factor of 1 matters little in practice.
_SLIGHT = 1.25
_UNLIKE_UNITS = "A mix of unlike units gives the same, even if each of them ages."
UNLIKE_SHAPES = (
    "The groups age differently, which can bend their pooled hazard, so rely on each group's own "
    "verdict."
)
MEANINGS = {
    AGING: "The risk of failure rises at some ages, as with wear-out, and is not shown to fall.",
    EARLY_FAILURES: (
        f"The risk of failure falls at some ages, as when weak units fail young. {_UNLIKE_UNITS}"
    ),
    MIXED: "The risk of failure rises at some ages and falls at others.",
    NO_EVIDENCE: (
        "The data do not show that the risk of failure changes with age. That does not prove "
        "that it is constant: more failures could reveal a change."
    ),
    NOT_TESTABLE: "There is too little to test.",
}


def caveats(verdict: str) -> list[str]:
    return [f"The failures come early. {_UNLIKE_UNITS}"] if verdict == EARLY_FAILURES else []


def _outward(age: float, rounder: Callable[[float], int]) -> str:
    """Three digits, rounded so that a claim between two ages only widens."""
    if age <= 0:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(age)) - 2)
    return format_rough(rounder(round(age / unit, 6)) * unit)


def shape_sentence(trends: Sequence[Trend], unit: str | None) -> str:
    parts = [
        f"{trend.direction} somewhere between ages {_outward(trend.start, math.floor)} and "
        f"{_outward(trend.end, math.ceil)} {unit or ''}".rstrip()
        for trend in trends
    ]
    return f"{shape_of(trends)}: the hazard {', then '.join(parts)}"


def size_sentence(size: Size, shape: str | None) -> str:
    ratio, age = size.ratio, format_rough(size.split_age)
    parts = []
    if ratio.value == math.inf:
        parts.append(
            f"no unit failed before age {age}, and the hazard after it is at least "
            f"{format_rough(ratio.lower, 2)} times as high"
        )
    elif not math.isnan(ratio.value):
        times = format_estimate(ratio.value, ratio.lower, ratio.upper).replace(" (", " times (")
        parts.append(f"the hazard is {times} as high after age {age} as before")
    weibull = size.weibull_shape
    parts.append(f"Weibull shape {format_estimate(weibull.value, weibull.lower, weibull.upper)}")
    text = "; ".join(parts)
    if shape not in (None, RISING, FALLING):
        return f"{text}. Both mislead here, as the hazard is not monotone: see its table or plot."
    if ratio.lower > 1 / _SLIGHT and ratio.upper < _SLIGHT:
        return f"{text}. Over all these ages, any change is slight."
    return text


def advice_sentence(advice: ReplacementResults) -> str:
    if advice.decision != REPLACE:
        return advice.advice
    low, high = map(format_rough, advice.age_interval)
    unit = f" {advice.lifetimes.origin.unit}" if advice.lifetimes.origin.unit else ""
    age = f"{format_rough(advice.age)}{unit} ({low} to {high})"
    return f"Replace working units at age {age}. {advice.gain}"


def short_advice(advice: ReplacementResults | None) -> str:
    if advice and advice.decision == REPLACE:
        return f"replace at {format_rough(advice.age)}"
    return advice.decision if advice else TOO_EARLY
