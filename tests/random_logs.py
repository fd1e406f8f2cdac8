"""Logs of repairs that are drawn at random, and a report's claims held against their truth."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gamma, gammainc

import statsmodels_aging as aging

WATCH, HORIZON, FAILURE_COST = 2000.0, 200.0, 8
LAST_DAY = pd.Timestamp("2024-12-31")
# The failures expected by each share of the watch, as a share of those in all of it.
TRENDS = {
    "no trend": lambda share: share,
    "power law": lambda share: share**1.5,
    "log-linear": lambda share: np.expm1(2 * share) / math.expm1(2),
    "falling": lambda share: share**0.6,
}
KINDS = {
    "size": ("few failures a machine", "many failures a machine"),
    "machines": ("alike machines", "unlike machines"),
    "trend": ("no trend", "no trend", "no trend", "power law", "log-linear", "falling"),
    "work": ("no planned work", "no planned work", "planned by age", "planned by calendar"),
    "clock": ("meter", "dates", "times of day", "dates in a zone", "times in a zone"),
}
_AGES = WATCH * np.linspace(0, 1.2, 2001) ** 3


def renewals(rng, watches, scales, shape, trend="no trend", interval=math.inf, by_age=True):
    """Each renewal's machine, age and whether it is a failure.

    Lives are Weibull on a clock that the trend bends. Planned work comes at the part's age
    `interval`, give or take 6%, or else at each multiple of it in the machine's age.
    """
    bent = WATCH * TRENDS[trend](_AGES / WATCH)
    machine, now, found = np.arange(len(watches)), np.zeros(len(watches)), []
    while len(machine):
        lives = scales[machine] * rng.weibull(shape, len(machine))
        fails = np.interp(np.interp(now, _AGES, bent) + lives, bent, _AGES, right=np.inf)
        due = now + interval * rng.normal(1, 0.06, len(machine))
        if not by_age:
            due = interval * (np.floor(now / interval + 1e-9) + 1)
        now = np.minimum(fails, due)
        kept = now < watches[machine]
        machine, now = machine[kept], now[kept]
        found.append(pd.DataFrame({"machine": machine, "age": now, "failed": (fails < due)[kept]}))
    return pd.concat(found, ignore_index=True)


def cost_rate(age, shape, scale, planned=1, failure=FAILURE_COST):
    """Of replacing a Weibull part at this age, which may be inf."""
    reached = (age / scale) ** shape
    lived = scale * gamma(1 + 1 / shape) * gammainc(1 / shape, reached)
    return (planned * np.exp(-reached) - failure * np.expm1(-reached)) / lived


def least_cost_rate(shape, scale, *costs):
    return cost_rate(
        scale * np.append(np.geomspace(0.01, 10, 999), np.inf), shape, scale, *costs
    ).min()


@dataclass
class RandomLog:
    kinds: dict
    shape: float
    scales: np.ndarray
    interval: float
    orders: pd.DataFrame
    options: dict
    failures_to_come: int

    def report(self, **options):
        return aging.repair_report(self.orders, n_resamples=199, **self.options, **options)


def draw_log(rng, shape, **fixed):
    kinds = {name: str(rng.choice(choices)) for name, choices in KINDS.items()} | fixed
    count, failures = rng.integers(40, 200), rng.uniform(0.5, 2)
    if kinds["size"] == KINDS["size"][1]:
        count, failures = rng.integers(2, 25), rng.uniform(8, 40)
    # The log of a machine's hazard is normal, with this spread.
    spread = rng.uniform(0.3, 1) * (kinds["machines"] == "unlike machines")
    scale = WATCH / failures / math.gamma(1 + 1 / shape)
    scales = scale * np.exp(rng.normal(0, spread / max(shape, 1), count))
    watches = np.rint(WATCH * rng.uniform(rng.uniform(0.3, 1), 1, count))
    interval = math.inf
    if kinds["work"] != "no planned work":
        interval = round(min(scale, WATCH / 2) * rng.uniform(0.4, 1.2))
    by_age = kinds["work"] != "planned by calendar"
    rows = renewals(rng, watches + HORIZON, scales, shape, kinds["trend"], interval, by_age)
    is_past = rows["age"] <= watches[rows["machine"]]
    if not rows["failed"][is_past].any():
        return draw_log(rng, shape, **kinds)
    orders, options = _recorded(rows[is_past], watches, kinds["clock"])
    return RandomLog(
        kinds, shape, scales, interval, orders, options, rows["failed"][~is_past].sum()
    )


def _recorded(rows, watches, clock):
    """The orders, and the options that read them with their register."""
    orders = rows[["machine"]].assign(work=np.where(rows["failed"], "fault", "planned"))
    register = pd.DataFrame({"machine": range(len(watches))})
    options = {"unit": "machine", "at": "at", "event_col": "work", "event_value": "fault"}
    options["planned_value"] = None if rows["failed"].all() else "planned"
    if clock == "meter":
        options |= {"register": register.assign(now=watches), "end_col": "now"}
        return orders.assign(at=rows["age"]), options
    new = pd.Series(LAST_DAY - pd.to_timedelta(watches, "D"))
    has_times = clock.startswith("times")
    ages = rows["age"] if has_times else np.ceil(rows["age"])
    at = (new.to_numpy()[rows["machine"]] + pd.to_timedelta(ages, "D")).dt.ceil("min")
    if clock.endswith("zone"):
        at = at.dt.tz_localize("UTC" if has_times else "Europe/Berlin").dt.tz_convert(
            "Europe/Berlin"
        )
    # With times of day, the watch runs to the end of the day that is named.
    as_of = LAST_DAY - pd.Timedelta(int(has_times), "D")
    options |= {"register": register.assign(new=new), "start_col": "new", "as_of": as_of}
    return orders.assign(at=at), options


def judge_verdicts(log, report):
    found = report.verdicts.iloc[0]
    return log.kinds | {
        "shape": log.shape,
        "parts": found["parts_verdict"],
        "trend found": found["trend_verdict"],
        "differ": found["machines_differ"],
        "doubted": any(note.is_warning for note in report.notes),
    }


def judge_sizes(log):
    """For a log without a trend: the Weibull shape, the advice and the forecast."""
    today = log.interval if log.kinds["work"] == "planned by age" else None
    report = log.report(planned_cost=1, failure_cost=FAILURE_COST, current_age=today)
    found, claims = report.verdicts.iloc[0], judge_verdicts(log, report)
    if found["parts_verdict"] == "not testable":
        return claims
    claims["shape holds"] = (
        found["weibull_shape_lower"] <= log.shape <= found["weibull_shape_upper"]
    )
    if found["decision"] == "replace":
        cost = cost_rate(found["age"], log.shape, log.scales).sum()
        ages = np.median(log.scales) * np.geomspace(0.01, 30, 400)[:, None]
        claims["cost"] = cost / cost_rate(ages, log.shape, log.scales).sum(axis=1).min()
        before = cost_rate(today or math.inf, log.shape, log.scales).sum()
        claims["saving error"] = (found["fleet_saving"] - (before - cost)) / before
    if log.kinds["work"] != "planned by calendar":
        _, lower, upper = report.forecast(HORIZON).overall
        claims["forecast holds"] = lower <= log.failures_to_come <= upper
    return claims


# The Weibull shape and scale in days, today's interval, and the planned and the failure cost.
PUMP_PARTS = {
    "bearing": (3, 900, 730, 400, 4000),
    "seal": (1, 700, 365, 150, 1200),
    "impeller": (2.2, 1800, None, 900, 5000),
    "controller": (0.7, 2500, 1095, 600, 2000),
    "belt": (4, 600, 180, 80, 500),
}
PUMP_OPTIONS = {
    "unit": "pump", "at": "date", "start_col": "installed", "as_of": "2025-12-31",
    "event_col": "type", "event_value": "corrective", "planned_value": "preventive",
    "modes": "component",
    **{
        name: {part: truth[i] for part, truth in PUMP_PARTS.items() if truth[i]}
        for i, name in ((2, "current_age"), (3, "planned_cost"), (4, "failure_cost"))
    },
}  # fmt: skip


def pump_exports(count=150, spread=0.0):
    """The orders and the register of the shipped example, as `load_pump_orders` describes it."""
    rng = np.random.default_rng(0)
    days, factors = rng.integers(200, 2900, count), np.exp(rng.normal(0, spread, count))
    installed = pd.Timestamp("2025-12-31") - pd.to_timedelta(days, "D")
    names = np.array([f"P-{number:03}" for number in range(1, count + 1)])
    sites = rng.choice(["east", "west"], count)
    register = pd.DataFrame({"pump": names, "site": sites, "installed": installed})
    rows = pd.concat(
        renewals(rng, days, scale * factors, shape, interval=today or math.inf).assign(part=part)
        for part, (shape, scale, today, _, _) in PUMP_PARTS.items()
    )
    columns = {
        "date": installed[rows["machine"]] + pd.to_timedelta(np.ceil(rows["age"].to_numpy()), "D"),
        "pump": names[rows["machine"]],
        "type": np.where(rows["failed"], "corrective", "preventive"),
        "component": rows["part"].to_numpy(),
    }
    orders = pd.DataFrame(columns).sort_values("date", kind="stable", ignore_index=True)
    orders.insert(0, "order", [f"WO-{1001 + row}" for row in range(len(orders))])
    return orders, register
