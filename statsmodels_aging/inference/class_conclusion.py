"""What a single test's result says about its class."""

from dataclasses import dataclass
from functools import cached_property

from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.formatting import with_decimals
from statsmodels_aging.inference.classes import (
    NOT_REFUTED,
    REFUTED,
    ClassFinding,
    ClassJudge,
    class_title,
)
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.storage import stored_as


@stored_as("class question")
@dataclass(frozen=True, eq=False)
class ClassQuestion:
    """Do the data refute the class? It is stored unanswered, and answered when first asked.

    `name` is None for a test without a class, and `data` for a design without class tests.
    """

    name: str | None
    data: Lifetimes | None
    settings: Settings

    @cached_property
    def finding(self) -> ClassFinding:
        sample = Sample(self.data) if self.data else None
        # The finding is kept, so it must not take on the decimals of one printout.
        with with_decimals(None):
            return ClassJudge(sample, self.settings).finding(self.name)

    @property
    def conclusion(self) -> str:
        """For data that point to the class: whether they also contradict it."""
        finding, title = self.finding, class_title(self.name) if self.name else "the class"
        if finding.status == REFUTED:
            return f"The lives are not exponential, but not {title} either: {finding.reason}."
        if finding.status == NOT_REFUTED:
            return f"The data point to {title}, and do not contradict it."
        return f"Whether the data contradict {title} cannot be judged: {finding.reason}."
