"""Where the ages are: in one column, between two dates, between bounds, or in a life table."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations

import numpy as np
import pandas as pd

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake import words
from statsmodels_aging.intake.own_call import A_COLUMN, A_DATE, as_typed
from statsmodels_aging.intake.questions import STOP, Offer, Question, as_bounds, as_log
from statsmodels_aging.intake.request import STATUS_ROLES, Request
from statsmodels_aging.intake.table import Glance
from statsmodels_aging.intake.timeline import days_of
from statsmodels_aging.intake.words import WORDS, says
from statsmodels_aging.notes import DOUBT

_BOUND_WORDS = (("lower", "upper"), ("left", "right"), ("l", "r"), ("lb", "ub"))
_DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365 / 12, "years": 365}
# More answers than these would hide the message.
_MOST_OFFERED, _MOST_SPANS = 8, 3
# Fewer rows than this show no pattern.
_LEAST_ROWS = 8
# Lives differ by far more than this share of the shortest. Serial numbers need not.
_NARROW = 0.2
# A count of days within a month, or less, is small.
_SMALL_COUNT = 31
# Any true age, even in miles, has at least this rank correlation with the time between its dates.
_LEAST_AGREEMENT = 0.3
# Serial numbers skip a few, so this share of equal steps is enough.
_EVEN = 0.75
# Rows are periods between inspections if this share of them start where another ends.
_MOST_ROWS = 0.8

Columns = dict[str, Glance]


def _one_each(columns: Sequence[Glance], **tests: Callable[[object], object]) -> Columns:
    """For each role, the one column whose name passes its test. Nothing, unless all have one."""
    found = {role: [c for c in columns if test(c.name)] for role, test in tests.items()}
    chosen = {role: fitting[0] for role, fitting in found.items() if len(fitting) == 1}
    return chosen if len(set(chosen.values())) == len(tests) else {}


def _not_serials(columns: Sequence[Glance]) -> list[Glance]:
    tests = words.names_serial, words.names_individual
    return [column for column in columns if not any(test(column.name) for test in tests)]


def _holds_counts(column: Glance) -> bool:
    """Whether a life table's column holds numbers of units, and not ages."""
    return bool(column.is_whole or column.blank.all()) and not says(column.name, "time")


def life_table(request: Request) -> Columns:
    """The columns of failures and of either suspensions or units at risk, if there are such."""
    numeric = request.numeric
    pair = _one_each(numeric, failures=words.names_failures, suspensions=words.names_censoring)
    flags = [column.is_flag for column in pair.values()]
    if pair and not all(flags) and not request.has("failures", "at_risk"):
        if len(_not_serials(numeric)) > 2 or request.has("duration"):
            if all(_holds_counts(c) and not c.numbers_the_rows for c in pair.values()):
                return pair
        elif not any(flags):
            return pair
    tests = {"failures": words.names_failures, "at_risk": words.names_at_risk}
    wanted = {role: test for role, test in tests.items() if not request.has(role)}
    pair = _one_each(list(filter(_holds_counts, numeric)), **wanted)
    # A flag called at_risk beside a status is no life table.
    return {} if "at_risk" in pair and pair["at_risk"].is_flag else pair


def exposure_table(request: Request) -> Iterator[Question]:
    """Ask about counts of failures beside two times, of which the greater is the time at risk."""
    # A status has no code above 2.
    counts = [c for c in request.numeric if _holds_counts(c) and np.any(c.filled_numbers > 2)]
    counts = [column for column in counts if words.names_failures(column.name)]
    times = [c for c in request.numeric if says(c.name, "time", "age", "exposure")]
    times.sort(key=lambda column: column.filled_numbers.sum())
    named = request.glance("duration")
    is_read = request.has(*STATUS_ROLES, "modes") or life_table(request)
    if is_read or len(counts) != 1 or len(times) + bool(named) < 2:
        return
    failures, ages, exposure = counts[0].name, (named or times[0]).name, times[-1].name
    options = {"duration_col": ages, "failures_col": failures, "exposure_col": exposure}
    days = [_DAYS_IN.get(words.unit_named_in(name), 0) for name in (ages, exposure)]
    if all(days) and days[0] != days[1]:
        options["exposure_scale"] = as_typed(days[0] / days[1])
    if not named:
        request.awaited |= {"duration", "failures"}
    answer = Offer(f"{exposure!r} is the time at risk in each band of age", options)
    finding = f"The column {failures!r} counts failures, as in an exposure table."
    yield Question("exposure", finding, [answer], DOUBT if named else STOP, (failures, exposure))


