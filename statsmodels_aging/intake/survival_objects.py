"""Other libraries' survival objects, taken apart into the columns of a request.

A fitted regression gives its lives and the covariates to adjust for, and not its estimates.
"""

import re
from collections.abc import Hashable
from dataclasses import replace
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
from statsmodels_aging.intake.request import Request
from statsmodels_aging.intake.status import FailureCodes, to_failures
from statsmodels_aging.intake.table import Table, as_series
from statsmodels_aging.intake.words import MISSING, code_of
from statsmodels_aging.notes import WARNING, Note

# Whole ages whose median is this large may be timedeltas: a day has 86 million milliseconds.
_TICKS = 10**7
_PASS_THE_DATA = "Pass the data themselves, or a KaplanMeierFitter fitted to them."
_LIFELINES_MODELS = (
    "CoxPHFitter", "CoxTimeVaryingFitter", "WeibullAFTFitter", "LogNormalAFTFitter",
    "LogLogisticAFTFitter",
)  # fmt: skip
_INTERCEPT = "Intercept"

# The columns of a design matrix that stand for each factor.
Factors = dict[str, list[Hashable]]


def unpack(source: Any, request: Request) -> bool:
    """Put what a survival object holds into the request. False if `source` is not one."""
    # Classes are known by name, so that looking costs no import.
    classes = {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(source).__mro__}
    if ("lifelines", "UnivariateFitter") in classes:
        request.assign(_univariate(source, request.notes))
    elif classes & {("lifelines", name) for name in _LIFELINES_MODELS}:
        _lifelines_regression(source, request)
    elif classes & {("statsmodels", "PHReg"), ("statsmodels", "PHRegResults")}:
        _phreg(getattr(source, "model", source), request)
    elif ("statsmodels", "RegularizedResultsWrapper") in classes:
        raise LifetimeDataError(
            "A regularized fit is not supported, since the tests refit the covariates without a "
            "penalty. To adjust for them all, pass the PHReg itself, which is the fit's model "
            "attribute. To adjust for those that the penalty kept, fit a PHReg to them alone."
        )
    elif ("lifelines", "BaseFitter") in classes:
        raise LifetimeDataError(
            f"A {type(source).__name__} is not supported. Pass its data with adjust, or one of "
            f"these with data: {', '.join(_LIFELINES_MODELS)}."
        )
    elif ("statsmodels", "SurvfuncRight") in classes:
        if hasattr(source, "exog"):
            raise LifetimeDataError(
                "This SurvfuncRight adjusts for dependent censoring (exog), which the tests "
                "cannot. Pass its time and status if the censoring is independent."
            )
        names = {"duration": "time", "event": "status", "entry": "entry", "weights": "freq_weights"}
        request.assign(_attributes(source, names))
    elif isinstance(source, CensoredData):
        # CensoredData has no public accessors.
        exact, left, right = source._uncensored, source._left, source._right
        lower = np.concatenate([exact, np.zeros(len(left)), right, source._interval[:, 0]])
        upper = np.concatenate([exact, left, np.full(len(right), np.inf), source._interval[:, 1]])
        request.assign({"lower": lower, "upper": upper})
    elif is_scikit_survival(source):
        event, duration = sorted(source.dtype.names, key=lambda n: source.dtype[n].kind != "b")
        # The status loses its name: in these arrays True is an event, whatever it is called.
        ages = as_series(source[duration], "duration").rename(duration)
        request.assign({"duration": ages, "event": as_series(source[event], "event")})
    else:
        return False
    return True


def _attributes(source: Any, names: dict[str, str]) -> dict[str, Any]:
    """For each role, the attribute of this name, or None."""
    return {role: getattr(source, name, None) for role, name in names.items()}


