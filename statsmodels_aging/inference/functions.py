"""`aging_test`."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.inference.engine import routes_for, weigh
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import OPTION_NAMES, shifted, split_options
from statsmodels_aging.intake.loading import load_lifetimes
from statsmodels_aging.measures import MeasureLike, resolve
from statsmodels_aging.notes import issue
from statsmodels_aging.options import AnyTestOptions


@shows_options("params")
def aging_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    test: MeasureLike = "nbue",
    **options: Unpack[AnyTestOptions],
) -> AgingTestResults:
    """Test a constant hazard against one aging class, chosen by name.

    Parameters
    ----------
    test : str, Measure or function
        "nbua", "nbue", "hnbuet", "hubae", "ebumgf", "ttt", "ifr", "ifra", "nbu", "dmrl",
        "hnbue", a `Measure` of your own, or a function from a sample of lives to a number.
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    Examples
    --------
    >>> import statsmodels_aging as aging
    >>> bearings = aging.datasets.load_ball_bearings()
    >>> statistic, pvalue = aging.aging_test(bearings, test="nbue", j=0.5)
    >>> print(f"{statistic:.4f} {pvalue:.5f}")
    0.3144 0.00044
    """
    return run_test(test, durations, event_observed, options, columns)


def run_test(
    test: MeasureLike,
    durations: Any,
    event_observed: Any,
    options: Mapping[str, Any],
    columns: Sequence[Any] = (),
) -> AgingTestResults:
    durations, event_observed, options = shifted(durations, event_observed, columns, options)
    data_options, settings, parameters = split_options(options)
    measures = resolve([test], parameters, OPTION_NAMES)
    design = design_for(load_lifetimes(durations, event_observed, data_options))
    null = NullModel(design, settings.n_resamples, settings.rng)
    (evidence,) = weigh(null, routes_for(measures, design, settings.censoring), settings.method)
    issue(design.origin.notes, issued=design.recorded.origin.notes)
    return AgingTestResults(evidence, null, settings)
