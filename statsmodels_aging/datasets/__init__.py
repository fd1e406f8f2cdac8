"""Eleven published data sets, a simulated fleet, and two simulated logs of repairs.

Each loader returns a new DataFrame with the columns `duration` and `event` (1 for a failure),
or `lower`, `upper` and `count` for inspection data. The logs have the columns of an export of work
orders. Each frame's `unit` and `source` are in ``frame.attrs``.
"""

from importlib import resources

import pandas as pd

_MEEKER = "Meeker and Escobar (1998), as in R's survival package"
_ABOUT = {
    "ball_bearings": ("million revolutions", "Lieblein and Zelen (1956)"),
    "blood_cancer": ("days", "Abouammoh, Abdulghani and Qamber (1994)"),
    "goldfish": ("days, as scaled by Hassan", "Kochar (1985)"),
    "granulocytic_leukemia": ("days", "Bryson and Siddiqui (1969)"),
    "insulation": ("hours", "Lawless, as listed by Gadallah"),
    "liver_cancer": ("years", "Attia et al., as listed by Gadallah"),
    "melanoma": ("weeks", "Susarla and Van Ryzin (1978)"),
    "devices": ("an unstated unit", "Aarset (1987)"),
    "motor_insulation": ("hours", _MEEKER),
    "part_cracks": ("days", _MEEKER),
    "turbine_wheels": ("hours", _MEEKER),
    "pump_fleet": ("hours", "simulated"),
    "work_orders": ("days", "simulated"),
    "pump_orders": ("days", "simulated"),
    "pump_register": ("days", "simulated"),
}
# The logs are for `repair_report`, and the others for `aging_report`.
LOGS = ("work_orders", "pump_orders")
NAMES = tuple(name for name in _ABOUT if name not in (*LOGS, "pump_register"))


def load(name: str) -> pd.DataFrame:
    """Load one of `NAMES` or `LOGS`, or "pump_register"."""
    if name not in _ABOUT:
        raise ValueError(f"There is no data set {name!r}. Choose from: {', '.join(_ABOUT)}.")
    with (resources.files(__name__) / f"{name}.csv").open() as file:
        frame = pd.read_csv(file, dtype=dict.fromkeys(["duration", "lower", "upper"], float))
    if "duration" in frame and "event" not in frame:
        frame["event"] = 1
    frame.attrs["unit"], frame.attrs["source"] = _ABOUT[name]
    return frame


def load_ball_bearings() -> pd.DataFrame:
    """Millions of revolutions to the failure of 23 ball bearings, from Lieblein and Zelen (1956).

    Published copies differ in the seventh value, which here is 48.48.
    """
    return load("ball_bearings")


def load_blood_cancer() -> pd.DataFrame:
    """Days of survival of 40 patients, from Abouammoh, Abdulghani and Qamber (1994).

    These are the values that Hendi, Al-Nachawati and Al-Ruzaiza list. Another copy has 1169 and
    1604 in place of 1165 and 1605.
    """
    return load("blood_cancer")


def load_goldfish() -> pd.DataFrame:
    """Lives of 10 goldfish given methyl mercury, from Kochar (1985), in days as Hassan scales."""
    return load("goldfish")


def load_granulocytic_leukemia() -> pd.DataFrame:
    """Days from diagnosis to death of 43 patients, from Bryson and Siddiqui (1969)."""
    return load("granulocytic_leukemia")


def load_insulation() -> pd.DataFrame:
    """Hours to failure of 11 pieces of insulation, from Lawless, as Gadallah lists them."""
    return load("insulation")


def load_liver_cancer() -> pd.DataFrame:
    """Years of survival of 39 patients, from Attia et al., as Gadallah lists them.

    The value 0.314 is kept as printed, though its place in the ordered list suggests 0.134.
    """
    return load("liver_cancer")


def load_melanoma() -> pd.DataFrame:
    """Weeks of survival of 76 patients, 34 of them censored, from Susarla and Van Ryzin (1978).

    The study had 81 patients; these are the ones that Hendi, Al-Nachawati and Al-Ruzaiza list.
    """
    return load("melanoma")


def load_devices() -> pd.DataFrame:
    """Lives of 50 devices, from Aarset (1987), "How to Identify a Bathtub Hazard Rate"."""
    return load("devices")


def load_motor_insulation() -> pd.DataFrame:
    """Hours on test of 40 motors at four temperatures (`celsius`), 17 of which failed.

    From Meeker and Escobar (1998), as in the data set imotor of R's survival package.
    """
    return load("motor_insulation")


def load_part_cracks() -> pd.DataFrame:
    """Days to a crack in 167 parts, all inspected at the same eight ages. 94 cracked.

    From Meeker and Escobar (1998), as in the data set cracks of R's survival package.
    """
    return load("part_cracks")


def load_turbine_wheels() -> pd.DataFrame:
    """Hours to a crack in 432 turbine wheels, each inspected once. 106 had cracked.

    From Meeker and Escobar (1998), as in the data set turbine of R's survival package.
    """
    return load("turbine_wheels")


def load_pump_fleet() -> pd.DataFrame:
    """Hours in service of 2,000 simulated pumps, most still running, and the `mode` of failure.

    Bearings wear out, as a Weibull of shape 3.5 and scale 40,000. Seals fail at random, once in a
    million hours. The pumps are between 0 and 26,000 hours old.
    """
    return load("pump_fleet")


def load_work_orders() -> pd.DataFrame:
    """A simulated export of work orders on 16 conveyors, up to 31 December 2024.

    Each row has its `order`, its `machine`, the dates on which that was `installed` and the work
    was `reported`, and its `type`: a "breakdown", or a yearly "inspection" that changes nothing.

    Every repair renews its conveyor, so there is no trend. The parts wear out, as a Weibull of
    shape 2.2. Its scale differs between conveyors: it is lognormal, with a median of 120 days and
    a log standard deviation of 0.3.
    """
    return load("work_orders")


def load_pump_orders() -> pd.DataFrame:
    """A simulated export of work orders on 150 alike pumps, up to 31 December 2025.

    Each row has its `order`, `date`, `pump` and `component`, and its `type`: "corrective" after a
    failure, or "preventive". Either puts in a new part. The lives are Weibull, and the preventive
    work comes at a fixed age of the part, give or take 6%.

    ==========  =====  ===========  ===========
    component   shape  scale, days  replaced at
    ==========  =====  ===========  ===========
    bearing     3      900          730
    seal        1      700          365
    impeller    2.2    1,800        never
    controller  0.7    2,500        1,095
    belt        4      600          180
    ==========  =====  ===========  ===========
    """
    return load("pump_orders")


def load_pump_register() -> pd.DataFrame:
    """The register for `load_pump_orders`: each `pump`, its `site` and when it was `installed`."""
    return load("pump_register")
