"""The variables that Stata's stset makes. They belong together, so all or none are used."""

import numpy as np

from statsmodels_aging.intake.picking.picker import Picker
from statsmodels_aging.intake.roles import AGE_ROLES
from statsmodels_aging.intake.table import Table

VARIABLES = {"duration": "_t", "event": "_d", "entry": "_t0", "included": "_st"}


def is_stset(table: Table) -> bool:
    return {VARIABLES["duration"], VARIABLES["event"]} <= set(table.names)


def pick_stset(picker: Picker) -> bool:
    """Take the set, unless other lives were named. Returns whether it was taken."""
    if not is_stset(picker.table):
        return False
    free = {role: c for role, name in VARIABLES.items() for c in picker.free if c.name == name}
    picker.drop(list(free.values()))
    other_ages = picker.known & AGE_ROLES and picker.name_of("duration") != VARIABLES["duration"]
    set_aside = not {"duration", "event"} <= {*free, *picker.known}
    if other_ages or set_aside or "all_failed" in picker.known or _has_other_status(picker):
        return False
    picker.take({role: column for role, column in free.items() if role not in picker.known})
    picker.trusted = True
    return True


def _has_other_status(picker: Picker) -> bool:
    if "event" not in picker.known or "duration" in picker.known:
        return False
    named, own = picker.column("event"), picker.table.glance(VARIABLES["event"])
    if named is None or own is None:
        return True
    # The same status in other codes pairs each of its codes with one of _d's.
    kept = ~own.blank
    return bool(np.any(own.text[kept].groupby(named.text[kept]).nunique() > 1))
