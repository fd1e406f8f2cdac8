"""The parts of a report, a file each, in the order in which they are shown."""

from statsmodels_aging.report.sections.base import Line, Section
from statsmodels_aging.report.sections.covariate_effects import CovariateEffects
from statsmodels_aging.report.sections.level import HazardLevel
from statsmodels_aging.report.sections.old_over_young import OldOverYoung
from statsmodels_aging.report.sections.service_life import ServiceLife
from statsmodels_aging.report.sections.shape import Shape
from statsmodels_aging.report.sections.verdict import Verdict
from statsmodels_aging.report.sections.vintage import OtherClocks
from statsmodels_aging.report.sections.what_to_do import Decision

__all__ = ["SECTIONS", "Line", "Section"]

SECTIONS: tuple[Section, ...] = (
    Verdict(),
    OtherClocks(),
    Shape(),
    HazardLevel(),
    OldOverYoung(),
    ServiceLife(),
    Decision(),
    CovariateEffects(),
)
