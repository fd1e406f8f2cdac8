"""R's ``Surv(...)`` notation. It is parsed by a small grammar and never evaluated."""

import re
from dataclasses import dataclass
from typing import NoReturn

from statsmodels_aging.errors import LifetimeDataError
from statsmodels_aging.intake.status import FailureCodes

_TOKEN = re.compile(
    r"""\s*(?:
        `(?P<backticked>[^`]+)`
      | (?P<string>"[^"]*"|'[^']*')
      | (?P<number>-?[0-9]+(?:\.[0-9]*)?)L?(?![\w.])
      | (?P<name>(?:[^\W\d]|\.)[\w.]*)
      | (?P<symbol>==|!=|%in%|::|[(),~+=!])
    )""",
    re.VERBOSE,
)
_FORMS = (
    'Write "Surv(time, status)", "Surv(time, status == 2)", "Surv(start, stop, status)" or '
    "\"Surv(left, right, type='interval2')\", with "
    'backticks around unusual names and "~ a + b" for groups. Compute anything else as a column.'
)


@dataclass(frozen=True)
class Formula:
    """`columns` are names by role, and `status_kind` is R's type for a numeric status."""

    columns: dict[str, str]
    status_kind: str = "right"
    failure_codes: FailureCodes | None = None
    groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Argument:
    column: str
    failure_codes: FailureCodes | None = None


def parse_formula(text: str) -> Formula:
    return _Parser(text).formula()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[tuple[str, str]] = []
        position, end = 0, len(text.rstrip())
        while position < end:
            match = _TOKEN.match(text, position)
            if not match or not match.lastgroup:
                self.fail(f"it cannot go on with {text[position:].strip()[:20]!r}")
            self.tokens.append((match.lastgroup, match[match.lastgroup]))
            position = match.end()
        self.tokens += [("end", "")] * 2
        self.position, self.kind = 0, "right"

    def fail(self, reason: str) -> NoReturn:
        raise LifetimeDataError(f"Cannot read the formula {self.text[:200]!r}: {reason}. {_FORMS}")

    def accept(self, text: str) -> bool:
        kind, value = self.tokens[self.position]
        found = value == text and kind not in ("backticked", "string")
        self.position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.unexpected(repr(text) if text else "its end")

    def unexpected(self, wanted: str) -> NoReturn:
        found = self.tokens[self.position][1]
        self.fail(f"expected {wanted} but found {repr(found) if found else 'its end'}")

    def take(self, wanted: str, *kinds: str) -> str:
        kind, value = self.tokens[self.position]
        if kind not in kinds:
            self.unexpected(wanted)
        self.position += 1
        return value[1:-1] if kind == "string" else value

    def column(self) -> str:
        return self.take("a column name", "name", "backticked")

    def code(self) -> str:
        if self.tokens[self.position][1] in ("TRUE", "FALSE", "True", "False"):
            return self.take("a code", "name")
        return self.take("a number or quoted text", "number", "string")

    def formula(self) -> Formula:
        if self.accept("survival"):
            self.expect("::")
        self.expect("Surv")
        self.expect("(")
        times, event = self.arguments()
        self.expect(")")
        groups = []
        if self.accept("~") and not self.accept("1"):
            groups.append(self.column())
            while self.accept("+"):
                groups.append(self.column())
        self.expect("")
        if self.kind == "interval2" and event:
            times, event = [*times, event], None
        if any(time.failure_codes for time in times):
            self.fail("only the status can be compared with a code")
        roles = ["entry", "duration"][-len(times) :]
        if self.kind.startswith("interval"):
            roles = ["lower", "upper"]
        needs_status = self.kind in ("left", "interval")
        if len(times) != len(roles) or (needs_status and not event):
            self.fail(f"type={self.kind!r} takes other arguments")
        columns = {role: time.column for role, time in zip(roles, times, strict=True)}
        return Formula(
            columns=columns | ({"event": event.column} if event else {}),
            status_kind=self.kind if needs_status else "right",
            failure_codes=event.failure_codes if event else None,
            groups=tuple(groups),
        )

    def arguments(self) -> tuple[list[_Argument], _Argument | None]:
        """Match arguments as R does: by name, then by position."""
        named: dict[str, _Argument] = {}
        positional = []
        while True:
            if self.tokens[self.position + 1] != ("symbol", "="):
                positional.append(self.argument())
            else:
                keyword = self.take("an argument name", "name")
                self.expect("=")
                if keyword == "type":
                    self.censoring_type()
                elif keyword in ("time", "time2", "event") and keyword not in named:
                    named[keyword] = self.argument()
                else:
                    self.fail(f"the argument {keyword!r} is unknown or repeated")
            if not self.accept(","):
                break
        free = [slot for slot in ("time", "time2", "event") if slot not in named]
        named.update(zip(free, positional, strict=False))
        if len(positional) > len(free) or "time" not in named:
            self.fail("Surv takes one or two times and a status")
        *times, last = [named[slot] for slot in ("time", "time2", "event") if slot in named]
        return (times, last) if times else ([last], None)

    def censoring_type(self) -> None:
        self.kind = self.take("a quoted type", "string")
        if self.kind not in ("right", "counting", "left", "interval", "interval2"):
            self.fail(f"type={self.kind!r} is not supported")

    def argument(self) -> _Argument:
        if self.accept("!"):
            return _Argument(self.column(), FailureCodes((0,)))
        column = self.column()
        if self.accept("=="):
            return _Argument(column, FailureCodes((self.code(),)))
        if self.accept("!="):
            return _Argument(column, FailureCodes((self.code(),), negated=True))
        if not self.accept("%in%"):
            return _Argument(column)
        self.expect("c")
        self.expect("(")
        codes = [self.code()]
        while self.accept(","):
            codes.append(self.code())
        self.expect(")")
        return _Argument(column, FailureCodes(tuple(codes)))
