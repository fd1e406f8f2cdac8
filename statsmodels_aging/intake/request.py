"""What the arguments of a call ask for: a table, and a column or a name for each role."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import as_series, option_for
from statsmodels_aging.intake.files.reader import open_table
from statsmodels_aging.intake.formula import parse_formula
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.status import FailureCodes
from statsmodels_aging.intake.status_words import name_suggests_censoring
from statsmodels_aging.intake.survival_objects import is_scikit_survival, unpack
from statsmodels_aging.intake.table import Table, as_frame, is_frame
from statsmodels_aging.notes import Note

_PAIRS = (("start", "end"), ("lower", "upper"))
_RIVALS = (
    ("duration", "start"), ("duration", "lower"), ("start", "lower"), ("failures", "start"),
    ("failures", "lower"), ("failures", "weights"), ("failures", "modes"), ("at_risk", "event"),
    ("at_risk", "suspensions"), ("at_risk", "entry"),
)  # fmt: skip
_COLUMN_ROLES = (
    "duration", "event", "entry", "weights", "start", "end", "failures", "suspensions", "at_risk",
)  # fmt: skip


@dataclass
class Request:
    """`status_kind` is R's type of a numeric status: "right", "left" or "interval"."""

    table: Table | None
    by_role: dict[str, Any] = field(default_factory=dict)
    groups: list[Any] = field(default_factory=list)
    covariates: list[Any] = field(default_factory=list)
    # Columns that a fitted model built its covariates from.
    sources: list[Any] = field(default_factory=list)
    failure_codes: FailureCodes | None = None
    status_kind: str = "right"
    notes: list[Note] = field(default_factory=list)
    implied_effect: str = ""

    def offer(self, offers: Mapping[str, Any]) -> None:
        for role, value in offers.items():
            if value is not None and self.by_role.setdefault(role, value) is not value:
                raise LifetimeDataError(
                    f"The {role} values were given twice. Keep one: the argument, the column "
                    "name, or the formula or fitted object that already holds them."
                )


def read_arguments(
    durations: Any, event_observed: Any, options: DataOptions, by: Any, modes: Any
) -> Request:
    table = _as_table(options.data, options) if options.data is not None else None
    if _is_table(durations, beside_data=table is not None):
        if table is not None:
            raise LifetimeDataError("Two frames were given. Pass one, as data or first.")
        table, durations = _as_table(durations, options), None
    if options.file_options and not (table and table.is_file):
        raise LifetimeDataError("file_options were given without a file. Leave them out.")

    request = Request(table, groups=_keys(by, table), covariates=_keys(options.adjust, table))
    if options.event_value is not None:
        request.failure_codes = FailureCodes.of(options.event_value, options.censored_value)
    request.offer({"installed": options.installed})
    request.offer({"event": event_observed, "entry": options.entry, "weights": options.weights})
    request.offer({"lower": options.lower_bound, "upper": options.upper_bound, "modes": modes})
    request.offer({"lower": options.lower_bound_col, "upper": options.upper_bound_col})
    request.offer({role: getattr(options, f"{role}_col") for role in _COLUMN_ROLES})
    if isinstance(durations, str) and not _names_a_column(durations, table):
        _offer_formula(request, durations)
    elif found := unpack(durations, table):
        request.offer(found.by_role)
        request.covariates += found.covariates
        request.sources = found.sources
        if found.event_value and request.failure_codes is None:
            request.failure_codes = FailureCodes.of(found.event_value)
        request.notes, request.implied_effect = found.notes, found.implied_effect
    else:
        request.offer({"duration": durations})
    if options.censored_value is not None:
        censored = FailureCodes.of(None, options.censored_value).censored
        request.failure_codes = replace(request.failure_codes or FailureCodes(), censored=censored)
    if options.effect and not request.covariates:
        raise LifetimeDataError(
            f"{option_for('effect')} says how covariates act, so it needs {option_for('adjust')}. "
            "Name them, or leave it out."
        )
    _check_roles(set(request.by_role))
    return request


def _offer_formula(request: Request, text: str) -> None:
    if request.table is None:
        raise LifetimeDataError(
            f"The text {text[:80]!r} was given without data, and names no file. Pass data=frame "
            "with a formula or column name, or check the path."
        )
    formula = parse_formula(text)
    if (request.failure_codes and formula.failure_codes) or (request.groups and formula.groups):
        raise LifetimeDataError(
            "The formula and event_value or by say the same thing twice. Keep one of them."
        )
    request.offer(formula.columns)
    request.failure_codes = request.failure_codes or formula.failure_codes
    request.groups = request.groups or list(formula.groups)
    request.status_kind = formula.status_kind


def check_life_table(given: set[str]) -> None:
    """Once the columns are picked, a life table must be whole."""
    if ("failures" in given) != bool(given & {"suspensions", "at_risk"}):
        raise LifetimeDataError(
            f"{option_for('failures')} and {option_for('suspensions')} go together. Give both, or "
            f"{option_for('at_risk')} in place of the second."
        )


def _check_roles(given: set[str]) -> None:
    for first, second in _PAIRS:
        if (first in given) != (second in given):
            raise LifetimeDataError(
                f"{option_for(first)} and {option_for(second)} go together. Give both."
            )
    for first, second in _RIVALS:
        if {first, second} <= given:
            raise LifetimeDataError(
                f"The {first} and {second} values cannot be used together. Give either "
                f"{option_for(first)} or {option_for(second)}."
            )


def _is_file(value: Any) -> bool:
    return isinstance(value, os.PathLike | io.IOBase)


def _is_table(value: Any, beside_data: bool) -> bool:
    if isinstance(value, str):
        return not beside_data and os.path.isfile(os.path.expanduser(value))
    return _is_file(value) or (is_frame(value) and not is_scikit_survival(value))


def _as_table(value: Any, options: DataOptions) -> Table:
    if isinstance(value, str) or _is_file(value):
        return open_table(value, options.file_options or {})
    if isinstance(value, Mapping) and len(value) == 2 and any(map(name_suggests_censoring, value)):
        # Two lists of ages need not be equally long.
        lists = {name: as_series(ages, str(name)) for name, ages in value.items()}
        if len({len(ages) for ages in lists.values()}) == 2:
            return Table(pd.DataFrame({n: a.reset_index(drop=True) for n, a in lists.items()}))
    return Table(as_frame(value))


def _names_a_column(text: str, table: Table | None) -> bool:
    return table is not None and (text in table.names or "(" not in text)


def _keys(given: Any, table: Table | None) -> list[Any]:
    """`given` is a key, a list of keys or a frame of them. A key is a column or its name."""
    if given is None:
        return []
    if isinstance(given, pd.MultiIndex):
        return [given.get_level_values(level) for level in range(given.nlevels)]
    if is_frame(given):
        return [column for _, column in as_frame(given).items()]
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return list(given.T)
    if isinstance(given, list | tuple):
        if all(np.ndim(key) == 1 and hasattr(key, "dtype") for key in given):
            return list(given)
        if table is not None and (
            len(given) != len(table.frame) or all(key in table.names for key in given)
        ):
            return list(given)
    return [given]


def is_name(value: Any, table: Table | None) -> bool:
    if table is None:
        return False
    return isinstance(value, str | int | np.integer) or (
        isinstance(value, tuple) and value in table.names
    )
