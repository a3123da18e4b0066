"""Dependent components: bounds under association, and the Marshall-Olkin shock model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, stats

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.results import Rows, Summary
from lifetest.simulate.engine import DEFAULT_SEED, RNG, generator
from lifetest.systems import arguments, lifetimes, minimal_sets
from lifetest.systems.arguments import PROBABILITY, TIME, Values
from lifetest.systems.blocks import series
from lifetest.systems.structure import System, as_system


def reliability_bounds(system: System, p: Values, *, method: str = "min-max") -> tuple[Any, Any]:
    r"""Return bounds ``(low, high)`` on a system's reliability, from its components' alone.

    For associated components, with P running over the minimal path sets and K over the minimal
    cut sets,

    .. math::

        \max_P \prod_{i \in P} p_i \le \mathcal{R} \le \min_K \Big(1 - \prod_{i \in K} q_i\Big).

    Independent components obey also

    .. math::

        \prod_K \Big(1 - \prod_{i \in K} q_i\Big) \le \mathcal{R}
        \le 1 - \prod_P \Big(1 - \prod_{i \in P} p_i\Big).

    Parameters
    ----------
    system : System
    p : number, array or mapping
        The components' chances of working.
    method : {"min-max", "cut-path"}
        The first pair, which lists no sets; or the second, which does not hold for dependent
        components and is refused beyond a million sets.

    References
    ----------
    Barlow (1968), section 1; Esary, Proschan and Walkup (1967), Association of random variables.

    Examples
    --------
    >>> lt.systems.reliability_bounds(lt.systems.k_out_of_n(2, "a", "b", "c"), 0.5)
    (0.25, 0.75)
    """
    _checks.one_of("method", method, ("min-max", "cut-path"))
    cases = arguments.Cases("p", p, as_system(system).components, PROBABILITY)
    modules, n_rows = system._modules, system._width
    if method == "cut-path":
        paths, cuts = _membership(system, cuts=False), _membership(system, cuts=True)
        n_rows = max(n_rows, paths.shape[0], cuts.shape[0])

    def bounds(p: FloatArray) -> tuple[FloatArray, FloatArray]:
        with np.errstate(divide="ignore"):
            log_p, log_q = np.log(p), np.log1p(-p)
            if method == "cut-path":
                no_path = np.log1p(-np.exp(paths @ log_p)).sum(axis=0)
                return (0 - np.expm1(cuts @ log_q)).prod(axis=0), 0 - np.expm1(no_path)
        best_path = minimal_sets.cheapest(modules, -log_p, cuts=False)
        return np.exp(-best_path), 0 - np.expm1(-minimal_sets.cheapest(modules, -log_q, cuts=True))

    low, high = cases.map(bounds, n_rows, 2)
    return _checks.unwrap(np.minimum(low, high)), _checks.unwrap(high)  # rounding can cross them


def _membership(system: System, *, cuts: bool) -> Any:
    n = len(system.components)
    try:
        sets = minimal_sets.listing(system._modules, n, cuts=cuts)
    except ValueError as error:
        raise ValueError(
            "The system has too many minimal sets for method='cut-path'. Use method='min-max', or "
            "System.reliability, which is exact for independent components."
        ) from error
    starts = np.cumsum([0, *map(len, sets)])
    return sparse.csr_array((np.ones(starts[-1]), np.concatenate(sets), starts), (len(sets), n))


class MarshallOlkin(Summary, title="Marshall-Olkin distribution"):
    r"""The multivariate exponential law of components that are killed by shared shocks.

    Independent Poisson streams of shocks, of rates :math:`\lambda_A`, each destroy a set A of
    components, so that

    .. math::

        \Pr(X_1 > t_1, \dots, X_n > t_n) = \exp\Big(-\sum_A \lambda_A \max_{i \in A} t_i\Big).

    Each life is exponential, the lives are associated, and two can end at the same instant.

    Parameters
    ----------
    rates : mapping
        The rate of each stream, by the name or the tuple of names that it destroys. A rate may be
        zero, if every component is reached by one that is not.

    References
    ----------
    Barlow (1968), section 1; Marshall and Olkin (1967), A multivariate exponential distribution.

    Examples
    --------
    >>> lt.systems.MarshallOlkin({"a": 1, "b": 2, ("a", "b"): 0.5})
    Marshall-Olkin distribution
      components        'a', 'b'
      streams           3
      shared streams    1
      total shock rate  3.5
    """

    def __init__(self, rates: Mapping[Any, float]) -> None:
        if not isinstance(rates, Mapping) or not rates:
            raise ValueError("rates must map names, or tuples of names, to the rates of shocks.")
        groups = []
        for key, rate in rates.items():
            group = tuple(key) if isinstance(key, tuple | frozenset) else (key,)
            if not group or not all(isinstance(name, str) and name for name in group):
                raise ValueError(f"A key of rates must be a name or a tuple of names; got {key!r}.")
            if _checks.finite(f"rates[{key!r}]", rate) < 0:
                raise ValueError(f"rates[{key!r}] must be zero or more; got {rate!r}.")
            groups.append(sorted(group) if isinstance(key, frozenset) else list(group))
        self._names = names = tuple(dict.fromkeys(name for group in groups for name in group))
        given = np.array(list(rates.values()), dtype=float)
        self._rates = given[given > 0]
        self._hits = np.array([[name in group for group in groups] for name in names])[:, given > 0]
        if spared := [name for name, row in zip(names, self._hits, strict=True) if not row.any()]:
            raise ValueError(f"No shock reaches {arguments.listed(spared)}. Give a positive rate.")

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in the order of first mention.

        Examples
        --------
        >>> lt.systems.MarshallOlkin({"a": 1, ("a", "b"): 0.5}).components
        ('a', 'b')
        """
        return self._names

    def sf(self, times: Values) -> Any:
        """Return the chance that every component outlives its time, given for all or by name.

        Examples
        --------
        >>> law = lt.systems.MarshallOlkin({"a": 1, "b": 2, ("a", "b"): 0.5})
        >>> round(law.sf({"a": 0.2, "b": 0.1}), 4)  # exp(-0.2 - 0.2 - 0.1)
        0.6065
        """

        def survival(t: FloatArray) -> FloatArray:
            return np.exp(-self._rates @ np.array([t[hit].max(axis=0) for hit in self._hits.T]))

        cases = arguments.Cases("times", times, self._names, TIME)
        return cases.map(survival, sum(self._hits.shape))

    def marginals(self) -> dict[str, Any]:
        """Return the exponential law of each component's life, by name.

        Examples
        --------
        >>> print(lt.systems.MarshallOlkin({"a": 1, ("a", "b"): 3}).marginals()["a"].mean())
        0.25
        """
        totals = zip(self._names, self._hits @ self._rates, strict=True)
        return {name: stats.expon(scale=1 / rate) for name, rate in totals}

    def correlation(self) -> pd.DataFrame:
        """Return the correlations of the lives, which are also their chances of ending together.

        For two components it is the rate of the shocks that hit both over that of those that hit
        either.

        Examples
        --------
        >>> law = lt.systems.MarshallOlkin({"a": 1, "b": 2, ("a", "b"): 1})
        >>> print(law.correlation().loc["a", "b"])
        0.25
        """
        both = (self._hits * self._rates) @ self._hits.T
        either = np.add.outer(both.diagonal(), both.diagonal()) - both
        return pd.DataFrame(both / either, index=self._names, columns=self._names)

    def rvs(self, size: int, *, rng: RNG = DEFAULT_SEED) -> pd.DataFrame:
        """Simulate `size` rows of lives, with one column for each component.

        Examples
        --------
        >>> lives = lt.systems.MarshallOlkin({"a": 1, "b": 2, ("a", "b"): 1}).rvs(10_000)
        >>> print((lives["a"] == lives["b"]).mean().round(1))
        0.2
        """
        size, stream = _checks.count("size", size), generator(rng)
        lives = np.full((len(self._names), size), np.inf)
        for hit, rate in zip(self._hits.T, self._rates, strict=True):
            lives[hit] = np.minimum(lives[hit], stream.exponential(1 / rate, size))
        return pd.DataFrame(lives.T, columns=self._names)

    def life_law(self, system: System) -> Any:
        """Return the exact law of the life of a system of these components; see `life_law`.

        A component is the series of the streams that reach it, and the streams are independent.

        Examples
        --------
        >>> law = lt.systems.MarshallOlkin({"a": 1, "b": 1, ("a", "b"): 1})
        >>> print(round(law.life_law(lt.systems.parallel("a", "b")).mean(), 6))  # 1/2 + 1/2 - 1/3
        0.666667
        """
        hits = dict(zip(self._names, self._hits, strict=True))
        if missing := [name for name in as_system(system).components if name not in hits]:
            raise ValueError(f"No shock reaches {arguments.listed(missing)}. Add it to the rates.")
        shocked = system.replace(
            {name: series(*map(str, np.flatnonzero(hits[name]))) for name in system.components}
        )
        waits = {rate: stats.expon(scale=1 / rate) for rate in set(self._rates)}
        laws = {stream: waits[self._rates[int(stream)]] for stream in shocked.components}
        return lifetimes.life_law(shocked, laws)

    def _rows(self) -> Rows:
        return [
            ("components", arguments.listed(self._names)),
            ("streams", len(self._rates)),
            ("shared streams", int((self._hits.sum(axis=0) > 1).sum())),
            ("total shock rate", float(self._rates.sum())),
        ]
