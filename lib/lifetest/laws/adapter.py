"""The one check on an argument that is a law, which turns every kind of law into a frozen one.

A law is a frozen SciPy distribution, one of SciPy's distribution objects such as
``stats.Normal()``, or a fit: anything whose ``law`` attribute is one of these.
"""

import math
from typing import Any

import numpy as np
from scipy import stats

from lifetest import _scipy
from lifetest.results import Summary

_KINDS = {
    "continuous": "a frozen continuous SciPy distribution such as stats.weibull_min(2), or a fit",
    "discrete": "a frozen discrete SciPy distribution such as stats.poisson(2)",
    "any": "a frozen SciPy distribution such as stats.weibull_min(2), or a fit",
}
_FAMILIES = (stats.rv_continuous, stats.rv_discrete)


def is_law(value: Any) -> bool:
    """Say whether `value` is meant as a law, where it might be a number, a name or a function."""
    marks = "sf", "logsf", "rvs", "law", "acceleration_factor"
    return _scipy.is_distribution(value) or any(hasattr(value, mark) for mark in marks)


def as_law(
    name: str,
    law: Any,
    *,
    kind: str = "continuous",
    life: bool = False,
    single: bool = True,
    methods: tuple[str, ...] = (),
    alternative: str = "",
) -> Any:
    """Return `law` as a frozen SciPy distribution with valid parameters.

    Parameters
    ----------
    name : str
        The argument, for the messages.
    law : object
        What the user gave.
    kind : {"continuous", "discrete", "any"}
        The laws that the caller can use.
    life : bool
        Whether to refuse a law with negative values.
    single : bool
        Whether to refuse parameters that are arrays.
    methods : tuple of str
        An object of the user's own that has all these methods is returned as it is, and a family
        with no shape parameter stands for its standard member.
    alternative : str
        What else the caller accepts, for the message.
    """
    wanted = f"{name} must be {alternative + ' or ' if alternative else ''}{_KINDS[kind]}"
    if hasattr(law, "acceleration_factor"):
        raise ValueError("A regression has many distributions. Give model.at(conditions).")
    law = getattr(law, "law", law)
    if isinstance(law, _FAMILIES):
        if law.numargs or not methods:
            example = f"{law.name}({', '.join(['2'] * law.numargs)})"
            raise ValueError(
                f"{wanted}; got a family, not one distribution. It needs its shape parameter(s), "
                f"if any, and its other parameters given, as in {example}."
            )
        law = law()
    elif _scipy.is_distribution(law):
        law = _frozen(name, law, kind)
    family = getattr(law, "dist", None)
    if isinstance(family, _FAMILIES):
        found = "discrete" if isinstance(family, stats.rv_discrete) else "continuous"
        if kind not in ("any", found):
            raise ValueError(f"{wanted}; got a {found} distribution.")
    elif not (methods and all(hasattr(law, method) for method in methods)):
        raise ValueError(f"{wanted}; got {type(law).__name__}.")
    elif not hasattr(law, "support"):
        return law
    start = _start(name, law, kind, single=single)
    if life and np.min(start) < 0:
        raise ValueError(
            f"{name} must be a distribution of positive times, with no negative values; its "
            f"support starts at {start}. Truncate it at zero, for example with stats.truncnorm."
        )
    return law


def survival_law(name: str, law: Any, kind: str = "any") -> Any:
    """Return a law, or an object of the user's that has no more than an sf or logsf method."""
    if kind == "continuous" and isinstance(law, Summary) and not hasattr(law, "law"):
        return as_law(name, law)  # which refuses an estimated curve, since it falls in steps
    method = "logsf" if hasattr(law, "logsf") else "sf"
    alternative = "an object with an sf or logsf method,"
    law = as_law(name, law, kind=kind, methods=(method,), alternative=alternative)
    return with_accurate_tail(law)


def with_accurate_tail(law: Any) -> Any:
    """Write SciPy's log-logistic law, whose tail is 1 less its cdf, as the Burr law that it is."""
    if getattr(getattr(law, "dist", None), "name", None) != "fisk":
        return law
    start = law.support()[0]
    median, upper = law.ppf([0.5, 0.75]) - start
    return stats.burr12(math.log(3) / math.log(upper / median), 1, loc=start, scale=median)


def _start(name: str, law: Any, kind: str, *, single: bool = True) -> Any:
    """Return the start of the support, which SciPy makes NaN if a parameter is not valid."""
    start = law.support()[0]
    one = "distribution" if kind == "any" else f"{kind} distribution"
    wanted = f"{name} must be a single {one} with valid parameters"
    if single and np.ndim(start):
        raise ValueError(f"{wanted}, but they are arrays. Loop over one distribution at a time.")
    if np.isnan(start).any():
        raise ValueError(f"{wanted}, but one is NaN or not valid for its family. Check the ranges.")
    return start


def _frozen(name: str, law: Any, kind: str) -> Any:
    """Return the frozen law that equals one of SciPy's distribution objects."""
    if (named := _scipy.named_law(law)) is not None:
        return named  # with its shape parameters, which `information` differentiates in
    low, high = _start(name, law, kind), law.support()[1]
    wrapper = _Discrete if _scipy.is_discrete(law) else _Continuous
    return wrapper(law, a=float(low), b=float(high), name=type(law).__name__)()


def _forwarded(method: str) -> Any:
    return lambda self, x: getattr(self._source, method)(x)


class _Wrapped(_scipy.Freezable):
    """One of SciPy's distribution objects, under the method names of a frozen law."""

    def __init__(self, source: Any, **options: Any) -> None:
        self._source = source
        super().__init__({"source": source}, **options)

    _cdf = _forwarded("cdf")
    _logcdf = _forwarded("logcdf")
    _sf = _forwarded("ccdf")
    _logsf = _forwarded("logccdf")
    _ppf = _forwarded("icdf")
    _isf = _forwarded("iccdf")

    def _munp(self, n: int) -> Any:
        return self._source.moment(int(n))

    def _rvs(self, size: Any = None, random_state: Any = None) -> Any:
        if not isinstance(random_state, np.random.Generator):
            random_state = np.random.default_rng(random_state.randint(2**31, size=4))
        return self._source.sample(size, rng=random_state)


class _Continuous(_Wrapped, stats.rv_continuous):
    _pdf = _forwarded("pdf")
    _logpdf = _forwarded("logpdf")


class _Discrete(_Wrapped, stats.rv_discrete):
    _pmf = _forwarded("pmf")
