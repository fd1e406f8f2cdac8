"""From the arguments of a call to a `Request`, for lives and for a log of repairs.

A log may come with a register, a second table with a row for each machine. The columns that
describe a machine are looked up there first.

Lives may be named by R's formula, which is matched by regular expressions and never evaluated:

formula  = "Surv(" argument {"," argument} ")" ["~" ("1" | name {"+" name})]
argument = [keyword "="] (quoted type | "!" name | name [comparison])
comparison = ("==" | "!=") code | "%in% c(" code {"," code} ")"
"""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import refuse, unknown_cells
from statsmodels_aging.intake.files import open_table
from statsmodels_aging.intake.log import FIRST_ROW, LogOptions
from statsmodels_aging.intake.own_call import keyword_for, option_for
from statsmodels_aging.intake.request import AGE_ROLES, RIVALS, DataOptions, Request
from statsmodels_aging.intake.status import failure_codes
from statsmodels_aging.intake.survival_objects import is_scikit_survival, unpack
from statsmodels_aging.intake.table import Table, as_frame, as_series, is_frame
from statsmodels_aging.intake.words import names_censoring

# The roles that bound a machine's watch.
_BOUNDS = ("start", "since", "end")

_NAME = r"(?:`[^`]+`|(?:[^\W\d]|\.)[\w.]*)"
_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_CODE = rf"(?:{_QUOTED}|-?[0-9]+(?:\.[0-9]*)?L?|TRUE|FALSE|True|False)"
_OPENING = re.compile(r"\s*(?:survival\s*::\s*)?Surv\s*\(")
_ARGUMENT = re.compile(
    rf"""\s*(?: type\s*=\s*(?P<type>{_QUOTED})
    | (?:(?P<keyword>time2?|event)\s*=\s*)? (?P<negated>!\s*)? (?P<column>{_NAME})
      (?(negated)|(?:\s*(?P<sign>[=!])=\s*(?P<code>{_CODE})
                  |\s*%in%\s*c\s*\((?P<codes>\s*{_CODE}(?:\s*,\s*{_CODE})*)\s*\))?)
    )\s*(?P<follows>[,)])""",
    re.VERBOSE,
)
_GROUPS = re.compile(rf"\s*(?:~\s*(?:1|(?P<names>{_NAME}(?:\s*\+\s*{_NAME})*))\s*)?\Z")
_SLOTS = ("time", "time2", "event")
_FORMS = (
    'Write "Surv(time, status)", "Surv(time, status == 2)", "Surv(start, stop, status)" or '
    "\"Surv(left, right, type='interval2')\", with "
    'backticks around unusual names and "~ a + b" for groups. Compute anything else as a column.'
)


# The roles whose columns an option of lives can name.
_NAMED_ROLES = (
    "duration", "event", "entry", "weights", "start", "end", "lower", "upper", "failures",
    "suspensions", "at_risk", "installed", "exposure",
)  # fmt: skip


def request_for_lives(
    durations: Any, event_observed: Any, options: DataOptions, by: Any = None, modes: Any = None
) -> Request:
    source = options.data
    if _is_table(durations, beside_data=source is not None):
        if source is not None:
            raise LifetimeDataError("Two frames were given. Pass one, as data or first.")
        source, durations = durations, None
    request = _start_request(_as_table(source, options.file_options), options)
    request.groups, request.covariates = _as_keys(by, request), _as_keys(options.adjust, request)
    request.assign({"event": event_observed, "entry": options.entry, "weights": options.weights})
    request.assign({"lower": options.lower_bound, "upper": options.upper_bound, "modes": modes})
    if isinstance(durations, str) and source is None:
        raise LifetimeDataError(
            f"The text {durations[:80]!r} was given without data, and names no file. Pass "
            "data=frame with a formula or column name, or check the path."
        )
    if isinstance(durations, str) and "(" in durations and durations not in request.table.names:
        assign_formula(request, durations)
    elif not unpack(durations, request):
        request.assign({"duration": durations})
        by_position = {"duration_col": durations, "event_col": event_observed}
        given = {keyword: value for keyword, value in by_position.items() if value is not None}
        request.as_keywords = given if all(map(request.is_name, given.values())) else {}
    _check(request, has_table=source is not None)
    return request


