"""Which of lifelines' parametric models fits the lives, if any does."""

from statsmodels_aging.hazard.models.fitters import model_hazard
from statsmodels_aging.hazard.models.ranking import fit_models, model_advice

__all__ = ["fit_models", "model_advice", "model_hazard"]
