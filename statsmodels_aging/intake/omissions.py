"""Rows with missing values: an error, or an account of what leaving them out does."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.cells import unknown_cells
from statsmodels_aging.intake.columns import option_for, title, where
from statsmodels_aging.intake.request import Request
from statsmodels_aging.notes import DOUBT, REMARK, Note

# Omitting rows is refused if it takes this share of the failures or of the survivors.
_NEARLY_ALL = 0.8
# It is doubted if it takes a share of one kind that is this much larger than that of the other,
# and either most of that kind or more standard errors than chance would.
_UNEVEN, _ERRORS = 0.25, 3
_LEAST_LOST = 3
# With this share of blank statuses and no survivor, the blanks may be the survivors.
_MANY_BLANK = 0.1
# Losing a larger share of a log's rows would lengthen the parts' lives noticeably.
_FEW_OMITTED = 0.05

# A column, its role, and the rows in which it is missing.
Gap = tuple[pd.Series, str, Array]


def missing_rows(gaps: Sequence[Gap], values: Mapping[str, Array], request: Request) -> Array:
    missing = np.any([rows for _, _, rows in gaps], axis=0)
    if not missing.any():
        return missing
    column, role, rows = next(gap for gap in gaps if gap[2].any())
    place = where(column, rows, show_values=bool(unknown_cells(column)[rows].any()))
    noun = f"{role} bound" if role in ("lower", "upper") else role
    problem, hint = f"{title(column, noun)} has missing values at {place}.", ""
    if role == "event":
        hint = f" If a blank text status means censored, pass {option('event_value')}."
    elif request.is_log:
        hint = " A machine that never failed needs a row that is no failure, with its last reading."
    may_omit = request.options.nan_policy == "omit"
    loss, is_ruinous = ("", False) if request.is_log else _one_sided_loss(values, missing)
    if loss:
        text = f"{problem} Leaving them out {loss}, and so changes the answer."
        remedy = f"Fill them in, or give {option_for(role)} a column with a value for every unit."
        note = Note("uneven omission", text, DOUBT, remedy + hint)
        if is_ruinous or not may_omit:
            raise LifetimeDataError(str(note))
        request.notes.append(note)
    elif not may_omit:
        raise LifetimeDataError(
            f"{problem} Fill them in, or leave those rows out with "
            f"{option('nan_policy', 'omit')}.{hint}"
        )
    elif request.is_log:
        text = (
            f"{problem} {missing.sum():,} row(s) are left out, and each lost failure "
            "joins two gaps."
        )
        weight = DOUBT if missing.mean() > _FEW_OMITTED else REMARK
        request.notes.append(Note("omitted rows", text, weight))
    return missing


def _one_sided_loss(values: Mapping[str, Array], missing: Array) -> tuple[str, bool]:
    """What omitting would do if that is lopsided, and whether no result could be trusted."""
    status = values["event"]
    count = np.nan_to_num(values.get("weights", np.ones(len(missing))), nan=1)
    totals = np.array([count[status == kind].sum() for kind in (0, 1)])
    lost = np.array([count[(status == kind) & missing].sum() for kind in (0, 1)])
    if totals.min() > 0:
        shares, overall = lost / totals, lost.sum() / totals.sum()
        error = np.sqrt(max(overall * (1 - overall), 0) * np.sum(1 / totals))
        for kind in np.argsort(-shares):
            excess = shares[kind] - shares[1 - kind]
            uneven = excess > _UNEVEN and (shares[kind] > 0.5 or excess > _ERRORS * error)
            if lost[kind] >= _LEAST_LOST and (uneven or shares[kind] >= _NEARLY_ALL):
                name = ("units still running", "failures")[kind]
                loss = f"takes {lost[kind]:,.0f} of the {totals[kind]:,.0f} {name}"
                return loss, bool(shares[kind] >= _NEARLY_ALL)
    unknown = count[np.isnan(status) & ~np.isnan(values["duration"])].sum()
    if unknown >= max(_MANY_BLANK * count.sum(), _LEAST_LOST) and not np.any(status == 0):
        return (
            f"leaves only failures, if those {unknown:,.0f} units are the ones still running",
            True,
        )
    return "", False


def omission_note(status: Array) -> Note:
    """What was lost, given the status of the omitted rows."""
    rows = "1 row was" if len(status) == 1 else f"{len(status):,} rows were"
    kinds = f"{np.sum(status == 1):,} failed, {np.sum(status == 0):,} censored"
    if unknown := np.isnan(status).sum():
        kinds += f", {unknown:,} of unknown status"
    return Note("omitted rows", f"{rows} omitted for missing values: {kinds}.")
