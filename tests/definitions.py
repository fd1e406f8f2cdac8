"""Slow, direct versions of the definitions. They share no code with the package."""

import math
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np


def kaplan_meier(durations, events):
    """Atoms and masses of the curve with its tail cut into slices, scaled to mean 1."""
    atoms, masses, height = [], [], 1.0
    for t in sorted(set(durations[events])):
        hazard = np.sum(events & (durations == t)) / np.sum(durations >= t)
        atoms.append(t)
        masses.append(height * hazard)
        height *= 1 - hazard
    if height > 0:
        end = durations.max()
        theta = end / -math.log(height)
        edges = 60 * np.linspace(0, 1, 1201) ** 2
        left, drop = np.exp(-edges), -np.diff(np.exp(-edges))
        atoms += list(end + theta * -np.diff((edges + 1) * left) / drop)
        masses += list(height * drop)
    atoms, masses = np.array(atoms), np.array(masses)
    return atoms / (atoms @ masses), masses


def empirical(x):
    return np.sort(x) / np.mean(x), np.full(len(x), 1 / len(x))


def of_curve(name, y, w, j=1, r=0, lam=0.23):
    def v(t):
        return np.minimum.outer(t, y) @ w

    if name == "nbua":
        knots = np.append(0, y)
        return 3 * w @ v(y) - 2 * w @ np.interp(np.add.outer(y, y), knots, v(knots)) @ w
    if name == "nbue":
        survival = np.array([w[i:].sum() for i in range(len(y))])
        return np.diff(y, prepend=0) @ survival ** (j + 1) / j - 1 / (j * (j + 1))
    if name == "hnbuet":
        return 1 - w @ y**2 + 2 * w @ np.exp(-y)
    if name == "hubae":
        return w @ y ** (r + 2) - math.factorial(r + 2)
    if name == "ebumgf":
        return 2 * lam * (1 - w @ np.exp(-y)) + (1 - lam) * (1 - w @ np.exp(lam * y))
    t = np.union1d(y, np.linspace(0, 8, 20_001))
    gap = np.interp(t, np.append(0, y), v(np.append(0, y))) - (1 - np.exp(-t))
    return {"hnbue": gap.max(), "hnwue": -gap.min()}[name]


def of_sample(name, x, **params):
    x, n = np.sort(x), len(x)
    i = np.arange(1, n + 1)
    spacings = (n - i + 1) * np.diff(x, prepend=0)
    if name == "ttt":
        return np.cumsum(spacings)[:-1].sum() / spacings.sum()
    if name == "ifr":
        a = ((n + 1) ** 3 * i - 3 * (n + 1) ** 2 * i**2 + 2 * (n + 1) * i**3) / 6
        return math.sqrt(7560 / n**7) * a @ spacings / spacings.sum()
    if name == "ifra":
        b = (2 * i**3 - 3 * i**2 + i * (1 - 3 * n - 3 * n**2) + 2 * n + 3 * n**2 + n**3) / 6
        return math.sqrt(210 / n**5) * b @ spacings / spacings.sum()
    if name == "dmrl":
        c = 4 * i**3 / 3 - 4 * n * i**2 + 3 * n**2 * i - n**3 / 2 + n**2 / 2 - i**2 / 2 + i / 6
        return c @ x / (n**4 * x.mean())
    if name == "nbu":
        triples = combinations(x.tolist(), 3)
        return sum(0.5 if math.isclose(c, a + b) else c > a + b for a, b, c in triples)
    return of_curve(name, *empirical(x), **params)


def nbua_u(x):
    kernel = [3 * min(a, b) - 2 * min(a, b + c) for a, b, c in permutations(x, 3)]
    return np.mean(kernel) / np.mean(x)


def nbue_u(x, j):
    """For whole j, from the least life of each set of j + 1 units."""
    least = np.mean([min(units) for units in combinations(x, j + 1)])
    return least / np.mean(x) / j - 1 / (j * (j + 1))


def equivalent_sample(durations, events, entry):
    def exposure(t):
        return np.sum(np.minimum(durations, t) - np.minimum(entry, t))

    reached = [exposure(t) for t in np.sort(durations[events])]
    if exposure(np.inf) > reached[-1]:
        reached.append(exposure(np.inf))
    return np.cumsum(np.diff(reached, prepend=0) / np.arange(len(reached), 0, -1))


def upper_tail(weights, value):
    """The alternating sum for distinct weights, in exact arithmetic."""
    weights, value = [Fraction(w) for w in weights], Fraction(value)
    terms = (
        math.prod((w - value) / (w - other) for other in weights if other != w)
        for w in weights
        if w > value
    )
    return float(sum(terms))


def irwin_hall_upper(count, value):
    rest = count - Fraction(value)
    terms = ((-1) ** k * math.comb(count, k) * (rest - k) ** count for k in range(int(rest) + 1))
    return float(sum(terms) / math.factorial(count))
