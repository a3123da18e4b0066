"""Coverage of the limits of an intensity fit."""

from functools import partial
from operator import methodcaller
from typing import Any

from scipy import stats

from lifetest import intensity
from lifetest.calibration.cases import PLAIN_LIMITS, Case, on_sample, unless_warned
from lifetest.survival import censored_draws

_GOMPERTZ, _LOGISTIC = intensity.exponential_decay(0.2, -1), intensity.logistic(-3, 3)
_B10, _AT_ONE = float(_GOMPERTZ.ppf(0.1)), float(_LOGISTIC.sf(1.0))

#: A true law, and the options that fit its family.
_MODELS: dict[str, tuple[Any, dict[str, Any]]] = {
    "straight line": (intensity.polynomial([0.5, 1]), {"family": "polynomial"}),
    "Lomax": (intensity.lomax(2, 1), {"family": "lomax"}),
    "Gompertz": (_GOMPERTZ, {"family": "exponential-decay"}),
    "logistic with a known ceiling": (_LOGISTIC, {"family": "logistic", "ceiling": 1.0}),
}


def _case(
    model: str, what: str, method: str, at: Any, truth: float, sizes: tuple[int, ...]
) -> Case:
    limits = methodcaller(method, at)
    law, options = _MODELS[model]
    return Case(
        "intensity.fit",
        f"{model}, {what}; censored at random",
        on_sample(lambda s: unless_warned(lambda: limits(intensity.fit(s, **options)), truth)),
        partial(censored_draws, law, censoring_law=stats.uniform(0, 2 * law.ppf(0.9))),
        sizes=sizes,
        n_resamples=300,
        warns=PLAIN_LIMITS,
    )


CASES = (
    _case("straight line", "its slope", "confidence_interval", "a1", 1.0, (100,)),
    _case("Lomax", "a", "confidence_interval", "a", 2.0, (200,)),
    _case("Gompertz", "b", "confidence_interval", "b", -1.0, (30, 100)),
    _case("Gompertz", "B10", "quantile_interval", 0.1, _B10, (90,)),
    _case("logistic with a known ceiling", "reliability", "sf_interval", 1.0, _AT_ONE, (100,)),
)
