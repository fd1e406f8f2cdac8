"""Where data came from, and how their ages were recorded."""

from dataclasses import dataclass, replace
from typing import Self

from statsmodels_aging.storage import stored_as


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
    warnings : those of the `notes` that may overturn the result.
    columns : each of a table's columns with its role, or with "" if it was not used.
    picked : the roles whose columns were picked rather than named.
    clustered : whether the failure ages look like inspection ages, or multiples of `grid_step`.
    """

    name: str = "duration"
    unit: str | None = None
    rounding: Rounding | None = None
    n_omitted: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()
    picked: tuple[str, ...] = ()
    clustered: bool = False
    grid_step: float | None = None

    def noting(self, note: str) -> Self:
        return replace(self, notes=(*self.notes, note))

    def warning(self, text: str) -> Self:
        return replace(self.noting(text), warnings=(*self.warnings, text))

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name