def _univariate(fitter: Any, notes: list[Note]) -> dict[str, Array]:
    fitted = "survival_function_", "cumulative_hazard_", "cumulative_density_"
    censoring = _censoring_of(fitter, *fitted)
    names = {"duration": "durations", "event": "event_observed"}
    if censoring == "interval":
        names = {"lower": "lower_bound", "upper": "upper_bound"}
    raw = _attributes(fitter, names | {"entry": "entry", "weights": "weights"})
    # The fitter paired its columns by position, so their labels must not pair them anew.
    columns = {role: np.asarray(values) for role, values in raw.items() if values is not None}
    if type(fitter).__name__ == "AalenJohansenFitter":
        _require_whole(fitter, columns)
    ages = next(iter(columns.values()))
    if ages.dtype.kind == "i" and np.median(ages) >= _TICKS:
        text = (
            "The ages are the fitter's own numbers. If it was fitted to timedeltas, they count "
            "nanoseconds, microseconds or another unit that it does not record."
        )
        notes.append(Note("timedeltas", text, remedy="Pass the timedeltas themselves to get days."))
    if censoring == "left":
        columns["event"] = np.where(columns["event"].astype(bool), "exact", "left")
    if type(fitter).__name__ == "BreslowFlemingHarringtonFitter":
        text = (
            "A BreslowFlemingHarringtonFitter drops any weights without a trace, so each row is "
            "taken as one unit."
        )
        notes.append(Note("lost weights", text, WARNING, _PASS_THE_DATA))
    return columns


def _lifelines_regression(fitter: Any, request: Request) -> None:
    kind, table = type(fitter).__name__, request.table
    if _censoring_of(fitter, "params_") != "right":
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
    request.assign(_attributes(fitter, attributes))
    failed = _failures(request, fitter.event_col)

    # Only the accelerated models name the parameter that their covariates act on.
    main = getattr(fitter, "_primary_parameter_name", None)
    try:
        design, sources, factors = _design(fitter.regressors.mappings[main or "beta_"], table)
    except Exception as error:  # the formula library has its own exceptions
        raise LifetimeDataError(
            f"The covariates of this {kind} cannot be built from data ({error}). Pass the frame "
            "that it was fitted to."
        ) from None
    request.notes += _other_data(fitter, table.column(request.by_role["duration"]), failed)
    strata = getattr(fitter, "strata", None)
    strata = [] if strata is None else [*strata] if isinstance(strata, list | tuple) else [strata]
    _adjust(request, design, factors, failed, [table.column(name) for name in strata])
    request.sources, request.implied_effect = [*sources, *strata], "" if main else PROPORTIONAL
    if main and len(fitter.params_) > len(fitter.params_[main]) + 1:
        text = "Only the covariates of the scale are used: the null has one shape, 1."
        request.notes.append(Note("scale covariates", text))
    if (cluster := getattr(fitter, "cluster_col", None)) is not None:
        request.notes.append(_clusters(f"the clusters in {cluster!r}"))
        request.sources += [cluster] if cluster in table.names else []


def _phreg(model: Any, request: Request) -> None:
    """A PHReg keeps all of its data."""
    failed = np.asarray(model.status) == 1
    ages = pd.Series(model.endog, name=None if model.endog_names == "y" else model.endog_names)
    request.assign({"duration": ages, "event": failed, "entry": model.entry})
    design = pd.DataFrame(model.exog, columns=model.exog_names)
    # A formula names a factor's columns like "site[T.b]".
    factors: Factors = {}
    for name in design:
        if level := re.fullmatch(r"([^:]+)\[[^]]*\]", str(name)):
            factors.setdefault(level[1], []).append(name)
    request.notes += [] if model.groups is None else [_clusters("groups")]
    strata = [] if model.strata is None else [pd.Series(model.strata, name="strata")]
    _adjust(request, design, factors, failed, strata)
    request.implied_effect = PROPORTIONAL
    if model.offset is not None:
        request.covariates.append(pd.Series(model.offset, name="offset"))
        text = "The offset is taken as a covariate, with a fitted effect."
        request.notes.append(Note("offset", text))


