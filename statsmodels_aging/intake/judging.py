"""Every check of the rows as they were read against the rest of their table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from statsmodels_aging.intake.checks.hidden_covariates import is_outcome
from statsmodels_aging.intake.checks.possible_status import planned_reasons
from statsmodels_aging.intake.checks.repair_logs import downtime, one_clock
from statsmodels_aging.intake.checks.repeated_units import repeated_units
from statsmodels_aging.intake.checks.unused_columns import Reading, suspicions
from statsmodels_aging.intake.gathering import Gathered
from statsmodels_aging.intake.questions import ask
from statsmodels_aging.intake.rows import Rows
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.notes import Note


def judge(columns: Gathered, rows: Rows) -> tuple[list[Note], list[Glance]]:
    """The doubts about the reading, and the unused columns that may be covariates."""
    choice, glanced = columns.choice, columns.glance_rows
    questions, unused = list(choice.questions), choice.unused
    if not len(glanced):
        return ask(questions, choice.ignored), []
    numbers = {role: values[glanced] for role, values in rows.values.items()}
    if "upper" in numbers:
        numbers["lower"] = numbers.pop("duration")
    if "end" in columns.by_role and "start" not in columns.by_role:
        ends = pd.to_numeric(columns.by_role["end"].iloc[glanced], errors="coerce")
        numbers["end"] = ends.to_numpy(float, na_value=np.nan)
    keys = [key.iloc[glanced].to_numpy() for key in [*columns.groups, *columns.covariates]]
    reading = Reading(
        numbers, choice.names, keys[: len(columns.groups)], choice.picked, choice.trusted
    )

    questions += repeated_units(unused, reading) or one_clock(unused, reading)
    if "start" in columns.by_role:
        questions += downtime(columns.by_role["start"], rows.values["duration"], unused, reading)

    def unquestioned() -> list[Glance]:
        return [c for c in unused if not any(c.name in q.columns for q in questions)]

    if "event" in choice.names and "modes" not in choice.names and "upper" not in numbers:
        questions += planned_reasons(unquestioned(), numbers["event"] == 1)
    questions += suspicions(unquestioned(), replace(reading, groups=keys))
    # A questioned column of a few codes may well be a covariate, but one of ages is none.
    candidates = [c for c in unused if c.codes is not None or c in unquestioned()]
    covariates = [column for column in candidates if not is_outcome(column, numbers["event"])]
    return ask(questions, choice.ignored), covariates
