"""What a call asks for: a table, and a column or its name for each role."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging.caller import option
from statsmodels_aging.declaring import Values
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.status import FailureCodes
from statsmodels_aging.intake.table import Glance, Table
from statsmodels_aging.notes import Note
from statsmodels_aging.options import LifetimeKeywords

# Any of these roles says where the ages are, and any of the next which units failed.
AGE_ROLES = ("duration", "start", "lower", "upper", "failures", "at_risk", "at")
STATUS_ROLES = ("event", "lower", "upper", "failures", "at_risk", "all_failed")
# These roles cannot be used together.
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
    failure_codes: FailureCodes = field(default_factory=FailureCodes)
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

    def settle(self) -> None:
        """Take the roles that are filled now as named by the user."""
        self.is_trusted = self.has(*AGE_ROLES) and self.has(*STATUS_ROLES)
        self.is_settled = self.is_trusted or (self.has(*AGE_ROLES) and self.has("modes"))

    def set_aside(self, names: Collection[Hashable]) -> None:
        self.unused = [column for column in self.unused if column.name not in names]
