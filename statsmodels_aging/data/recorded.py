"""The forms that validated data take."""

import numpy as np

from statsmodels_aging._typing import Array
from statsmodels_aging.data.intervals import Intervals
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.data.origin import Origin
from statsmodels_aging.data.units import Units
from statsmodels_aging.formatting import format_rough, listing

Recorded = Lifetimes | Intervals | Units


def at_risk(data: Recorded, ages: Array) -> Array:
    """How many units are known to have been watched and working just before each age."""
    if isinstance(data, Intervals):
        return np.array([data.count[data.lower >= age].sum() for age in ages])
    table = data.lifetimes if isinstance(data, Units) else data
    exits, entries = table.failures + table.censored, table.entry_counts
    return np.array(
        [exits[table.times >= age].sum() - entries[table.entry_times >= age].sum() for age in ages]
    )


def describe_data(data: Recorded) -> str:
    if data.origin.bands and not isinstance(data, Intervals):
        exposure = (data.lifetimes if isinstance(data, Units) else data).exposure
        return f"exposure table: {data.n_events:,} failures, time at risk {format_rough(exposure)}"
    counts = f"{data.nobs:,} units: {data.n_events:,} failures, {data.n_censored:,} censored"
    if (units := data.origin.n_units) is not None:
        # A row that ends without a failure is not a censored unit if another follows it.
        counts = f"{units:,} units in {data.nobs:,} rows: {data.n_events:,} failures"
    return "; ".join([counts, *data.details])


def describe_columns(origin: Origin) -> list[str]:
    """A sentence on which of a table's columns were used, if there was a choice."""
    if len(origin.columns) < 2:
        return []
    used = ", ".join(
        name if name == role else f"{name} (as {role})" for name, role in origin.columns if role
    )
    unused = [name for name, role in origin.columns if not role]
    return [f"Columns used: {used or 'none'}. Not used: {listing(unused, 20) or 'none'}."]
