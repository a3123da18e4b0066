"""Tests on the average deviation of the estimated curve: censored Cramer-von Mises tests."""

from functools import partial

import numpy as np

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.numerics.functions import Function, evaluate
from lifetest.sample import RiskTable, SampleLike, risk_table
from lifetest.sample.risk import product_limit
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival import brownian
from lifetest.survival.bootstrap import ExponentialNull, FitTestResult, Options
from lifetest.survival.deviation import Shape
from lifetest.survival.scales import scale
from lifetest.survival.steps import steps

_GRID = (np.arange(100) + 0.5) / 100  # where a limit process is evaluated, as shares of its range


def average_deviation_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    exponent: int = 2,
    kind: str = "hall-wellner",
    weight: Function | None = None,
    curve: str = "survival",
    transform: str = "linear",
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by the average deviation of the estimated curve from it.

    .. math:: W^i = \int \lvert Z \rvert^i\,d\hat K, \qquad
        Z = \sqrt{n}\,q(\hat K)(1 - \hat K)\,\frac{\hat S - S_0}{\hat S},

    where :math:`\hat K = \hat v/(1 + \hat v)` is the clock on which :math:`Z` becomes a Brownian
    bridge (Doksum and Yandell 1983, section 15). :math:`Z` is taken as linear across each jump of
    :math:`\hat K`, so that with nothing censored :math:`W^2` is exactly the Cramer-von Mises
    statistic.

    With the rate estimated and over half of the units censored, :math:`W^1` errs on the safe side:
    the size of a 5% test can fall to about 3%. The result then carries a warning.

    Parameters
    ----------
    sample, rate, curve, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. Entry times are not taken.
    exponent : {2, 1}
        The power :math:`i`.
    kind : {"hall-wellner", "constant"}
        ``"constant"`` takes the paper's other transform, (12.1), under which :math:`Z` becomes
        Brownian motion: the clock is :math:`\hat v/\hat v(\tau)`, and :math:`\hat v(\tau)^{-1/2}`
        stands for :math:`1 - \hat K`. It stresses late ages, up to the end :math:`\tau` of the
        constant band.
    weight : callable, optional
        The function :math:`q` on (0, 1), taking an array. By default 1.
    transform : {"linear", "reciprocal", "log"}
        The scale of the deviation. ``"reciprocal"`` divides by :math:`S_0` in place of
        :math:`\hat S`, as the paper does; that statistic is far from its limit law in small
        samples. The hazard curve takes ``"linear"`` alone.
    method : {"auto", "monte-carlo", "asymptotic"}
        Monte Carlo is the bootstrap of `maximal_deviation_test`. A limit law is offered for
        :math:`W^2` with `rate` given, and ``"auto"`` then takes it beyond 2,000 failures.

    Examples
    --------
    >>> round(lt.survival.average_deviation_test(lt.datasets.tractor_brakes()).statistic, 4)
    0.9736
    """
    _checks.one_of("exponent", exponent, (1, 2))
    _checks.one_of("kind", kind, ("hall-wellner", "constant"))
    if not scale(curve, transform).defined_at_zero:
        raise ValueError(f"The {transform} scale is undefined at age zero; use transform='linear'.")
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull("average_deviation_test", sample, rate, options)
    shape = Shape(curve, kind, transform)
    function = partial(average_deviation, shape, exponent, weight)

    def limit(statistic: float) -> float:
        if kind == "constant":
            weights = _weights(weight, _GRID) ** 2 / _GRID.size
            return brownian.quadratic_tail(statistic, _GRID, weights)
        variance = steps(risk_table(null.sample), null.sample.n, curve).variance[-1]
        end = variance / (1 + variance)
        u = end * _GRID
        weights = (_weights(weight, u) * (1 - u)) ** 2 * end / u.size
        return brownian.quadratic_tail(statistic, u / (1 - u), weights)

    name = f"Average deviation test (W{exponent}{', constant' if kind == 'constant' else ''})"
    method = null.method(method, limit_known=exponent == 2)
    warning = _safe_side(null) if exponent == 1 else None
    return null.test(name, function, method, limit, warning=warning)


def koziol_green_test(
    sample: SampleLike,
    *,
    rate: float | None = None,
    method: str = "auto",
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: int = 9999,
    rng: RNG = DEFAULT_SEED,
    workers: int | None = None,
) -> FitTestResult:
    r"""Test the exponential law by the plain squared distance of the Kaplan-Meier curve from it.

    .. math:: \psi^2 = -n \int (\hat S - S_0)^2\,d\hat S,

    with :math:`\hat S` taken as linear across each jump, so that with nothing censored it is the
    Cramer-von Mises statistic. See Doksum and Yandell (1983, sections 15 and 16).

    With the rate estimated and over half of the units censored, the test errs on the safe side: the
    size of a 5% test can fall to about 3%. The result then carries a warning.

    Parameters
    ----------
    sample, rate, resolution, rounding, n_resamples, rng, workers
        As in `maximal_deviation_test`. Entry times are not taken.
    method : {"auto", "monte-carlo", "asymptotic"}
        ``"auto"`` is always the bootstrap. The limit law needs `rate`, and holds only if the
        censoring follows :math:`G = S^b` with :math:`b < 2`; :math:`b` is estimated as the count
        of censored units over that of failures.

    Examples
    --------
    >>> lt.survival.koziol_green_test(lt.datasets.leukemia(), rate=0.1, resolution=1).pvalue < 0.01
    True
    """
    options = Options(resolution, rounding, n_resamples, rng, workers)
    null = ExponentialNull("koziol_green_test", sample, rate, options)
    method = "monte-carlo" if method == "auto" else null.method(method)

    def limit(statistic: float) -> float:
        b = null.sample.n_censored / null.sample.n_failures
        if b >= 2:
            raise ValueError(
                "The Koziol-Green statistic has no limit distribution when two thirds or more of "
                "the units are censored. Use method='monte-carlo'."
            )
        # The variance grows like S^(1 - b) as S falls to zero, and this grid is graded to match.
        grading = min(2 / (2 - b), 20.0)
        survival = _GRID**grading
        clock = np.expm1(-(1 + b) * np.log(survival)) / (1 + b)
        weights = survival**2 * grading * survival / _GRID / _GRID.size
        return brownian.quadratic_tail(statistic, clock, weights)

    return null.test("Koziol-Green test", squared_distance, method, limit, warning=_safe_side(null))


def average_deviation(
    shape: Shape, exponent: int, weight: Function | None, table: RiskTable, n: int, rate: FloatArray
) -> FloatArray:
    """Return W over the last axis."""
    run = steps(table, n, shape.curve)
    if shape.kind == "constant":
        _, active = shape.clip(run, shape.last_age(table))
        last = np.max(run.variance, axis=-1, where=active, initial=0, keepdims=True)
        last = np.where(last > 0, last, np.nan)
        remaining = 1 - np.minimum(run.variance / last, 1)
        factor = np.broadcast_to(last**-0.5, remaining.shape)
    else:
        factor = remaining = 1 / (1 + run.variance)  # 1 - K
    deviation, true = shape.scale.deviation, np.minimum(rate * table.times, 300.0)
    before = deviation(run.hazard[..., :-1], true) * factor[..., :-1]
    after = deviation(run.hazard[..., 1:], true) * factor[..., 1:]
    jumps = remaining[..., :-1] - remaining[..., 1:]
    if weight is not None:
        middle = np.where(jumps > 0, 1 - remaining[..., :-1] + jumps / 2, 0.5)
        jumps = jumps * _weights(weight, middle) ** exponent
    return n ** (exponent / 2) * np.sum(_mean_power(before, after, exponent) * jumps, axis=-1)


def squared_distance(table: RiskTable, n: int, rate: FloatArray) -> FloatArray:
    """Return Koziol and Green's statistic over the last axis."""
    after = product_limit(table.failures, table.at_risk)
    before = np.concatenate([np.ones_like(after[..., :1]), after[..., :-1]], axis=-1)
    true = np.exp(-rate * table.times)
    return n * np.sum(_mean_power(before - true, after - true, 2) * (before - after), axis=-1)


def _safe_side(null: ExponentialNull) -> str | None:
    if null.given_rate is None and null.sample.n_censored > null.sample.n_failures:
        return "conservative with over half censored: a 5% test may have a size of 3%"
    return None


def _mean_power(a: FloatArray, b: FloatArray, exponent: int) -> FloatArray:
    """Return the mean of the absolute value, or the square, of a line from `a` to `b`."""
    if exponent == 2:
        return (a * a + a * b + b * b) / 3
    total = np.abs(a) + np.abs(b)
    return total / 2 + np.minimum(a * b, 0) / np.where(total > 0, total, 1.0)


def _weights(weight: Function | None, u: FloatArray) -> FloatArray:
    values = np.ones_like(u) if weight is None else evaluate("weight", weight, u)
    if (values < 0).any():
        raise ValueError("weight must map an array in (0, 1) to finite values, none negative.")
    return values
