"""Tests of the hypothesis that lifetimes are exponential."""

from lifetest.exponentiality.bands import Band, qq_band, ttt_band
from lifetest.exponentiality.distance import cramer_von_mises_test, ks_critical_value, ks_test
from lifetest.exponentiality.efficiency import pitman_efficiency
from lifetest.exponentiality.inversions import proschan_pyke_pmf, proschan_pyke_test
from lifetest.exponentiality.inversions_limit import (
    proschan_pyke_mean,
    proschan_pyke_power,
    proschan_pyke_variance,
)
from lifetest.exponentiality.linear_spacings import bathtub_test, spacings_test
from lifetest.exponentiality.monotone import monotone_rate_test
from lifetest.exponentiality.nbu import hollander_proschan_test, koul_test, kumazawa_test
from lifetest.exponentiality.parametric import c_alpha_test, likelihood_ratio_test
from lifetest.exponentiality.scores import optimal_weights
from lifetest.exponentiality.time_on_test import normalised_spacings, ttt_values
from lifetest.exponentiality.ttt import ttt_ks_test, ttt_minimax_power, ttt_test
from lifetest.exponentiality.vectorised import statistic

__all__ = [
    "Band",
    "bathtub_test",
    "c_alpha_test",
    "cramer_von_mises_test",
    "hollander_proschan_test",
    "koul_test",
    "ks_critical_value",
    "ks_test",
    "kumazawa_test",
    "likelihood_ratio_test",
    "monotone_rate_test",
    "normalised_spacings",
    "optimal_weights",
    "pitman_efficiency",
    "proschan_pyke_mean",
    "proschan_pyke_pmf",
    "proschan_pyke_power",
    "proschan_pyke_test",
    "proschan_pyke_variance",
    "qq_band",
    "spacings_test",
    "statistic",
    "ttt_band",
    "ttt_ks_test",
    "ttt_minimax_power",
    "ttt_test",
    "ttt_values",
]
