"""Life curves of whole distributions, from which a statistic's large-sample behavior is read.

A smooth statistic T of a distribution F has the influence function

    ψ(x) = the derivative of T((1 − ε) F + ε δₓ) in ε, at ε = 0,

where δₓ is all at the age x. In a sample of n, √n (T − T(F)) tends to a normal with the variance of
ψ. Here F is the unit exponential in 2,000 cells, and the derivative is a difference quotient. See
van der Vaart, "Asymptotic Statistics", on the functional delta method.
"""

from collections.abc import Callable

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.life_curves import LifeCurves

# So many units that no term in 1/n is left.
POPULATION_SIZE = 1e12

# Narrow cells near 0, where Weibull and gamma hazards change fastest.
_EDGES = 80 * np.linspace(0, 1, 2001) ** 3
_AGES = (_EDGES[1:] + _EDGES[:-1]) / 2


# The influence function is first probed at this many ages. More are added between two for as
# long as the curve through them misses by enough to move the variance by this share.
_FIRST_PROBES, _TOLERANCE = 40, 1e-5


class _Population(LifeCurves):
    def survival(self, t: float) -> Array:
        return self._interpolated(t, self.times, self.level - self.mass / 2)


def _cell_masses(survival: Callable[[Array], Array]) -> Array:
    return -np.diff(survival(_EDGES))


def _curves(masses: Array) -> LifeCurves:
    return _Population.of_sample(np.tile(_AGES, (len(masses), 1)), masses * POPULATION_SIZE)


def population_curve(survival: Callable[[Array], Array]) -> LifeCurves:
    """The curve of a distribution that is close to the unit exponential."""
    return _curves(_cell_masses(survival)[None])


def influence_moments(statistic: Callable[[LifeCurves], Array]) -> tuple[float, float]:
    """A smooth statistic's value at the exponential, and the variance of its influence function."""
    from scipy.interpolate import CubicSpline

    masses = _cell_masses(lambda t: np.exp(-t))
    center = float(statistic(_curves(masses[None]))[0])

    def probe(cells: Array) -> Array:
        nudges, sizes = np.zeros((len(cells), len(_AGES))), 1e-6 * np.exp(-_AGES[cells] / 4)
        nudges[np.arange(len(cells)), cells] = sizes
        return (statistic(_curves(masses + nudges)) - center) / sizes

    # The curve runs over the cells' numbers, not their ages: near 0, log(age) is far from cubic.
    cells, influence = np.arange(len(_AGES)), np.zeros(len(_AGES))
    known = new = np.linspace(0, cells[-1], _FIRST_PROBES).astype(int)
    influence[known] = probe(known)
    while len(new):
        guess = CubicSpline(known, influence[known])(cells)
        middles = (known[1:] + known[:-1]) // 2
        is_open = (np.isin(known[1:], new) | np.isin(known[:-1], new)) & (np.diff(known) > 1)
        new, widths = middles[is_open], np.diff(known)[is_open]
        if not len(new):
            break
        influence[new] = probe(new)
        known, spread = np.union1d(known, new), np.sqrt(masses @ (guess - masses @ guess) ** 2)
        miss = np.abs(influence[new] - guess[new]) * (spread + np.abs(guess[new]))
        new = new[miss * masses[new] * widths > _TOLERANCE * spread**2]
    influence = CubicSpline(known, influence[known])(cells)
    return center, float(masses @ (influence - masses @ influence) ** 2)


def scores_of(survival: Callable[[Array], Array], step: float) -> tuple[Array, Array, float]:
    """The score toward a life that is `step` away from the unit exponential, less the part that
    a change of scale explains: ages, its value at each, and its standard deviation."""
    masses = _cell_masses(lambda t: np.exp(-t))
    usable = masses > 1e-11  # smaller ones are lost in the rounding of S
    ages, masses = _AGES[usable], masses[usable]
    scores = (_cell_masses(survival)[usable] / masses - 1) / step
    scores -= np.polyval(np.polyfit(ages, scores, 1, w=np.sqrt(masses)), ages)
    return ages, scores, float(np.sqrt(masses @ scores**2))
