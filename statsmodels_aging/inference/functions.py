"""`aging_test`, and a ``<name>_test`` function for each test. The formulas are in `measures`."""

from typing import Any, Unpack

from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.declaring import shows_options
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.measures import MeasureLike
from statsmodels_aging.notes import issue
from statsmodels_aging.options import (
    AnyTestOptions,
    EBUMGFOptions,
    HUBAEOptions,
    NBUAOptions,
    NBUEOptions,
    Options,
)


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
    return _run(test, Call(durations, event_observed, columns, options))


def _run(test: MeasureLike, call: Call) -> AgingTestResults:
    (measure,) = call.measures([test])
    design = design_for(call.lives())
    result = AgingTestResults._of(measure, design, call.settings)
    issue(design.origin.notes, issued=design.recorded.origin.notes)
    return result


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
    M. I. Hendi, H. Al-Nachawati and A. S. Al-Ruzaiza, "A Test for Exponentiality against New
    Better than Used Average", King Saud University, accepted in 1998.
    """
    return _run("nbua", Call(durations, event_observed, columns, options))


@shows_options()
def nbue_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[NBUEOptions],
) -> AgingTestResults:
    """Test for NBUE lives: new better than used in expectation.

    The statistic is ∫S^(j+1) / j − 1 / (j(j+1)), and aging makes it large. It is Anis and
    Mitra's, and at j = 1 Hollander and Proschan's K*. On a complete sample, its p-value is exact.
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
    M. Kh. Hassan, "A generalized Hollander-Proschan test for NBUE alternative based on
    U-statistics approach", Ain Shams University, accepted in 2015.
    """
    return _run("nbue", Call(durations, event_observed, columns, options))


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
    M. A. W. Mahmoud and D. M. Rady (2013), "Testing Exponentiality against HNBUET Class Based on
    Goodness of Fit Approach", Al-Azhar Bulletin of Science 24(1), article 24,
    https://doi.org/10.21608/absb.2013.6580.
    """
    return _run("hnbuet", Call(durations, event_observed, columns, options))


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
    It is then a test for aging, and cannot say whether lives are in the class.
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
    return _run("hubae", Call(durations, event_observed, columns, options))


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
    A. M. Gadallah, "Testing EBUmgf Class of Life Distributions based on Goodness of Fit
    approach", Atlantis Press.
    """
    return _run("ebumgf", Call(durations, event_observed, columns, options))


@shows_options()
def ttt_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """The total-time-on-test test for a rising failure rate.

    The statistic is Σ Sᵢ/Sₙ over i < n, where Sᵢ is the total time on test at the i-th failure.
    Aging makes it large. On a complete sample, it has the exact Irwin–Hall distribution.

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
    return _run("ttt", Call(durations, event_observed, columns, options))


@shows_options()
def ifr_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for IFR lives: increasing failure rate.

    The statistic is Klefsjö's A* = √(7560/n⁷) Σ aᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    aᵢ = (n+1) i (n+1−i)(n+1−2i) / 6. Aging makes it large. On a complete sample, its p-value
    is exact.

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
    return _run("ifr", Call(durations, event_observed, columns, options))


@shows_options()
def ifra_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for IFRA lives: increasing failure rate on average.

    The statistic is Klefsjö's B* = √(210/n⁵) Σ bᵢDᵢ / Σ Dᵢ over the normalized spacings Dᵢ, with
    bᵢ = (2i³ − 3i² + i(1 − 3n − 3n²) + 2n + 3n² + n³) / 6. Aging makes it large. On a complete
    sample, its p-value is exact.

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
    return _run("ifra", Call(durations, event_observed, columns, options))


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
    return _run("nbu", Call(durations, event_observed, columns, options))


@shows_options()
def dmrl_test(
    durations: Any = None,
    event_observed: Any = None,
    *columns: Any,
    **options: Unpack[Options],
) -> AgingTestResults:
    """Test for DMRL lives: decreasing mean residual life.

    The statistic is Hollander and Proschan's V* = Σ cᵢX₍ᵢ₎ / (n⁴ × mean), with
    cᵢ = 4i³/3 − 4ni² + 3n²i − n³/2 + n²/2 − i²/2 + i/6. Aging makes it large. On a complete sample,
    its p-value is exact.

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
    return _run("dmrl", Call(durations, event_observed, columns, options))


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
    return _run("hnbue", Call(durations, event_observed, columns, options))