def counts_by_age(request: Request) -> bool:
    """Whether a life table's columns are counts, which need a column of ages."""
    pair = request.glance("failures"), request.glance("suspensions")
    counted = all(column and _holds_counts(column) for column in pair)
    others = [column for column in _not_serials(request.numeric) if not column.is_flag]
    has_ages = any(np.mean(pd.Series(column.numbers) < 0) <= 0.5 for column in others)
    return request.has("at_risk") or (counted and has_ages)


def named_bounds(request: Request) -> Columns:
    """Two columns whose names say that failures lie between them."""
    numeric = request.numeric
    for first, second in _BOUND_WORDS:
        pair = _one_each(numeric, lower=_has_word(first), upper=_has_word(second))
        # "Left pressure" and "right pressure" are no ages.
        rest = {word for column in pair.values() for word in words.words_of(column.name)}
        rivals = [c for c in numeric if c not in pair.values() and words.names_time(c.name)]
        if pair and not rivals and rest <= {first, second, "bound", "age", "limit", *WORDS["time"]}:
            return pair

    def last_seen(name: object) -> bool:
        return words.plain(name).startswith("last inspect")

    return _one_each(numeric, lower=last_seen, upper=lambda n: words.names_time(n) > last_seen(n))


def _has_word(word: str) -> Callable[[object], bool]:
    return lambda name: word in words.words_of(name)


def _start_and_end(columns: Sequence[Glance]) -> list[Glance]:
    pair = _one_each(
        columns, start=lambda n: says(n, "start"), end=lambda n: says(n, "end") > says(n, "start")
    )
    return list(pair.values())


def pick_bounds(request: Request) -> Iterator[Question]:
    """Take or ask about bounds. A start and an end count if one is open or the status says so."""
    if named := named_bounds(request):
        request.take(named)
        return
    statuses = [column for column in request.unused if column.is_status]
    says_so = any(column.codes & WORDS["inspected"] for column in statuses)
    pair = _start_and_end(request.numeric) or (_not_serials(request.numeric) if says_so else [])
    if len(pair) != 2:
        yield from _open_ended(request)
        return
    lower, upper = pair
    is_open = any(column.text.isin(words.OPEN_ENDS).any() for column in pair)
    later = lower.filled_numbers[lower.filled_numbers > 0]
    are_periods = len(later) > 0 and np.isin(later, upper.filled_numbers).mean() > _MOST_ROWS
    if says_so or is_open or (words.plain(upper.name) == "to" and upper.blank.any()):
        request.take({"lower": lower, "upper": upper})
    elif upper.blank.any() or (are_periods and not statuses and not request.has("event")):
        request.awaited.add("lower")
        finding = f"The columns {lower.name!r} and {upper.name!r} can be read in several ways."
        yield Question("two ages", finding, _two_ages(lower, upper), STOP, (lower.name, upper.name))


def _never_exceeds(low: Glance, high: Glance) -> bool:
    """Whether two columns can be the younger and the older of two ages."""
    ages = pd.Series(low.numbers)
    return not (low.is_flag or np.any((ages < 0) | (ages > pd.Series(high.numbers))))


def _open_ended(request: Request) -> Iterator[Question]:
    """Ask about a column with infinite values, which can only be an upper bound."""
    for upper in request.numeric:
        below = [c for c in request.numeric if c is not upper and _never_exceeds(c, upper)]
        if below and np.isposinf(upper.filled_numbers).any():
            request.awaited.add("lower")
            below.sort(key=lambda column: -column.filled_numbers.sum())
            finding = f"The column {upper.name!r} has infinite values, as an upper bound has."
            answers = [as_bounds(lower.name, upper.name) for lower in below[:_MOST_SPANS]]
            yield Question("two ages", finding, answers, STOP, (upper.name,))


