"""A ``<name>_test`` function for each of the five papers' classes."""

from typing import Any, Unpack

from statsmodels_aging.declaring import shows_options
from statsmodels_aging.inference.functions import run_test
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.options import EBUMGFOptions, HUBAEOptions, NBUAOptions, NBUEOptions, Options


@shows_options()
def nbua_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[NBUAOptions],
) -> AgingTestResults:
    """Test for NBUA lives: new better than used in average, also called NBU(2).

    The statistic is 3 E min(Y₁, Y₂) − 2 E min(Y₁, Y₂ + Y₃), and aging makes it large.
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
    Hendi, Al-Nachawati and Al-Ruzaiza, "A Test for Exponentiality against New Better than Used
    Average".
    """
    return run_test("nbua", durations, event_observed, options, columns)


@shows_options()
def nbue_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[NBUEOptions],
) -> AgingTestResults:
    """Test for NBUE lives: new better than used in expectation.

    The statistic is ∫S^(j+1) / j − 1 / (j(j+1)), and aging makes it large. It is Anis and
    Mitra's, and at j = 1 Hollander and Proschan's K*. Its p-value is exact.
    Y is a life scaled to mean 1, and S its survival function.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Hassan, "A generalized Hollander-Proschan test for NBUE alternative based on U-statistics
    approach".
    """
    return run_test("nbue", durations, event_observed, options, columns)


@shows_options()
def hnbuet_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for HNBUET lives: harmonic new better than used in expectation, upper tail.

    The statistic is 1 − E Y² + 2 E exp(−Y), and aging makes it large. The class is also
    called HNBUE(3).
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
    Mahmoud and Rady, "Testing Exponentiality against HNBUET Class Based on Goodness of Fit
    Approach".
    """
    return run_test("hnbuet", durations, event_observed, options, columns)


@shows_options()
def hubae_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[HUBAEOptions],
) -> AgingTestResults:
    """Test for HUBAE lives: harmonic used better than aged in expectation.

    The statistic is E Y^(r+2) − (r+2)!, and aging makes it small. With the decay rate
    estimated by 1 / mean, aging lives have small moments, so the test uses the lower tail.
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
    The HUBAE paper listed in docs/papers.md, equation (3.3).
    """
    return run_test("hubae", durations, event_observed, options, columns)


@shows_options()
def ebumgf_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[EBUMGFOptions],
) -> AgingTestResults:
    """Test for EBU-mgf lives: exponential better than used, in moment generating function order.

    The statistic is 2λ(1 − E exp(−Y)) + (1 − λ)(1 − E exp(λY)), and aging makes it large. It is
    −inf, a valid and extreme value, when the tail is too heavy for E exp(λY) to be finite.

    Parameters
    ----------
    **options
        Listed by ``help``.

    Returns
    -------
    AgingTestResults

    References
    ----------
    Gadallah, "Testing EBUmgf Class of Life Distributions based on Goodness of Fit approach".
    """
    return run_test("ebumgf", durations, event_observed, options, columns)
