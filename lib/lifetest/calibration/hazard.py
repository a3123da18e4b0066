"""Coverage of the window estimate's intervals."""

from lifetest import hazard
from lifetest.calibration.cases import Case, censored, covers
from lifetest.simulate.engine import Sampler

_AGE = 0.7
_RATE = 2 * _AGE  # of the unit Weibull law of shape 2


def _censored_weibull(n: int) -> Sampler:
    return lambda rng, size: censored(rng.weibull(2, (size, n)), rng.exponential(3, (size, n)))


CASES = (
    Case(
        "hazard.window_rate",
        "rate near the median; Weibull shape 2, a quarter censored",
        covers(lambda sample: hazard.window_rate(sample).confidence_interval(_AGE), _RATE),
        _censored_weibull,
        sizes=(20, 200),
        n_resamples=2000,
    ),
)
