"""A report's forecast: which units it is for, its tables, and what it assumes.

`hazard.forecast` simulates the failures of one fleet of units. Here each group is such a fleet, and
the failure modes of a group are competing risks on the same units. The limits for all the groups
together are quantiles of their counts, summed draw by draw.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from statsmodels_aging._typing import Array
from statsmodels_aging.caller import option
from statsmodels_aging.data.units import Running
from statsmodels_aging.errors import LifetimeDataError, NotTestableError, check_between
from statsmodels_aging.formatting import (
    counted,
    format_percent,
    format_rough,
    format_share,
    label_text,
    listing,
)
from statsmodels_aging.hazard.ages import AgeScale
from statsmodels_aging.hazard.fitted import N_DRAWS
from statsmodels_aging.hazard.forecast import Plan, Risk, predict
from statsmodels_aging.intake.cells import refuse, to_floats
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.intake.table import as_series
from statsmodels_aging.replacement.policy import by_label
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.topics import CLOCKS
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOTALS = ("group", "expected", "lower", "upper", "planned", "running", "beyond_data")
# With renewal, the work grows with the number of lives that fit in the horizon.
_MOST_LIVES = 100
_N_RISKIEST = 3
_WHOLE_UNITS = (
    "with modes a forecast replaces whole units, so give one age. For one mode's part, use "
    "report[mode].forecast"
)


@stored_as("forecast")
@dataclass(eq=False, repr=False)
class Forecast(Stored, ShownAsSummary):
    """The failures to come within a horizon, from ``report.forecast``.

    Attributes
    ----------
    totals : DataFrame
        For each `group` or mode: the `expected` failures, with the `lower` and `upper` limits of
        their count; the expected `planned` replacements; the units `running`; and `beyond_data`,
        the share of the failures at ages that the data do not cover. Modes share their units, and
        so repeat `planned` and `running`. A group that could not be tested has NaN.
    units : DataFrame
        Each running unit's `age` and `probability` of failing within the horizon, the riskiest
        first, with its `group`. A row stands for `count` units.
    overall : tuple of float
        The expected failures in all those groups together, and the limits of their count.
    horizon : float
    notes : list of str
        What the forecast assumes.
    """

    totals: pd.DataFrame
    units: pd.DataFrame
    overall: tuple[float, float, float]
    horizon: float
    notes: list[str]
    # The expected failures and their limits, from now to each part of the horizon.
    _path: Array
    _time_unit: str
    _period: str
    _level: str

    def summary(self) -> SummaryTable:
        """A statsmodels table, with ``as_text``, ``as_html`` and ``as_latex``."""
        totals = self.totals
        lead = [("Failures", f"{count_text(*self.overall)}, with {self._level} limits")]
        if totals["planned"].any() and len(totals) == 1:
            lead.append(("Planned", f"about {count_text(totals['planned'][0])} replacements"))
        lead.append(("Riskiest", "; ".join(self._riskiest())))
        columns = {
            "group": map(label_text, totals["group"]),
            "running": map(count_text, totals["running"]),
            "failures": map(count_text, totals["expected"], totals["lower"], totals["upper"]),
            **({"planned": map(count_text, totals["planned"])} if totals["planned"].any() else {}),
        }
        rows = list(zip(*columns.values(), strict=True)) if len(totals) > 1 else []
        headers = list(columns) if rows else None
        return SummaryTable(rows, f"Forecast for {self._period}", headers, self.notes, lead)

    def summary_frame(self) -> pd.DataFrame:
        """The `totals`, under the name that every other result has for its frame."""
        return self.totals.copy()

    def _riskiest(self) -> Iterator[str]:
        for at, age, probability, group, _ in self.units.head(_N_RISKIEST).itertuples():
            within = "" if group == ALL_UNITS else f", {label_text(group)}"
            chance = "over 99%" if probability > 0.99 else format_share(probability)
            chance += f", at age {format_rough(age)}"
            yield f"{self.units.index.name or 'row'} {at}{within} ({chance})"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The failures in all the groups together as they add up, with the limits of that count."""
        from statsmodels_aging.graphics.planning_plots import plot_forecast

        return plot_forecast(self, ax)


def count_text(count: float, *limits: float) -> str:
    """Such as "38 (26 to 51)", or "" for NaN. A small count keeps two digits."""
    if math.isnan(count):
        return ""
    text = f"{count:,.0f}" if count >= 10 else f"{round(count, 3):.2g}"
    return f"{text} ({limits[0]:,.0f} to {limits[1]:,.0f})" if limits else text


