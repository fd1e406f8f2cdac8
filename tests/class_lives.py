"""Lives in and out of each aging class, the classes' direct definitions, and ways to observe."""

from functools import cache

import numpy as np

AGES = np.append(0, np.geomspace(1e-6, 400, 6000))
AT_ONCE = 1e7


def stepped(hazards, changes):
    """A hazard that steps to its next value at each age of `changes`, as ages and H at each."""
    ages = np.array([0, *changes, changes[-1] + 40 / (hazards[-1] or 1)])
    return ages, np.append(0, np.cumsum(np.diff(ages) * hazards))


def smooth(cumulative_hazard):
    heights = cumulative_hazard(AGES)
    return AGES[heights < 40], heights[heights < 40]


def periodic(hazards, change, period):
    changes = (np.arange(90)[:, None] * period + [change, period]).ravel()[:-1]
    return stepped(np.tile(hazards, 90), changes)


# Most of these meet some inequality exactly, or nearly, over a range of ages.
LIVES = {
    "exponential": stepped([1, 1], [1]),
    "exponential, cut off at 1": stepped([1, AT_ONCE], [1]),
    "exponential, after a safe 0.3": stepped([0, 1], [0.3]),
    "hazard steps up": stepped([1, 3], [1]),
    "Weibull(1.2)": smooth(lambda t: t**1.2),
    "Weibull(3)": smooth(lambda t: t**3),
    "a burst, then constant": stepped([0, 4, 1], [0.3, 0.4]),
    "a dip, then wear": stepped([1, 0.7, 3], [0.5, 0.8]),
    "hazard off and on": periodic([0, 2], 0.25, 0.5),
    "a burst, a lull, then wear": stepped([0, 2, 0.4, 6], [0.3, 0.6, 1.1]),
    "bathtub, just NBUE": stepped([1, 0.2, AT_ONCE], [0.3, 1.415]),
    "a burst, then long lives": stepped([0, 8, 0.6, 3], [0.5, 0.7, 2]),
    "bathtub": smooth(lambda t: np.sqrt(t / 4) + t**4),
    "Weibull(0.7)": smooth(lambda t: t**0.7),
    "hazard steps down": stepped([1, 0.3], [1]),
    "a dip, then constant": stepped([3, 0.2, 1], [0.1, 0.35]),
    "hazard on and off": periodic([2, 0], 0.25, 0.5),
    "hump, just NWUE": stepped([1, 2, 0.5], [0.5, 1.049]),
}
DUALS = {
    "ifr": "dfr", "ifra": "dfra", "nbu": "nwu", "nbua": "nwua", "nbue": "nwue", "dmrl": "imrl",
    "hnbue": "hnwue", "hnbuet": "hnwuet", "ebumgf": "ewumgf",
}  # fmt: skip


def draw(name, rng, n):
    ages, heights = LIVES[name]
    return np.interp(rng.standard_exponential(n), heights, ages)


@cache
def classes_of(name):
    """The classes and duals whose definitions a life meets, checked on a grid of ages."""
    ages, heights = LIVES[name]
    step = 0.0005
    grid = np.arange(0, min(ages[-1] + 1, 150), step)
    height = np.interp(grid, ages, heights)
    survival = np.exp(-height)

    def from_each_age(values):
        return (np.cumsum(values[::-1])[::-1] - values / 2) * step

    beyond = from_each_age(survival)
    mean = beyond[0]
    t = np.flatnonzero(height < 7)[::25]
    is_cut_off = height[t[-1] + 25] > 30
    s, x = t[:, None], t[None, 1:]
    end = np.minimum(s + x, len(grid) - 1)
    hazard, average = np.diff(height[t]), height[t[1:]] / grid[t[1:]]
    left, bound = beyond[t] / survival[t], np.exp(-grid[t] / mean)
    excesses = {
        "ifr": (np.maximum.accumulate(hazard) - hazard, hazard - np.minimum.accumulate(hazard)),
        "ifra": (
            np.maximum.accumulate(average) - average,
            average - np.minimum.accumulate(average),
        ),
        "dmrl": (left - np.minimum.accumulate(left), np.maximum.accumulate(left) - left),
    }
    gaps = {
        "nbu": survival[end] / survival[s] - survival[x],
        "nbua": (beyond[s] - beyond[end]) / survival[s] - (mean - beyond[x]),
        "nbue": left - mean,
        "ebumgf": left - mean,
        "hnbue": beyond[t] - mean * bound,
        "hnbuet": from_each_age(beyond)[t] - mean**2 * bound,
    }
    excesses |= {key: (gap, -gap) for key, gap in gaps.items()}
    grid_error = 4e-4
    return {
        side
        for key, pair in excesses.items()
        for side, excess in zip((key, DUALS[key]), pair, strict=True)
        if excess.max() < grid_error and (side == key or not is_cut_off)
    }


def observe(name, design, rng, n):
    """The keywords of `class_test` for n lives, observed in one way."""
    lives, limits, options = draw(name, rng, n), np.inf, {}
    if "late entry" in design:
        entry = rng.uniform(-0.2, 0.8, 20 * n).clip(0)
        lives = draw(name, rng, 20 * n)
        seen = np.flatnonzero(lives > entry)[:n]
        lives, options = lives[seen], {"entry": entry[seen]}
    if "censored" in design:
        limits = options.get("entry", 0) + rng.uniform(0, 3, len(lives))
    if "stopped" in design:
        limits = np.interp(-np.log(0.6), *LIVES[name][::-1])
    durations = np.minimum(lives, limits)
    if "rounded" in design:
        durations, options = np.round(durations * 5) / 5, {"resolution": 0.2}
    return {"durations": durations, "event_observed": lives <= limits, **options}
