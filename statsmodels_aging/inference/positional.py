"""lifelines' way of naming columns: ``nbue_test(frame, "time", "status")``."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from statsmodels_aging.intake.table import is_frame


def shifted(
    durations: Any, event_observed: Any, columns: Sequence[Any], options: Mapping[str, Any]
) -> tuple[Any, Any, dict[str, Any]]:
    """The first two arguments and the options, with any third positional argument moved there.

    `columns` are the positional arguments after the second.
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