def forecast_of(
    groups: Sequence[GroupFindings],
    horizon: float,
    ages: Any,
    renew: bool,
    replace_at: Any,
    are_modes: bool = False,
) -> Forecast:
    """The forecast of `AgingReport.forecast`. Only groups that were tested have a hazard for it."""
    horizon = check_between("The horizon", horizon, 0)
    if not isinstance(renew, bool | np.bool_):
        raise ValueError(f"renew must be True or False; got {renew!r}.")
    fleets: dict[Hashable, list[GroupFindings]] = {}
    for group in groups:
        label = _without_mode(group.label) if are_modes else group.label
        fleets.setdefault(label, []).append(group)
    running = _running(fleets, ages)
    asked = by_label("replace_at", replace_at, list(fleets), _WHOLE_UNITS if are_modes else "")
    # Modes can each have their own age, but a whole unit is replaced at one.
    current = {
        label: {group.advice.current_age for group in modes if group.advice}
        for label, modes in fleets.items()
    }
    today = {label: min(ages) for label, ages in current.items() if len(ages) == 1}
    intervals = {
        label: check_between(option("replace_at"), age, 0)
        for label, age in (today | asked).items()
        if age is not None and age != math.inf
    }
    settings, scale = groups[0].settings, groups[0].ages
    rng = np.random.default_rng(settings.rng)
    limits = [settings.signif / 2, 1 - settings.signif / 2]

    totals: dict[Hashable, list[float]] = {}
    units, paths = [], []
    for label, present in running.items():
        modes = [group for group in fleets[label] if group.is_tested]
        blank = math.nan if present.nobs else 0
        totals |= {group.label: [*[blank] * 4, present.nobs, blank] for group in fleets[label]}
        if not (modes and present.nobs):
            continue
        risks = [Risk.of(g.design, g.fitted, present, rng.permutation(N_DRAWS)) for g in modes]
        plan = Plan(horizon, bool(renew), intervals.get(label, math.inf))
        _require_few_lives(risks, plan, scale)
        found = predict(risks, present, plan, rng)
        lower, upper = _quantiles(found.failures.sum(axis=2).T, limits)
        for m, mode in enumerate(modes):
            failures = found.expected[m], lower[m], upper[m]
            totals[mode.label] = [*failures, found.planned, present.nobs, found.unseen[m]]
        columns = {"probability": found.probability, "group": [label] * len(present.count)}
        units.append(present.age.to_frame("age").assign(**columns, count=present.count))
        paths.append(found.failures.sum(axis=0).cumsum(axis=1))
    if not paths:
        raise NotTestableError(f"There is too little to forecast from. {' '.join(groups[0].notes)}")

    table = pd.DataFrame([(g.label, *totals[g.label]) for g in groups], columns=list(_TOTALS))
    together = np.sum(paths, axis=0)
    path = np.vstack([together.mean(axis=0), _quantiles(together, limits)])
    notes = [
        _about_units(list(running.values()), ages is not None, groups),
        *_about_policy(groups[0], renew, intervals, running),
        *_about_hazard(groups, table),
    ]
    if any(len(ages) > 1 and label not in asked for label, ages in current.items()):
        notes.append(
            "Warning: Today's age is not the same for all the modes, so this leaves it out. "
            f"To replace whole units at one age, give it as {option('replace_at')}."
        )
    return Forecast(
        table,
        pd.concat(units).sort_values("probability", ascending=False, kind="stable"),
        (float(table["expected"].sum()), float(path[1, -1]), float(path[2, -1])),
        horizon,
        notes,
        path,
        scale.unit,
        f"the next {scale.given(horizon)}{'' if scale.unit else ' time units'}",
        format_percent(1 - settings.signif),
    )


def _quantiles(counts: Array, shares: Sequence[float]) -> Array:
    return np.quantile(counts, shares, axis=0, method="inverted_cdf")


def _without_mode(label: Hashable) -> Hashable:
    if not isinstance(label, tuple):
        return ALL_UNITS
    return label[:-1] if len(label) > 2 else label[0]


