"""lifelines' models of the lives. They take seconds to fit, so no summary shows them unasked."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.formatting import format_pvalue
from statsmodels_aging.hazard.models import model_advice
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section
from statsmodels_aging.summary_table import SummaryTable


class ModelFits(Section):
    columns = ("model", "aic", "pvalue", "fitter", "note")

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return group.models.itertuples(index=False) if group.is_tested else ()

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if group.is_tested:
            yield Line("Model", model_advice(group.models, group.shape, group.settings.signif))
        else:
            yield Line("Model", "There is too little to fit a model to.")

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        return {
            f"{model.replace(' ', '_')}_{name}": value
            for model, aic, pvalue, *_ in self.rows(group)
            for name, value in (("aic", aic), ("fit_pvalue", pvalue))
        }

    def table(self, group: GroupFindings) -> SummaryTable:
        rows = [
            [model, f"{aic:,.1f}" if fitter else "", format_pvalue(p) if p >= 0 else "", note]
            for model, aic, p, fitter, note in self.rows(group)
        ]
        headers = ["model", "AIC", "p (fit)", "note"] if rows else None
        reading = ["A lower AIC is better, and a small p (fit) says that the model does not fit."]
        lead = [(line.label, line.text) for line in self.lines(group)]
        title = f"Models for {group.name or group.lifetimes.origin.label}"
        return SummaryTable(rows, title, headers, reading if rows else (), lead)
