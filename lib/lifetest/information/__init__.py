"""What a life test that stops early can tell: information, score tests and local power.

The results are those of Johnson (1974), for any continuous SciPy law and any of its parameters
that leave its support fixed.

The parameters of a law are those of its frozen SciPy form. A distribution object that belongs to no
named family, such as a mixture, has just two: a shift `loc` at 0, and a factor `scale` at 1.
"""

from lifetest.information.fisher import (
    expected_scores,
    fisher_information,
    quantile_variance,
    variance_bound,
)
from lifetest.information.planning import failures_needed, score_power
from lifetest.information.score_tests import score_test
from lifetest.information.stopped_tests import log_likelihood_ratio, score

__all__ = [
    "expected_scores",
    "failures_needed",
    "fisher_information",
    "log_likelihood_ratio",
    "quantile_variance",
    "score",
    "score_power",
    "score_test",
    "variance_bound",
]
