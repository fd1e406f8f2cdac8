"""How to read a log."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError, check_between, check_choice

# As `since`, this starts each machine's watch at its own first row.
FIRST_ROW = "first"


class LogKeywords(TypedDict, total=False):
    """The keywords of `trend_test` and `repair_report` that are not spelled out in each."""

    event_value: Any
    censored_value: Any
    start_col: Hashable | None
    since: Any
    end_col: Hashable | None
    as_of: Any
    resolution: float | None
    time_unit: str | None
    nan_policy: Literal["raise", "omit"]
    ignore: Any
    file_options: Mapping[str, Any] | None
    signif: float
    n_resamples: int
    rng: Any


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    unit: Hashable | None = None
    at: Hashable | None = None
    duration_col: Hashable | None = None
    event_col: Hashable | None = None
    event_value: Any = None
    censored_value: Any = None
    start_col: Hashable | None = None
    since: Any = None
    end_col: Hashable | None = None
    as_of: Any = None
    resolution: float | None = None
    time_unit: str | None = None
    nan_policy: str = "raise"
    ignore: Any = None
    file_options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        check_choice(option("nan_policy"), self.nan_policy, ("raise", "omit"))
        if not isinstance(self.time_unit, str | None):
            raise ValueError(f"time_unit must be a word such as 'hours'; got {self.time_unit!r}.")
        if self.resolution is not None:
            check_between(option("resolution"), self.resolution, 0)
        for name in ("start_col", "since", "end_col", "as_of"):
            if self.duration_col is not None and getattr(self, name) is not None:
                raise LifetimeDataError(
                    f"{option(name)} does not go with {option('duration_col')}, whose times add up "
                    "to each machine's watch. Leave it out, and give the time since a machine's "
                    "last failure in a last row that is no failure."
                )
