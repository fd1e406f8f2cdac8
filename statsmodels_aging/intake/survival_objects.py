"""Other libraries' survival objects, taken apart into columns."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import CensoredData

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import as_series
from statsmodels_aging.intake.fitted_models import LIFELINES_MODELS, from_lifelines, from_phreg
from statsmodels_aging.intake.table import Table
from statsmodels_aging.intake.unpacked import Unpacked, censoring_of
from statsmodels_aging.notes import WARNING, Note

# Whole ages whose median is this large may be timedeltas: a day has 86 million milliseconds.
_TICKS = 10**7


def unpack(source: Any, table: Table | None) -> Unpacked | None:
    """What a survival object holds, or None if `source` is not one."""
    # Classes are known by name, so that looking costs no import.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(source).__mro__}
    if ("lifelines", "UnivariateFitter") in classes:
        return _univariate(source)
    if classes & {("lifelines", name) for name in LIFELINES_MODELS}:
        return from_lifelines(source, table)
    if classes & {("statsmodels", "PHReg"), ("statsmodels", "PHRegResults")}:
        return from_phreg(source)
    if ("lifelines", "BaseFitter") in classes:
        raise LifetimeDataError(
            f"A {type(source).__name__} is not supported. Pass its data with adjust, or one of "
            f"these with data: {', '.join(LIFELINES_MODELS)}."
        )
    if ("statsmodels", "SurvfuncRight") in classes:
        return Unpacked(_statsmodels(source))
    if isinstance(source, CensoredData):
        return Unpacked(_scipy(source))
    if is_scikit_survival(source):
        event, duration = sorted(source.dtype.names, key=lambda n: source.dtype[n].kind != "b")
        # The status loses its name: in these arrays True is an event, whatever it is called.
        ages = as_series(source[duration], "duration").rename(duration)
        return Unpacked({"duration": ages, "event": as_series(source[event], "event")})
    return None


def _univariate(fitter: Any) -> Unpacked:
    censoring = censoring_of(
        fitter, "survival_function_", "cumulative_hazard_", "cumulative_density_"
    )
    if censoring == "interval":
        raw = {"lower": fitter.lower_bound, "upper": fitter.upper_bound}
    else:
        raw = {"duration": fitter.durations, "event": fitter.event_observed}
    raw |= {role: getattr(fitter, role, None) for role in ("entry", "weights")}
    # The fitter paired its columns by position, so their labels must not pair them anew.
    columns = {role: np.asarray(values) for role, values in raw.items() if values is not None}
    if censoring == "right":
        _require_whole(fitter, columns)
    notes = _unknown_unit(columns)
    if censoring == "left":
        columns["event"] = np.where(columns["event"].astype(bool), "exact", "left")
    found = Unpacked(columns, notes=notes)
    if type(fitter).__name__ == "BreslowFlemingHarringtonFitter":
        found.notes.append(
            Note(
                "lost weights",
                "A BreslowFlemingHarringtonFitter drops any weights without a trace, so each row "
                "is taken as one unit. Pass the data themselves, or a KaplanMeierFitter fitted "
                "to them.",
                WARNING,
            )
        )
    return found


def _require_whole(fitter: Any, columns: dict[str, Array]) -> None:
    """This fitter forgets its entries and weights, which its event table then gives away."""
    kind = type(fitter).__name__
    if kind != "AalenJohansenFitter":
        return
    table, ages = fitter.event_table, columns["duration"].astype(float)
    weights = columns.get("weights", np.ones(len(ages)))
    exits = pd.Series(weights).groupby(ages).sum().reindex(table.index, fill_value=0)
    lost = []
    if not np.allclose(exits, table["removed"]):
        lost.append("weights")
    if "entry" not in columns and table["entrance"][table.index > 0].any():
        lost.append("entry")
    if lost:
        raise LifetimeDataError(
            f"This {kind} does not keep the {listing(lost)} that it was fitted with. Pass the data "
            "themselves, or a KaplanMeierFitter fitted to them."
        )


def _unknown_unit(columns: dict[str, Array]) -> list[Note]:
    """lifelines turns timedeltas into counts of their ticks, and keeps no trace of the tick."""
    ages = columns["duration" if "duration" in columns else "lower"]
    if ages.dtype.kind != "i" or np.median(ages) < _TICKS:
        return []
    text = (
        "The ages are the fitter's own numbers. If it was fitted to timedeltas, they count "
        "nanoseconds, microseconds or another unit that it does not record. Pass the timedeltas "
        "themselves to get days."
    )
    return [Note("timedeltas", text)]


def _statsmodels(estimate: Any) -> dict[str, Any]:
    if hasattr(estimate, "exog"):
        raise LifetimeDataError(
            "This SurvfuncRight adjusts for dependent censoring (exog), which the tests cannot. "
            "Pass its time and status if the censoring is independent."
        )
    return {
        "duration": estimate.time,
        "event": estimate.status,
        "entry": getattr(estimate, "entry", None),
        "weights": getattr(estimate, "freq_weights", None),
    }


def _scipy(data: Any) -> dict[str, Any]:
    # CensoredData has no public accessors.
    exact, left, right, (start, end) = data._uncensored, data._left, data._right, data._interval.T
    return {
        "lower": np.concatenate([exact, np.zeros(len(left)), right, start]),
        "upper": np.concatenate([exact, left, np.full(len(right), np.inf), end]),
    }


def is_scikit_survival(source: Any) -> bool:
    if not isinstance(source, np.ndarray) or source.dtype.names is None or source.ndim != 1:
        return False
    kinds = [source.dtype[name].kind for name in source.dtype.names]
    return len(kinds) == 2 and kinds.count("b") == 1
