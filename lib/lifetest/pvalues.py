"""From a statistic to a p-value: the choice of method, the tail, and the simulation error.

A test describes its statistic as an `Observed`, with each route that it has to the null law.
"""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import Any, NamedTuple, Self, TypeVar

from numpy.typing import NDArray
from scipy import special

from lifetest import _checks
from lifetest.results import TestResult
from lifetest.simulate import NullLaw, replicate
from lifetest.simulate.engine import RNG, Sampler, Statistic, check_workers
from lifetest.simulate.null_laws import simulation_error, tail_probability

METHODS = ("auto", "exact", "monte-carlo", "asymptotic")
#: The methods of a statistic that has no exact law.
INEXACT_METHODS = ("auto", "monte-carlo", "asymptotic")

#: For each alternative, the tail that speaks for it, if the statistic grows with the parameter.
SIDES = dict(zip(_checks.ALTERNATIVES, ("two-sided", "upper", "lower"), strict=True))

_CACHED_LAWS = 128
_CACHED_RESAMPLES = 100_000  # so that a cache holds at most 100 MB, and 10 MB by default

_Result = TypeVar("_Result", bound=TestResult)


@dataclass(frozen=True)
class Resampling:
    """The arguments that govern a simulation. Two that give the same numbers are equal."""

    n_resamples: int
    rng: RNG
    workers: int | None = field(compare=False)

    @classmethod
    def checked(cls, n_resamples: int, rng: RNG, workers: int | None) -> Self:
        """Check the arguments at once, whether or not a simulation follows."""
        return cls(_checks.count("n_resamples", n_resamples), rng, check_workers(workers))

    def replicate(self, statistic: Statistic, sampler: Sampler, **options: Any) -> NDArray[Any]:
        """Compute `statistic` on simulated samples, with any `options` of `simulate.replicate`."""
        return replicate(statistic, sampler, **options, **vars(self))

    def null_law(self, statistic: Statistic, sampler: Sampler, **options: Any) -> NullLaw:
        """Simulate the law of `statistic`."""
        return NullLaw(self.replicate(statistic, sampler, **options))


def remembered(simulation: Callable[..., NullLaw]) -> Callable[..., NullLaw]:
    """Cache ``simulation(*design, resampling)`` wherever a seed determines the law."""
    cached = lru_cache(maxsize=_CACHED_LAWS)(simulation)

    @wraps(simulation)
    def recall(*arguments: Any) -> NullLaw:
        resampling = arguments[-1]
        seeded = isinstance(resampling.rng, numbers.Integral)
        small = resampling.n_resamples <= _CACHED_RESAMPLES
        return (cached if seeded and small else simulation)(*arguments)

    return recall


class Tails(NamedTuple):
    """The chances of a statistic at most, and at least, as large as the one observed.

    `n_resamples` is the count of simulated values behind them, if they were simulated.
    """

    lower: float
    upper: float
    n_resamples: int | None = None

    @classmethod
    def above(cls, upper: float) -> Self:
        """Return the tails of a statistic that rejects only when it is large."""
        return cls(1 - upper, upper)

    @classmethod
    def normal(cls, zscore: float) -> Self:
        """Return the tails of the standard normal law."""
        return cls(special.ndtr(zscore), special.ndtr(-zscore))

    @classmethod
    def simulated(cls, law: NullLaw, value: float, slack: float = 0.0) -> Self:
        """Look `value` up in a simulated law, in which values within `slack` tie with it."""
        lower = law.pvalue(value + slack, tail="lower")
        return cls(lower, law.pvalue(value - slack, tail="upper"), law.values.size)

    def pvalue(self, tail: str) -> float:
        """Return the ``"lower"`` or ``"upper"`` tail, or twice the smaller for ``"two-sided"``."""
        return float(tail_probability(self.lower, self.upper, tail))


@dataclass(frozen=True, kw_only=True)
class Observed:
    """An observed statistic, and the routes to its null law.

    `auto` is the method that ``method="auto"`` stands for. The limit is normal if only `zscore` is
    given. Simulated values within `slack` of the statistic tie with it. `reported` is shown in
    place of the statistic where custom prefers a function of it.
    """

    name: str
    statistic: float
    auto: str
    exact: Callable[[], Tails] | None = None
    limit: Callable[[], Tails] | None = None
    simulation: Callable[[Resampling], NullLaw] | None = None
    zscore: float | None = None
    slack: float = 0.0
    reported: float | None = None

    def conclude(
        self, kind: type[_Result], tail: str, method: str, resampling: Resampling, /, **fields: Any
    ) -> _Result:
        """Return the test that rejects in `tail`, as a `kind` with these further `fields`."""
        method = self.auto if _checks.one_of("method", method, METHODS) == "auto" else method
        if method == "exact" and self.exact is not None:
            tails = self.exact()
        elif method == "monte-carlo" and self.simulation is not None:
            tails = Tails.simulated(self.simulation(resampling), self.statistic, self.slack)
        elif method == "asymptotic" and self.limit is not None:
            tails = self.limit()
        elif method == "asymptotic" and self.zscore is not None:
            tails = Tails.normal(self.zscore)
        else:
            raise ValueError(
                f"{self.name}: no {method} distribution is available with these options and "
                f"{fields['n_failures']:,} failures. Use method='auto'."
            )
        pvalue, count = tails.pvalue(tail), tails.n_resamples
        return kind(
            name=self.name,
            statistic=self.statistic if self.reported is None else self.reported,
            pvalue=pvalue,
            method=method,
            zscore=self.zscore,
            pvalue_standard_error=None if count is None else simulation_error(pvalue, count, tail),
            **fields,
        )
