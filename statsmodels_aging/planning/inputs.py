"""The arguments that the planning functions share."""

from collections.abc import Mapping
from copy import copy
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import check_between, check_integer


def as_list(value: Any, name: str) -> list[Any]:
    values = list(value) if pd.api.types.is_list_like(value) else [value]
    if not values:
        raise ValueError(f"{name} is empty. Give at least one value.")
    return values


def sample_sizes(nobs: Any, least: int, most: int) -> list[int]:
    return [check_integer("nobs", n, least, most) for n in as_list(nobs, "nobs")]


class Life:
    """A SciPy distribution of positive ages, frozen or of the newer kind, behind one interface."""

    def __init__(self, distribution: Any, role: str = "distribution", label: str = "") -> None:
        self._distribution, self._unit, self._label = distribution, 1.0, label
        try:
            below_zero = float(distribution.cdf(-1e-300))
            self.isf = getattr(distribution, "isf", None) or distribution.iccdf
        except (AttributeError, TypeError):
            raise ValueError(
                f"{role} must be a SciPy distribution with its parameters given, such as "
                f"scipy.stats.weibull_min(1.5); got {distribution!r}."
            ) from None
        if not below_zero <= 1e-9:
            raise ValueError(
                f"{role} gives negative ages, or its parameters are invalid. Use a distribution on "
                "the positive numbers, such as scipy.stats.truncnorm in place of norm."
            )

    @property
    def is_discrete(self) -> bool:
        distribution = self._distribution
        if hasattr(distribution, "rvs") or not hasattr(distribution, "pmf"):
            return hasattr(getattr(distribution, "dist", distribution), "_pmf")
        # SciPy's newer distributions all have a pmf, which is 0 for a continuous one.
        return bool(np.any(distribution.pmf(self.isf(np.array([0.1, 0.5, 0.9]))) > 0))

    @property
    def label(self) -> str:
        distribution = self._distribution
        if self._label or not hasattr(distribution, "dist"):
            return self._label or str(getattr(distribution, "name", None) or distribution)
        arguments = [
            *map("{:g}".format, distribution.args),
            *(f"{k}={v:g}" for k, v in distribution.kwds.items()),
        ]
        return f"{distribution.dist.name}({', '.join(arguments)})"

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        if hasattr(self._distribution, "rvs"):
            ages = self._distribution.rvs(size=shape, random_state=rng)
        else:
            ages = self._distribution.sample(shape, rng=rng)
        return np.maximum(ages, 0.0) / self._unit

    def with_unit_mean(self) -> "Life":
        """The life whose draws have mean 1 or, if it has no mean, the unit exponential's median."""
        scaled, mean = copy(self), float(self._distribution.mean())
        scaled._unit = mean if np.isfinite(mean) else float(self.isf(0.5)) / np.log(2)
        return scaled


def lives_from(distribution: Any) -> list[Life]:
    """From one distribution, a list of them, or a mapping by label."""
    given = as_list(distribution, "distribution")
    if isinstance(distribution, Mapping):
        lives = [Life(distribution[label], label=str(label)) for label in given]
    else:
        lives = list(map(Life, given))
    if any(life.is_discrete for life in lives):
        raise ValueError("A discrete distribution gives tied lives. Use a continuous one.")
    return lives


def censoring_rule(censor: Any) -> Life | float | None:
    if isinstance(censor, Real):
        return check_between("censor", censor, 0)
    return None if censor is None else Life(censor, "censor, unless it is a fixed time,")
