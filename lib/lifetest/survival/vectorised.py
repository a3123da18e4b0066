"""The distance statistics of the censored tests, for many samples at once."""

from functools import partial

from lifetest import _checks
from lifetest.simulate.engine import Statistic
from lifetest.survival.average import average_deviation, squared_distance
from lifetest.survival.bootstrap import TableStatistic, on_samples
from lifetest.survival.deviation import Shape
from lifetest.survival.maximal import largest_difference, swing


def statistic(
    test: str, *, rate: float | None = None, transform: str = "linear", end: float | None = None
) -> Statistic:
    """Return the statistic of a censored test as a function of many samples, for a power study.

    Parameters
    ----------
    test : str
        ``"maximal_deviation"``, ``"average_deviation"``, ``"koziol_green"``,
        ``"fleming_harrington"`` or ``"kuiper"``. The test's other options keep their defaults.
    rate : float, optional
        The rate under the null hypothesis; by default it is estimated from each sample.
    transform : {"linear", "reciprocal", "log"}
        For the first two, the scale of the deviation.
    end : float, optional
        For the first, the end of the range of ages.

    Returns
    -------
    callable
        ``statistic(times, failed)`` works over the last axis of what `censored_draws` gives. It
        is meant for simulated arrays, and does not check them. It may be NaN without a failure.

    Examples
    --------
    >>> statistic = lt.survival.statistic("koziol_green")
    >>> null, worn = (
    ...     lt.survival.censored_draws(stats.weibull_min(shape), 40, n_failures=30)
    ...     for shape in (1, 2)
    ... )
    >>> lt.simulate.power(statistic, worn, null=null, n_resamples=2000).value > 0.8
    True
    """
    _checks.one_of("transform", transform, ("linear", "reciprocal", "log"))
    shape = Shape("survival", "hall-wellner", transform, end=end)
    statistics: dict[str, TableStatistic] = {
        "maximal_deviation": shape.statistic,
        "average_deviation": partial(average_deviation, shape, 2, None),
        "koziol_green": squared_distance,
        "fleming_harrington": partial(largest_difference, 1.0, "two-sided"),
        "kuiper": partial(swing, shape),
    }
    _checks.one_of("test", test, statistics)
    if transform != "linear" and not test.endswith("deviation"):
        raise ValueError(f"The {test} statistic takes no transform.")
    if end is not None and test != "maximal_deviation":
        raise ValueError(f"The {test} statistic takes no end.")
    return on_samples(statistics[test], None if rate is None else _checks.positive("rate", rate))
