"""How to read lives: the values of `options.LifetimeKeywords`."""

from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.options import LifetimeKeywords


class DataOptions(Values, of=LifetimeKeywords):
    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.time_unit, str | None):
            raise ValueError(f"time_unit must be a word such as 'hours'; got {self.time_unit!r}.")
        if self.exposure_col is None and self.exposure_scale != 1:
            raise ValueError(f"{option('exposure_scale')} needs {option('exposure_col')} too.")
        if self.resolution is None and self.rounding != "nearest":
            raise ValueError(
                f"{option('rounding', self.rounding)} needs the step to which the times were "
                f"rounded too, such as {option('resolution', 1)} for whole days."
            )
