"""Estimates of the failure rate that assume a shape, or nothing, in place of a formula."""

from lifetest.hazard.asymptotics import (
    chernoff,
    monotone_rate_variance,
    window_efficiency,
    window_rate_variance,
)
from lifetest.hazard.inspection import inspection_rate
from lifetest.hazard.monotone import bathtub_rate, isotonic_rate, monotone_rate
from lifetest.hazard.steps import StepRate
from lifetest.hazard.window import WindowRate, window_rate

__all__ = [
    "StepRate",
    "WindowRate",
    "bathtub_rate",
    "chernoff",
    "inspection_rate",
    "isotonic_rate",
    "monotone_rate",
    "monotone_rate_variance",
    "window_efficiency",
    "window_rate",
    "window_rate_variance",
]
