"""Time zones as people write them, turned into offsets that pandas reads."""

import re

import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing

_AMERICAN = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_HOURS = _AMERICAN | {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12,
    "NZDT": 13, "AKST": -9, "AKDT": -8, "HST": -10,
}  # fmt: skip
_NAME = r"(?:(?<=\d)|(?<=[AaPp][Mm]))\s*\(?(?![AP]M\b)([A-Z]{1,5})\)?$"
_NAMED_OFFSET = re.compile(r"\s*(?:GMT|UTC)\s*([-+])(\d\d?):?(\d\d)?(?: \(.*\))?$")
_OFFSET = r"([-+])(\d\d):?(\d\d)?$"
HAS_OFFSET = re.compile(r":\d\d(?:\.\d+)?\s*(?:[AaPp][Mm]\s*)?[-+]\d\d(?::?\d\d)?$")


def zone_names(text: pd.Series) -> set[str]:
    timed = text[text.str.contains(":", regex=False)]
    return set(timed.str.extract(_NAME)[0].dropna())


def with_offsets(text: pd.Series, names: set[str]) -> pd.Series:
    """`names` are all the zones in this column and in any that it will be subtracted from."""
    hours = dict(_HOURS)
    # Other zones share these two names, so only their neighbors can settle them.
    if names & _AMERICAN.keys():
        hours["CST"] = -6
    if "GMT" in names:
        hours["BST"] = 1
    if (unknown := names - hours.keys()) and len(names) > 1:
        raise LifetimeDataError(
            f"The time zone {listing(sorted(unknown))} is unknown or ambiguous, and the dates have "
            "others too. Write each zone as an offset, such as +05:30."
        )

    def offset_for_name(match: re.Match[str]) -> str:
        # One zone throughout changes no duration, whichever it is.
        return "" if unknown else f"{hours[match[1]]:+03d}:00"

    def plain_offset(match: re.Match[str]) -> str:
        return f"{match[1]}{match[2]:0>2}:{match[3] or '00'}"

    timed = text.str.contains(":", regex=False)
    fixed = text[timed].str.replace(_NAMED_OFFSET, plain_offset, regex=True)
    return text.mask(timed, fixed.str.replace(_NAME, offset_for_name, regex=True))


def utc_offsets(column: pd.Series, *beside: pd.Series) -> pd.Series:
    """How far each cell's clock is ahead of UTC, or NaT if it does not say."""
    positions, distinct = pd.factorize(column)
    text = pd.Series(distinct).str.strip()
    others = (zone_names(pd.Series(other.unique()).str.strip()) for other in beside)
    text = with_offsets(text, zone_names(text).union(*others))
    parts = text.str.extract(_OFFSET).where(text.str.contains(HAS_OFFSET), axis=0)
    minutes = 60 * parts[1].astype(float) + parts[2].astype(float).fillna(0)
    offsets = pd.to_timedelta(minutes.where(parts[0] == "+", -minutes), unit="min")
    return offsets.iloc[positions].set_axis(column.index)
