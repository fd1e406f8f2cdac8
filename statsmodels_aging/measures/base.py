"""What defines an aging class: the `Measure` that tests for it, and its `LifeClass` inequalities.

A measure is a function of a life curve scaled to mean 1. Throughout `measures`, S is the survival
function, H the cumulative hazard, and Dᵢ = (n − i + 1) (X₍ᵢ₎ − X₍ᵢ₋₁₎) a normalized spacing: the
total time at risk between two failures. For exponential lives these are independent exponentials.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, dataclass_transform

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.curves.population import influence_moments
from statsmodels_aging.curves.steps import row_dot
from statsmodels_aging.errors import check_choice
from statsmodels_aging.measures.direction import NO_DIRECTION, is_a_distance, moves_with_aging
from statsmodels_aging.notes import WARNING, Note

START, END = "start", "end"


class Violations(NamedTuple):
    """A row of `excesses` for each instance of an inequality, and a column for each curve.

    An excess is 0 for the exponential, positive where the class fails, and negative where its
    dual does. Its noise must not depend on the time scale at its ages, so most are log ratios.
    Each instance is about one `age`, or about the stretch from it `until` another.
    """

    excesses: Array
    age: Array
    until: Array | None = None


@dataclass(frozen=True)
class LifeClass:
    """A class and its dual, for which the inequality is reversed.

    Unobserved ages are filled in to favor aging: no unit fails before the first age seen, and all
    fail at the last. That keeps a member of most aging classes in its class.

    Attributes
    ----------
    within : the names of the next wider classes. The duals are nested in the same way.
    needs, dual_needs : which of START and END must be seen, since the inequality could
        otherwise always be met by some hazard at the unobserved ages.
    uses_mean : whether the inequality holds a mean life, and so reads the curve's tail.
    obstacle : why no sample can refute the class, if it has no `violations`.
    """

    name: str
    dual_name: str
    violations: Callable[[HazardPaths], Violations] | None = None
    within: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    dual_needs: tuple[str, ...] = ()
    uses_mean: bool = False
    obstacle: str = ""


@dataclass_transform(frozen_default=True)
@dataclass(frozen=True)
class Measure:
    """A measure of departure from the exponential. Subclass it to add an aging class.

    A subclass sets `name` and writes `statistic`. Its annotated attributes are its parameters,
    as in a dataclass. An instance can be passed wherever a test's name can.

    Attributes
    ----------
    name : the short name that results show.
    aging_class, dual_class : the classes that "better" and "worse" point to, in words.
    life_class : the class's inequality, by which `class_test` can refute it, or None.
    aging_makes_it : "large" or "small".
    asymptotically_normal : False for a statistic without a normal limit, such as a supremum.

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> class Laplace(aging.Measure):
    ...     name = "laplace"
    ...     s: float = 1.0
    ...
    ...     def statistic(self, curves):
    ...         return 1 / (1 + self.s) - curves.mgf(-self.s)
    >>> aging.aging_test(aging.datasets.load_ball_bearings(), test=Laplace(s=2)).conclusion
    'reject'
    """

    name: ClassVar[str] = ""
    aging_class: ClassVar[str] = ""
    dual_class: ClassVar[str] = ""
    life_class: ClassVar[LifeClass | None] = None
    aging_makes_it: ClassVar[str] = "large"
    asymptotically_normal: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        check_choice("aging_makes_it", cls.aging_makes_it, ("large", "small"))
        if "name" not in vars(cls):
            cls.name = cls.__name__.lower()
        if "aging_class" in vars(cls) and "life_class" not in vars(cls):
            cls.life_class = None
        dataclass(frozen=True)(cls)

    def statistic(self, curves: LifeCurves) -> Array:
        """The measure of each curve in the batch."""
        raise NotImplementedError(f"{type(self).__name__} must define statistic(self, curves).")

    @property
    def parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def needs_complete_sample(self) -> bool:
        """Whether censored data must take the exposure route."""
        return False

    @property
    def min_nobs(self) -> int:
        return 2

    @property
    def has_exact_law(self) -> bool:
        """Whether the statistic is a weighted mean of normalized spacings: see `spacing_weight`."""
        return False

    def spacing_weight(self, at_risk: Array, n: Array) -> Array:
        """cᵢ in Σ cᵢDᵢ / Σ Dᵢ, for the spacing during which `at_risk` of `n` units are alive."""
        raise NotImplementedError

    @property
    def dual(self) -> "Measure":
        """The measure that tests the dual class, if that is not this one's other tail."""
        return self

    @property
    def _is_a_users(self) -> bool:
        return not type(self).__module__.startswith("statsmodels_aging.")

    @cached_property
    def has_direction(self) -> bool:
        """False for a distance from the exponential, which cannot tell aging from its opposite."""
        return not (self._is_a_users and is_a_distance(self.statistic))

    @cached_property
    def direction_notes(self) -> list[Note]:
        """A warning, if a user's statistic has no direction, or another one than it declares."""
        if not self._is_a_users:
            return []
        if not self.has_direction:
            text = (
                f"Aging and early failures move {self.name!r} the same way, as they do a distance "
                "from the exponential. So it can reject a constant hazard, but cannot say whether "
                "the hazard rises or falls. For that, use a statistic with a sign."
            )
            return [Note(NO_DIRECTION, text, WARNING)]
        is_large = self.aging_makes_it == "large"
        moves = moves_with_aging(self.statistic) * (1 if is_large else -1)
        if not (moves < 0).any() or (moves > 0).any():
            return []
        other = "small" if is_large else "large"
        text = (
            f"{type(self).__name__} declares that aging makes it {self.aging_makes_it}, but "
            f"Weibull, gamma and linear failure rate aging make it {other}, so its test looks at "
            f'the wrong tail. Set aging_makes_it = "{other}" in the class.'
        )
        return [Note(f"direction of {self.name}", text, WARNING)]

    @cached_property
    def _limit(self) -> tuple[float, float]:
        return influence_moments(self.statistic) if self.asymptotically_normal else (0.0, 1.0)

    @property
    def null_variance(self) -> float:
        """The limiting variance of √n × statistic. By default it is found numerically."""
        return self._limit[1]

    def null_mean(self, n: Array) -> Array:
        """The center of the statistic's normal limit.

        It is 0 if the class declares its `null_variance`, and is otherwise found numerically.
        """
        declared = type(self).null_variance is not Measure.null_variance
        return np.zeros_like(n) + (0.0 if declared else self._limit[0])

    def null_sd(self, n: Array) -> Array:
        return np.sqrt(self.null_variance / n)


class SpacingMeasure(Measure):
    """A statistic defined by its weights on a complete sample's normalized spacings."""

    needs_complete_sample = True
    has_exact_law = True

    def statistic(self, curves: LifeCurves) -> Array:
        return weighted_spacings(self, curves)


def weighted_spacings(measure: Measure, curves: LifeCurves) -> Array:
    """Σ cᵢDᵢ / Σ Dᵢ. Tied lives have spacings of zero, so counts need no expanding."""
    n = curves.nobs[:, None]
    return row_dot(curves.widths, curves.level * measure.spacing_weight(curves.level * n, n))
