"""`describe_test`: the tables that a paper on a test has, for any test."""

import inspect
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging._typing import Array
from statsmodels_aging.calibration.cache import CACHE, identity
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.distributions import linear_failure_rate, makeham
from statsmodels_aging.errors import MAX_RESAMPLES, check_integer
from statsmodels_aging.formatting import format_fixed, format_number, format_percent, format_pvalue
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import (
    REGISTRY,
    FunctionMeasure,
    Measure,
    MeasureLike,
    resolve,
    resolve_one,
)
from statsmodels_aging.planning.critical import quantile_table
from statsmodels_aging.planning.efficiency import (
    FAMILIES,
    Family,
    efficiency_bound,
    efficiency_of,
    has_efficiency,
    survival_of,
)
from statsmodels_aging.planning.inputs import Life, censoring_rule, labeled_lives, sample_sizes
from statsmodels_aging.planning.power import MAX_NOBS, Study, names_of
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable, SummaryTables
from statsmodels_aging.summary_table.latex import document

_FRAMES = ("critical_values", "efficiency", "size", "power", "censored", "examples")
_FAMILY_NAMES = {
    "linear_failure_rate": "linear failure rate",
    "makeham": "Makeham",
    "weibull": "Weibull",
}
EXAMPLES = (
    "blood_cancer", "melanoma", "granulocytic_leukemia", "goldfish", "ball_bearings",
    "liver_cancer", "insulation",
)  # fmt: skip
LEVELS = (0.9, 0.95, 0.99)
# A censored study needs a simulation of its own, so there is one for this many complete ones.
_CENSORED_COST = 20
_FEWEST_CENSORED = 50
# This censors a fifth of the unit exponential lives.
_CENSORING_MEAN = 4


