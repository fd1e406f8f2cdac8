"""The Gompertz model as a lifelines fitter, since lifelines has none.

Importing this module loads lifelines. Users' pickles of the fitter name it, so it must not move.
"""

from typing import Any

import autograd.numpy as anp
import numpy as np
from lifelines.fitters import ParametricUnivariateFitter

# lifelines puts this age in the place of infinity.
_NEVER = 1e25
_MOST_GROWTH = 600.0


class GompertzFitter(ParametricUnivariateFitter):
    """A hazard of exp(`log_rate_` + `growth_` × age), which falls if `growth_` is negative."""

    _fitted_parameter_names = ["log_rate_", "growth_"]  # noqa: RUF012
    _bounds = [(None, None), (None, None)]  # noqa: RUF012
    _compare_to_values = np.zeros(2)
    _KNOWN_MODEL = True

    def _create_initial_point(self, Ts: Any, *args: Any) -> Any:
        ages = Ts[1] if Ts[0] is None else Ts[0]
        return np.array([-np.log(ages.mean()) - 0.1, 0.1 / ages.max()])

    def _cumulative_hazard(self, params: Any, times: Any) -> Any:
        times = np.asarray(times, dtype=float)
        finite = np.where(times < _NEVER, times, 0)
        grown = anp.minimum(params[1] * finite, _MOST_GROWTH)
        # (exp(x) − 1) / x has no value at 0, so its series stands in nearby.
        small = anp.abs(grown) < 1e-5
        safe = anp.where(small, 1.0, grown)
        ratio = anp.where(small, 1 + grown / 2 + grown**2 / 6, anp.expm1(safe) / safe)
        # A falling hazard leaves some units working for ever. They count as failing at infinity.
        return anp.where(times < _NEVER, anp.exp(params[0]) * finite * ratio, _NEVER)

    def _log_hazard(self, params: Any, times: Any) -> Any:
        return params[0] + params[1] * np.asarray(times, dtype=float)

    def _hazard(self, params: Any, times: Any) -> Any:
        return anp.exp(self._log_hazard(params, times))

    def _density(self, params: Any, times: Any) -> Any:
        return self._hazard(params, times) * self._survival_function(params, times)
