"""A call's arguments, checked and sorted by who needs them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from statsmodels_aging.calibration.simulation import seed_from
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.declaring import Values, declared
from statsmodels_aging.errors import (
    MAX_RESAMPLES,
    check_between,
    check_integer,
    unexpected_argument,
)
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.intake.table import is_frame
from statsmodels_aging.measures import Measure, resolve
from statsmodels_aging.options import Options, SettingKeywords
from statsmodels_aging.storage import stored_as

_KEYWORDS = ("durations", "event_observed", *declared(Options))


@stored_as("settings")
class Settings(Values, of=SettingKeywords):
    """How to test. Once checked, `rng` is a plain seed."""

    @classmethod
    def checked(cls, **options: Any) -> "Settings":
        given = cls(**options)
        return replace(
            given,
            signif=check_between("signif", given.signif, 0, 1),
            n_resamples=check_integer("n_resamples", given.n_resamples, 1, MAX_RESAMPLES),
            rng=seed_from(given.rng),
        )


class Call:
    """The arguments of a function that takes lives, sorted by who needs them.

    Attributes
    ----------
    source, status, data_options : what `intake` needs to read the lives.
    settings : how to test them.
    rest : the other keywords, which are the function's own or the measures' parameters.
    """

    def __init__(
        self, source: Any, status: Any, columns: Sequence[Any], options: Mapping[str, Any]
    ) -> None:
        self.source, self.status, self.rest = source, status, dict(options)
        if columns:
            self.rest |= _named_columns(source, [status, *columns], options)
            self.status = None
        self.data_options = DataOptions(**DataOptions.popped(self.rest))
        self.settings = Settings.checked(**Settings.popped(self.rest))

    def measures(self, tests: Any, *own_keywords: str) -> list[Measure]:
        """The tests, with the rest of the keywords as their parameters."""
        return resolve(tests, self.rest, [*_KEYWORDS, *own_keywords])

    def refuse_rest(self, *own_keywords: str) -> None:
        """Raise if any keyword is left. The function's own are among those suggested instead."""
        if self.rest:
            raise unexpected_argument(min(self.rest), [*_KEYWORDS, *own_keywords])

    def lives(self) -> Recorded:
        return load_lifetimes(self.source, self.status, self.data_options)


def _named_columns(source: Any, names: Sequence[Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options for columns that are named as in lifelines: ``f(frame, "time", "status")``."""
    is_file = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    follows_a_table = is_frame(source) or (is_file and options.get("data") is None)
    if len(names) > 2 or not follows_a_table or not all(map(pd.api.types.is_hashable, names)):
        raise TypeError(
            "Three positional arguments must be a frame or file, and the names of its duration "
            "and status columns. Give every other option by keyword."
        )
    named = dict(zip(("duration_col", "event_col"), names, strict=True))
    for keyword in named:
        if options.get(keyword) is not None:
            raise TypeError(f"{keyword} was given twice, by position and by keyword. Keep one.")
    return named
