"""The papers' worked examples: their data, and what each paper prints and concludes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging.data.lifetimes import Lifetimes

# Published copies of one data set differ by less than this share in any value.
_SAME_DATA = 0.005
_DEATHS = "melanoma, deaths alone"


class Example(NamedTuple):
    """The paper divides the data set's times by `unit`. `rejects` is its conclusion."""

    test: str
    data: str
    printed: float
    rejects: bool
    unit: float = 1
    j: float | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        return {} if self.j is None else {"j": self.j}

    def load(self) -> pd.DataFrame:
        frame = datasets.load(self.data.partition(",")[0])
        if self.data == _DEATHS:
            frame = frame[frame["event"] == 1]
        if self.test == "hubae":  # its own copy of the data
            frame = frame.replace({"duration": {1165: 1169, 1605: 1604}})
        return frame.assign(duration=frame["duration"] / self.unit)

    def factor_from(self, data: Lifetimes) -> float | None:
        """What turns `data` into the paper's times, or None if they are other data."""
        frame = self.load()
        own = Lifetimes.from_rows(frame["duration"].to_numpy(), frame["event"].to_numpy() == 1)
        counts = np.array([data.failures, data.censored])
        if not np.array_equal(counts, [own.failures, own.censored]):
            return None
        factor = own.times[-1] / data.times[-1]
        return factor if np.allclose(factor * data.times, own.times, _SAME_DATA, 0) else None


EXAMPLES = (
    Example("nbua", "blood_cancer", 1.29, True, unit=365),
    Example("nbua", _DEATHS, 1.062, True),
    Example("nbua", "melanoma", -2.525, False),
    Example("nbue", "granulocytic_leukemia", 1.0767, False, j=0.25),
    Example("nbue", "granulocytic_leukemia", 1.3210, False, j=0.5),
    Example("nbue", "granulocytic_leukemia", 1.8038, True, j=0.75),
    Example("nbue", "granulocytic_leukemia", 1.6860, True, j=1),
    Example("nbue", "granulocytic_leukemia", 0.8987, False, j=1.25),
    Example("nbue", "goldfish", -0.9478, False, j=0.25),
    Example("nbue", "goldfish", -1.2424, False, j=0.5),
    Example("nbue", "goldfish", -1.7778, False, j=0.75),
    Example("nbue", "goldfish", -1.7188, False, j=1),
    Example("nbue", "goldfish", -0.9391, False, j=1.25),
    Example("hnbuet", "blood_cancer", 15.9033, True, unit=365),
    Example("hnbuet", "ball_bearings", 158.6605, True, unit=10),
    Example("hubae", "blood_cancer", -0.0072, False),
    Example("ebumgf", "liver_cancer", 0.0523, True),
    Example("ebumgf", "insulation", 0.0109, False),
)
