"""Failure modes: the way in which each unit failed, or a word that says that it has not."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.cells import factorize
from statsmodels_aging.intake.columns import refuse, title
from statsmodels_aging.intake.status import FailureCodes, planned_doubt, require_codes, to_failures
from statsmodels_aging.intake.words import MISSING, UNKNOWN, WORDS, code_of
from statsmodels_aging.notes import Note

NO_LABEL = "(no label)"
_RUNNING = (WORDS["running"] | MISSING | {0.0, "none", "no", "ok"}) - UNKNOWN
_MOST_MODES = 200


def means_running(label: Hashable, others: Sequence[Hashable]) -> bool:
    code = code_of(label)
    # Among modes A, B and C, the C is a mode too.
    lettered = sum(len(str(other).strip()) == 1 and str(other).isalpha() for other in others) > 2
    is_letter = isinstance(code, str) and code.isalpha() and len(code) == 1
    return label == NO_LABEL or (code in _RUNNING and not (is_letter and lettered))


def share_codes(
    columns: Mapping[str, pd.Series], codes: FailureCodes | None
) -> tuple[FailureCodes | None, FailureCodes | None]:
    """The codes for the status, and those for the modes: each goes to a column that holds it."""
    if codes is None or "modes" not in columns:
        return codes, None
    if "event" not in columns:
        return codes if codes.planned else None, codes
    statuses, labels = (set(map(code_of, columns[r].dropna().unique())) for r in ("event", "modes"))

    def share(for_modes: bool) -> FailureCodes | None:
        values, censored = (
            tuple(v for v in given if (code_of(v) in labels - statuses) == for_modes)
            for given in (codes.values, codes.censored)
        )
        planned = () if for_modes else codes.planned
        shared = FailureCodes(values, codes.negated, censored, planned)
        return shared if values or censored or planned else None

    return share(False), share(True)


def failures_by_mode(
    column: pd.Series, status: Array | None, codes: FailureCodes | None, notes: list[Note]
) -> Array:
    """As `to_failures`, from the modes and any `status`. A failure may have a blank mode."""
    positions, labels = factorize(column, "modes")
    codes, found = codes or FailureCodes(), {code_of(label): label for label in labels}
    censored = require_codes(column, found, codes.censored, "censored_value")
    running = np.array([*(means_running(label, labels) for label in labels), True])[positions]
    unknown = np.array([*(code_of(label) in UNKNOWN for label in labels), False])[positions]
    removed = np.array([*(code_of(label) in censored for label in labels), False])[positions]
    if codes.values:
        named = to_failures(column, codes, notes)
        status = named if status is None else status * np.where(running | unknown, 1, named)
    elif status is None:
        status = np.where(unknown, np.nan, ~running)
        if spelled := [label for label in labels if means_running(label, labels) and str(label)]:
            text = f"These modes count as still running: {listing(spelled)}."
            notes.append(Note("running modes", text))
    elif count := np.count_nonzero((status == 0) & ~running & ~removed & ~unknown):
        text = f"{count:,} row(s) name a mode, but count as running because of their status."
        notes.append(Note("modes of survivors", text))
    return np.where(removed, 0, status)


def number_modes(
    column: pd.Series, failed: Array, planned: Array, codes: FailureCodes | None, notes: list[Note]
) -> tuple[Array, list[Hashable]]:
    """Each row's position among the modes that failed or were replaced, and those in order."""
    positions, spelled = factorize(column)
    stripped = [label.strip() if isinstance(label, str) else label for label in spelled]
    merged, labels = factorize(pd.Series(stripped, dtype=object))
    positions = np.append(merged, -1)[positions]
    codes = codes or FailureCodes()
    named = [] if codes.negated else list(map(code_of, codes.values))
    for i, label in enumerate(labels):
        if code_of(label) not in named and (
            means_running(label, labels) or code_of(label) in UNKNOWN
        ):
            positions[positions == i] = -1
    remedy = "Name the part that it renewed, with a row for each if there were several."
    refuse(planned & (positions < 0), column, "modes", "is blank for planned work", remedy)
    used = np.unique(positions[failed | planned]).tolist()
    names = [*labels, NO_LABEL]
    used.sort(key=lambda i: (i < 0, isinstance(names[i], str), names[i]))
    if not 0 < len(used) <= _MOST_MODES:
        raise LifetimeDataError(
            f"{title(column, 'modes')} names {len(used):,} failure modes, but from 1 to "
            f"{_MOST_MODES} are needed. Name the column that says how each unit failed."
        )
    modes = [names[i] for i in used]
    if not codes.values:
        notes += planned_doubt(column, modes, codes.censored)
    rank = np.full(len(names), -1)
    rank[used] = np.arange(len(used))
    return rank[positions], modes
