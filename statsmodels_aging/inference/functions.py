"""`aging_test`, and a ``<name>_test`` function for each class."""

import inspect
from typing import Any, Protocol

from statsmodels_aging.calibration.null_model import NullModel
from statsmodels_aging.curves.observed import Sample
from statsmodels_aging.data.intake import load_lifetimes
from statsmodels_aging.inference.engine import routes_for, weigh
from statsmodels_aging.inference.options import split_options
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.signatures import shows_options
from statsmodels_aging.measures import REGISTRY, MeasureLike, resolve_one


@shows_options(params=True)
def aging_test(
    durations: Any = None, event_observed: Any = None, *, test: MeasureLike = "nbue", **options: Any
) -> AgingTestResults:
    """Test a constant hazard against one aging class, chosen by name.

    Parameters
    ----------
    {options}
    test : str or Measure
        "nbua", "nbue", "hnbuet", "hubae", "ebumgf", "ttt", "ifr", "ifra", "nbu", "dmrl",
        "hnbue", or a `Measure` of your own.
    **params
        The test's parameters: `j`, `r`, `lam` or `estimator`.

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
    data_options, settings, parameters = split_options(options)
    measure = resolve_one(test, parameters)
    sample = Sample(load_lifetimes(durations, event_observed, data_options))
    null = NullModel(sample, settings.n_resamples, settings.rng)
    routes = routes_for([measure], sample.analyzed, settings.censoring)
    return AgingTestResults(weigh(null, routes, settings.method)[0], null, settings)


class NamedTest(Protocol):
    def __call__(
        self, durations: Any = None, event_observed: Any = None, **options: Any
    ) -> AgingTestResults: ...


_DOC = """{description}

Y is a life scaled to mean 1, and S its survival function.

Parameters
----------
{{options}}{parameters}

Returns
-------
AgingTestResults

References
----------
{references}

Examples
--------
>>> import statsmodels_aging as aging
>>> aging.{name}_test(aging.datasets.load_blood_cancer()).conclusion
'reject'
"""


def named_test(name: str) -> NamedTest:
    """The function ``<name>_test``, documented from its measure."""
    measure = REGISTRY[name]

    def function(
        durations: Any = None, event_observed: Any = None, **options: Any
    ) -> AgingTestResults:
        if "test" in options:
            raise TypeError(f"{name}_test takes no argument 'test'. Use aging_test for that.")
        return aging_test(durations, event_observed, test=measure, **options)

    body, _, references = inspect.cleandoc(measure.__doc__ or "").partition(
        "\n\nReferences\n----------\n"
    )
    description, _, parameters = body.partition("\n\nParameters\n----------")
    function.__doc__ = _DOC.format(
        name=name, description=description, parameters=parameters, references=references
    )
    function.__name__ = function.__qualname__ = f"{name}_test"
    function.__module__ = "statsmodels_aging"
    return shows_options(measure)(function)
