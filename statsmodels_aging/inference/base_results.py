"""The interface that our tests' results share with SciPy's and lifelines'."""

from collections.abc import Iterator
from typing import Any


class StatisticAndPvalue:
    """It unpacks and indexes as ``statistic, pvalue``, and knows both by their other names."""

    test_statistic: float
    pvalue: float

    @property
    def statistic(self) -> float:
        return self.test_statistic

    @property
    def p_value(self) -> float:
        return self.pvalue

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return len(tuple(iter(self)))

    def __getitem__(self, position: Any) -> Any:
        return tuple(iter(self))[position]
