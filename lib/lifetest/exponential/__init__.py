"""Estimates, exact tests and test plans for the exponential law."""

from lifetest.exponential.estimation import ExponentialFit, fit
from lifetest.exponential.location_tests import (
    location_critical_values,
    location_power,
    location_statistic_moment,
    location_test,
)
from lifetest.exponential.order_statistics import (
    best_percentile,
    best_rank,
    order_statistic_correlation,
    order_statistic_covariance,
    order_statistic_mean,
    order_statistic_variance,
    single_failure_efficiency,
    single_failure_variance,
)
from lifetest.exponential.outcome import ExactTestResult
from lifetest.exponential.percentiles import OrderStatisticFit, order_statistic_fit, percentile_fit
from lifetest.exponential.planning import (
    Plan,
    demonstration_time,
    duration_quantile,
    expected_duration,
    plan_location_test,
    plan_scale_test,
)
from lifetest.exponential.sampling_errors import PercentileErrors, percentile_errors
from lifetest.exponential.sampling_laws import order_statistic_law, percentile_location_law
from lifetest.exponential.scale_tests import (
    joint_power,
    joint_test,
    scale_critical_values,
    scale_power,
    scale_test,
)
from lifetest.exponential.two_samples import (
    two_location_critical_values,
    two_location_power,
    two_location_test,
)

__all__ = [
    "ExactTestResult",
    "ExponentialFit",
    "OrderStatisticFit",
    "PercentileErrors",
    "Plan",
    "best_percentile",
    "best_rank",
    "demonstration_time",
    "duration_quantile",
    "expected_duration",
    "fit",
    "joint_power",
    "joint_test",
    "location_critical_values",
    "location_power",
    "location_statistic_moment",
    "location_test",
    "order_statistic_correlation",
    "order_statistic_covariance",
    "order_statistic_fit",
    "order_statistic_law",
    "order_statistic_mean",
    "order_statistic_variance",
    "percentile_errors",
    "percentile_fit",
    "percentile_location_law",
    "plan_location_test",
    "plan_scale_test",
    "scale_critical_values",
    "scale_power",
    "scale_test",
    "single_failure_efficiency",
    "single_failure_variance",
    "two_location_critical_values",
    "two_location_power",
    "two_location_test",
]