def _check(request: Request, has_table: bool) -> None:
    """Refuse options that lack their partner, or that exclude each other."""
    options = request.options
    if options.effect and not request.covariates:
        raise LifetimeDataError(
            f"{option_for('effect')} says how covariates act, so it needs {option_for('adjust')}. "
            "Name them, or leave it out."
        )
    for first, second in (("start", "end"), ("lower", "upper")):
        if request.has(first) != request.has(second):
            raise LifetimeDataError(
                f"{option_for(first)} and {option_for(second)} go together. Give both."
            )
    for first, second in RIVALS:
        if request.has(first) and request.has(second):
            raise LifetimeDataError(
                f"The {first} and {second} values cannot be used together. Give either "
                f"{option_for(first)} or {option_for(second)}."
            )
    if has_table:
        return
    if not request.has(*AGE_ROLES):
        raise LifetimeDataError("No durations were given. Pass a Series, array, list or frame.")
    if request.has("start", "failures", "at_risk") or np.size(options.ignore or []):
        raise LifetimeDataError("Column names were given without a frame. Pass it as data.")


def _is_table(value: Any, beside_data: bool) -> bool:
    if isinstance(value, str):
        return not beside_data and os.path.isfile(os.path.expanduser(value))
    is_file = isinstance(value, os.PathLike | io.IOBase)
    return is_file or (is_frame(value) and not is_scikit_survival(value))


def _as_table(source: Any, file_options: Mapping[str, Any] | None) -> Table:
    layout = dict(file_options or {})
    if isinstance(source, str | os.PathLike | io.IOBase):
        return open_table(source, layout)
    # Dates may be text in a frame too.
    dayfirst = layout.pop("dayfirst", None)
    if layout:
        raise LifetimeDataError("file_options were given without a file. Leave them out.")
    if source is not None and not is_frame(source):
        raise LifetimeDataError(
            f"data must be a file or a pandas, polars or Arrow frame, not a "
            f"{type(source).__name__}. Give a single column a name, as in {{'hours': values}}."
        )
    if isinstance(source, Mapping) and len(source) == 2 and any(map(names_censoring, source)):
        # Two lists of ages need not be equally long.
        lists = {name: as_series(ages, str(name)) for name, ages in source.items()}
        if len({len(ages) for ages in lists.values()}) == 2:
            source = pd.DataFrame({n: ages.reset_index(drop=True) for n, ages in lists.items()})
    return Table(as_frame({} if source is None else source), dayfirst=dayfirst)


def _as_keys(given: Any, request: Request) -> list[Any]:
    """`given` is a key, a list of keys or a frame of them. A key is a column or its name."""
    if given is None:
        return []
    if isinstance(given, pd.MultiIndex):
        return [given.get_level_values(level) for level in range(given.nlevels)]
    if is_frame(given):
        return [column for _, column in as_frame(given).items()]
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return list(given.T)
    if isinstance(given, list | tuple):
        names, size = request.table.names, len(request.table.frame)
        are_columns = all(np.ndim(key) == 1 and hasattr(key, "dtype") for key in given)
        if are_columns or (names and (len(given) != size or all(key in names for key in given))):
            return list(given)
    return [given]


def request_for_log(data: Any, options: LogOptions, by: Any, modes: Any) -> Request:
    """The options that lives have too are read in the same way."""
    table, register = _tables(data, options)
    request = _start_request(table, DataOptions(**DataOptions.popped(dict(vars(options)))))
    request.is_log, request.failure_codes = True, failure_codes(options)
    request.assign({"unit": options.unit, "at": options.at, "modes": modes})
    request.groups = _as_keys(by, request)
    since, columns = options.since, [*table.names, *(register.names if register else [])]
    if isinstance(since, str) and since in columns:
        request.assign({"since": since})
    elif isinstance(since, str) and since == FIRST_ROW:
        request.opens_at_first_row = True
    else:
        request.since = since
    if not request.has("at", "duration"):
        raise LifetimeDataError(
            f"Name the column of dates or meter readings with {option('at')}, or that of the times "
            f"between failures with {option('duration_col')}. The columns are: "
            f"{listing(table.names, 20)}."
        )
    if register:
        _look_up(request, register)
    names = {role: table.find(name) for role, name in request.by_role.items()}
    # The codes of a status may well name the components.
    is_shared = "modes" in names and names["modes"] == names.get("event")
    if len(set(names.values())) < len(names) - is_shared:
        given = ", ".join(f"{name!r} as {role}" for role, name in names.items())
        raise LifetimeDataError(f"One column has two roles: {given}. Give each role its own.")
    return request


def _tables(data: Any, options: LogOptions) -> tuple[Table, Table | None]:
    """The file options hold for whichever of the two is a file, but a sheet is the log's."""
    layout, register = dict(options.file_options or {}), options.register
    if register is None:
        return _as_table(data, layout), None
    of_frames = {"dayfirst": layout.get("dayfirst")}
    if is_frame(data) and not is_frame(register):
        table = _as_table(data, of_frames)
    else:
        table = _as_table(data, layout)
        layout = of_frames if is_frame(register) else layout | {"sheet": None}
    try:
        return table, _as_table(register, layout)
    except LifetimeDataError as error:
        raise LifetimeDataError(f"The register cannot be read. {error}") from None


