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
# "NA" and "-" can be real levels, such as North America.
_NO_LEVEL = MISSING - {"na", "-"}


def keep_categories(values: Any) -> Any:
    """Categories as text, so that numbered ones are not later taken for numbers."""
    if not isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
        return values
    categories = pd.Categorical(values)
    text = np.array([*map(str, categories.categories), None], dtype=object)[categories.codes]
    is_labeled = isinstance(values, pd.Series)
    return pd.Series(text, values.index, name=values.name) if is_labeled else text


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
            codes, levels = cells.factorize(column, "adjust", sort=True)
            missing.append(np.array([plain(each) in _NO_LEVEL for each in [*levels, ""]])[codes])
            strata[name] = np.where(missing[-1], 0, codes), list(map(str, levels)) or [""]
    stratum, crossed = _crossed(list(strata.values()), size)
    labels = tuple(", ".join(filter(None, names)) for names in crossed)
    matrix = np.array(list(numbers.values())).reshape(len(numbers), size).T
    return Covariates(matrix, tuple(numbers), stratum, labels, tuple(strata)), missing


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype.kind in "iufc" or cells.is_timedelta(column):
        return True
    # Numbers with a word among them must be refused, not made into a stratum each.
    return any(isinstance(cell, Number) and not isinstance(cell, bool) for cell in column.dropna())


def _crossed(levels: list[tuple[Array, list[Any]]], size: int) -> tuple[Array, list[Any]]:
    """Number the combinations of levels that occur, and give each the tuple of its names.

    Each of the `levels` is the rows' positions in a list of names, where −1 is the last.
    """
    number, labels = np.zeros(size, dtype=np.intp), list[Any]([()])
    for positions, names in levels:
        width = len(names)
        number, used = pd.factorize(number * width + positions % width, sort=True)
        labels = [(*labels[code // width], names[code % width]) for code in used]
    return number, labels


def number_groups(keys: list[pd.Series], size: int) -> tuple[Array, list[Hashable]]:
    """Each row's group, and the labels of the groups in order, with unlabeled rows last."""
    if not keys:
        return np.zeros(size, dtype=np.intp), [ALL_UNITS]
    levels = [cells.label_codes(key.astype(object), "group", sort=True) for key in keys]
    group, labels = _crossed([(codes, [*names, NO_LABEL]) for codes, names in levels], size)
    return group, [label if len(keys) > 1 else label[0] for label in labels]


def members(group: Array, n_groups: int) -> list[Array]:
    """The positions of each group's rows."""
    ends = np.cumsum(np.bincount(group, minlength=n_groups))
    return np.split(np.argsort(group, kind="stable"), ends[:-1])
