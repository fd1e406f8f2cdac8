"""Other libraries' survival objects, taken apart into columns.

A fitted regression gives its lives and the covariates to adjust for, and not its estimates.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import CensoredData

from statsmodels_aging._typing import Array
from statsmodels_aging.data.units import PROPORTIONAL
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import is_timedelta, to_floats
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.status import to_failures
from statsmodels_aging.intake.table import Table, as_series
from statsmodels_aging.intake.words import MISSING, code_of
from statsmodels_aging.notes import WARNING, Note

# Whole ages whose median is this large may be timedeltas: a day has 86 million milliseconds.
_TICKS = 10**7
_PASS_THE_DATA = "Pass the data themselves, or a KaplanMeierFitter fitted to them."


@dataclass(frozen=True)
class Unpacked:
    """Columns or their names by role, and any covariates with the columns that they came from."""

    by_role: dict[str, Any]
    covariates: list[pd.Series] = field(default_factory=list)
    sources: list[Any] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    event_value: list[Any] = field(default_factory=list)
    implied_effect: str = ""


def unpack(source: Any, table: Table) -> Unpacked | None:
    """What a survival object holds, or None if `source` is not one."""
    # Classes are known by name, so that looking costs no import.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(source).__mro__}
    if ("lifelines", "UnivariateFitter") in classes:
        return _univariate(source)
    if classes & {("lifelines", name) for name in LIFELINES_MODELS}:
        return from_lifelines(source, table)
    if classes & {("statsmodels", "PHReg"), ("statsmodels", "PHRegResults")}:
        return from_phreg(source)
    if ("statsmodels", "RegularizedResultsWrapper") in classes:
        raise LifetimeDataError(
            "A regularized fit is not supported, since the tests refit the covariates without a "
            "penalty. To adjust for them all, pass the PHReg itself, which is the fit's model "
            "attribute. To adjust for those that the penalty kept, fit a PHReg to them alone."
        )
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
    if type(fitter).__name__ == "AalenJohansenFitter":
        _require_whole(fitter, columns)
    notes = _unknown_unit(columns)
    if censoring == "left":
        columns["event"] = np.where(columns["event"].astype(bool), "exact", "left")
    if type(fitter).__name__ == "BreslowFlemingHarringtonFitter":
        text = (
            "A BreslowFlemingHarringtonFitter drops any weights without a trace, so each row is "
            "taken as one unit."
        )
        notes.append(Note("lost weights", text, WARNING, _PASS_THE_DATA))
    return Unpacked(columns, notes=notes)


def _require_whole(fitter: Any, columns: dict[str, Array]) -> None:
    """Refuse an AalenJohansenFitter whose event table shows entries or weights that it dropped."""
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
            f"This AalenJohansenFitter does not keep the {listing(lost)} that it was fitted with. "
            + _PASS_THE_DATA
        )


def _unknown_unit(columns: dict[str, Array]) -> list[Note]:
    """A note if the ages may be timedeltas, which lifelines stores as counts of an unknown unit."""
    ages = columns["duration" if "duration" in columns else "lower"]
    if ages.dtype.kind != "i" or np.median(ages) < _TICKS:
        return []
    text = (
        "The ages are the fitter's own numbers. If it was fitted to timedeltas, they count "
        "nanoseconds, microseconds or another unit that it does not record."
    )
    return [Note("timedeltas", text, remedy="Pass the timedeltas themselves to get days.")]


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


LIFELINES_MODELS = (
    "CoxPHFitter", "CoxTimeVaryingFitter", "WeibullAFTFitter", "LogNormalAFTFitter",
    "LogLogisticAFTFitter",
)  # fmt: skip
_INTERCEPT = "Intercept"


def from_lifelines(fitter: Any, table: Table) -> Unpacked:
    kind = type(fitter).__name__
    if censoring_of(fitter, "params_") != "right":
        raise LifetimeDataError(
            f"This {kind} was fitted to failures found at inspections, for which covariates "
            "(adjust) cannot be calibrated. Pass the bounds, with by for the groups."
        )
    if not table.names:
        raise LifetimeDataError(
            f"A {kind} does not keep its covariates. Pass the frame that it was fitted to as data."
        )
    attributes = {role: f"{role}_col" for role in ("duration", "event", "entry", "weights")}
    if hasattr(fitter, "stop_col"):
        attributes |= {"duration": "stop_col", "entry": "start_col", "id": "id_col"}
    names = {role: getattr(fitter, attribute, None) for role, attribute in attributes.items()}
    failed, event_value = _status(table, names["event"])

    # Only the accelerated models name the parameter that their covariates act on.
    main = getattr(fitter, "_primary_parameter_name", None)
    mappings = dict(fitter.regressors.mappings)
    try:
        design, sources, factors = _design(mappings.pop(main or "beta_"), table)
    except Exception as error:  # the formula library has its own exceptions
        raise LifetimeDataError(
            f"The covariates of this {kind} cannot be built from data ({error}). Pass the frame "
            "that it was fitted to."
        ) from None
    strata = getattr(fitter, "strata", None)
    strata = [] if strata is None else [*strata] if isinstance(strata, list | tuple) else [strata]
    covariates = [column for _, column in design.items()]
    covariates += [table.column(name).astype("category") for name in strata]
    covariates += _levels_without_failures(design, factors, failed)

    notes = _other_data(fitter, table.column(names["duration"]), failed)
    notes += [_one_shape()] if strata else []
    if main and len(fitter.params_) > len(fitter.params_[main]) + 1:
        text = "Only the covariates of the scale are used: the null has one shape, 1."
        notes.append(Note("scale covariates", text))
    if (cluster := getattr(fitter, "cluster_col", None)) is not None:
        notes.append(_clusters(f"the clusters in {cluster!r}"))
        sources += [cluster] if cluster in table.names else []
    effect = "" if main else PROPORTIONAL
    return Unpacked(names, covariates, [*sources, *strata], notes, event_value, effect)


def from_phreg(source: Any) -> Unpacked:
    """A PHReg, or its results, keeps all of its data."""
    model = getattr(source, "model", source)
    failed = np.asarray(model.status) == 1
    design = pd.DataFrame(model.exog, columns=model.exog_names)
    design = design.drop(columns=_INTERCEPT, errors="ignore")
    # A formula names a factor's columns like "site[T.b]".
    factors: dict[str, list[Hashable]] = {}
    for name in design:
        if level := re.fullmatch(r"([^:]+)\[[^]]*\]", str(name)):
            factors.setdefault(level[1], []).append(name)
    covariates = [column for _, column in design.items()]
    covariates += _levels_without_failures(design, factors, failed)
    notes = [] if model.groups is None else [_clusters("groups")]
    if model.strata is not None:
        covariates.append(pd.Series(model.strata, name="strata", dtype="category"))
        notes.append(_one_shape())
    if model.offset is not None:
        covariates.append(pd.Series(model.offset, name="offset"))
        notes.append(Note("offset", "The offset is taken as a covariate, with a fitted effect."))
    name = None if model.endog_names == "y" else model.endog_names
    lives = {"duration": pd.Series(model.endog, name=name), "event": failed, "entry": model.entry}
    return Unpacked(lives, covariates, notes=notes, implied_effect=PROPORTIONAL)


def _status(table: Table, name: Hashable | None) -> tuple[Array, list[Any]]:
    """Which rows failed, and their codes. To lifelines, any number but 0 is an event."""
    if name is None:
        return np.ones(len(table.frame), dtype=bool), []
    column = table.column(name)
    code_for = {value: code_of(value) for value in column.dropna().unique()}
    codes = set(code_for.values()) - MISSING
    if any(isinstance(code, str) for code in codes):
        return to_failures(column, None, []) == 1, []
    events = sorted(codes - {0.0})
    return column.map(code_for).isin(events).to_numpy(), events


def _design(
    mapping: Any, table: Table
) -> tuple[pd.DataFrame, list[Hashable], dict[str, list[Hashable]]]:
    """The model's columns, the table's columns behind them, and the columns of each factor."""
    if isinstance(mapping, list):
        sources = [name for name in mapping if name != _INTERCEPT]
        columns = {name: _as_fitted(table.column(name), []).astype(float) for name in sources}
        return pd.DataFrame(columns, table.frame.index), sources, {}
    # The formula's own list of variables cuts names such as ph.ecog at the dot.
    written = " ".join(factor.expr for term in mapping.terms for factor in term.factors)
    sources = [n for n in table.names if re.search(rf"(?<!\w){re.escape(str(n))}(?!\w)", written)]
    frame = pd.DataFrame(index=table.frame.index)
    for name in sources:
        own = [mapping.encoder_state.get(factor) for factor in _factors_of(name, mapping)]
        levels = [level for _, state in filter(None, own) for level in state.get("categories", ())]
        frame[name] = _as_fitted(table.column(name), levels)
    # Rows with missing values drop out of the matrix, and come back as missing.
    matrix = pd.DataFrame(mapping.get_model_matrix(frame.reset_index(drop=True)))
    design = matrix.reindex(range(len(frame))).set_axis(frame.index).astype(float)
    factors = {str(part.term): list(part.columns) for part in mapping.structure}
    factors.pop("1", None)
    return design.drop(columns=_INTERCEPT, errors="ignore"), sources, factors


def _factors_of(name: Hashable, mapping: Any) -> list[str]:
    """The formula's factors that are this column itself, as `site` and `C(site, ...)` are."""
    itself = re.compile(rf"(C\(\s*)?`?{re.escape(str(name))}`?(?(1)\s*[,)].*)")
    return list(filter(itself.fullmatch, mapping.encoder_state))


