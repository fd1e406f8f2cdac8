"""Advice pickled by release 0.1.0 looks for its classes here."""

from statsmodels_aging.hazard.costs import Costs
from statsmodels_aging.inference.advice import ReplacementResults

__all__ = ["Costs", "ReplacementResults"]
