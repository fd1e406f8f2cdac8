"""Ages and rates in words: in the data's unit, no finer than their step, and within their range."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.formatting import (
    estimate_digits,
    format_given,
    format_number,
    format_rough,
    in_unit,
    singular,
    typical_rate,
)
from statsmodels_aging.intake.words import unit_named_in

_ROUND_NUMBERS = {1: "", 100: "100", 1000: "1,000", 10**4: "10,000"}
_ROUND_NUMBERS |= {10**6: "million", 10**9: "billion"}
# 0.98 per million reads better than 980 per billion.
_LEAST_SHOWN = 0.5
# An age this close to a multiple of the step, in steps, is that multiple.
_SLACK = 1e-6


@dataclass(frozen=True)
class AgeScale:
    """`step` is 0 for ages that were recorded in full."""

    unit: str
    step: float
    oldest: float

    @classmethod
    def of(cls, data: Recorded) -> Self:
        origin = data.origin
        ages = np.append(0, data.ages)
        step = origin.rounding.step if origin.rounding else origin.grid_step
        if step is None and not data.is_inspected and not np.any(ages % 1):
            step = 1
        return cls(origin.unit or unit_named_in(origin.name), step or 0, float(ages.max()))

    def _to_step(self, age: float, rounder: Callable[[float], int]) -> float:
        if not self.step or not math.isfinite(age):
            return age
        steps = age / self.step
        if abs(steps - round(steps)) < _SLACK:
            return self.step * round(steps)
        # The slack sends the middle of a step to its end, in any unit.
        return self.step * rounder(steps + _SLACK)

    def earlier(self, age: float) -> float:
        """The age, down to a whole step."""
        return self._to_step(age, math.floor)

    def later(self, age: float) -> float:
        """The age, up to a whole step, but not past the oldest unit for that reason."""
        later = self._to_step(age, math.ceil)
        return min(later, self.oldest) if age <= self.oldest + self.step else later

    def number(self, age: float, rounder: Callable[[float], int] = round) -> str:
        """An age to three digits, or to a whole step if that is coarser.

        `rounder` can round the ends of a claim outward, so that rounding never narrows it.
        """
        if not 0 < age < math.inf:
            return format_rough(age)
        digit = 10.0 ** (math.floor(math.log10(age)) - 2)
        shown = self._to_step(age, rounder) or age
        if digit > self.step:
            shown = rounder(round(age / digit, 6)) * digit
        if age <= self.oldest + self.step and shown > self.oldest:
            return _in_full(self.oldest)
        return format_rough(shown) if digit > self.step else _in_full(shown)

    def text(self, age: float, rounder: Callable[[float], int] = round) -> str:
        return in_unit(self.number(age, rounder), self.unit)

    def given(self, age: float) -> str:
        """An age that the user gave, with all its digits."""
        return in_unit(format_given(age), self.unit)

    def estimate(self, age: float, lower: float, upper: float) -> str:
        """Such as "18,900 hours (17,000 to 21,000)"."""
        # Limits go outward to whole steps, or a coarse step would narrow them.
        lower, upper = self.earlier(lower) or lower, self.later(upper)
        high = f"to {self.number(upper)}" if math.isfinite(upper) else "or more"
        if lower <= 0 and math.isfinite(upper):
            return f"{self.text(age)} (at most {self.number(upper)})"
        return f"{self.text(age)} ({self.number(lower)} {high})"

    def per(self, rate: float) -> tuple[int, str]:
        """A round number that makes this rate readable, and words such as "per million hours".

        Within a report, the report's typical rate decides, so that all its rates have one unit.
        """
        rate = typical_rate(rate)
        factor = next((n for n in _ROUND_NUMBERS if rate * n >= _LEAST_SHOWN), max(_ROUND_NUMBERS))
        if factor == 1:
            return 1, f"per {singular(self.unit) or 'time unit'}"
        return factor, f"per {_ROUND_NUMBERS[factor]} {self.unit or 'time units'}"

    def rate(self, rate: float, *limits: float) -> str:
        """Such as "12 failures per 1,000 hours", with any limits after it in parentheses."""
        factor, per = self.per(rate)
        number, *bounds = estimate_digits(*(factor * each for each in (rate, *limits)))
        text = f"{number} {'failure' if number == '1' else 'failures'} {per}"
        return f"{text} ({' to '.join(bounds)})" if limits else text


def _in_full(age: float) -> str:
    return f"{math.floor(age):,}" if age >= 1000 else format_number(age)
