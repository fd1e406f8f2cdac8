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
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.declaring import declared
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import cells
from statsmodels_aging.intake.cells import (
    refuse,
)
from statsmodels_aging.intake.files import open_table
from statsmodels_aging.intake.log import (
    FIRST_ROW,
    LogOptions,
)
from statsmodels_aging.intake.own_call import keyword_for, option_for
from statsmodels_aging.intake.request import (
    AGE_ROLES,
    NAMED_ROLES,
    RIVALS,
    DataOptions,
    Request,
)
from statsmodels_aging.intake.status import FailureCodes
from statsmodels_aging.intake.survival_objects import is_scikit_survival, unpack
from statsmodels_aging.intake.table import Table, as_frame, as_series, is_frame
from statsmodels_aging.intake.words import names_censoring
from statsmodels_aging.options import LifetimeKeywords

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
_GROUPS = re.compile(rf"\s*(?:~\s*(?:1|(?P<names>{_NAME}(?:\s*\+\s*{_NAME})*))\s*)?")
_SLOTS = ("time", "time2", "event")
_FORMS = (
    'Write "Surv(time, status)", "Surv(time, status == 2)", "Surv(start, stop, status)" or '
    "\"Surv(left, right, type='interval2')\", with "
    'backticks around unusual names and "~ a + b" for groups. Compute anything else as a column.'
)


def start_request(
    table: Table, options: DataOptions, planned_value: Any = None, is_log: bool = False
) -> Request:
    """The part of a request that the options of lives and of logs have in common."""
    request = Request(table, options, is_log, notes=list(table.notes))
    request.assign({role: getattr(options, keyword_for(role)) for role in NAMED_ROLES})
    codes = options.event_value, options.censored_value, planned_value
    if any(code is not None for code in codes):
        request.failure_codes = FailureCodes.of(*codes)
    return request


def request_for_lives(
    durations: Any, event_observed: Any, options: DataOptions, by: Any, modes: Any
) -> Request:
    source = options.data
    if _is_table(durations, beside_data=source is not None):
        if source is not None:
            raise LifetimeDataError("Two frames were given. Pass one, as data or first.")
        source, durations = durations, None
    request = start_request(as_table(source, options.file_options), options)
    request.groups, request.covariates = as_keys(by, request), as_keys(options.adjust, request)
    request.assign({"event": event_observed, "entry": options.entry, "weights": options.weights})
    request.assign({"lower": options.lower_bound, "upper": options.upper_bound, "modes": modes})
    if isinstance(durations, str) and source is None:
        raise LifetimeDataError(
            f"The text {durations[:80]!r} was given without data, and names no file. Pass "
            "data=frame with a formula or column name, or check the path."
        )
    if isinstance(durations, str) and "(" in durations and durations not in request.table.names:
        _assign_formula(request, durations)
    elif found := unpack(durations, request.table):
        request.assign(found.by_role)
        request.covariates += found.covariates
        request.sources, request.implied_effect = found.sources, found.implied_effect
        request.notes += found.notes
        if found.event_value and options.event_value is None:
            request.failure_codes = FailureCodes.of(found.event_value, options.censored_value)
    else:
        request.assign({"duration": durations})
        by_position = {"duration_col": durations, "event_col": event_observed}
        if all(value is None or request.is_name(value) for value in by_position.values()):
            request.as_keywords = {
                key: name for key, name in by_position.items() if name is not None
            }
    _check(request, has_table=source is not None)
    return request


def _assign_formula(request: Request, text: str) -> None:
    formula, options = parse_formula(text), request.options
    codes = formula.failure_codes
    if (codes and options.event_value is not None) or (request.groups and formula.groups):
        raise LifetimeDataError(
            "The formula and event_value or by say the same thing twice. Keep one of them."
        )
    request.assign(formula.columns)
    request.groups, request.status_kind = request.groups or formula.groups, formula.status_kind
    keywords: dict[str, Any] = {keyword_for(role): name for role, name in formula.columns.items()}
    if codes:
        censored = request.failure_codes.censored if request.failure_codes else ()
        request.failure_codes = replace(codes, censored=censored)
        keywords["censored_value" if codes.negated else "event_value"] = list(codes.values)
    if formula.status_kind == "right":
        request.as_keywords = keywords | ({"by": formula.groups} if formula.groups else {})


def _check(request: Request, has_table: bool) -> None:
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


def as_table(source: Any, file_options: Mapping[str, Any] | None) -> Table:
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


def as_keys(given: Any, request: Request) -> list[Any]:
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


