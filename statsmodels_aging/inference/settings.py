"""A call's arguments, checked and sorted by who needs them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from statsmodels_aging.calibration.simulation import seed_from
from statsmodels_aging.declaring import Values, declared
from statsmodels_aging.errors import MAX_RESAMPLES, check_between, check_integer
from statsmodels_aging.intake.containers import is_frame
from statsmodels_aging.intake.request import DataOptions
from statsmodels_aging.options import Options, SettingKeywords
from statsmodels_aging.storage import stored_as

SETTING_NAMES = tuple(declared(SettingKeywords))
OPTION_NAMES = ("durations", "event_observed", *declared(Options))
ALTERNATIVES = declared(SettingKeywords)["alternative"].choices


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


def split_options(options: Mapping[str, Any]) -> tuple[DataOptions, Settings, dict[str, Any]]:
    """The options for reading, those for testing, and the rest: the measures' parameters."""
    rest = dict(options)
    return DataOptions(**DataOptions.popped(rest)), Settings.checked(**Settings.popped(rest)), rest


def shifted(
    durations: Any, event_observed: Any, columns: Sequence[Any], options: Mapping[str, Any]
) -> tuple[Any, Any, dict[str, Any]]:
    """The first two arguments and the options, with any third positional argument moved there.

    `columns` are the positional arguments after the second, as in lifelines' way of naming
    columns: ``nbue_test(frame, "time", "status")``.
    """
    if not columns:
        return durations, event_observed, dict(options)
    names = (event_observed, *columns)
    is_file = isinstance(durations, str | os.PathLike) or hasattr(durations, "read")
    follows_a_table = is_frame(durations) or (is_file and options.get("data") is None)
    if len(columns) > 1 or not follows_a_table or not all(map(pd.api.types.is_hashable, names)):
        raise TypeError(
            "Three positional arguments must be a frame or file, and the names of its duration "
            "and status columns. Give every other option by keyword."
        )
    named = dict(zip(("duration_col", "event_col"), names, strict=True))
    for keyword in named:
        if options.get(keyword) is not None:
            raise TypeError(f"{keyword} was given twice, by position and by keyword. Keep one.")
    return durations, None, {**options, **named}