def _adjust(
    request: Request, design: pd.DataFrame, factors: Factors, failed: Array, strata: list[pd.Series]
) -> None:
    """Adjust for the columns of a model's design matrix, and for its strata.

    A level without failures has no finite effect to fit, so it becomes a stratum too.
    """
    design = design.drop(columns=_INTERCEPT, errors="ignore")
    request.covariates += [column for _, column in design.items()]
    request.covariates += [column.astype("category") for column in strata]
    if strata:
        text = (
            "The model gives each stratum a hazard of its own shape, but this result gives them "
            "one shape at different rates, so opposite trends can cancel."
        )
        remedy = f"To test the strata apart, pass the data to aging_report with {option_for('by')}."
        request.notes.append(Note("one shape", text, remedy=remedy))
    flags = [name for name, column in design.items() if column.dropna().isin([0, 1]).all()]
    levels = {f"{name} = {value}": design[name] == value for name in flags for value in (1, 0)}
    for factor, columns in factors.items():
        if len(columns) > 1 and set(columns) <= set(flags):
            levels[f"the first level of {factor}"] = (design[columns] == 0).all(axis=1)
    empty = {name: rows for name, rows in levels.items() if rows.any() and not failed[rows].any()}
    if empty and failed.any():
        labels = np.select(list(empty.values()), list(empty), "other levels")
        request.covariates.append(pd.Series(labels, design.index, name="level"))


def _failures(request: Request, name: Hashable | None) -> Array:
    """Which rows failed. To lifelines any number but 0 is an event, so the request is told so."""
    if name is None:
        return np.ones(len(request.table.frame), dtype=bool)
    column, rule = request.table.column(name), FailureCodes()
    codes = set(map(code_of, column.dropna().unique())) - MISSING
    if not any(isinstance(code, str) for code in codes):
        rule = FailureCodes(tuple(sorted(codes - {0.0})))
    if not request.failure_codes.values:
        request.failure_codes = replace(request.failure_codes, values=rule.values)
    return to_failures(column, rule, []) == 1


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


def is_scikit_survival(source: Any) -> bool:
    if not isinstance(source, np.ndarray) or source.dtype.names is None or source.ndim != 1:
        return False
    kinds = [source.dtype[name].kind for name in source.dtype.names]
    return len(kinds) == 2 and kinds.count("b") == 1


def _design(mapping: Any, table: Table) -> tuple[pd.DataFrame, list[Hashable], Factors]:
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
        frame[name] = _as_fitted(table.column(name), _fitted_levels(name, mapping))
    # Rows with missing values drop out of the matrix, and come back as missing.
    matrix = pd.DataFrame(mapping.get_model_matrix(frame.reset_index(drop=True)))
    design = matrix.reindex(range(len(frame))).set_axis(frame.index).astype(float)
    return design, sources, {str(part.term): list(part.columns) for part in mapping.structure}


def _fitted_levels(name: Hashable, mapping: Any) -> list[Any]:
    """The levels of the formula's factors that are this column itself, like `site` or `C(site)`."""
    itself = re.compile(rf"(C\(\s*)?`?{re.escape(str(name))}`?(?(1)\s*[,)].*)")
    states = [mapping.encoder_state[f][1] for f in filter(itself.fullmatch, mapping.encoder_state)]
    return list(dict.fromkeys(level for state in states for level in state.get("categories", ())))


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
    fitted = {v: v if v in levels else by_code.get(code) for v, code in codes.items()}
    if new := [v for v, level in fitted.items() if level is None and codes[v] not in MISSING]:
        raise ValueError(f"{column.name!r} holds {listing(new)}, which the model has not seen")
    return column.astype(object).map(fitted).astype(pd.CategoricalDtype(levels))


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
    text = (
        f"The model was fitted with {argument}, but the tests take every life as independent. If "
        "the lives in a cluster are alike, the p-values are too small."
    )
    return Note("clusters", f"{text} Keep one life from each cluster to be safe.", WARNING)


def _censoring_of(fitter: Any, *fitted: str) -> str:
    """How a lifelines fitter's data are censored. A fit that failed sets none of `fitted`."""
    if not any(hasattr(fitter, name) for name in fitted):
        raise LifetimeDataError(
            f"This {type(fitter).__name__} has not been fitted, or its fit failed. Call its fit "
            "method, or pass the data themselves."
        )
    # A time-varying Cox model takes only right censoring, and so does not record it.
    return getattr(getattr(fitter, "_censoring_type", None), "value", "right")