def _two_ages(first: Glance, second: Glance) -> list[Offer]:
    """The readings of two columns of which the first never exceeds the second."""
    low, high, is_open = first.name, second.name, second.blank.any()
    both, offers = f"{low!r} and {high!r}", [as_bounds(low, high)]
    if not is_open:
        entered = {"entry_col": low, "duration_col": high}
        offers.append(Offer(f"{both} are the ages at entry and exit", entered))
    meters = {"start_col": low, "end_col": high} | ({"as_of": "NOW"} if is_open else {})
    condition = f"{both} are meter readings or years, at the start and end of a life"
    return [*offers, Offer(condition, meters)]


def pick_ages(request: Request, is_tally: bool = True) -> Iterator[Question]:
    """Take the column of durations, or a start and an end, or else ask which they are.

    `is_tally` says that each row has a count. Its ages may then be evenly spaced, which would
    otherwise mark them as serial numbers.
    """
    numbers = [c for c in request.numeric if not c.is_flag and not words.names_entry(c.name)]
    timed = [column for column in numbers if words.names_time(column.name)]
    candidates = sorted(timed or _not_serials(numbers), key=lambda column: column.numbers_the_rows)
    dated = [] if request.has("failures") else [c for c in request.unused if c.is_dates]
    if not timed and (span := _start_and_end(dated)):
        request.take({"start": span[0], "end": span[1]})
        return
    glanced = request.table.glance_rows
    days = {c: pd.Series(days_of(c.whole.iloc[glanced], request.table)) for c in dated}
    is_tally = is_tally or request.has("weights") or len(request.table.names) == 1
    finding, weight = _objection(request, candidates, days, is_tally)
    if weight == STOP:
        request.awaited.add("duration")
    else:
        request.take({"duration": candidates[0]})
    if finding:
        durations, by_dates = _as_durations(request, candidates), _by_dates(request, days)
        answers = durations + by_dates if weight != STOP or len(timed) > 1 else by_dates + durations
        answers = answers or [Offer("a column holds them", {"duration_col": A_COLUMN})]
        names = tuple(column.name for column in candidates)
        yield Question("which duration", finding, answers, weight, names)


def _objection(
    request: Request, candidates: list[Glance], days: dict[Glance, pd.Series], is_tally: bool
) -> tuple[str, str]:
    """What speaks against taking the first candidate, and how much."""
    if len(candidates) > 1:
        names = listing(column.name for column in candidates)
        return f"Any of the columns {names} could be the duration.", STOP
    named = any(words.names_time(column.name) for column in candidates)
    if not candidates or (len(days) > 1 and not named):
        names = listing(request.table.names, 20)
        return f"No column clearly holds the durations, among {names}.", STOP
    (column,) = candidates
    start = f"The column {column.name!r}"
    if not named and not says(column.name, "age"):
        if not is_tally and _are_labels(column):
            return f"{start} holds serial numbers or years, it seems, and not durations.", STOP
        if days:
            return f"{start} is taken as the duration, though its name does not say so.", DOUBT
    spans = [first - second for first, second in combinations(days.values(), 2)]
    if spans and not any(_grows_with(column, span) for span in spans):
        unrelated = f"does not grow with the time between {listing(c.name for c in days)}"
        if column.is_whole and column.filled_numbers.max() <= _SMALL_COUNT:
            return f"{start} is a small count, and {unrelated}.", STOP
        if _start_and_end(list(days)):
            return f"{start} is taken as the duration, but it {unrelated}.", DOUBT
    return "", ""


def _are_labels(column: Glance) -> bool:
    values = np.sort(column.filled_numbers)
    if not column.is_whole or len(values) < _LEAST_ROWS:
        return False
    steps = pd.Series(np.diff(values))
    evenly_spaced = steps.min() > 0 and steps.value_counts(normalize=True).iloc[0] > _EVEN
    narrow = np.ptp(values) < _NARROW * values[0] and (steps.min() > 0 or column.is_years)
    return bool(evenly_spaced or narrow or says(column.name, "label"))


