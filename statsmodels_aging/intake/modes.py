"""Failure modes, and groups that are really failure modes."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.data.recorded import Recorded
from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.checks.spellings import near_twins
from statsmodels_aging.intake.columns import MISSING_WORDS, UNKNOWN_WORDS, option_for, title
from statsmodels_aging.intake.status import FailureCodes, planned_doubt, require_codes, to_failures
from statsmodels_aging.intake.status_words import CENSORING_WORDS, code_of
from statsmodels_aging.notes import WARNING, Note

NO_LABEL = "(no label)"
_RUNNING = (CENSORING_WORDS | MISSING_WORDS | {0.0, "none", "no", "ok"}) - UNKNOWN_WORDS
_MOST_MODES = 200
# Fewer survivors than this may stand apart from the failures by chance.
_LEAST_SURVIVORS = 3


def means_running(label: Hashable, others: Sequence[Hashable]) -> bool:
    code = code_of(label)
    # Among modes A, B and C, the C is a mode too.
    lettered = sum(len(str(other).strip()) == 1 and str(other).isalpha() for other in others) > 2
    is_letter = isinstance(code, str) and code.isalpha() and len(code) == 1
    return label == NO_LABEL or (code in _RUNNING and not (is_letter and lettered))


def share_codes(
    by_role: Mapping[str, pd.Series], codes: FailureCodes | None
) -> tuple[FailureCodes | None, FailureCodes | None]:
    """The codes for the status, and those for the modes: each goes to a column that holds it."""
    if codes is None or "modes" not in by_role:
        return codes, None
    if "event" not in by_role:
        return None, codes
    statuses, labels = (set(map(code_of, by_role[r].dropna().unique())) for r in ("event", "modes"))

    def share(for_modes: bool) -> FailureCodes | None:
        values, censored = (
            tuple(v for v in given if (code_of(v) in labels - statuses) == for_modes)
            for given in (codes.values, codes.censored)
        )
        return FailureCodes(values, codes.negated, censored) if values or censored else None

    return share(False), share(True)


def read_modes(
    column: pd.Series, failed: Array | None, codes: FailureCodes | None, notes: list[Note]
) -> tuple[Array, Array, list[Hashable]]:
    """Each row's status and the position of its mode, and the modes. `failed` is any status."""
    positions, labels = pd.factorize(column.map(lambda v: v.strip() if isinstance(v, str) else v))
    labels = list(labels)
    running = np.array([means_running(label, labels) for label in labels] + [True])[positions]
    broken = np.array([code_of(label) in UNKNOWN_WORDS for label in labels] + [False])
    codes, has_status = codes or FailureCodes(), failed is not None
    found = {code_of(label): label for label in labels}
    censored = require_codes(column, found, codes.censored, "censored_value")
    removed = np.array([code_of(label) in censored for label in labels] + [False])[positions]
    if codes.values:
        named_failures = to_failures(column, codes, notes)
        # A failure whose mode is blank stays one if its status says so.
        failed = (
            named_failures
            if failed is None
            else failed * np.where(running | broken[positions], 1, named_failures)
        )
    elif failed is None:
        failed = np.where(broken[positions], np.nan, ~running)
        if words := [v for v in labels if means_running(v, labels) and str(v)]:
            notes.append(
                Note("running modes", f"These modes count as still running: {listing(words)}.")
            )
    elif named := np.count_nonzero((failed == 0) & ~running & ~removed & ~broken[positions]):
        notes.append(
            Note(
                "modes of survivors",
                f"{named:,} row(s) name a mode, but count as running because of their status.",
            )
        )

    failed = np.where(removed, 0, failed)
    unlabeled = broken[positions] | running & ((positions < 0) | has_status | (not codes.values))
    positions = np.where(unlabeled, len(labels), positions)
    used = np.unique(positions[failed == 1]).tolist()
    names = [*labels, NO_LABEL]
    used.sort(key=lambda i: (i == len(labels), isinstance(names[i], str), names[i]))
    if not 0 < len(used) <= _MOST_MODES:
        raise LifetimeDataError(
            f"{title(column, 'modes')} names {len(used):,} failure modes, but from 1 to "
            f"{_MOST_MODES} are needed. Name the column that says how each unit failed."
        )
    if not codes.values:
        notes += planned_doubt(column, [names[i] for i in used], codes.censored)
    if twins := near_twins(column.name or "modes", [names[i] for i in used]):
        notes.append(Note("twin modes", twins, WARNING))
    rank = np.full(len(names), -1)
    rank[used] = np.arange(len(used))
    return failed, rank[positions], [names[i] for i in used]


def split_by_outcome(
    name: str, labels: Sequence[Hashable], groups: Sequence[Recorded]
) -> tuple[str, bool]:
    """A warning if the groups were formed by how the units ended, and whether that is evident."""
    running = [means_running(label, labels) for label in labels]
    # A word such as "running" among the labels, while every unit is taken as failed.
    spelled = any(len(str(label)) > 1 and code_of(label) in CENSORING_WORDS for label in labels)
    misread = spelled and not any(group.n_censored for group in groups)
    survivors = sum(group.n_censored for group in groups)
    apart = not any(group.n_censored and group.n_events for group in groups)
    if not misread and not (
        apart and survivors >= _LEAST_SURVIVORS and any(group.n_events for group in groups)
    ):
        return "", False
    evident = misread or running == [not group.n_events for group in groups]
    return (
        f"The groups of {name!r} part the units still running from those that failed, as failure "
        "modes do. A group then lacks its survivors, which alone looks like aging. For a verdict "
        f"on each mode, use {option_for('modes')} in place of {option_for('by')}."
    ), evident
