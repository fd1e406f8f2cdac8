"""The result of `describe_test`, and how it is shown."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from statsmodels_aging.curves.tables import EXPOSURE
from statsmodels_aging.formatting import (
    format_fixed,
    format_number,
    format_percent,
    format_pvalue,
)
from statsmodels_aging.storage import Stored, stored_as
from statsmodels_aging.summary_table import ShownAsSummary, SummaryTable, SummaryTables
from statsmodels_aging.summary_table.latex import document

_FRAMES = ("critical_values", "efficiency", "size", "power", "censored", "examples")
_FAMILY_NAMES = {
    "linear_failure_rate": "linear failure rate",
    "makeham": "Makeham",
    "weibull": "Weibull",
}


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
