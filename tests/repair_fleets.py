"""Simulated logs of repairs, whose truth is known."""

import math

import numpy as np
import pandas as pd

# Each maps the share of a machine's expected failures to the share of its watch that they take.
TRENDS = {
    "none": lambda share: share,
    "power law": lambda share: share ** (1 / 1.5),
    "falling power law": lambda share: share ** (1 / 0.6),
    # The rate grows by a factor of e² over the watch.
    "log-linear": lambda share: np.log1p(share * math.expm1(2)) / 2,
    # The rate is three times as high in the second half.
    "step": lambda share: np.interp(share, [0, 0.25, 1], [0, 0.5, 1]),
}
# Machines, and the failures expected of each.
FLEETS = {"1 × 25": (1, 25), "15 × 7": (15, 7), "100 × 1.5": (100, 1.5)}
COLUMNS = {"unit": "machine", "at": "hours", "event_col": "failed"}
WATCH = 1000.0


def repair_log(rng, machines, failures, shape=1.0, trend="none", spread=0.5, lives=None):
    """Machines watched from new for `WATCH` hours, each with a last row that is no failure.

    The gaps are Weibull, or `lives(size)` of mean 1, on a clock that the trend bends. The log of
    each machine's rate is normal with this `spread`.
    """
    expected = np.full(machines, float(failures))
    if machines > 1:
        expected *= np.exp(rng.normal(-(spread**2) / 2, spread, machines))
    size = (machines, int(2 * expected.max() + 40))
    gaps = lives(size) if lives else rng.weibull(shape, size) / math.gamma(1 + 1 / shape)
    shares = np.cumsum(gaps, axis=1) / expected[:, None]
    machine, _ = np.nonzero(shares < 1)
    return pd.DataFrame(
        {
            "machine": np.append(machine, np.arange(machines)),
            "hours": WATCH * np.append(TRENDS[trend](shares[shares < 1]), np.ones(machines)),
            "failed": np.repeat([1, 0], [len(machine), machines]),
        }
    )


def in_steps(log, step):
    """The log of someone who looks once in each step."""
    return log.assign(hours=np.ceil(log["hours"] / step) * step)


def dated(log, start="2020-01-01"):
    """Only the failures, by date, with a day for each hour."""
    rows = log[log["failed"] == 1]
    days = pd.to_timedelta(np.floor(rows["hours"]), unit="D")
    return pd.DataFrame({"machine": rows["machine"], "date": pd.Timestamp(start) + days})


def work_orders():
    """The shipped example, as `datasets.load_work_orders` describes it."""
    rng, last_day, rows = np.random.default_rng(0), pd.Timestamp("2024-12-31"), []
    for number in range(1, 17):
        installed = pd.Timestamp("2019-01-01") + pd.Timedelta(int(rng.integers(730)), "D")
        scale = 120 * np.exp(rng.normal(0, 0.3))
        days = {
            "breakdown": np.ceil(np.cumsum(scale * rng.weibull(2.2, 100))),
            "inspection": 365 * np.arange(1, 7),
        }
        rows += [
            (f"Conveyor {number}", installed, installed + pd.Timedelta(int(day), "D"), kind)
            for kind, ages in days.items()
            for day in ages
        ]
    frame = pd.DataFrame(rows, columns=["machine", "installed", "reported", "type"])
    frame = frame[frame["reported"] <= last_day].sort_values("reported", kind="stable")
    frame.insert(0, "order", [f"WO-{1001 + row}" for row in range(len(frame))])
    return frame.reset_index(drop=True)


def bursts(rng, machines=60):
    """Bursts of about three faults within minutes, which come at a level rate."""
    starts = repair_log(rng, machines, 1.5, spread=0)
    rows = starts.loc[
        starts.index.repeat(np.where(starts["failed"], rng.geometric(1 / 3, len(starts)), 1))
    ]
    hours = rows["hours"] + rows["failed"] * rng.exponential(0.1, len(rows))
    return rows.assign(hours=hours).query(f"hours <= {WATCH}").reset_index(drop=True)
