"""Where data came from, and how their ages were recorded."""

from dataclasses import dataclass, replace
from typing import Any, Self

from statsmodels_aging.notes import Note, migrated
from statsmodels_aging.storage import stored_as

# Hours are left out, since they are most often hours of running.
_YEARS_PER = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "year": 1.0}


@stored_as("rounding")
@dataclass(frozen=True)
class Rounding:
    """The step to which times were rounded, and in which direction."""

    step: float
    direction: str


@stored_as("origin")
@dataclass(frozen=True)
class Origin:
    """What a reader of a result needs to know about where the data came from.

    Attributes
    ----------
    columns : each of a table's columns with its role, or with "" if it was not used.
    picked : the roles whose columns were picked rather than named.
    clustered : whether the failure ages look like inspection ages, or multiples of `grid_step`.
    n_units : the number of units, if their lives are split over several rows.
    n_units_overall : the same for all the groups together, since a unit may move between them.
    only_failures : whether every unit failed, so that any censoring is by other failure modes.
    bands : the edges of an exposure table's bands, if the lives only stand for such a table.
    """

    name: str = "duration"
    unit: str | None = None
    rounding: Rounding | None = None
    n_omitted: int = 0
    notes: tuple[Note, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()
    picked: tuple[str, ...] = ()
    clustered: bool = False
    grid_step: float | None = None
    n_units: int | None = None
    n_units_overall: int | None = None
    only_failures: bool = False
    bands: tuple[float, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        notes = migrated(state["notes"], state.pop("warnings", ()))
        vars(self).update(state, notes=tuple(notes))

    def noting(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    @property
    def warnings(self) -> tuple[Note, ...]:
        return tuple(note for note in self.notes if note.is_warning)

    @property
    def years_per_age(self) -> float | None:
        """None unless the ages are known to be calendar time."""
        return _YEARS_PER.get(str(self.unit).strip().casefold().removesuffix("s"))

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit and self.unit != self.name else self.name