def _running(
    fleets: Mapping[Hashable, Sequence[GroupFindings]], ages: Any
) -> dict[Hashable, Running]:
    """Each group's units: those whose `ages` are given, or else its own."""
    given: dict[Hashable, Any] = dict.fromkeys(fleets, [] if ages is None else ages)
    if isinstance(ages, Mapping):
        given = by_label("ages", ages, list(fleets))
    elif ages is not None and len(fleets) > 1:
        raise ValueError(f"Give ages as a mapping from each group to its own: {listing(fleets)}.")
    running = {}
    for label, (group, *_) in fleets.items():
        listed = as_series(given.get(label, []), "ages")
        numbers = to_floats(listed, "ages")
        remedy = "Give the present age of each running unit."
        refuse(~(numbers >= 0) | np.isinf(numbers), listed, "ages", "has no valid age", remedy)
        own = Running(pd.Series(numbers, listed.index), np.ones(len(listed)))
        running[label] = group.running if ages is None and group.running else own
    if not any(units.nobs for units in running.values()):
        raise LifetimeDataError(
            "The data list no unit that is still running, so there is nothing to forecast. In "
            "Python, give each unit's present age, as in report.forecast(horizon, ages=[0, 0])."
        )
    return running


def _require_few_lives(risks: Sequence[Risk], plan: Plan, scale: AgeScale) -> None:
    until = np.array([plan.replace_at])
    life = min(risk.typical().hazard.time_lived(until).item() for risk in risks)
    if plan.renew and plan.horizon > _MOST_LIVES * life:
        raise ValueError(
            f"With renewal, the horizon can span at most {_MOST_LIVES} lives, of about "
            f"{scale.text(life)} each. Shorten it, and check its unit."
        )


def _about_units(
    running: Sequence[Running], are_given: bool, groups: Sequence[GroupFindings]
) -> str:
    count, removed = sum(each.nobs for each in running), sum(each.n_removed for each in running)
    text = f"This is for {counted(count, 'running unit')}"
    if are_given:
        like = f" and with {groups[0].adjustment.reference}" if groups[0].adjustment else ""
        return f"{text}, at the ages given{like}."
    text += ": all that were last seen working and are not known to have been removed."
    return text + (f" It leaves out {removed:,} that were removed." if removed else "")


def _about_policy(
    first: GroupFindings,
    renew: bool,
    intervals: Mapping[Hashable, float],
    running: Mapping[Hashable, Running],
) -> Iterator[str]:
    if renew:
        yield "Each unit that leaves is followed at once by a new one, which can fail too."
    else:
        yield f"Units that replace these are not counted. For that, pass {option('renew', True)}."
    given = first.ages.given
    if len(intervals) == len(running) and len(ages := set(intervals.values())) == 1:
        yield f"Working units are replaced at age {given(*ages)}."
    elif intervals:
        each = [f"{label_text(label)} at {given(age)}" for label, age in intervals.items()]
        which = "at their own ages" if len(intervals) == len(running) else "only in these groups"
        yield f"Working units are replaced {which}: {'; '.join(each)}."
    elif renew or first.advice:
        yield "No working unit is replaced."
    pairs = [(running[label], age) for label, age in intervals.items()]
    if overdue := int(sum(units.count[units.age >= age].sum() for units, age in pairs)):
        yield (
            f"{counted(overdue, 'unit has', 'units have')} reached that age already. Such units "
            "count as replaced at once, so check that they are still in service."
        )


def _about_hazard(groups: Sequence[GroupFindings], totals: pd.DataFrame) -> Iterator[str]:
    unseen = (totals["expected"] * totals["beyond_data"]).sum() / (totals["expected"].sum() or 1)
    if unseen := round(unseen, 6):
        yield (
            f"{format_share(unseen)} of these failures come at ages beyond the data, where the "
            "hazard is assumed to follow its trend."
        )
    else:
        yield "All these failures come at ages that the data cover."
    for clock in dict.fromkeys(g.clocks[0].clock for g in groups if g.is_not_age):
        yield (
            f"Warning: {CLOCKS[clock]} explains the trend, but the forecast goes by age alone. It "
            "assumes that units will fail as earlier ones did at the same age, so it is too low if "
            "things have become worse, and too high if they have improved."
        )
    if missing := totals["group"][totals["expected"].isna()].tolist():
        yield f"Left out, for too few failures to fit a hazard to: {listing(missing)}."
    for text in dict.fromkeys(note.text for group in groups for note in group.warnings):
        yield f"Warning: {text}"
