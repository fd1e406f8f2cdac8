"""Columns that sort units into kinds: the groups of `by`, and the covariates of `adjust`.

A covariate of numbers enters linearly, and any other makes strata.
"""

from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.units import Covariates
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.cells import refuse, title
from statsmodels_aging.intake.status import NO_LABEL
from statsmodels_aging.intake.words import MISSING, plain

ALL_UNITS = "all"


def group_rows(keys: list[pd.Series], size: int) -> list[tuple[Hashable, Array]]:
    """Each group's label and row positions, in order of label, with unlabeled rows last."""
    if not keys:
        return [(ALL_UNITS, np.arange(size))]
    codes, labels = [], []
    for key in keys:
        positions, distinct = cells.label_codes(key.astype(object), "group", sort=True)
        codes.append(np.where(positions < 0, len(distinct), positions))
        labels.append([*distinct, NO_LABEL])
    order = np.lexsort(codes[::-1])
    changes = np.flatnonzero(np.diff(np.array(codes)[:, order]).any(axis=0)) + 1
    groups = []
    for rows in np.split(order, changes):
        label = tuple(names[code[rows[0]]] for names, code in zip(labels, codes, strict=True))
        groups.append((label if len(keys) > 1 else label[0], rows))
    return groups


def crossed_label(group: Hashable, mode: Hashable) -> Hashable:
    return (*group, mode) if isinstance(group, tuple) else (group, mode)


def name_of_keys(keys: Sequence[pd.Series]) -> str:
    return ", ".join("group" if key.name is None else str(key.name) for key in keys)


def keep_categories(values: Any) -> Any:
    """Categories as text, so that numbered ones are not later taken for numbers."""
    if not isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        return values
    categories = pd.Categorical(values)
    text = np.array([*map(str, categories.categories), None], dtype=object)[categories.codes]
    return (
        pd.Series(text, values.index, name=values.name) if isinstance(values, pd.Series) else text
    )


def to_covariates(columns: Sequence[pd.Series], size: int) -> tuple[Covariates, list[Array]]:
    """The covariates, and for each column the rows in which it is missing."""
    numbers, strata, missing = {}, {}, []
    for position, column in enumerate(columns, 1):
        name = f"covariate {position}" if column.name is None else str(column.name)
        if name in numbers or name in strata:
            name = f"{name} ({position})"
        if cells.holds_dates(column):
            raise LifetimeDataError(
                f"{title(column, 'adjust')} holds dates. Make them a number, such as the year, "
                "or text."
            )
        if _is_numeric(column):
            numbers[name] = values = cells.to_floats(column, "adjust")
            refuse(np.isinf(values), column, "adjust", "is infinite", "Correct those rows.")
            missing.append(np.isnan(values))
        else:
            strata[name] = _levels(column)
            missing.append(strata[name][0] < 0)
    stratum, labels = _crossed(list(strata.values()), size)
    matrix = np.array(list(numbers.values())).reshape(len(numbers), size).T
    return Covariates(matrix, tuple(numbers), stratum, labels, tuple(strata)), missing


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype.kind in "iufc" or cells.is_timedelta(column):
        return True
    # Numbers with a word among them must be refused, not made into a stratum each.
    return any(
        isinstance(value, Number) and not isinstance(value, bool) for value in column.dropna()
    )


def _levels(column: pd.Series) -> tuple[Array, list[str]]:
    positions, distinct = cells.factorize(column, "adjust", sort=True)
    blank = np.array([plain(label) in MISSING - {"na", "-"} for label in distinct] + [True])
    return np.where(blank[positions], -1, positions), [str(label) for label in distinct]


def _crossed(levels: list[tuple[Array, list[str]]], size: int) -> tuple[Array, tuple[str, ...]]:
    """A stratum for each combination of levels that occurs."""
    stratum, labels = np.zeros(size, dtype=np.intp), [""]
    for positions, names in levels:
        names = names or [""]
        width = len(names)
        stratum, used = pd.factorize(stratum * width + positions.clip(0), sort=True)
        pairs = [(labels[code // width], names[code % width]) for code in used]
        labels = [", ".join(filter(None, pair)) for pair in pairs]
    return stratum, tuple(labels)
