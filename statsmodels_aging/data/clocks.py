"""When each unit started, which ties its age to the calendar."""

from dataclasses import dataclass

from statsmodels_aging._typing import Array


@dataclass(frozen=True, eq=False)
class Clocks:
    """`installed` is in decimal years, for each row.

    An age times `years_per_age` is in years. That is None for ages such as miles or running hours.
    """

    installed: Array
    years_per_age: float | None
