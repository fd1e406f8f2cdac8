"""Fleets for the tests of plots and pages."""

import numpy as np


def worse_old_vintages(rng, n=1500):
    """No unit ages, but each year's new units have 0.75 times the hazard of the year before."""
    installed = rng.uniform(2010, 2020, n)
    lives, watched = rng.exponential(8 / 0.75 ** (installed - 2010)), 2020 - installed
    return {
        "durations": np.minimum(lives, watched),
        "event_observed": lives <= watched,
        "installed": installed,
        "time_unit": "years",
    }