def _as_fitted(column: pd.Series, levels: list[Any]) -> pd.Series:
    """The column with the type that it had in the fit, which a file does not keep.

    A factor gets its `levels` back, such as 2 for "2.0" or True for "TRUE". A value that is none
    of them would silently count as the first level.
    """
    distinct = column.dropna().unique() if levels or column.dtype.kind == "O" else []
    codes = {value: code_of(value) for value in distinct}
    if not levels:
        is_numeric = all(code in MISSING or isinstance(code, float) for code in codes.values())
        return pd.to_numeric(column.map(codes), errors="coerce") if codes and is_numeric else column
    by_code = {code_of(level): level for level in levels}
    fitted = {
        value: value if value in levels else by_code.get(code) for value, code in codes.items()
    }
    if new := [v for v, level in fitted.items() if level is None and codes[v] not in MISSING]:
        raise LifetimeDataError(
            f"{column.name!r} holds {listing(new)}, which the model has not seen"
        )
    return (
        column.astype(object).map(fitted).astype(pd.CategoricalDtype(list(dict.fromkeys(levels))))
    )


def _levels_without_failures(
    design: pd.DataFrame, factors: dict[str, list[Hashable]], failed: Array
) -> Sequence[pd.Series]:
    """A stratum for each level without failures, which has no finite effect to fit."""
    flags = [name for name, column in design.items() if column.dropna().isin([0, 1]).all()]
    levels = {f"{name} = {value}": design[name] == value for name in flags for value in (1, 0)}
    for factor, columns in factors.items():
        if len(columns) > 1 and set(columns) <= set(flags):
            levels[f"the first level of {factor}"] = (design[columns] == 0).all(axis=1)
    empty = {name: rows for name, rows in levels.items() if rows.any() and not failed[rows].any()}
    if not empty or not failed.any():
        return []
    labels = np.select(list(empty.values()), list(empty), "other levels")
    return [pd.Series(labels, design.index, name="level")]


