"""The role of each of a table's columns: as named, as picked, or still to be asked about."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.checks.possible_status import missing_status, unclear_codes
from statsmodels_aging.intake.checks.repeated_units import repeated_units
from statsmodels_aging.intake.checks.unused_columns import Reading, suspicions
from statsmodels_aging.intake.columns import option_for, plain
from statsmodels_aging.intake.notations import plus_marks
from statsmodels_aging.intake.options import DataOptions
from statsmodels_aging.intake.picking import describes_itself, pick_columns
from statsmodels_aging.intake.picking.stset import VARIABLES, is_stset
from statsmodels_aging.intake.possible_readings import A_DATE
from statsmodels_aging.intake.questions import STOP, Answer, Question, ask
from statsmodels_aging.intake.request import Request, is_name
from statsmodels_aging.intake.roles import AGE_ROLES, is_settled
from statsmodels_aging.intake.table import Glance, Table


@dataclass
class Choice:
    """`names` has the column of each role in use, or None if the values came from elsewhere.

    `uses` has the role of each column. The reading is `trusted` if its ages and status were named.
    """

    names: dict[str, Hashable] = field(default_factory=dict)
    uses: dict[Hashable, str] = field(default_factory=dict)
    picked: tuple[str, ...] = ()
    trusted: bool = True
    ignored: list[Hashable] = field(default_factory=list)
    unused: list[Glance] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def choose_columns(table: Table, request: Request, options: DataOptions) -> Choice:
    """Complete the request with the picked columns, or raise one error with every question."""
    given = {role: _name_in(table, value) for role, value in request.by_role.items()}
    said = {
        "all_failed": options.all_failed,
        "as_of": options.as_of is not None,
        "nan_policy": options.nan_policy == "omit",
        "event_value": request.failure_codes,
        "adjust": request.covariates,
    }
    given |= dict.fromkeys(name for name, value in said.items() if value)
    choice = Choice(given, ignored=_ignored(options.ignore, table), trusted=is_settled(given))
    known, picks = set(given), table.is_file or not given.keys() & AGE_ROLES
    if picks and not table.is_file and len(table.names) == 1:
        picked: dict[str, Hashable] = {"duration": table.names[0]}
    elif picks and not table.is_file and not describes_itself(table):
        raise LifetimeDataError(
            f"Name the frame's columns with {option_for('duration')}, and {option_for('event')} "
            "if any unit is censored. By position, give both, as in (frame, 'time', 'status'): a "
            "single name after the frame is taken as the status. Its columns are: "
            f"{listing(table.names, 20)}."
        )
    elif picks:
        taken = {*_uses(table, request), *choice.ignored}
        # The dates of installation may well be the starts too.
        if (installed := table.glance(given.get("installed"))) and installed.is_dates:
            taken.discard(installed.name)
        picker = pick_columns(table, given, taken)
        picked, known = picker.picked, picker.known
        choice.questions, choice.trusted = picker.questions, picker.trusted
    else:
        picked = {}
    request.by_role |= picked
    choice.names, choice.picked, choice.uses = given | picked, tuple(picked), _uses(table, request)

    aside = {*choice.uses, *choice.ignored, *(n for q in choice.questions for n in q.columns)}
    # Beside other lives, stset's variables are no surprise.
    if is_stset(table) and choice.names.get("duration") != VARIABLES["duration"]:
        aside |= set(VARIABLES.values())
    choice.unused = [column for column in table.glances if column.name not in aside]
    choice.questions += _about_the_status(table, choice, known, picks, request)
    if any(question.weight == STOP for question in choice.questions):
        ask([*choice.questions, *_further_questions(table, choice)], choice.ignored)
    return choice


def _name_in(table: Table, value: Any) -> Hashable | None:
    """The table's column that was named, or passed as a Series."""
    if is_name(value, table):
        return table.find(value)
    name = getattr(value, "name", None)
    return table.find(name) if name is not None and name in table.names else None


def _ignored(names: Any, table: Table) -> list[Hashable]:
    names = [] if names is None else list(names) if pd.api.types.is_list_like(names) else [names]
    return [table.find(name) for name in names]


def _uses(table: Table, request: Request) -> dict[Hashable, str]:
    offers = [
        *(("adjust", key) for key in [*request.sources, *request.covariates]),
        *(("by", key) for key in request.groups),
        *request.by_role.items(),
    ]
    return {name: role for role, value in offers if (name := _name_in(table, value)) is not None}


def _about_the_status(
    table: Table, choice: Choice, known: set[str], picks: bool, request: Request
) -> list[Question]:
    ages = table.glance(choice.names.get("duration"))
    if ages is not None and plus_marks(ages.whole).any():
        known = known | {"event"}
    if not is_name(request.by_role.get("event"), table):
        return missing_status(choice.unused, known, picks)
    status = table.glance(choice.names["event"])
    if status is None or request.failure_codes or request.status_kind != "right":
        return []
    picked = "event" in choice.picked
    # A named status with unclear codes has its own error, so it only joins other questions.
    if not picked and not choice.questions and plain(status.name) != "c":
        return []
    return unclear_codes(status, set(map(plain, table.names)), picked)


def _further_questions(table: Table, choice: Choice) -> list[Question]:
    """What would come up next, as far as that shows before the rows are read."""
    questions = []
    end = table.glance(choice.names.get("end"))
    if end is not None and end.blank.any() and "as_of" not in choice.names:
        answer = Answer("those units were running on the date of the data", {"as_of": A_DATE})
        questions.append(Question("open ends", f"The column {end.name!r} has blanks.", [answer]))
    ages = table.glance(choice.names.get("duration"))
    if ages and ages.numbers is not None and not choice.names.keys() & {"entry", "failures"}:
        asked = {name for question in choice.questions for name in question.columns}
        unused = [column for column in choice.unused if column.name not in asked]
        keys = [c.values.to_numpy() for c in table.glances if choice.uses.get(c.name) == "by"]
        reading = Reading(
            {"duration": ages.numbers}, choice.names, keys, choice.picked, choice.trusted
        )
        questions += [*repeated_units(unused, reading), *suspicions(unused, reading)]
    return questions
