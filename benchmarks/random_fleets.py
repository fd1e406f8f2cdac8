"""Every claim of a report, held against the truth of fleets that are drawn at random."""

import warnings

import numpy as np
import pandas as pd

from benchmarks.studies import Table, main, repeat
from tests.random_fleets import DESIGNS, PLAIN, draw_fleet, judge

# The claims, as the manual names them. These are the chances that each is true.
CLAIMS = {
    "band": "the band, between 5% and 95% of the failures",
    "rise or fall": '"has begun to rise by", or to fall',
    "old over young": "the old hazard over the young",
    "Weibull shape": "the shape of Weibull lives",
    "1% life": "the 1% life",
    "10% life": "the 10% life",
    "50% life": "the median life",
    "age": "the best age",
    "cost rate": "the cost rate",
    "floor": "the least saving",
    "ceiling": "the greatest saving",
    "at stake": '"might save up to"',
    "running pays until": '"running pays up to"',
}
# What these say of the ages beyond the data holds only if the hazard does not fall there.
UNLESS_IT_FALLS = ("age", "cost rate", "floor", "running pays until")
# A family with fewer claims of a kind says little about them.
FEWEST = 30
_studied = {}


def fleets(design, count, options):
    def trial(rng):
        fleet = draw_fleet(rng, design)
        return judge(fleet, fleet.report())

    if design not in _studied:
        _studied[design] = pd.DataFrame(list(repeat(trial, count, f"fleets, {design}", options)))
    return _studied[design]


def plain(options):
    return fleets(PLAIN, 2000, options)


def others(options):
    return pd.concat([fleets(design, 200, options) for design in DESIGNS])


def share(found, claim):
    return float(found[claim].dropna().astype(float).mean()) if claim in found else np.nan


def worst(found, claim, by):
    """The least share among the families or designs, where the claim's assumption is true."""
    if claim in UNLESS_IT_FALLS:
        found = found[~found["falls later"].astype(bool)]
    if claim in ("band", "age"):
        found = found[found["family"] != "step up"]
    held = found.dropna(subset=claim).astype({claim: float}).groupby(by)[claim]
    means = held.mean()[held.size() >= FEWEST]
    return f"{means.min():.2f} ({means.idxmin()})" if len(means) else ""


def fleet_claims(options):
    simple, designed = plain(options), others(options)
    rows = [
        [
            words,
            f"{share(simple, claim):.2f}",
            worst(simple, claim, "family"),
            f"{share(designed, claim):.2f}",
            worst(designed, claim, "design"),
        ]
        for claim, words in CLAIMS.items()
    ]
    return Table(["claim", "plain fleets", "worst family", "other designs", "worst design"], rows)


def fleet_advice(options):
    found = pd.concat([plain(options), others(options)])
    faults = ("false alarm", "wrong run", "wrong replace")
    rows = [
        [design, *(share(part, claim) for claim in faults), f"{part['cost'].mean():.2f}"]
        for design, part in found.groupby("design", sort=False)
    ]
    return Table(["design", "false alarms", 'wrong "run"', 'wrong "replace"', "cost"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(__doc__, [fleet_claims, fleet_advice])
