"""How columns are named: by the user, by the options that give them roles, and in messages."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.declaring import declared
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.words import plain
from statsmodels_aging.options import ReportOptions

_ROWS_SHOWN = 5


def keyword_for(role: str) -> str:
    """The option that names the column of a role: `event_col`, `lower_bound_col` or `modes`."""
    spellings = (f"{role}_col", f"{role}_bound_col")
    return next((keyword for keyword in spellings if keyword in declared(ReportOptions)), role)


def option_for(role: str) -> str:
    """The same, as the caller writes it."""
    return option(keyword_for(role))


def find_name(names: Iterable[Hashable], name: Any) -> Hashable:
    """The one name that matches: exactly if possible, or else in another case or padding."""
    names = list(names)
    if not isinstance(name, Hashable):
        raise LifetimeDataError(f"Expected a column name, but got a {type(name).__name__}.")
    matches = [n for n in names if n == name] or [n for n in names if plain(n) == plain(name)]
    if not matches:
        raise LifetimeDataError(
            f"There is no column {name!r}. Choose one of the columns: {listing(names, 20)}."
        )
    if len(matches) > 1:
        raise LifetimeDataError(f"{len(matches)} columns are named {name!r}. Rename all but one.")
    return matches[0]


def title(column: pd.Series, role: str) -> str:
    return f"The {role} column" + ("" if column.name is None else f" {column.name!r}")


def where(column: pd.Series, rows: Array, show_values: bool = True) -> str:
    """Name the first few flagged rows, by label or by their line in a file."""
    flagged = column[np.asarray(rows)]
    if not flagged.index.is_unique:
        # A life table's row stands twice, for its failures and for its suspensions.
        shown = pd.Index(zip(flagged.index, map(str, flagged), strict=True), tupleize_cols=False)
        flagged = flagged[~shown.duplicated()]
    noun = "line" if column.index.name == "line" else "row"
    text = f"{noun}{'s' if len(flagged) > 1 else ''} {listing(flagged.index[:_ROWS_SHOWN])}"
    if len(flagged) > _ROWS_SHOWN:
        text += f" and {len(flagged) - _ROWS_SHOWN:,} more"
    return f"{text} ({listing(flagged.iloc[:_ROWS_SHOWN])})" if show_values else text


def refuse(rows: Array, column: pd.Series, role: str, fault: str, remedy: str) -> None:
    """If any rows are flagged, raise "The <role> column <fault> at <rows>. <remedy>"."""
    if np.any(rows):
        raise LifetimeDataError(f"{title(column, role)} {fault} at {where(column, rows)}. {remedy}")
