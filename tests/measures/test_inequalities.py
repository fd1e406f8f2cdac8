"""Each class's inequality against its definition, by slow numerical integration."""

from itertools import combinations

import numpy as np
import pytest
from lifelines import NelsonAalenFitter

from statsmodels_aging.curves.hazard_paths import HazardPaths, SeenHazard
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.measures import CLASSES


class Direct:
    """One curve, with every integral summed over a fine grid."""

    def __init__(self, knots, heights, tail_mean):
        self.end = knots[-1] + 40 * tail_mean
        self.knots, self.heights = np.append(knots, self.end), np.append(heights, heights[-1] + 40)
        if not tail_mean:
            self.knots, self.heights = knots, heights
        self.mean = self.integral(0, self.end)

    def H(self, t):
        return np.interp(t, self.knots, self.heights)

    def S(self, t):
        return np.exp(-self.H(t))

    def integral(self, start, end, weight=np.ones_like):
        edges = np.union1d(np.linspace(start, end, 20_001), self.knots.clip(start, end))
        ages = (edges[1:] + edges[:-1]) / 2
        return np.diff(edges) @ (weight(ages - start) * self.S(ages))

    def left(self, t, weight=np.ones_like):
        return self.integral(t, self.end, weight) / self.S(t)

    def ratio(self, name, s, t):
        """The class's smaller side over its larger, at age s or from s to t."""
        mean, H, S, integral = self.mean, self.H, self.S, self.integral
        return {
            "ifra": lambda: (H(s) / s) / (H(t) / t),
            "nbu": lambda: np.exp(np.sqrt(-np.log(S(t - s))) - np.sqrt(-np.log(S(t) / S(s)))),
            "nbua": lambda: integral(s, t) / (S(s) * integral(0, t - s)),
            "nbue": lambda: mean * (1 - S(s)) / integral(0, s),
            "dmrl": lambda: self.left(s) * (S(s) - S(t)) / integral(s, t),
            "hnbue": lambda: mean * (1 - np.exp(-s / mean)) / integral(0, s),
            "hnbuet": lambda: integral(s, self.end, lambda x: x) / (mean**2 * np.exp(-s / mean)),
            "ebumgf": lambda: self.left(s, lambda x: np.exp(0.23 * x / mean)) * 0.77 / mean,
        }[name]()


def random_paths(rng, tail_mean):
    knots = np.cumsum(np.vstack([np.zeros(2), rng.exponential(0.2, (12, 2))]), axis=0)
    heights = np.append(0, np.cumsum(rng.uniform(0.05, 0.4, 12)))
    paths = HazardPaths(knots, heights, np.array([0, 1, 3, 4, 7, 9, 11, 12]), tail_mean)
    return paths, Direct(knots[:, 1], heights, tail_mean)


@pytest.mark.parametrize("tail_mean", [0, 0.6])
@pytest.mark.parametrize("name", sorted(set(CLASSES) - {"ifr", "hubae"}))
def test_violations_are_the_definitions(name, tail_mean, rng):
    paths, direct = random_paths(rng, tail_mean)
    found, ages, until = CLASSES[name].violations(paths)
    if name == "ebumgf":
        (at_zero, found), (ages, _) = np.split(found, 2), np.split(ages, 2)
        np.testing.assert_array_equal(at_zero, CLASSES["nbue"].violations(paths).excesses)
    spans = list(zip(ages[:, 1], (ages if until is None else until)[:, 1], strict=True))
    expected = np.log([direct.ratio(name, *span) for span in spans])
    np.testing.assert_allclose(found[:, 1], expected, atol=1e-4)
    if name in ("nbue", "dmrl"):
        # These are rearranged, and must fail just where the mean residual life says so.
        grows = [direct.left(t) > direct.left(s if s < t else 0) for s, t in spans]
        assert list(found[:, 1] > 0) == grows


def test_ifr_compares_the_hazards_of_neighboring_stretches(rng):
    paths, direct = random_paths(rng, 0)
    found, ages, until = (each[:, 1] for each in CLASSES["ifr"].violations(paths))
    ratios = {}
    for a, b, c in combinations(paths.age[:, 1], 3):
        earlier, later = np.diff(direct.H([a, b, c])) / np.diff([a, b, c])
        ratios.setdefault((a, c), []).append(np.log(earlier / later))
    for value, *span in zip(found, ages, until, strict=True):
        assert np.isclose(ratios[tuple(span)], value).any()


@pytest.mark.parametrize("name", sorted(set(CLASSES) - {"hubae"}))
def test_the_exponential_meets_every_inequality_exactly(name):
    heights = np.linspace(0, 2, 9) ** 2
    paths = HazardPaths(3 * heights[:, None], heights, np.arange(9), tail_mean=3)
    np.testing.assert_allclose(CLASSES[name].violations(paths).excesses, 0, atol=1e-9)


def test_the_seen_hazard_of_a_complete_sample_is_lifelines_nelson_aalen(rng):
    lives = rng.exponential(size=200).round(1) + 0.1
    seen = SeenHazard.of(Lifetimes.from_rows(lives, np.ones(200, bool)))
    expected = NelsonAalenFitter().fit(lives).predict(seen.ages[seen.marks] * (1 + 1e-9))
    np.testing.assert_allclose(seen.heights[seen.marks], expected, rtol=1e-6)
