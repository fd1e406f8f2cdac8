"""What a batch of life curves is made of."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from statsmodels_aging._typing import Array


def row_dot(left: Array, right: Array) -> Array:
    # Not BLAS, whose rounding can depend on the number of threads, and so on n_jobs.
    return np.einsum("...k,...k->...", left, right)


@dataclass(frozen=True)
class Precision:
    """How closely sums over pairs of lives must be computed.

    Attributes
    ----------
    draft : whether 1% of a null standard deviation will do, as for simulated replicates.
    always_grid : whether to use a grid even for few times, so that all curves are treated alike.
    step : the spacing of the grid to use, in the curves' original time unit.
    on_lattice : whether every time is a multiple of `step`, which makes that grid exact.
    knots : for times grouped into cells, the columns at which `v` is free of the grouping.
    """

    draft: bool = False
    always_grid: bool = False
    step: float | None = None
    on_lattice: bool = False
    knots: slice | None = None


EXACT = Precision()
DRAFT = Precision(draft=True)


@dataclass(frozen=True, eq=False)
class Steps:
    """Step functions S that may end in an exponential tail.

    Attributes
    ----------
    times : (curves, steps) ages in order; the last is where the tail starts.
    level : S just before each time. One row may stand for all curves.
    mass : the drop in S at each time, shaped like `level`.
    tail_mass, tail_mean : S at the last time, and the mean remaining life there.
    nobs : the number of units behind each curve.
    shared : what one measure has computed from these curves, for another to use.
    """

    times: Array
    level: Array
    mass: Array
    tail_mass: Array
    tail_mean: Array
    nobs: Array
    original_mean: Array
    precision: Precision = EXACT
    approximations: set[str] = field(default_factory=set)
    shared: dict[str, Any] = field(default_factory=dict)

    @property
    def end(self) -> Array:
        return self.times[:, -1]
