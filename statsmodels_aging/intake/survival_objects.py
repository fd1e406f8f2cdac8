"""Other libraries' survival objects, taken apart into columns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import CensoredData

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import as_series
from statsmodels_aging.notes import WARNING, Note

# Whole numbers that are all this large are nanoseconds: 10¹⁰ of them are ten seconds.
_NANOSECONDS = 10**10


@dataclass(frozen=True)
class Unpacked:
    """Columns or their names by role, and any covariates with the columns that they came from."""

    by_role: dict[str, Any]
    covariates: list[pd.Series] = field(default_factory=list)
    sources: list[Any] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    event_value: list[Any] = field(default_factory=list)


def unpack(source: Any, frame: pd.DataFrame | None) -> Unpacked | None:
    """What a survival object holds, or None if `source` is not one."""
    # Classes are known by name, so that looking costs no import.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(source).__mro__}
    if ("lifelines", "UnivariateFitter") in classes:
        return _univariate(source)
    if classes & {("lifelines", "CoxPHFitter"), ("lifelines", "WeibullAFTFitter")}:
        return _regression(source, frame)
    if ("lifelines", "BaseFitter") in classes:
        raise LifetimeDataError(
            f"A {type(source).__name__} is not supported. Pass its data with adjust, or a fitted "
            "CoxPHFitter or WeibullAFTFitter with data."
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


def _censoring(fitter: Any, *fitted: str) -> str:
    """How the fitter's data are censored. A fit that failed sets none of `fitted`."""
    kind = getattr(fitter, "_censoring_type", None)
    if kind is None or not any(hasattr(fitter, name) for name in fitted):
        raise LifetimeDataError(
            f"This {type(fitter).__name__} has not been fitted, or its fit failed. Call its fit "
            "method, or pass the data themselves."
        )
    return kind.value


def _univariate(fitter: Any) -> Unpacked:
    censoring = _censoring(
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
    notes = _restore_timedeltas(columns)
    if censoring == "left":
        columns["event"] = np.where(columns["event"].astype(bool), "exact", "left")
    found = Unpacked(columns, notes=notes)
    if type(fitter).__name__ == "BreslowFlemingHarringtonFitter":
        found.warnings.append(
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


def _restore_timedeltas(columns: dict[str, Array]) -> list[Note]:
    """lifelines turns timedeltas into whole nanoseconds, and keeps no trace of that."""
    ages = columns.get("duration", columns.get("lower"))
    assert ages is not None
    if ages.dtype.kind != "i" or not ages.any() or ages[ages > 0].min() < _NANOSECONDS:
        return []
    for role in columns.keys() & {"duration", "entry", "lower", "upper"}:
        columns[role] = pd.to_timedelta(columns[role]).to_numpy()
    return [
        Note(
            "timedeltas",
            "The fitter's ages are taken for timedeltas, which lifelines keeps as nanoseconds.",
        )
    ]


def _regression(fitter: Any, frame: pd.DataFrame | None) -> Unpacked:
    kind = type(fitter).__name__
    if _censoring(fitter, "params_") != "right":
        raise LifetimeDataError(
            f"This {kind} was fitted to failures found at inspections, for which covariates "
            "(adjust) cannot be calibrated. Pass the bounds, with by for the groups."
        )
    if frame is None:
        raise LifetimeDataError(
            f"A {kind} does not keep its covariates. Pass the frame that it was fitted to as data."
        )
    roles = ("duration", "event", "entry", "weights")
    names = {role: getattr(fitter, f"{role}_col", None) for role in roles}
    try:
        design = fitter.regressors.transform_df(frame)
    except Exception as error:  # the formula library has its own exceptions
        raise LifetimeDataError(
            f"The covariates of this {kind} cannot be built from data ({error}). Pass the frame "
            "that it was fitted to."
        ) from None
    main = "lambda_" if "lambda_" in design else "beta_"
    notes = []
    if "rho_" in design and list(design["rho_"]) != ["Intercept"]:
        notes.append(
            Note(
                "scale covariates",
                "Only the covariates of the scale are used: the null has one shape, 1.",
            )
        )
    covariates = [column for name, column in design[main].items() if name != "Intercept"]
    strata = getattr(fitter, "strata", None)
    strata = (
        [] if strata is None else list(strata) if isinstance(strata, list | tuple) else [strata]
    )
    covariates += [frame[name].astype("category") for name in strata]
    mapping = fitter.regressors.mappings[main]
    sources = mapping if isinstance(mapping, list) else list(mapping.required_variables)
    # To lifelines, any true value is an event, whatever the column is called.
    codes = frame[names["event"]].dropna().unique() if names["event"] in frame else []
    event_value = [code for code in codes if code]
    return Unpacked(names, covariates, [*sources, *strata], notes, event_value=event_value)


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
