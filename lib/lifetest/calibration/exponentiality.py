"""The size of the tests of exponentiality, and the coverage of the two bands."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from lifetest import exponentiality, simulate
from lifetest.calibration.cases import Case, on_sample
from lifetest.simulate.engine import Sampler
from lifetest.survival import censored_draws

_THIRD = "a third censored at random"
_ROUNDED = "rounded up to a tenth of the mean, with resolution"

_complete = partial(simulate.draws, stats.expon())
_SAMPLERS: dict[str, Callable[[int], Sampler]] = {
    _THIRD: partial(censored_draws, stats.expon(), censoring_law=stats.expon(scale=2)),
    _ROUNDED: lambda n: lambda rng, size: np.ceil(rng.exponential(10, size=(size, n))),
}


def _size(
    test: str,
    setting: str = "complete",
    *,
    sizes: tuple[int, ...] = (10, 50),
    discrete: bool = False,
    **options: Any,
) -> Case:
    outcome = on_sample(partial(getattr(exponentiality, test), **options))
    name, sampler = f"exponentiality.{test}", _SAMPLERS.get(setting, _complete)
    return Case(name, setting, outcome, sampler, sizes=sizes, conservative=discrete)


def _coverage(band: str) -> Case:
    return Case(
        f"exponentiality.{band}",
        "complete; covers the exponential line",
        lambda times: getattr(exponentiality, band)(times).contains_line,
        _complete,
        sizes=(10, 50),
    )


CASES = (
    _size("c_alpha_test", "linear family"),
    _size("c_alpha_test", "Weibull family", family="weibull"),
    _size("likelihood_ratio_test", "Weibull family"),
    _size("monotone_rate_test"),
    _size("spacings_test", "Makeham family"),
    _size("spacings_test", "Weibull family, ranks", family="weibull", ranks=True),
    _size("ttt_test"),
    _size("ttt_test", _THIRD, sizes=(20, 100)),
    _size("ttt_test", _ROUNDED, sizes=(160,), resolution=1),
    _size("ttt_ks_test"),
    _size("ttt_ks_test", _THIRD, sizes=(20,)),
    _size("bathtub_test"),
    _size("bathtub_test", _THIRD, sizes=(20,)),
    _size("proschan_pyke_test", discrete=True),
    _size("proschan_pyke_test", _ROUNDED, sizes=(160,), resolution=1),
    _size("ks_test", "rate estimated"),
    _size("ks_test", "rate given", rate=1),
    _size("cramer_von_mises_test"),
    _size("hollander_proschan_test", discrete=True),
    _size("koul_test", discrete=True),
    _size("kumazawa_test", discrete=True),
    _coverage("ttt_band"),
    _coverage("qq_band"),
)
