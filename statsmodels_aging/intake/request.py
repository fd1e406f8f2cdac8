"""What the arguments of a call ask for: a table, and a column or its name for each role."""

import io
import os
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.columns import keyword_for, option_for
from statsmodels_aging.intake.containers import as_frame, as_series, is_frame
from statsmodels_aging.intake.files import open_table
from statsmodels_aging.intake.notations import parse_formula
from statsmodels_aging.intake.status import FailureCodes
from statsmodels_aging.intake.survival_objects import is_scikit_survival, unpack
from statsmodels_aging.intake.table import Glance, Table
from statsmodels_aging.intake.words import names_censoring
from statsmodels_aging.notes import Note
from statsmodels_aging.options import LifetimeKeywords

# The roles that an option names. Any of the next says where the ages are, and any of the last
# which units failed.
NAMED_ROLES = (
    "duration", "event", "entry", "weights", "start", "end", "lower", "upper", "failures",
    "suspensions", "at_risk", "installed", "exposure",
)  # fmt: skip
AGE_ROLES = ("duration", "start", "lower", "upper", "failures", "at_risk", "at")
STATUS_ROLES = ("event", "lower", "upper", "failures", "at_risk", "all_failed")
RIVALS = (
    ("duration", "start"), ("duration", "lower"), ("start", "lower"), ("failures", "start"),
    ("failures", "lower"), ("failures", "weights"), ("failures", "modes"), ("at_risk", "event"),
    ("at_risk", "suspensions"), ("at_risk", "entry"), ("exposure", "event"),
    ("exposure", "suspensions"), ("exposure", "at_risk"), ("exposure", "entry"),
)  # fmt: skip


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


@dataclass
class Request:
    """How to read a table. The arguments start it, and `picking` completes it.

    Attributes
    ----------
    by_role : the values of each role, or the name of their column.
    sources : the columns from which a fitted model built its covariates.
    status_kind : R's type of a numeric status: "right", "left" or "interval".
    since : the date or reading at which a log begins, unless a column has it or each machine's
        watch `opens_at_first_row`.
    registered : the columns of a log's register that have a role, with a row for each machine.
    advises : whether advice on replacement is asked for, which some doubts alone concern.
    as_keywords : the options that would say what a formula or a name given by position did.
    picked, awaited : the roles whose columns were picked, and those that wait for an answer.
    unused : the columns without a role that are neither ignored nor asked about yet.
    is_settled : whether the ages and the status were named. Then no other column may get the
        table refused.
    is_trusted : the same, without counting modes as a status. Only then are the checks lenient.
    """

    table: Table
    options: DataOptions
    is_log: bool = False
    by_role: dict[str, Any] = field(default_factory=dict)
    groups: list[Any] = field(default_factory=list)
    covariates: list[Any] = field(default_factory=list)
    sources: list[Any] = field(default_factory=list)
    failure_codes: FailureCodes | None = None
    status_kind: str = "right"
    implied_effect: str = ""
    as_keywords: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    picked: list[str] = field(default_factory=list)
    awaited: set[str] = field(default_factory=set)
    unused: list[Glance] = field(default_factory=list)
    is_settled: bool = False
    is_trusted: bool = False
    since: Any = None
    opens_at_first_row: bool = False
    registered: dict[str, pd.Series] = field(default_factory=dict)
    advises: bool = False

    def assign(self, columns: Mapping[str, Any]) -> None:
        for role, value in columns.items():
            if value is not None and self.by_role.setdefault(role, value) is not value:
                raise LifetimeDataError(
                    f"The {role} values were given twice. Keep one: the argument, the column "
                    "name, or the formula or fitted object that already holds them."
                )

    def has(self, *roles: str) -> bool:
        """Whether any of these roles is filled or asked about. "all_failed" counts as one."""
        said = ["all_failed"] if self.options.all_failed else []
        return not {*self.by_role, *self.awaited, *said}.isdisjoint(roles)

    def is_name(self, value: Any) -> bool:
        is_tuple = isinstance(value, tuple) and value in self.table.names
        return bool(self.table.names) and (is_tuple or isinstance(value, str | int | np.integer))

    def name_of(self, value: Any) -> Hashable | None:
        """The table's column that was named, or passed as a Series."""
        if self.is_name(value):
            return self.table.find(value)
        name = getattr(value, "name", None)
        return name if name in self.table.names else None

    def name(self, role: str) -> Hashable | None:
        return self.name_of(self.by_role.get(role))

    def glance(self, role: str) -> Glance | None:
        return self.table.glance(self.name(role))

    @property
    def uses(self) -> dict[Hashable, str]:
        """The role of each column that has one."""
        given = [("adjust", key) for key in [*self.sources, *self.covariates]]
        given += [*(("by", key) for key in self.group_keys.values()), *self.by_role.items()]
        uses = {name: role for role, key in given if (name := self.name_of(key)) is not None}
        return uses | {column.name: role.split()[0] for role, column in self.registered.items()}

    @property
    def group_keys(self) -> dict[str, Any]:
        """The keys of `by` that are not in a register, under the roles "by 1", "by 2" and so on."""
        keys = {f"by {number}": key for number, key in enumerate(self.groups, 1)}
        return {role: key for role, key in keys.items() if role not in self.registered}

    @property
    def ignored(self) -> list[Hashable]:
        names = [] if self.options.ignore is None else self.options.ignore
        return list(map(self.table.find, names if pd.api.types.is_list_like(names) else [names]))

    @property
    def numeric(self) -> list[Glance]:
        return [column for column in self.unused if column.numbers is not None]

    def take(self, columns: Mapping[str, Glance]) -> None:
        self.by_role |= {role: column.name for role, column in columns.items()}
        self.picked += columns
        self.set_aside([column.name for column in columns.values()])

    def set_aside(self, names: Collection[Hashable]) -> None:
        self.unused = [column for column in self.unused if column.name not in names]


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