def _other_data(fitter: Any, column: pd.Series, failed: Array) -> list[Note]:
    """A warning if these are not the lives that the fitter keeps."""
    kept = fitter.start_stop_and_events["stop"] if hasattr(fitter, "stop_col") else fitter.durations
    events = np.asarray(fitter.event_observed, dtype=bool)
    theirs, ours = np.asarray(kept, dtype=float), to_floats(column, "duration")
    if is_timedelta(column):
        ours *= theirs.max() / np.nanmax(ours)

    def same(first: Array, second: Array) -> bool:
        return len(first) == len(second) and np.allclose(np.sort(first), np.sort(second), atol=0)

    if same(theirs[events], ours[failed]) and same(theirs[~events], ours[~failed]):
        return []
    text = (
        f"This {type(fitter).__name__} was fitted to other lives ({len(theirs):,} rows, "
        f"{events.sum():,} failures) than those in the data ({len(ours):,} rows, "
        f"{failed.sum():,} failures). The result is about the latter."
    )
    remedy = "To judge the fitted model, pass the frame that it was fitted to."
    return [Note("other data", text, WARNING, remedy)]


def _clusters(argument: str) -> Note:
    return Note(
        "clusters",
        f"The model was fitted with {argument}, but the tests take every life as independent. If "
        "the lives in a cluster are alike, the p-values are too small. Keep one life from each "
        "cluster to be safe.",
        WARNING,
    )


def _one_shape() -> Note:
    return Note(
        "one shape",
        "The model gives each stratum a hazard of its own shape, but this result gives them one "
        "shape at different rates, so opposite trends can cancel.",
        remedy=f"To test the strata apart, pass the data to aging_report with {option_for('by')}.",
    )


def censoring_of(fitter: Any, *fitted: str) -> str:
    """How a lifelines fitter's data are censored. A fit that failed sets none of `fitted`."""
    if not any(hasattr(fitter, name) for name in fitted):
        raise LifetimeDataError(
            f"This {type(fitter).__name__} has not been fitted, or its fit failed. Call its fit "
            "method, or pass the data themselves."
        )
    # A time-varying Cox model takes only right censoring, and so does not record it.
    return getattr(getattr(fitter, "_censoring_type", None), "value", "right")
