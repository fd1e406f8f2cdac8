"""A ``<name>_test`` function for each of the classical tests."""

from typing import Any, Unpack

from statsmodels_aging.declaring import shows_options
from statsmodels_aging.inference.functions import run_test
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.options import Options


@shows_options()
def ttt_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """The total-time-on-test test for a rising failure rate.

    The statistic is Σ Sᵢ/Sₙ over i < n, where Sᵢ is the total time on test at the i-th failure.
    Aging makes it large. Its null law is Irwin–Hall, and its p-value is exact.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Epstein's test; see Barlow and Proschan, "Statistical Theory of Reliability and Life Testing".
    """
    return run_test("ttt", durations, event_observed, options, columns)


@shows_options()
def ifr_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for IFR lives: increasing failure rate.

    The statistic is Klefsjö's A* = √(7560/n⁷) Σ aᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    aᵢ = (n+1) i (n+1−i)(n+1−2i) / 6. Aging makes it large. Its p-value is exact.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
    """
    return run_test("ifr", durations, event_observed, options, columns)


@shows_options()
def ifra_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for IFRA lives: increasing failure rate on average.

    The statistic is Klefsjö's B* = √(210/n⁵) Σ bᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    bᵢ = (2i³ − 3i² + i(1 − 3n − 3n²) + 2n + 3n² + n³) / 6. Aging makes it large. Its p-value is
    exact.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Klefsjö, "Some Tests against Aging Based on the Total Time on Test Transform".
    """
    return run_test("ifra", durations, event_observed, options, columns)


@shows_options()
def nbu_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for NBU lives: new better than used.

    The statistic is Hollander and Proschan's T: the number of triples in which the longest life
    exceeds the other two together, a tie counting half. Aging makes it small. T takes few
    values in small samples, where the test is therefore conservative.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Hollander and Proschan, "Testing Whether New is Better Than Used".
    """
    return run_test("nbu", durations, event_observed, options, columns)


@shows_options()
def dmrl_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for DMRL lives: decreasing mean residual life.

    The statistic is Hollander and Proschan's V* = Σ cᵢX₍ᵢ₎ / (n⁴ × mean), with
    cᵢ = 4i³/3 − 4ni² + 3n²i − n³/2 + n²/2 − i²/2 + i/6. Aging makes it large. Its p-value is exact.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Hollander and Proschan, "Tests for the Mean Residual Life".
    """
    return run_test("dmrl", durations, event_observed, options, columns)


@shows_options()
def hnbue_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for HNBUE lives: harmonic new better than used in expectation.

    The statistic is the supremum over t of E min(Y, t) − (1 − exp(−t)), the class's own
    inequality, and aging makes it large. The dual class is tested by the supremum of the
    negative, and a two-sided test reports whichever of the two is more extreme.
    Y is a life scaled to mean 1.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Klefsjö, "The HNBUE and HNWUE Classes of Life Distributions".
    """
    return run_test("hnbue", durations, event_observed, options, columns)
