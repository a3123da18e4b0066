"""Coverage of the Weibull fit's intervals."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

from scipy import stats

from lifetest import weibull
from lifetest.calibration.cases import PLAIN_LIMITS, Case, on_sample, unless_warned
from lifetest.simulate.engine import Sampler
from lifetest.survival import censored_draws

_LAW = stats.weibull_min(1.5)
_DRAWS = partial(censored_draws, _LAW)
_SHIFTED = "three parameters, shape 2.5"
_B10, _MEAN = float(_LAW.ppf(0.1)), float(_LAW.mean())
_LOWER_BOUND = methodcaller("quantile_interval", 0.1, alternative="greater")

#: The sizes, and the sampler.
_DESIGNS: dict[str, tuple[tuple[int, ...], Callable[[int], Sampler]]] = {
    "complete": ((5, 50), _DRAWS),
    "stopped at 20% failed": ((15, 100), lambda n: _DRAWS(n, n_failures=n // 5)),
    "stopped at the B10 life": ((60, 300), partial(_DRAWS, stop_time=_B10)),
    "45% censored at random": ((12, 60), partial(_DRAWS, censoring_law=stats.uniform(0, 2))),
    _SHIFTED: ((30, 100), partial(censored_draws, stats.weibull_min(2.5, loc=1.0))),
}


def _case(what: str, design: str, truth: float, limits: Any = None) -> Case:
    limits = limits or methodcaller("confidence_interval", what)
    shifted, (sizes, sampler) = design == _SHIFTED, _DESIGNS[design]
    fit = partial(weibull.fit, location=None if shifted else 0.0)
    return Case(
        "weibull.fit",
        f"{what}; {design}",
        on_sample(lambda sample: unless_warned(lambda: limits(fit(sample)), truth)),
        sampler,
        sizes=sizes,
        n_resamples=400 if shifted else 800,
        equal_tails="bound" not in what,
        warns=PLAIN_LIMITS if shifted else "",
    )


CASES = (
    _case("shape", "complete", 1.5),
    _case("shape", "stopped at the B10 life", 1.5),
    _case("scale", "stopped at 20% failed", 1.0),
    _case("mean", "45% censored at random", _MEAN),
    _case("lower bound on B10", "complete", _B10, _LOWER_BOUND),
    _case("reliability", "stopped at 20% failed", 0.9, methodcaller("sf_interval", _B10)),
    _case("location", _SHIFTED, 1.0),
)
