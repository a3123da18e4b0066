"""Censored samples: survival curves, their bands, and tests of fit to the exponential law."""

from lifetest.survival.average import average_deviation_test, koziol_green_test
from lifetest.survival.bands import ConfidenceBand
from lifetest.survival.bootstrap import FitTestResult
from lifetest.survival.brownian import critical_value, crossing_probability
from lifetest.survival.chi_square import mihalko_moore_test
from lifetest.survival.cumulative_hazard import NelsonAalen, nelson_aalen
from lifetest.survival.interval_curve import Turnbull, turnbull
from lifetest.survival.linear_rank import hollander_proschan_test, linear_rank_test
from lifetest.survival.maximal import (
    fleming_harrington_test,
    kuiper_test,
    maximal_deviation_test,
    straight_line_test,
)
from lifetest.survival.product_limit import KaplanMeier, censoring_curve, kaplan_meier
from lifetest.survival.sampling import censored_draws
from lifetest.survival.vectorised import statistic

__all__ = [
    "ConfidenceBand",
    "FitTestResult",
    "KaplanMeier",
    "NelsonAalen",
    "Turnbull",
    "average_deviation_test",
    "censored_draws",
    "censoring_curve",
    "critical_value",
    "crossing_probability",
    "fleming_harrington_test",
    "hollander_proschan_test",
    "kaplan_meier",
    "koziol_green_test",
    "kuiper_test",
    "linear_rank_test",
    "maximal_deviation_test",
    "mihalko_moore_test",
    "nelson_aalen",
    "statistic",
    "straight_line_test",
    "turnbull",
]
