"""What a result says about its data: their name, unit and columns, and how one row was read."""

import datetime

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.data.origin import Origin, Rounding
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.formatting import format_number, format_rough
from statsmodels_aging.intake.cells import is_timedelta
from statsmodels_aging.intake.columns import where
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.words import WORDS, names_time, plain, unit_named_in
from statsmodels_aging.notes import Note

_DAYS, _HOURS_A_DAY = "days", 24


def origin_of(rows: Rows) -> Origin:
    """The name, unit, rounding and columns of the rows. Dates and timedeltas are in days."""
    request, options = rows.request, rows.request.options
    ages = [rows.columns[role] for role in ("lower", "upper") if role in rows.columns] or [
        rows.ages
    ]
    is_dated = (
        "duration" not in rows.values and rows.timeline is not None and rows.timeline.is_dates
    )
    in_days = is_dated or any(map(is_timedelta, ages))
    if in_days and options.time_unit and plain(options.time_unit).rstrip("s") != "day":
        raise LifetimeDataError(
            f"Dates and timedeltas are read in days, so {option('time_unit', options.time_unit)} "
            "would mislabel them. Leave it out, or pass the ages as numbers in that unit."
        )
    step, rounding = options.resolution, None
    if isinstance(step, datetime.timedelta | np.timedelta64):
        if not in_days:
            raise ValueError("resolution is a timedelta, but the durations are not. Pass a number.")
        step = pd.Timedelta(step) / pd.Timedelta(1, "D")
    if step is not None:
        rounding = Rounding(check_between(option("resolution"), step, 0), options.rounding)
    names = dict.fromkeys(str(column.name) for column in ages if column.name is not None)
    name = " to ".join(names) if len(names) == 1 or any(map(names_time, names)) else "duration"
    uses, unit = request.uses, options.time_unit or (_DAYS if in_days else None)
    if request.is_log and plain(name) in WORDS["time unit"]:
        # The parts' lives get another name, so the unit could not be read from it later.
        unit = unit or plain(name)
    columns = dict.fromkeys([*request.table.names, *uses])
    return Origin(
        name,
        unit,
        rounding,
        columns=tuple((str(column), uses.get(column, "")) for column in columns),
        picked=tuple(request.picked),
        bands=rows.bands,
    )


def reading_note(rows: Rows, origin: Origin) -> list[Note]:
    """One row in words, and the median age, so that a wrong reading shows at once."""
    values, failed = rows.values, rows.failed
    count = np.where(rows.missing, 0, values.get("weights", np.ones(len(failed))))
    if not count.any():
        return []
    unit = origin.unit or unit_named_in(origin.name)

    def in_words(age: float) -> str:
        if origin.unit == _DAYS and 0 < age < 1:
            return f"{format_rough(age * _HOURS_A_DAY)} hours"
        return f"{format_number(age)} {unit}".strip()

    if rows.bands:
        exposure = np.sum(count * (values["duration"] - values["entry"]))
        young, old = rows.bands[0], rows.bands[-1]
        text = (
            f"The table has the ages from {format_number(young)} to {in_words(old)}. On average, "
            f"{format_rough(exposure / (old - young))} units were at risk at each of them."
        )
        remedy = f"If that is far off, give the exposure's unit with {option('exposure_scale')}."
        return [Note("reading", text, remedy=remedy)]

    row, ages = int(np.argmax((count > 0) * (1 + failed))), values["duration"]
    ends = np.where(failed, values.get("upper", ages), ages)
    what = "failed" if failed[row] else f"{'was' if count[row] == 1 else 'were'} still running"
    if ends[row] > ages[row]:
        what += f" between ages {format_number(ages[row])} and {in_words(ends[row])}"
    else:
        what += f" {'after' if unit else 'at age'} {in_words(ends[row])}"
        what += "" if unit or origin.name == "duration" else f" ({origin.name})"
    if "entry" in values and values["entry"][row] > 0:
        what = f"came under observation at age {format_number(values['entry'][row])} and {what}"
    who = "a unit" if count[row] == 1 else f"{count[row]:,.0f} units"
    place = where(rows.ages.iloc[[row]], np.array([True]), False)

    order = np.argsort(np.where(count > 0, ends, np.inf))
    seen = np.cumsum(count[order])
    middle = np.searchsorted(seen, [seen[-1] / 2, (seen[-1] + 1) / 2])
    text = (
        f"{place[0].upper()}{place[1:]} was read as {who} that {what}. The median age at failure "
        f"or when last seen is {in_words(float(ends[order][middle].mean()))}."
    )
    return [Note("reading", text)]
