"""Do these units age, or do they fail at random?

Tests of exponentiality against aging classes, for complete and censored lifetimes. Start with
`aging_report`. This is an independent extension, not part of statsmodels.
"""

from statsmodels_aging import datasets
from statsmodels_aging.calibration.cache import clear_cache
from statsmodels_aging.curves.life_curves import LifeCurves
from statsmodels_aging.errors import AgingWarning, LifetimeDataError
from statsmodels_aging.inference import functions as _functions
from statsmodels_aging.inference.functions import aging_test
from statsmodels_aging.inference.report import AgingReport, aging_report
from statsmodels_aging.inference.results import AgingTestResults
from statsmodels_aging.measures import Measure, register_measure

__version__ = "0.1.0"

nbua_test = _functions.named_test("nbua")
nbue_test = _functions.named_test("nbue")
hnbuet_test = _functions.named_test("hnbuet")
hubae_test = _functions.named_test("hubae")
ebumgf_test = _functions.named_test("ebumgf")
ttt_test = _functions.named_test("ttt")
ifr_test = _functions.named_test("ifr")
ifra_test = _functions.named_test("ifra")
nbu_test = _functions.named_test("nbu")
dmrl_test = _functions.named_test("dmrl")
hnbue_test = _functions.named_test("hnbue")
