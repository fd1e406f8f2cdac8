"""How one row was understood, in words, so that an owner sees a wrong reading at once."""

import numpy as np
import pandas as pd

from statsmodels_aging.data.origin import Origin
from statsmodels_aging.formatting import format_number, format_rough
from statsmodels_aging.intake.columns import TIMEDELTA_UNIT, where, words_of
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.notes import Note

_UNITS = frozenset(
    {"seconds", "minutes", "hours", "days", "weeks", "months", "years", "cycles", "miles", "km"}
)
_HOURS_A_DAY = 24


def reading_note(rows: Rows, index: pd.Index, origin: Origin) -> list[Note]:
    """The first row with a failure, and the median age. `index` labels the rows."""
    values = rows.values
    count = np.where(rows.missing, 0, values.get("weights", np.ones(len(index))))
    if not count.any():
        return []
    failed = values["event"] == 1
    row = int(np.argmax((count > 0) * (1 + failed)))
    ages = values["duration"]
    ends = np.where(failed, values.get("upper", ages), ages)

    what = f"{'failed' if failed[row] else 'was still running'} {_when(ends[row], origin)}"
    if ends[row] > ages[row]:
        what = f"failed between ages {format_number(ages[row])} and {_age(ends[row], origin)}"
    if "entry" in values and values["entry"][row] > 0:
        what = f"came under observation at age {format_number(values['entry'][row])} and {what}"
    if count[row] > 1:
        what = what.replace("was still", "were still")
    who = "a unit" if count[row] == 1 else f"{count[row]:,.0f} units"
    place = where(pd.Series(0, index[[row]]), np.array([True]), False)

    order = np.argsort(np.where(count > 0, ends, np.inf))
    seen = np.cumsum(count[order])
    middle = [np.searchsorted(seen, seen[-1] / 2, side) for side in ("left", "right")]  # type: ignore[call-overload]
    median = float(ends[order][middle].mean())
    text = (
        f"{place[0].upper()}{place[1:]} was read as {who} that {what}. The median age at failure "
        f"or when last seen is {_age(median, origin)}."
    )
    return [Note("reading", text)]


def _unit(origin: Origin) -> str:
    named = words_of(origin.name) & _UNITS
    return origin.unit or (min(named) if len(named) == 1 else "")


def _age(age: float, origin: Origin) -> str:
    if origin.unit == TIMEDELTA_UNIT and 0 < age < 1:
        return f"{format_rough(age * _HOURS_A_DAY)} hours"
    return f"{format_number(age)} {_unit(origin)}".strip()


def _when(age: float, origin: Origin) -> str:
    if _unit(origin):
        return f"after {_age(age, origin)}"
    return f"at age {_age(age, origin)}" + (
        f" ({origin.name})" if origin.name != "duration" else ""
    )
