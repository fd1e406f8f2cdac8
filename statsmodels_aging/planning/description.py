"""`describe_test`: the tables that a paper on a test has, for any test."""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from scipy import stats

from statsmodels_aging import datasets
from statsmodels_aging.calibration.designs import design_for
from statsmodels_aging.calibration.designs.censored import censored_route
from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.data.lifetimes import Lifetimes
from statsmodels_aging.distributions import linear_failure_rate, makeham
from statsmodels_aging.errors import MAX_RESAMPLES, check_integer
from statsmodels_aging.formatting import format_fixed, format_number, format_percent, format_pvalue
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.inference.settings import Settings
from statsmodels_aging.measures import FunctionMeasure, Measure, MeasureLike, resolve, resolve_one
from statsmodels_aging.planning.critical import quantile_table
from statsmodels_aging.planning.efficiency import Family, efficiency_table
from statsmodels_aging.planning.inputs import Life, censoring_rule, lives_from, sample_sizes
from statsmodels_aging.planning.power import MAX_NOBS, Study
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
        method = self.method
        side = "above" if method["aging_makes_it"] == "large" else "below"
        simulated = f"Each row comes from {method['n_resamples']:,} exponential samples."
        source = "The values are exact." if method["is_exact"] else simulated
        sentence = f"The test rejects toward aging when its statistic is {side} the value. {source}"
        return _table(f"Critical values of {self._name}", _levels(self.critical_values), sentence)

    def _efficiency(self) -> SummaryTable:
        sentence = "A test with half the efficiency needs four times the units for the same power."
        if self.efficiency.iloc[0].isna().all():
            sentence += " This test's statistic has no normal limit, and so no such efficiency."
        elif self.method["is_efficiency_simulated"]:
            sentence += (
                " The first row is simulated. It is good to about 0.01 if the statistic has a "
                "normal limit."
            )
        cells = self.efficiency.map(format_fixed).rename(columns=_FAMILY_NAMES)
        return _table("Pitman efficiencies", cells, sentence)

    def _power(self) -> SummaryTable:
        has_rivals, rows = self.size["test"].nunique() > 1, []
        powers = self.power.groupby(["nobs", "test"])
        for n, of_size in self.size.groupby("nobs", sort=False):
            for test, size in zip(of_size["test"], of_size["size"], strict=True):
                own = powers.get_group((n, test))
                rows.append([n, *[test] * has_rivals, *map(format_fixed, [size, *own["power"]])])
        added = " The simulated critical values add an error of their own."
        return SummaryTable(
            rows,
            f"True size and power at the {format_percent(self.method['signif'])} level",
            ["n", *["test"] * has_rivals, "size", *own["distribution"]],
            [_precision(self.method["n_samples"]) + ("" if self.method["is_exact"] else added)],
        )

    def _censored(self) -> SummaryTable:
        method, table = self.method, self.censored
        exposure = "the complete sample that has the same times at risk between failures"
        curve = exposure if method["route"] == EXPOSURE else "the Kaplan-Meier curve"
        sentence = (
            f"The censoring is {method['censor']}, and the statistic is that of {curve}. The "
            "lives are scaled to mean 1; the test itself fits the censoring to the "
            f"data. The power is against {self.power['distribution'].iloc[0]}. "
            + _precision(method["n_censored_samples"])
        )
        cells = _levels(table.iloc[:, :-2]).join(table[["size", "power"]].map(format_fixed))
        return _table("Critical values, size and power with censoring", cells, sentence)

    def _examples(self) -> SummaryTable:
        found = self.examples.set_index("data").rename(lambda name: name.replace("_", " "))
        cells = found[["nobs", "n_censored"]].set_axis(["n", "censored"], axis=1)
        tested = found.dropna(subset="pvalue")
        cells["statistic"] = tested["statistic"].map(format_number)
        cells["p-value"] = tested["pvalue"].combine(tested["pvalue_is_bound"], format_pvalue)
        sentence = "A small p-value rejects the exponential."
        if found["class_pvalue"].notna().any():
            cells["class p"] = found["class_pvalue"].dropna().map(format_pvalue)
            sentence += " A small class p refutes the class too."
        return _table("The five papers' example data", cells.fillna(""), sentence)


def _table(title: str, cells: pd.DataFrame, sentence: str) -> SummaryTable:
    headers = [cells.index.name, *map(str, cells)]
    return SummaryTable(list(cells.itertuples()), title, headers, [sentence])


def _levels(table: pd.DataFrame) -> pd.DataFrame:
    """Critical values as text, with the decimals that give a typical one four digits."""
    typical = float(table.abs().stack().median())
    decimals = max(3 - math.floor(math.log10(typical)), 0) if 0 < typical < math.inf else 3
    cells = table.map(format_fixed, decimals=decimals)
    return cells.rename(columns=format_percent).rename_axis("n")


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
    lives = lives_from(usual if distribution is None else distribution)
    efficiency = efficiency_table(measure, families)
    rule = censoring_rule(stats.expon(scale=_CENSORING_MEAN) if censor is None else censor)
    null, n_censored = Life(stats.expon()), max(n_samples // _CENSORED_COST, _FEWEST_CENSORED)

    found = Study(tested, None, settings, n_jobs).run([null, *lives], sizes, n_samples)
    found["test"] = found.pop("test").replace(repr(measure), measure.name)
    size = found.groupby(["test", "nobs"]).head(1).rename(columns={"power": "size"})
    scaled = [null, lives[0].with_unit_mean()]
    shares = Study([measure], rule, settings, n_jobs).run(scaled, sizes, n_censored)["power"]
    censored = quantile_table(measure, sizes, LEVELS, rule, "better", settings)
    censored["size"], censored["power"] = shares.to_numpy().reshape(2, -1)
    return TestDescription(
        test=measure.name,
        parameters=measure.parameters,
        critical_values=quantile_table(measure, sizes, LEVELS, None, "better", settings),
        efficiency=efficiency,
        size=size.drop(columns="distribution").reset_index(drop=True),
        power=found.drop(size.index).reset_index(drop=True),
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
