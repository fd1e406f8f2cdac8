"""The rows of each group, and warnings about groups that cannot be what was meant."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import option_for
from statsmodels_aging.intake.modes import NO_LABEL

ALL_UNITS = "all"
_MANY_GROUPS, _FEW_FAILURES = 12, 5


def group_rows(keys: list[pd.Series], size: int) -> list[tuple[Hashable, Array]]:
    """Each group's label and row positions, in order of label, with unlabeled rows last."""
    if not keys:
        return [(ALL_UNITS, np.arange(size))]
    codes, labels = [], []
    for key in keys:
        try:
            positions, distinct = pd.factorize(key.astype(object), sort=True)
        except TypeError:
            raise LifetimeDataError(
                "The group labels are lists, or of kinds that cannot be ordered. Give one number "
                "or text a row."
            ) from None
        blank = [isinstance(label, str) and not label.strip() for label in distinct]
        codes.append(np.where(np.array([*blank, True])[positions], len(distinct), positions))
        labels.append([*distinct, NO_LABEL])
    order = np.lexsort(codes[::-1])
    changes = np.flatnonzero(np.diff(np.array(codes)[:, order]).any(axis=0)) + 1
    groups = []
    for rows in np.split(order, changes):
        label = tuple(names[code[rows[0]]] for names, code in zip(labels, codes, strict=True))
        groups.append((label if len(keys) > 1 else label[0], rows))
    return groups


def tiny_groups(name: str, groups: Sequence[Recorded]) -> str:
    """A warning if the groups are too many and too small to show anything."""
    failures = np.median([group.n_events for group in groups])
    if len(groups) < _MANY_GROUPS or failures >= _FEW_FAILURES:
        return ""
    remedy = f"To allow for their differences in one test, use {option_for('adjust')}."
    if any(isinstance(group, Intervals) for group in groups):
        remedy = "Merge them into a few larger groups."
    return (
        f"Splitting by {name!r} makes {len(groups):,} groups, and half of them have {failures:.0f} "
        f"failure(s) or fewer. {remedy}"
    )
