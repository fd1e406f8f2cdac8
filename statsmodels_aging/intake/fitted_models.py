"""Regression models of lifelines and statsmodels, as lives and the covariates to adjust for."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.covariates import PROPORTIONAL
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import MISSING_WORDS, is_timedelta, option_for, to_floats
from statsmodels_aging.intake.status import to_failures
from statsmodels_aging.intake.status_words import code_of
from statsmodels_aging.intake.table import Table
from statsmodels_aging.intake.unpacked import Unpacked, censoring_of
from statsmodels_aging.notes import WARNING, Note

LIFELINES_MODELS = (
    "CoxPHFitter", "CoxTimeVaryingFitter", "WeibullAFTFitter", "LogNormalAFTFitter",
    "LogLogisticAFTFitter",
)  # fmt: skip
_INTERCEPT = "Intercept"


def from_lifelines(fitter: Any, table: Table | None) -> Unpacked:
    kind = type(fitter).__name__
    if censoring_of(fitter, "params_") != "right":
        raise LifetimeDataError(
            f"This {kind} was fitted to failures found at inspections, for which covariates "
            "(adjust) cannot be calibrated. Pass the bounds, with by for the groups."
        )
    if table is None:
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
        notes.append(_clusters(f"cluster_col={cluster!r}"))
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
    codes = set(code_for.values()) - MISSING_WORDS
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
        columns = {name: table.column(name).astype(float) for name in sources}
        return pd.DataFrame(columns, table.frame.index), sources, {}
    # The formula's own list of variables cuts names such as ph.ecog at the dot.
    written = " ".join(factor.expr for term in mapping.terms for factor in term.factors)
    sources = [n for n in table.names if re.search(rf"(?<!\w){re.escape(str(n))}(?!\w)", written)]
    frame = pd.DataFrame({name: table.column(name) for name in sources}, table.frame.index)
    # Rows with missing values drop out of the matrix, and come back as missing.
    matrix = pd.DataFrame(mapping.get_model_matrix(frame.reset_index(drop=True)))
    design = matrix.reindex(range(len(frame))).set_axis(frame.index).astype(float)
    factors = {str(part.term): list(part.columns) for part in mapping.structure}
    factors.pop("1", None)
    return design.drop(columns=_INTERCEPT, errors="ignore"), sources, factors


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
        f"{events.sum():,} failures) than those in {option('data')} ({len(ours):,} rows, "
        f"{failed.sum():,} failures). The result is about the latter. To judge the fitted model, "
        "pass the frame that it was fitted to."
    )
    return [Note("other data", text, WARNING)]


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
        "shape at different rates, so opposite trends can cancel. To test the strata apart, pass "
        f"the data to aging_report with {option_for('by')}.",
    )
