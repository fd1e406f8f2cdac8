"""An aging class as the inequalities that define it, by which `class_test` can refute it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from statsmodels_aging._typing import Array
from statsmodels_aging.curves.hazard_paths import HazardPaths

START, END = "start", "end"


class Violations(NamedTuple):
    """A row of `excesses` for each instance of an inequality, and a column for each curve.

    An excess is 0 for the exponential, positive where the class fails, and negative where its
    dual does. Its noise must not depend on the time scale at its ages, so most are log ratios.
    Each instance is about one `age`, or about the stretch from it `until` another.
    """

    excesses: Array
    age: Array
    until: Array | None = None


@dataclass(frozen=True)
class LifeClass:
    """A class and its dual, for which the inequality is reversed.

    Unobserved ages are filled in to favor aging: no unit fails before the first age seen, and all
    fail at the last. That keeps a member of most aging classes in its class.

    Attributes
    ----------
    within : the names of the next wider classes. The duals are nested in the same way.
    needs, dual_needs : which of START and END must be seen, since the inequality could
        otherwise always be met by some hazard at the unobserved ages.
    uses_mean : whether the inequality holds a mean life, and so reads the curve's tail.
    obstacle : why no sample can refute the class, if it has no `violations`.
    """

    name: str
    dual_name: str
    violations: Callable[[HazardPaths], Violations] | None = None
    within: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    dual_needs: tuple[str, ...] = ()
    uses_mean: bool = False
    obstacle: str = ""
