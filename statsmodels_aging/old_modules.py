"""The modules that earlier releases' pickles name, and where their classes are now."""

import sys
from importlib import import_module
from types import ModuleType, SimpleNamespace

from statsmodels_aging.report.aging_report import FleetLine

_PACKAGE = "statsmodels_aging"
# Whole results of 0.1.0 name their classes, and so do parts of a result pickled on their own.
_MOVED = {
    "data.covariates": {"Covariates": "data.units"},
    "data.fleet": {"Fleet": "data.units"},
    "data.lifetimes": {"Rounding": "data.origin"},
    "display": {"SummaryTable": "summary_table"},
    "hazard.costs": {"Costs": "replacement.policy"},
    "hazard.size": {"Estimate": "hazard.effect_size", "Size": "hazard.effect_size"},
    "inference.layout": {"Entry": "old_modules"},
    "inference.verdict": {"GroupFindings": "report.findings"},
    "inference.options": {"Settings": "inference.settings"},
    "inference.report": {"AgingReport": "report.aging_report"},
    "planning.advice": {"Costs": "replacement.policy", "ReplacementResults": "replacement.advice"},
    "replacement.costs": {"Costs": "replacement.policy"},
    "report.sections.base": {"Line": "old_modules"},
}


class Entry(SimpleNamespace):
    """One of the `entries` of release 0.2.0: findings with a verdict, name and advice."""


# One of the `fleet_lines` of release 0.3.0.
Line = FleetLine


def keep_old_names() -> None:
    for old, homes in _MOVED.items():
        name = f"{_PACKAGE}.{old}"
        module = sys.modules.setdefault(name, ModuleType(name))
        for kind, home in homes.items():
            setattr(module, kind, getattr(import_module(f"{_PACKAGE}.{home}"), kind))
