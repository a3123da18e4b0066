"""Machines that are repaired and run on: the mean count of repairs, its trend, the power law."""

from lifetest.repairs.history import History
from lifetest.repairs.mean_count import MeanCumulative, mean_cumulative
from lifetest.repairs.power_law import PowerLawFit, RepairForecast, fit
from lifetest.repairs.trend import trend_test

__all__ = [
    "History",
    "MeanCumulative",
    "PowerLawFit",
    "RepairForecast",
    "fit",
    "mean_cumulative",
    "trend_test",
]
