"""How to read the data. `inference.option_types` documents each option."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from statsmodels_aging.caller import option
from statsmodels_aging.data.covariates import EFFECTS
from statsmodels_aging.errors import check_choice


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    data: Any = None
    entry: Any = None
    weights: Any = None
    duration_col: Hashable | None = None
    event_col: Hashable | None = None
    entry_col: Hashable | None = None
    weights_col: Hashable | None = None
    event_value: Any = None
    resolution: Any = None
    rounding: str = "nearest"
    nan_policy: str = "raise"
    adjust: Any = None
    lower_bound: Any = None
    upper_bound: Any = None
    lower_bound_col: Hashable | None = None
    upper_bound_col: Hashable | None = None
    inspections: Any = None
    start_col: Hashable | None = None
    end_col: Hashable | None = None
    as_of: Any = None
    failures_col: Hashable | None = None
    suspensions_col: Hashable | None = None
    time_unit: str | None = None
    ignore: Any = None
    file_options: Mapping[str, Any] | None = None
    censored_value: Any = None
    effect: str | None = None
    installed: Any = None
    at_risk_col: Hashable | None = None
    all_failed: bool = False

    def __post_init__(self) -> None:
        check_choice("rounding", self.rounding, ("up", "down", "nearest"))
        if not isinstance(self.time_unit, str | None):
            raise ValueError(f"time_unit must be a word such as 'hours'; got {self.time_unit!r}.")
        if self.all_failed is not True and self.all_failed is not False:
            raise ValueError(f"all_failed must be True or False; got {self.all_failed!r}.")
        if self.effect is not None:
            check_choice("effect", self.effect, EFFECTS)
        check_choice("nan_policy", self.nan_policy, ("raise", "omit"))
        if self.resolution is None and self.rounding != "nearest":
            raise ValueError(
                f"{option('rounding', self.rounding)} needs the step to which the times were "
                f"rounded too, such as {option('resolution', 1)} for whole days."
            )
