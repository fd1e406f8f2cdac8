"""Life curves of whole distributions, on which a measure's large-sample behavior is read."""

from collections.abc import Callable

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves

# So many units that no term in 1/n is left.
POPULATION_SIZE = 1e12

# Narrow cells near 0, where Weibull and gamma hazards change fastest.
_EDGES = 80 * np.linspace(0, 1, 2001) ** 3
_AGES = (_EDGES[1:] + _EDGES[:-1]) / 2


def _cell_masses(survival: Callable[[Array], Array]) -> Array:
    return -np.diff(survival(_EDGES))


def _curves(masses: Array) -> LifeCurves:
    return LifeCurves.of_sample(np.tile(_AGES, (len(masses), 1)), masses * POPULATION_SIZE)


def population_curve(survival: Callable[[Array], Array]) -> LifeCurves:
    """The curve of a distribution that is close to the unit exponential."""
    return _curves(_cell_masses(survival)[None])


def influence_moments(statistic: Callable[[LifeCurves], Array]) -> tuple[float, float]:
    """A smooth statistic's value at the exponential, and the variance of its influence function."""
    from scipy.interpolate import CubicSpline

    masses = _cell_masses(lambda t: np.exp(-t))
    probes = np.linspace(20, len(_AGES) - 1, 60).astype(int)
    nudges = np.zeros((len(probes), len(_AGES)))
    sizes = 1e-6 * np.exp(-_AGES[probes] / 4)
    nudges[np.arange(len(probes)), probes] = sizes
    values = statistic(_curves(np.vstack([masses, masses + nudges])))
    influence = CubicSpline(_AGES[probes], (values[1:] - values[0]) / sizes)(_AGES)
    influence -= np.sum(masses * influence)
    return float(values[0]), float(np.sum(masses * influence**2))