def request_for_log(data: Any, options: LogOptions, by: Any = None, modes: Any = None) -> Request:
    """The options that lives have too are read in the same way."""
    shared = declared(LifetimeKeywords).keys() & vars(options)
    reading = DataOptions(**{name: getattr(options, name) for name in shared})
    table, register = _tables(data, options)
    request = start_request(table, reading, options.planned_value, is_log=True)
    request.assign({"unit": options.unit, "at": options.at, "modes": modes})
    request.groups = as_keys(by, request)
    since = options.since if isinstance(options.since, str) else None
    if since and (since in table.names or (register and since in register.names)):
        request.assign({"since": since})
    elif since == FIRST_ROW:
        request.opens_at_first_row = True
    else:
        request.since = options.since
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
    layout = dict(options.file_options or {})
    if options.register is None:
        return as_table(data, layout), None
    of_frames = {"dayfirst": layout.get("dayfirst")}
    is_only_file = is_frame(data) and not is_frame(options.register)
    table = as_table(data, of_frames if is_only_file else layout)
    if not is_only_file:
        layout.pop("sheet", None)
    try:
        return table, as_table(
            options.register, of_frames if is_frame(options.register) else layout
        )
    except LifetimeDataError as error:
        raise LifetimeDataError(f"The register cannot be read. {error}") from None


def _look_up(request: Request, register: Table) -> None:
    """Move the roles that describe a machine to the register, if it has their columns."""

    def is_in(table: Table, name: Any) -> bool:
        return request.is_name(name) and table.has(name)

    log, unit = request.table, request.by_role["unit"]
    groups = request.group_keys
    for role, name in (request.by_role | groups).items():
        if role == "unit" and not is_in(register, name):
            raise LifetimeDataError(
                f"The register has no column {unit!r}, which names the machines. Rename one of its "
                f"columns to that: {listing(register.names, 20)}."
            )
        is_of_machines = role in _BOUNDS or role in groups or role == "unit"
        if is_of_machines and is_in(register, name):
            column = register.column(name) if role in _BOUNDS else register.labels(name)
            request.registered[role] = as_series(column, role)
        elif request.is_name(name) and not is_in(log, name):
            others = f", and the register's are: {listing(register.names, 20)}" * is_of_machines
            raise LifetimeDataError(
                f"There is no column {name!r} for {option_for(role.split()[0])}. The log's columns "
                f"are: {listing(log.names, 20)}{others}."
            )
    request.notes += register.notes
    for role in request.registered.keys() & _BOUNDS:
        column = request.registered[role]
        refuse(cells.unknown_cells(column), column, role, "is unknown", "Fill in the register.")
        del request.by_role[role]


@dataclass(frozen=True)
class Formula:
    """`columns` are names by role, and `status_kind` is R's type for a numeric status."""

    columns: dict[str, str]
    status_kind: str
    failure_codes: FailureCodes | None
    groups: list[str]


def parse_formula(text: str) -> Formula:
    def failure(reason: str) -> LifetimeDataError:
        return LifetimeDataError(f"Cannot read the formula {text[:200]!r}: {reason}. {_FORMS}")

    def match(pattern: re.Pattern[str], position: int, to_the_end: bool = False) -> re.Match[str]:
        if found := (pattern.fullmatch if to_the_end else pattern.match)(text, position):
            return found
        raise failure(f"it cannot go on with {text[position:].strip()[:20]!r}")

    arguments = [match(_ARGUMENT, match(_OPENING, 0).end())]
    while arguments[-1]["follows"] == ",":
        arguments.append(match(_ARGUMENT, arguments[-1].end()))
    groups = re.findall(_NAME, match(_GROUPS, arguments[-1].end(), True)["names"] or "")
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
    if any(map(_failure_codes, times)):
        raise failure("only the status can be compared with a code")
    roles = ["lower", "upper"] if "interval" in kind else ["entry", "duration"][-len(times) :]
    needs_status = kind in ("left", "interval")
    if len(times) != len(roles) or (needs_status and not status):
        raise failure(f"type={kind!r} takes other arguments")
    by_role = dict(zip(roles, times, strict=True)) | ({"event": status} if status else {})
    return Formula(
        {role: argument["column"].strip("`") for role, argument in by_role.items()},
        kind if needs_status else "right",
        _failure_codes(status) if status else None,
        [name.strip("`") for name in groups],
    )


def _failure_codes(argument: re.Match[str]) -> FailureCodes | None:
    if argument["negated"]:
        return FailureCodes((0,))
    written = re.findall(_CODE, argument["code"] or argument["codes"] or "")
    codes = tuple(code[1:-1] if code[0] in "\"'" else code.removesuffix("L") for code in written)
    return FailureCodes(codes, negated=argument["sign"] == "!") if codes else None
