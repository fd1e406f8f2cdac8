"""Machines that are repaired: do they worsen, and do their parts age between repairs?"""

from statsmodels_aging.repairs.calls import repair_report, trend_test
from statsmodels_aging.repairs.repair_result import RepairReport
from statsmodels_aging.repairs.trend_result import TrendTestResults

__all__ = ["RepairReport", "TrendTestResults", "repair_report", "trend_test"]
