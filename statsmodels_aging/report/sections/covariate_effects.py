"""The covariates that were allowed for: their rate ratios, and how they are taken to act."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from statsmodels_aging.curves.adjustment import rate_ratios
from statsmodels_aging.data.covariates import ACCELERATED, PROPORTIONAL
from statsmodels_aging.report.findings import GroupFindings
from statsmodels_aging.report.sections.base import Line, Section

_EFFECTS = {
    PROPORTIONAL: "the covariates multiply the hazard, so ages are the units' own",
    ACCELERATED: "the covariates speed up the clock, so ages are rescaled",
}
# More rate ratios than this would swamp a row of figures. They are in their own frame.
_MOST_FIGURES = 8


class CovariateEffects(Section):
    columns = ("covariate", "rate_ratio", "lower", "upper")

    def rows(self, group: GroupFindings) -> Iterable[Sequence[Any]]:
        return rate_ratios(group.adjustment, group.settings.signif).itertuples(index=False)

    def lines(self, group: GroupFindings) -> Iterator[Line]:
        if not group.adjustment:
            return
        if group.effect:
            covariates = group.lifetimes.covariates  # type: ignore[union-attr]
            why = "as asked" if covariates.effect else "as the data's form or model implies"
            if not (covariates.effect or covariates.implied_effect):
                why = (
                    "the better fit"
                    if group.effect == ACCELERATED
                    else "which fits about as well or better"
                )
            yield Line("Effect", f"{group.effect} ({why}): {_EFFECTS[group.effect]}")
        yield from (Line(*line) for line in group.adjustment.lines(group.settings.signif))
        if group.design.periods.edges[-1] > (group.ages.oldest + group.ages.step) * (1 + 1e-9):
            oldest = group.ages.text(group.ages.oldest)
            text = f"rescaled ages go beyond {oldest}, which no real unit passed"
            yield Line("Caution", text)
        if group.is_overfitted:
            text = (
                "so many rates were fitted to so few failures that the hazard seems to rise more "
                "than it does. The verdict allows for that, but the size, life, rate ratios and "
                "any advice can be far outside their intervals. For those, merge strata or adjust "
                "for fewer columns."
            )
            yield Line("Caution", text)

    def figures(self, group: GroupFindings) -> dict[str, Any]:
        if not group.adjustment:
            return {}
        figures = list(self.numbered("covariate", group).items())[
            : _MOST_FIGURES * len(self.columns)
        ]
        return {"effect": group.effect, "reference": group.adjustment.reference, **dict(figures)}
