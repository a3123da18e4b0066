"""Coverage of the limits for failure modes.

Units have three independent Weibull modes, of shapes 0.7, 3 and 1.5, and are censored uniformly.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import integrate

from lifetest import modes
from lifetest._checks import FloatArray
from lifetest.calibration.cases import Case, Miss, censored, holds
from lifetest.sample import Sample

_SHAPES, _SCALES = np.array([0.7, 3.0, 1.5]), np.array([2.0, 1.0, 1.5])
_AGE = 0.7


def _draw(n: int, rng: np.random.Generator, size: int) -> tuple[Any, ...]:
    lives, ends = _SCALES * rng.weibull(_SHAPES, (size, n, 3)), rng.uniform(0, 3, (size, n))
    return *censored(lives.min(axis=-1), ends), lives.argmin(axis=-1) + 1


def _hazards(t: float) -> FloatArray:
    return np.asarray((t / _SCALES) ** _SHAPES)


@cache
def _incidence() -> float:
    def density(t: float) -> float:
        return float(_SHAPES[0] / t * _hazards(t)[0] * np.exp(-_hazards(t).sum()))

    return float(integrate.quad(density, 0, _AGE)[0])


def _incidence_covered(sample: Sample, labels: Any) -> Miss:
    low, high = modes.cumulative_incidence(sample, labels).confidence_interval(_AGE)
    return holds((low.get(1, 0.0), high.get(1, 1.0)), _incidence())


def _survival_covered(sample: Sample, labels: Any) -> Miss:
    return holds(modes.fit(sample, labels).sf_interval(_AGE), np.exp(-_hazards(_AGE).sum()))


def _gain_covered(sample: Sample, labels: Any) -> Miss:
    gain = modes.fit(sample, labels).gains(_AGE).loc[1]
    hazards = _hazards(_AGE)
    return holds((gain["low"], gain["high"]), np.exp(-hazards.sum()) * np.expm1(hazards[0]))


def _case(
    procedure: str, sizes: tuple[int, ...], judge: Callable[[Sample, Any], Miss], n_resamples: int
) -> Case:
    return Case(
        f"modes.{procedure}",
        "three Weibull modes, a fifth censored",
        lambda times, failed, labels: judge(Sample(times, failed), labels),
        lambda n: partial(_draw, n),
        sizes=sizes,
        n_resamples=n_resamples,
        conservative=judge is _incidence_covered,  # a count of failures is discrete
    )


CASES = (
    _case("CumulativeIncidence.confidence_interval", (25, 100), _incidence_covered, 800),
    _case("SeriesFit.sf_interval", (60,), _survival_covered, 200),
    _case("SeriesFit.gains", (60,), _gain_covered, 200),
)