@stored_as("test description")
@dataclass(frozen=True, eq=False, repr=False)
class TestDescription(Stored, ShownAsSummary):
    """The tables of `describe_test`. All are for the one-sided test toward aging.

    Attributes
    ----------
    test, parameters
        The test's name and its parameters.
    critical_values : DataFrame
        A row for each sample size, and a column for each confidence level.
    efficiency : DataFrame
        Pitman efficiencies: a row for this test, each other test and the best possible, and a
        column for each family. They are NaN for a statistic without a normal limit.
    size : DataFrame
        `nobs`, the true `size` on exponential lives, its standard error `se`, and the `test`.
    power : DataFrame
        `distribution`, `nobs`, `power`, `se` and `test`. Any rivals follow the test's own rows.
    censored : DataFrame
        For censored data and each sample size: the critical values, the `size`, and the `power`
        against the first distribution.
    examples : DataFrame
        The test on each of the five papers' data sets.
    method : dict
        How the tables were made.
    """

    __test__ = False  # pytest would collect it by its name

    test: str
    parameters: dict[str, Any]
    critical_values: pd.DataFrame
    efficiency: pd.DataFrame
    size: pd.DataFrame
    power: pd.DataFrame
    censored: pd.DataFrame
    examples: pd.DataFrame
    method: dict[str, Any]

    def _state(self) -> dict[str, Any]:
        return vars(self) | {name: getattr(self, name).to_dict("tight") for name in _FRAMES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        frames = {name: pd.DataFrame.from_dict(state[name], "tight") for name in _FRAMES}
        if "test" not in frames["size"]:  # releases without rivals
            frames["size"]["test"] = state["test"]
        vars(self).update(state | frames)

    def summary(self) -> SummaryTables:
        """All the tables, with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``."""
        tables = (self._critical, self._efficiency, self._power, self._censored, self._examples)
        return SummaryTables([table() for table in tables])

    def to_latex(self, standalone: bool = False) -> str:
        """The tables as LaTeX that needs no package. `standalone` makes it a whole document."""
        body = self.summary().as_latex()
        return document(body) if standalone else body

    @property
    def _name(self) -> str:
        given = ", ".join(f"{name}={value}" for name, value in self.parameters.items())
        return f"the {self.test.upper()} test" + (f" ({given})" if given else "")

    def _critical(self) -> SummaryTable:
        table, method = self.critical_values, self.method
        side = "above" if method["aging_makes_it"] == "large" else "below"
        simulated = f"Each row comes from {method['n_resamples']:,} exponential samples."
        source = "The values are exact." if method["is_exact"] else simulated
        return SummaryTable(
            [[n, *cells] for n, cells in zip(table.index, _aligned(table), strict=True)],
            f"Critical values of {self._name}",
            ["n", *map(format_percent, table.columns)],
            [f"The test rejects toward aging when its statistic is {side} the value. {source}"],
        )

    def _efficiency(self) -> SummaryTable:
        sentence = "A test with half the efficiency needs four times the units for the same power."
        if self.efficiency.iloc[0].isna().all():
            sentence += " This test's statistic has no normal limit, and so no such efficiency."
        elif self.method["is_efficiency_simulated"]:
            sentence += (
                " The first row is simulated. It is good to about 0.01 if the statistic has a "
                "normal limit."
            )
        return SummaryTable(
            [[name, *map(format_fixed, values)] for name, *values in self.efficiency.itertuples()],
            "Pitman efficiencies",
            ["test", *(_FAMILY_NAMES.get(name, str(name)) for name in self.efficiency)],
            [sentence],
        )

    def _power(self) -> SummaryTable:
        tests, count = self.size["test"].nunique(), self.size["nobs"].nunique()
        # By test, distribution and sample size.
        powers = self.power["power"].to_numpy().reshape(tests, -1, count)
        labels = self.power["distribution"].iloc[: powers[0].size : count]
        columns = ["nobs", "test"] if tests > 1 else ["nobs"]
        rows = [
            [
                *self.size[columns].iloc[row],
                *map(format_fixed, [size, *powers[row // count, :, row % count]]),
            ]
            for row, size in enumerate(self.size["size"])
        ]
        added = " The simulated critical values add an error of their own."
        return SummaryTable(
            [row for start in range(count) for row in rows[start::count]],
            f"True size and power at the {format_percent(self.method['signif'])} level",
            ["n", *columns[1:], "size", *labels],
            [_precision(self.method["n_samples"]) + ("" if self.method["is_exact"] else added)],
        )

    def _censored(self) -> SummaryTable:
        method = self.method
        exposure = "the complete sample that has the same times at risk between failures"
        curve = exposure if method["route"] == EXPOSURE else "the Kaplan-Meier curve"
        sentences = [
            f"The censoring is {method['censor']}, and the statistic is that of {curve}. The "
            "lives are scaled to mean 1; the test itself fits the censoring to the "
            f"data. The power is against {self.power['distribution'].iloc[0]}. "
            + _precision(method["n_censored_samples"])
        ]
        table = self.censored
        columns = table.index, _aligned(table.iloc[:, :-2]), table["size"], table["power"]
        rows = [
            [n, *cells, format_fixed(size), format_fixed(power)]
            for n, cells, size, power in zip(*columns, strict=True)
        ]
        headers = ["n", *map(format_percent, self.censored.columns[:-2]), "size", "power"]
        return SummaryTable(
            rows, "Critical values, size and power with censoring", headers, sentences
        )

    def _examples(self) -> SummaryTable:
        has_class = bool(self.examples["class_pvalue"].notna().any())
        rows = [
            [
                row.data.replace("_", " "),
                row.nobs,
                row.n_censored,
                "" if math.isnan(row.statistic) else format_number(row.statistic),
                "" if math.isnan(row.pvalue) else format_pvalue(row.pvalue, row.pvalue_is_bound),
                *["" if math.isnan(row.class_pvalue) else format_pvalue(row.class_pvalue)]
                * has_class,
            ]
            for row in self.examples.itertuples()
        ]
        headers = ["data", "n", "censored", "statistic", "p-value", *["class p"] * has_class]
        sentence = "A small p-value rejects the exponential."
        sentence += " A small class p refutes the class too." * has_class
        return SummaryTable(rows, "The five papers' example data", headers, [sentence])


def _aligned(table: pd.DataFrame) -> list[list[str]]:
    """The cells with equally many decimals: enough for four digits of a typical one."""
    typical = float(table.abs().stack().median())
    decimals = max(3 - math.floor(math.log10(typical)), 0) if 0 < typical < math.inf else 3
    return [[format_fixed(value, decimals) for value in row] for row in table.to_numpy()]


def _precision(n_samples: int) -> str:
    return (
        f"Each size and power comes from {n_samples:,} samples, which leaves a standard error of "
        f"at most {0.5 / math.sqrt(n_samples):.2g}."
    )


def describe_test(
    test: MeasureLike,
    nobs: Any = (10, 20, 30, 50),
    n_samples: int = 10_000,
    *,
    distribution: Any = None,
    rivals: Any = None,
    families: Mapping[str, Family] | None = None,
    censor: Any = None,
    signif: float = 0.05,
    n_resamples: int = 19_999,
    n_jobs: int | None = None,
    rng: Any = 0,
    **params: Any,
) -> TestDescription:
    """Describe a test as a paper would: critical values, efficiency, size, power and examples.

    Parameters
    ----------
    test : str, Measure or function
    nobs : int or list of int
        The sample sizes of the tables.
    n_samples : int
        The number of simulated studies behind each size and power. A twentieth as many, and at
        least 50, are behind those for censored data.
    distribution : SciPy distribution, a list of them, or a dict of them by label
        The lives of the power table. By default Weibull, gamma, linear failure rate and Makeham.
        The first, scaled to mean 1, is also the life of the censored power.
    rivals : str, Measure, function or a list of them, optional
        Other tests for the table of size and power, which are run on the same samples.
    families : dict, optional
        More families for the efficiency table, by label, as for `pitman_efficiency`.
    censor : float or SciPy distribution, optional
        The censoring, for lives of mean 1. By default it is exponential, and censors a fifth.
    signif, n_resamples, n_jobs, rng
        As for `power`.
    **params
        The test's parameters.

    Returns
    -------
    TestDescription

    Examples
    --------
    >>> described = describe_test("nbue", nobs=20, n_samples=1000, n_resamples=999)
    >>> print(f"{described.efficiency.loc['nbue', 'weibull']:.3f}")
    1.201
    """
    from scipy import stats

    settings = Settings.checked(signif=signif, n_resamples=n_resamples, rng=rng)
    measure = resolve_one(test, params, inspect.signature(describe_test).parameters)
    tested = list(dict.fromkeys([measure, *(resolve(rivals, {}) if rivals else [])]))
    sizes = list(dict.fromkeys(sample_sizes(nobs, max(m.min_nobs for m in tested), MAX_NOBS)))
    n_samples = check_integer("n_samples", n_samples, 1, MAX_RESAMPLES)
    usual = {
        "Weibull(1.5)": stats.weibull_min(1.5),
        "gamma(2)": stats.gamma(2),
        "linear failure rate(2)": linear_failure_rate(2),
        "Makeham(2)": makeham(2),
    }
    labels, lives = zip(
        *labeled_lives(usual if distribution is None else distribution), strict=True
    )
    if families is not None and not isinstance(families, Mapping):
        raise TypeError("families must be a dict by label, such as {'mine': my_family}.")
    efficiency = _efficiencies(measure, {name: name for name in FAMILIES} | dict(families or {}))
    rule = censoring_rule(stats.expon(scale=_CENSORING_MEAN) if censor is None else censor)
    null, n_censored = Life(stats.expon()), max(n_samples // _CENSORED_COST, _FEWEST_CENSORED)

    shares = Study(tested, None, settings, n_jobs).run([null, *lives], sizes, n_samples)
    names = [measure.name, *names_of(tested)[1:]]
    scaled = [null, lives[0].with_unit_mean()]
    if_censored = Study([measure], rule, settings, n_jobs).run(scaled, sizes, n_censored)
    censored = quantile_table(measure, sizes, LEVELS, rule, "better", settings)
    censored = censored.assign(size=if_censored[0, :, 0], power=if_censored[1, :, 0])
    return TestDescription(
        test=measure.name,
        parameters=measure.parameters,
        critical_values=quantile_table(measure, sizes, LEVELS, None, "better", settings),
        efficiency=efficiency,
        size=_shares_frame("size", shares[0], n_samples, test=names, nobs=sizes),
        power=_shares_frame(
            "power", shares[1:], n_samples, test=names, distribution=labels, nobs=sizes
        ),
        censored=censored.rename_axis(columns=None),
        examples=pd.DataFrame([_example(name, measure, settings) for name in EXAMPLES]),
        method={
            "aging_makes_it": measure.aging_makes_it,
            "is_exact": measure.has_exact_law,
            "is_efficiency_simulated": isinstance(measure, FunctionMeasure),
            "signif": settings.signif,
            "n_resamples": settings.n_resamples,
            "n_samples": n_samples,
            "n_censored_samples": n_censored,
            "censor": rule.label if isinstance(rule, Life) else f"a stop at age {rule:g}",
            "route": censored_route(measure, "auto"),
        },
    )


def _shares_frame(name: str, shares: Array, n_samples: int, **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each combination of the `axes`, of which `test` is the last axis of `shares`."""
    frame = pd.DataFrame(product(*axes.values()), columns=list(axes))
    frame[name] = shares = np.moveaxis(shares, -1, 0).ravel()
    frame["se"] = np.sqrt(shares * (1 - shares) / n_samples)
    frame["test"] = frame.pop("test")
    return frame


def _efficiencies(measure: Measure, families: Mapping[str, Family]) -> pd.DataFrame:
    """The test's own row, the other tests', and the bound."""
    others = {name: other() for name, other in REGISTRY.items() if other.asymptotically_normal}
    measures = {measure.name: measure} | {
        f"{name} (default)" if name == measure.name else name: other
        for name, other in others.items()
        if other != measure
    }
    rows = {
        name: [_efficiency(each, family) for family in families.values()]
        for name, each in measures.items()
    }
    rows["best possible"] = [efficiency_bound(survival_of(each)) for each in families.values()]
    return pd.DataFrame.from_dict(rows, "index", columns=list(families)).rename_axis("test")


def _efficiency(measure: Measure, family: Family) -> float:
    if not has_efficiency(measure):
        return math.nan
    if not isinstance(family, str):
        return efficiency_of(measure, survival_of(family))
    key = "efficiency", identity(measure), family
    return CACHE.get(key) or CACHE.put(key, efficiency_of(measure, survival_of(family)))


def _example(name: str, measure: Measure, settings: Settings) -> dict[str, Any]:
    frame = datasets.load(name)
    design = design_for(Lifetimes.from_rows(frame.duration.to_numpy(), frame.event.to_numpy() == 1))
    row = {"data": name, "nobs": design.recorded.nobs, "n_censored": design.recorded.n_censored}
    if design.spacings < measure.min_nobs:
        return row | {"conclusion": "too few failures"}
    # No more resamples than `aging_test` takes, so that the two agree by default.
    settings = replace(settings, n_resamples=min(settings.n_resamples, Settings.n_resamples))
    result = AgingTestResults._of(measure, design, settings)
    columns = ("statistic", "pvalue", "pvalue_is_bound", "conclusion", "class_pvalue")
    return row | {column: getattr(result, column) for column in columns}
