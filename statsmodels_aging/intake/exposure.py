"""Exposure tables, which hold the failures and the time at risk in each band of age.

Such a table is turned into lives that have the same failures and time at risk in every band, and
then goes the way of any lives. In a band of width w, the time at risk E is E / w units present
throughout, and the failures are evenly spaced among them. That invents no trend within a band, so
the tests lose a little power and keep their level. The hazard is read from the bands alone.
"""

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.units import ACCELERATED
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.intake.cells import numbered, refuse, to_floats
from statsmodels_aging.intake.notations import ByRole
from statsmodels_aging.intake.own_call import option_for
from statsmodels_aging.intake.request import DataOptions

_ROLES = {"duration": "start", "failures": "failures", "exposure": "exposure"}
# Beyond this many failures in all, several share an age.
_MOST_AGES = 200_000


def as_lives(columns: ByRole, options: DataOptions) -> tuple[ByRole, tuple[float, ...]]:
    """The columns of those lives, and the edges of the bands."""
    others = {role: column for role, column in columns.items() if role not in _ROLES}
    table = _checked(columns, options)
    table["kind"] = numbered(list(others.values()))
    table["group"] = numbered([others[role] for role in others if role.startswith("by ")])
    table["end"] = table.groupby("group").start.transform(_ends, table.start)
    cells = table.reset_index(names="row").groupby(["kind", "start", "end"], as_index=False)
    cells = cells.agg({"row": "first", "failures": "sum", "exposure": "sum"})

    failing, present = _failing_units(cells)
    lives = pd.concat([failing, _lasting_units(cells, present)])
    rows = cells.row.to_numpy()[lives.pop("cell")]
    lives.index = columns["duration"].index[rows]
    found = {role: lives[role].rename(None) for role in lives}
    found["duration"].name = columns["duration"].name
    found |= {role: column.iloc[rows] for role, column in others.items()}
    return found, tuple(np.union1d(table.start, table.end).tolist())


def _checked(columns: ByRole, options: DataOptions) -> pd.DataFrame:
    if not _ROLES.keys() <= columns.keys():
        raise LifetimeDataError(
            f"{option_for('exposure')} needs the start of each band of age in "
            f"{option_for('duration')}, and its count of failures in {option_for('failures')}."
        )
    if options.resolution or options.inspections is not None or options.effect == ACCELERATED:
        raise LifetimeDataError(
            f"An exposure table's ages are its bands, which {option('resolution')}, "
            f"{option('inspections')} and an accelerated effect cannot change. Leave them out."
        )
    table = pd.DataFrame({name: to_floats(columns[role], role) for role, name in _ROLES.items()})
    for role, name in _ROLES.items():
        for rows, fault in ((table[name] < 0, "negative"), (~np.isfinite(table[name]), "missing")):
            refuse(rows, columns[role], role, f"is {fault}", "Correct those rows, with 0 for none.")
    failures, remedy = columns["failures"], "It must count whole failures, and not give a rate."
    refuse(table.failures % 1 > 0, failures, "failures", "is fractional", remedy)
    unexposed = (table.failures > 0) & (table.exposure == 0)
    remedy = "A unit that failed was at risk until then, so add that time."
    refuse(unexposed, failures, "failures", "has failures without exposure", remedy)
    if table.start[table.exposure > 0].nunique() < 2:
        raise LifetimeDataError("An exposure table needs time at risk in two bands of age or more.")
    scale = check_between(option("exposure_scale"), options.exposure_scale, 0)
    return table.assign(exposure=table.exposure / scale)


def _ends(starts: pd.Series, of_table: pd.Series) -> Array:
    """A band ends where its group's next one starts. The last is as wide as the one before."""
    edges = np.unique(starts if starts.nunique() > 1 else of_table)
    return np.append(edges, 2 * edges[-1] - edges[-2])[np.searchsorted(edges, starts) + 1]


def _failing_units(cells: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Units that fail one after another through each band, and how many others are present.

    The last of such a chain survives the band. Each enters late, by just as much as leaves a whole
    number of others to make up the time at risk.
    """
    start, end, failures, exposure = cells[["start", "end", "failures", "exposure"]].to_numpy().T
    n_ages = np.ceil(failures * min(_MOST_AGES / max(failures.sum(), 1), 1)).astype(int)
    cell = np.repeat(np.arange(len(cells)), n_ages + 1)
    rank, steps = pd.Series(cell).groupby(cell).cumcount().to_numpy(), n_ages[cell].clip(1)
    failed, each = rank < n_ages[cell], failures[cell] / steps
    count = np.where(failed, np.rint((rank + 1) * each) - np.rint(rank * each), 1)
    # Places in the band, from 0 to 1.
    leaves = np.where(failed, (rank + 0.5) / steps, 1)
    lengths = leaves - np.maximum(rank - 0.5, 0) / steps
    at_risk, in_chain = exposure / (end - start), np.bincount(cell, count * lengths)
    present = np.maximum(np.ceil(at_risk - in_chain - 1e-6), 0)
    enters = leaves - lengths * np.minimum((at_risk - present) / in_chain, 1)[cell]
    entry, duration = start[cell] + (end - start)[cell] * np.array([enters, leaves])
    columns = {"entry": entry, "duration": duration, "event": failed, "weights": count}
    return pd.DataFrame(columns | {"cell": cell})[exposure[cell] > 0], present


def _lasting_units(cells: pd.DataFrame, present: Array) -> pd.DataFrame:
    """As few units as keep these numbers `present` in the bands: the first in is the first out."""
    start, end, kind = cells[["start", "end", "kind"]].to_numpy().T
    goes_on = (kind[1:] == kind[:-1]) & (start[1:] == end[:-1])
    staying = np.minimum(present[1:], present[:-1]) * goes_on
    entered = np.cumsum(present - np.append(0, staying))
    left = np.cumsum(present - np.append(staying, 0))
    cuts = np.setdiff1d(np.append(entered, left), 0)
    first, last = np.searchsorted(entered, cuts), np.searchsorted(left, cuts)
    columns = {"entry": start[first], "duration": end[last], "event": False}
    return pd.DataFrame(columns | {"weights": np.diff(cuts, prepend=0), "cell": first})