def _look_up(request: Request, register: Table) -> None:
    """Move the roles that describe a machine to the register, if it has their columns."""
    for role, name in (request.by_role | request.group_keys).items():
        is_of_machines = role.split()[0] in (*_BOUNDS, "by", "unit")
        if is_of_machines and request.is_name(name) and register.matches(name):
            column = register.column(name) if role in _BOUNDS else register.labels(name)
            request.registered[role] = as_series(column, role)
        elif role == "unit":
            raise LifetimeDataError(
                f"The register has no column {name!r}, which names the machines. Rename one of its "
                f"columns to that: {listing(register.names, 20)}."
            )
        elif request.is_name(name) and not request.table.matches(name):
            others = f", and the register's are: {listing(register.names, 20)}" * is_of_machines
            raise LifetimeDataError(
                f"There is no column {name!r} for {option_for(role.split()[0])}. The log's columns "
                f"are: {listing(request.table.names, 20)}{others}."
            )
    request.notes += register.notes
    for role in request.registered.keys() & _BOUNDS:
        column = request.registered[role]
        refuse(unknown_cells(column), column, role, "is unknown", "Fill in the register.")
        del request.by_role[role]


def assign_formula(request: Request, text: str) -> None:
    def failure(reason: str) -> LifetimeDataError:
        return LifetimeDataError(f"Cannot read the formula {text[:200]!r}: {reason}. {_FORMS}")

    def match(pattern: re.Pattern[str], position: int) -> re.Match[str]:
        if found := pattern.match(text, position):
            return found
        raise failure(f"it cannot go on with {text[position:].strip()[:20]!r}")

    arguments = [match(_ARGUMENT, match(_OPENING, 0).end())]
    while arguments[-1]["follows"] == ",":
        arguments.append(match(_ARGUMENT, arguments[-1].end()))
    written = match(_GROUPS, arguments[-1].end())["names"] or ""
    groups = [name.strip("`") for name in re.findall(_NAME, written)]
    kind = next((each["type"][1:-1] for each in arguments if each["type"]), "right")
    if kind not in ("right", "counting", "left", "interval", "interval2"):
        raise failure(f"type={kind!r} is not supported")

    # As in R, arguments are matched by name, and then by position.
    columns = [each for each in arguments if each["column"]]
    slots = {each["keyword"]: each for each in columns if each["keyword"]}
    free = [slot for slot in _SLOTS if slot not in slots]
    slots.update(zip(free, (each for each in columns if not each["keyword"]), strict=False))
    if len(slots) < len(columns) or "time" not in slots:
        raise failure("Surv takes one or two times and a status")
    times = [slots[slot] for slot in _SLOTS if slot in slots]
    status = times.pop() if len(times) > 1 and kind != "interval2" else None
    if any(map(_compared_with, times)):
        raise failure("only the status can be compared with a code")
    roles = ["lower", "upper"] if "interval" in kind else ["entry", "duration"][-len(times) :]
    request.status_kind = kind if kind in ("left", "interval") else "right"
    if len(times) != len(roles) or (request.status_kind != "right" and not status):
        raise failure(f"type={kind!r} takes other arguments")

    codes = _compared_with(status) if status else ()
    if (codes and request.failure_codes.values) or (request.groups and groups):
        raise LifetimeDataError(
            "The formula and event_value or by say the same thing twice. Keep one of them."
        )
    by_role = dict(zip(roles, times, strict=True)) | ({"event": status} if status else {})
    names = {role: argument["column"].strip("`") for role, argument in by_role.items()}
    request.assign(names)
    keywords: dict[str, Any] = {keyword_for(role): name for role, name in names.items()}
    if status and codes:
        negated = status["sign"] == "!"
        request.failure_codes = replace(request.failure_codes, values=codes, negated=negated)
        keywords["censored_value" if negated else "event_value"] = list(codes)
    if groups:
        request.groups = keywords["by"] = groups
    request.as_keywords = keywords if request.status_kind == "right" else {}


def _compared_with(argument: re.Match[str]) -> tuple[Any, ...]:
    """The codes in a comparison. In R, !x means x == 0."""
    if argument["negated"]:
        return (0,)
    written = re.findall(_CODE, argument["code"] or argument["codes"] or "")
    return tuple(code[1:-1] if code[0] in "\"'" else code.removesuffix("L") for code in written)


def _start_request(table: Table, options: DataOptions) -> Request:
    request = Request(table, options, notes=list(table.notes), failure_codes=failure_codes(options))
    request.assign({role: getattr(options, keyword_for(role)) for role in _NAMED_ROLES})
    return request
