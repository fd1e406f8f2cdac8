"""Do these units age, or do they fail at random?

Tests of exponentiality against aging classes, for complete and censored lifetimes. Start with
`aging_report`. This is an independent extension, not part of statsmodels.
"""

from statsmodels_aging import datasets, distributions, old_modules, published
from statsmodels_aging.calibration.cache import clear_cache
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import AgingWarning, LifetimeDataError
from statsmodels_aging.graphics.diagnostics import (
    plot_cumulative_hazard,
    plot_mean_residual_life,
    plot_ttt,
)
from statsmodels_aging.graphics.hazard_plot import plot_hazard
from statsmodels_aging.graphics.planning_plots import plot_power
from statsmodels_aging.graphics.probability import plot_probability
from statsmodels_aging.inference.class_results import ClassTestResults, class_test
from statsmodels_aging.inference.constancy_results import ConstancyTestResults, constancy_test
from statsmodels_aging.inference.difference import DifferenceResults
from statsmodels_aging.inference.functions import (
    aging_test,
    dmrl_test,
    ebumgf_test,
    hnbue_test,
    hnbuet_test,
    hubae_test,
    ifr_test,
    ifra_test,
    nbu_test,
    nbua_test,
    nbue_test,
    ttt_test,
)
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.intake.files import read_lifetimes
from statsmodels_aging.measures import Measure, register_measure
from statsmodels_aging.planning.critical import critical_values
from statsmodels_aging.planning.description import TestDescription, describe_test
from statsmodels_aging.planning.efficiency import pitman_efficiency, relative_efficiency
from statsmodels_aging.planning.power import power
from statsmodels_aging.planning.sample_size import sample_size
from statsmodels_aging.repairs import RepairReport, TrendTestResults, repair_report, trend_test
from statsmodels_aging.replacement.advice import ReplacementResults
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.building import aging_report, replacement_age
from statsmodels_aging.report.forecast import Forecast
from statsmodels_aging.storage import _restore as _restore

__version__ = "0.4.0"

old_modules.keep_old_names()

__all__ = [
    "AgingReport",
    "AgingTestResults",
    "AgingWarning",
    "ClassTestResults",
    "ConstancyTestResults",
    "DifferenceResults",
    "Forecast",
    "LifeCurves",
    "LifetimeDataError",
    "Measure",
    "RepairReport",
    "ReplacementResults",
    "TestDescription",
    "TrendTestResults",
    "aging_report",
    "aging_test",
    "class_test",
    "clear_cache",
    "constancy_test",
    "critical_values",
    "datasets",
    "describe_test",
    "distributions",
    "dmrl_test",
    "ebumgf_test",
    "hnbue_test",
    "hnbuet_test",
    "hubae_test",
    "ifr_test",
    "ifra_test",
    "nbu_test",
    "nbua_test",
    "nbue_test",
    "pitman_efficiency",
    "plot_cumulative_hazard",
    "plot_hazard",
    "plot_mean_residual_life",
    "plot_power",
    "plot_probability",
    "plot_ttt",
    "power",
    "published",
    "read_lifetimes",
    "register_measure",
    "relative_efficiency",
    "repair_report",
    "replacement_age",
    "sample_size",
    "trend_test",
    "ttt_test",
]
