"""A system's reliability from its components' data, with confidence limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Real

import numpy as np
import pandas as pd
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.likelihood.fit import Fit
from lifetest.results import Rows, Summary
from lifetest.systems import arguments, evidence
from lifetest.systems.diagrams import chunks
from lifetest.systems.evidence import Failures, Survivors
from lifetest.systems.structure import System, as_system
from lifetest.systems.system_root import Surface

_LEAST_REACH = 1.96  # the fits are traced at least as far as their 95% limits


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Summary, title="System reliability from component data"):
    """A system's reliability at one age, as `assess` estimates it.

    Attributes
    ----------
    t : float
        The age.

    Examples
    --------
    >>> fans = lt.weibull.fit(lt.datasets.generator_fans())
    >>> lt.systems.assess(lt.systems.parallel("left", "right"), fans, 5000)
    System reliability from component data
      age                5000
      reliability        0.97488
      95% interval       0.93368 to 0.99181
      share of variance  100% from the test of left, right
    """

    t: float
    _system: System
    _fits: tuple[Fit, ...]
    #: A row for each component and a column for each fit: 1 where the one has the other.
    _uses: FloatArray
    #: The cumulative hazard of each component whose reliability is known, and otherwise 0.
    _known: FloatArray

    @property
    def reliability(self) -> float:
        """The system's reliability at the components' estimates."""
        return float(special.expit(-self._odds(self._estimates)))

    @property
    def unreliability(self) -> float:
        """One minus the `reliability`, to full relative accuracy."""
        return float(special.expit(self._odds(self._estimates)))

    @cached_property
    def variance_shares(self) -> pd.Series:
        r"""Each test's share of the estimate's variance; extend the one with the largest.

        The terms are :math:`I_j^2 \operatorname{var}(\hat p_j)`, with Birnbaum's importance
        :math:`I_j`. Components that share a fit add their importances, and have one entry under
        their joined names. A test with no failure counts as if it had just had its first. All are
        zero if no fit matters at this age.
        """
        hazards, errors = self._estimates.copy(), np.empty(len(self._fits))
        for j, fit in enumerate(self._fits):
            if evidence.is_at_zero(fit, self.t):
                hazards[j] = errors[j] = evidence.upper_bound(fit, self.t, 3.0) / 3
            else:
                near = evidence.limits(fit, self.t, np.array([0.05]), evidence.plain_method(fit))
                errors[j] = np.ptp(near[1]) / 0.1
        terms = self._structure(hazards[:, None])[1][:, 0] * errors
        terms = (terms / (terms.max() or 1)) ** 2
        names = np.array(self._system.components)
        tests = pd.Index([", ".join(names[used > 0]) for used in self._uses.T], name="test")
        return pd.Series(terms / (terms.sum() or 1), tests, name="variance share")

    def confidence_interval(
        self,
        quantity: str = "reliability",
        *,
        confidence_level: float = 0.95,
        alternative: str = "two-sided",
    ) -> tuple[float, float]:
        """Return confidence limits ``(low, high)`` for the system's reliability.

        They come from the modified root of the likelihood of all the tests together. With one fit
        they are that fit's own limits, put through the system. They allow for the bias of the
        estimate, which in a long series of small tests can therefore lie below both.

        Parameters
        ----------
        quantity : {"reliability", "unreliability"}
            Ask for the second when it is tiny, since one minus it loses its digits.
        confidence_level, alternative
            As for the limits of one fit: ``"greater"`` gives a lower bound.

        References
        ----------
        Barndorff-Nielsen (1986); Fraser, Reid and Wu (1999).

        Examples
        --------
        Ten units of each kind ran for 1,000 hours, and none failed.

        >>> test = lambda: lt.exponential.fit(lt.Sample([1000] * 10, [0] * 10))
        >>> both = lt.systems.assess(lt.systems.series("a", "b"), {"a": test(), "b": test()}, 100)
        >>> np.round(both.confidence_interval(alternative="greater"), 3)
        array([0.97, 1.  ])
        """
        _checks.one_of("quantity", quantity, ("reliability", "unreliability"))
        sign = 1 if quantity == "unreliability" else -1
        errors = _checks.error_rates(confidence_level, alternative)
        if len(self._fits) == 1:
            opposite = {"greater": "less", "less": "greater"}.get(alternative, alternative)
            ends = self._fits[0].sf_interval(
                self.t,
                confidence_level=confidence_level,
                alternative=opposite if sign > 0 else alternative,
            )
            with np.errstate(divide="ignore"):
                odds = [self._odds(-np.log([end])) for end in ends[::-sign]]
        else:
            z = -float(special.ndtri(max(errors)))
            traces = [_trace(fit, self.t, max(abs(z), _LEAST_REACH)) for fit in self._fits]
            sides = zip((-sign, sign), errors, strict=True)
            odds = [self._limit(traces, z, side) if error else 0.0 for side, error in sides]
        low, high = special.expit(np.multiply(sign, odds)).tolist()
        return low if errors[0] else 0.0, high if errors[1] else 1.0

    def _limit(self, traces: list[Failures | Survivors], z: float, side: int) -> float:
        free = [j for j, one in enumerate(traces) if isinstance(one, Failures)]
        if side > 0:
            wary = [one.cautious() if isinstance(one, Failures) else one for one in traces]
            return Surface(self._structure, wary).limit(z, side)
        # A component that never failed can be no better than its estimate.
        if not free:
            return self._odds(np.zeros(len(traces)))
        surface = Surface(partial(self._structure, free=free), [traces[j] for j in free])
        return surface.limit(z, side)

    @cached_property
    def _estimates(self) -> FloatArray:
        return np.array([evidence.hazard(fit, self.t) for fit in self._fits])

    def _odds(self, hazards: FloatArray) -> float:
        return float(self._structure(hazards[:, None])[0][0])

    def _structure(
        self, hazards: FloatArray, free: list[int] | slice = slice(None)
    ) -> tuple[FloatArray, FloatArray]:
        """Return the log odds of failing, and the derivatives of that chance in the hazards."""
        uses = self._uses[:, free]
        odds, slopes = np.empty(hazards.shape[1]), np.empty(hazards.shape)
        for run in chunks(len(odds), self._system._width):
            each = uses @ np.minimum(hazards[:, run], 1e300) + self._known[:, None]
            p = np.exp(-each)
            works, fails, importance = self._system._evaluate(p, -np.expm1(-each), importance=True)
            with np.errstate(divide="ignore"):
                odds[run] = np.log(fails) - np.log(works)
            slopes[:, run] = uses.T @ (importance * p)
        return odds, slopes

    def _rows(self) -> Rows:
        largest = self.variance_shares.nlargest(3).items()
        quantity = "unreliability" if 0 < self.unreliability < 1e-3 else "reliability"
        return [
            ("age", self.t),
            (quantity, getattr(self, quantity)),
            ("95% interval", self.confidence_interval(quantity)),
            *(("share of variance", f"{v:.0%} from the test of {k}") for k, v in largest if v),
        ]


def _trace(fit: Fit, t: float, z: float) -> Failures | Survivors:
    return (Survivors if evidence.is_at_zero(fit, t) else Failures)(fit, t, z)


def assess(system: System, fits: Fit | Mapping[str, Fit | float], t: float) -> Assessment:
    """Estimate a system's reliability at age `t` from tests of its components.

    The components fail independently and are not repaired.

    Parameters
    ----------
    system : System
    fits : Fit or mapping
        For each component by name, a likelihood fit, such as `lifetest.fitting.fit` gives, or its
        reliability at `t` if that is known. Different fits must come from different data. One fit
        given to several components is one estimate, whose error they share. For a test with no
        failure use `lifetest.exponential.fit`, or `lifetest.weibull.fit` with a shape.
    t : float
        The age, or the length of the mission.

    Examples
    --------
    >>> motor = lt.exponential.fit([410, 1150, 1900, 2640, 3900])
    >>> fan = lt.weibull.fit(lt.datasets.generator_fans())
    >>> cooler = lt.systems.series("motor", lt.systems.parallel("left", "right"))
    >>> result = lt.systems.assess(cooler, {"motor": motor, "left": fan, "right": fan}, 100)
    >>> round(result.reliability, 3), result.variance_shares.idxmax()
    (0.951, 'motor')
    """
    names, t = as_system(system).components, _checks.positive("t", t)
    distinct: dict[int, Fit] = {}
    first_to_use: dict[int, str] = {}
    known, given = np.zeros(len(names)), arguments.by_name("fits", fits, names)
    for i, (name, fit) in enumerate(zip(names, given, strict=True)):
        if isinstance(fit, Real) and 0 <= float(fit) <= 1:
            known[i] = -math.log(fit) if fit else math.inf
        elif not isinstance(fit, Fit):
            found = fit if isinstance(fit, Real) else type(fit).__name__
            raise ValueError(
                f"fits[{name!r}] must be a likelihood fit, such as fitting.fit(sample), or a known "
                f"reliability from 0 to 1; got {found}."
            )
        elif fit.method not in ("mle", "unbiased"):
            raise ValueError(
                f'The fit of {name!r} has no confidence limits. Fit it with method="mle".'
            )
        elif id(fit) not in distinct:
            distinct[id(fit)] = fit
            other = first_to_use.setdefault(id(fit._sample), name)
            if other != name and fit.n_failures:
                _checks.warn(
                    f"{other!r} and {name!r} have different fits of the same sample. They are "
                    "taken as independent tests, which can make the limits too narrow. Give both "
                    "one fit; from a regression, the prediction at the harsher conditions."
                )
    if not distinct:
        raise ValueError("fits holds no fit, so nothing is uncertain. Use System.reliability.")
    uses = np.array([[each is fit for fit in distinct.values()] for each in given], dtype=float)
    return Assessment(t, system, tuple(distinct.values()), uses, known)
