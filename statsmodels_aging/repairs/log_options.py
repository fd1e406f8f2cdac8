"""How to read a log: the values of `options.LogKeywords`."""

from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError, check_between
from statsmodels_aging.options import LogKeywords


class LogOptions(Values, of=LogKeywords):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.resolution is not None:
            check_between(option("resolution"), self.resolution, 0)
        for name in ("start_col", "since", "end_col", "as_of"):
            if self.duration_col is not None and getattr(self, name) is not None:
                raise LifetimeDataError(
                    f"{option(name)} does not go with {option('duration_col')}, whose times add up "
                    "to each machine's watch. Leave it out, and give the time since a machine's "
                    "last failure in a last row that is no failure."
                )