def _grows_with(column: Glance, days: pd.Series) -> bool:
    """Whether the column rises with the days between two dates, or too few rows can tell."""
    both = pd.DataFrame({"age": column.numbers, "between": days.abs()}).dropna()
    if len(both) < _LEAST_ROWS or both.between.nunique() < 2:
        return True
    return bool(both.corr("spearman").iloc[0, 1] >= _LEAST_AGREEMENT)


def _as_durations(request: Request, candidates: list[Glance]) -> list[Offer]:
    """Each column alone, unless it lacks many ages, and two columns that may both be needed."""
    alone = []
    for column in candidates[:_MOST_OFFERED]:
        is_filled = np.mean(pd.Series(column.numbers) >= 0) > 0.5
        if len(candidates) == 1 or (is_filled and not np.any(column.filled_numbers < 0)):
            condition = f"{column.name!r} is each unit's age at failure or when last seen"
            alone.append(Offer(condition, {"duration_col": column.name}))
    if len(candidates) != 2 or request.has("failures") or candidates[1].numbers_the_rows:
        return alone
    for first, second in permutations(candidates):
        if says(first.name, "failed") and request.has("event"):
            return [as_two_columns(first.name, second.name), *alone]
    # Beside a column of entry, two such ages are rather the time watched and the age at exit.
    has_entry = any(words.names_entry(column.name) for column in request.numeric)
    for low, high in permutations(candidates):
        if _never_exceeds(low, high) and not has_entry:
            # With a status, the two are no bounds.
            return [*alone, *_two_ages(low, high)[request.has("event") :]]
    return alone


def as_two_columns(at_failure: object, at_contact: object, status: object = None) -> Offer:
    condition = f"failed units have their age in {at_failure!r}, and others in {at_contact!r}"
    options = {"duration_col": None, "failures_col": at_failure, "suspensions_col": at_contact}
    return Offer(condition, options | ({} if status is None else {"event_col": status}))


def _by_dates(request: Request, days: dict[Glance, pd.Series]) -> list[Offer]:
    """The pairs of dates that could span a life, and the reading as a log.

    An end is likeliest if it has blanks, for the units still running, and a start if it is the
    last date before that end: employees leave after being hired, and not after being born.
    """
    named = _start_and_end(list(days))

    def unlikeliness(pair: tuple[Glance, Glance]) -> tuple[object, ...]:
        start, end = pair
        length = (days[end] - days[start]).median()
        return list(pair) != named, start.blank.any(), not end.blank.any(), length

    spans = [(a, b) for a, b in permutations(days, 2) if np.sign(days[b] - days[a]).sum() >= 0]
    answers = []
    for start, end in sorted(spans, key=unlikeliness)[:_MOST_SPANS]:
        options = {"duration_col": None, "start_col": start.name, "end_col": end.name}
        condition = f"each life runs from {start.name!r} to {end.name!r}"
        if end.blank.any() and request.options.as_of is None:
            condition += ", or to the date of the data"
            options["as_of"] = A_DATE
        answers.append(Offer(condition, options, is_log=False))
    if days and not any(column.blank.any() for column in days):
        answers += _as_logs(request, days)
    return answers


def _as_logs(request: Request, days: dict[Glance, pd.Series]) -> list[Offer]:
    """The offers to read a log. A date that never changes on a machine is no date of repair."""
    at = max(days, key=lambda column: days[column].nunique())
    offer = as_log(request, at.name)
    if (unit := request.table.glance(offer.options["unit"])) is None:
        return [offer]
    offers = [offer] if days[at].groupby(unit.values.to_numpy()).nunique().max() > 1 else []
    # A column of text that is not named for machines may only describe the work.
    alone = as_log(request, at.name, guess=False)
    return offers if words.names_individual(unit.name) else [*offers, alone]
