"""The spares that a fleet will use when every failed unit is replaced."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.decisions import basis
from lifetest.decisions.counts import CountLaw
from lifetest.decisions.plausible import has_limits, plausible
from lifetest.decisions.renewals import Sockets, grouped
from lifetest.laws.hazards import age_at, lifetime_law
from lifetest.results import Rows, Summary
from lifetest.sample import Sample

_FINEST = 2**18  # steps in the lattice of one law


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Spares(Summary, title="Spares, with every failure replaced"):
    """The count of replacements that `spares` predicts.

    Attributes
    ----------
    expected : float
        The mean count under the fitted law; 0 if the fit has no failures.
    n : int
        The count of units in service, which stays the same.
    warning : str or None
        What the count rests on beyond the data. The summary shows it.

    Examples
    --------
    >>> lt.decisions.spares(stats.weibull_min(2, scale=1000), [0] * 40, horizon=3000)
    Spares, with every failure replaced
      units in service  40
      expected          120.87
      stock for 95%     132
    """

    expected: float
    n: int
    warning: str | None
    _fit: Any
    _fleet: tuple[FloatArray, FloatArray, float]  # ages, counts and the horizon
    _spreads: float  # the horizon, in interquartile ranges of life
    _sockets: Sockets | None

    def stock(self, probability: float = 0.95) -> int:
        """Return the fewest spares that last out the horizon with this `probability`.

        From a fit, it allows for the error of the fit as well as for the luck of the units, but
        not for a wrong family. The probability can be from 0.001 to 0.999.

        Examples
        --------
        >>> fit = lt.fitting.fit(lt.datasets.ball_bearings())
        >>> [lt.decisions.spares(law, 0, 200, counts=40).stock() for law in (fit.law, fit)]
        [105, 121]
        """
        basis.check_prediction(self._fit, "probability", probability)
        return self._law.quantile(probability)

    def probability(self, stock: int) -> float:
        """Return the chance that this `stock` lasts out the horizon; see `stock`.

        Examples
        --------
        >>> round(lt.decisions.spares(stats.expon(scale=500), [0], horizon=1000).probability(4), 4)
        0.9473
        """
        basis.check_prediction(self._fit, "probability", 0.5)
        return min(self._law.cdf(_checks.count("stock", stock, minimum=0)), 1.0)

    @cached_property
    def _law(self) -> CountLaw:
        if self.n and has_limits(self._fit):
            return self._averaged()
        return self._sockets.law() if self._sockets else CountLaw.tabulated(0, np.ones(1))

    def _averaged(self) -> CountLaw:
        """Average the count's law over the laws that the fit leaves plausible, on a coarse grid."""
        ages, counts, horizon = self._fleet
        steps = int(np.clip(16 * self._spreads, 64, 2048))
        ages, counts = grouped(ages, counts, horizon, max(4096 // steps, 16))
        if self.expected:  # take out what the coarseness does to the mean
            coarse = _sockets(self._fit, ages, counts, horizon, steps).cumulants()[0, 0]
            counts = counts * (self.expected / coarse if coarse else 1.0)
        laws = plausible(self._fit)
        parts = (Sockets.of(part.hazards, ages, counts, horizon, steps) for part in laws.parts())
        return CountLaw.with_cumulants(np.hstack([p.cumulants() for p in parts]), laws.weights)

    def _rows(self) -> Rows:
        return [
            ("units in service", self.n),
            ("expected", None if basis.no_failures(self._fit) else self.expected),
            ("stock for 95%", self.stock() if basis.can_predict(self._fit) else None),
            ("warning", self.warning),
        ]


def _sockets(law: Any, ages: FloatArray, counts: FloatArray, horizon: float, steps: int) -> Sockets:
    return Sockets.of(lambda t: basis.hazards_of(law, t)[None], ages, counts, horizon, steps)


def spares(
    law: Any, ages: Sample | ArrayLike, horizon: float, *, counts: ArrayLike | None = None
) -> Spares:
    """Predict how many spares a fleet will use, if a new unit at once replaces each that fails.

    Each place in the fleet is a renewal process, whose first life is what remains to the unit that
    is there today. The replacements can fail too, which `forecast` leaves out. The count's law is
    found by convolution, with no simulation.

    Parameters
    ----------
    law : SciPy distribution or fit
        The law of life from new, as in `forecast`. A SciPy law is taken as exact; from a fit, the
        stock allows for the error of the fit.
    ages, counts
        The working units, as `survivors` and `counts` give them to `forecast`.
    horizon : float
        The further running time of every place in the fleet.

    References
    ----------
    Barlow and Proschan (1965), chapter 3.

    Examples
    --------
    >>> need = lt.decisions.spares(stats.weibull_min(2, scale=1000), 800, horizon=3000, counts=40)
    >>> round(need.expected, 3), need.stock(0.95)
    (141.306, 152)
    """
    if np.ndim(horizon):
        raise ValueError("horizon must be one number: spares takes every unit to run as long.")
    horizon = _checks.positive("horizon", horizon)
    starts, _, units = basis.in_service("ages", ages, horizon, counts)
    starts, row = np.unique(starts[units > 0], return_inverse=True)
    units = np.bincount(row, units[units > 0], starts.size).astype(float)
    spreads, sockets = 0.0, None
    if not basis.no_failures(law):
        life = lifetime_law("law", law, "continuous")
        basis.chances_of(life, starts, starts)  # which refuses an age that no unit reaches
        first, last = age_at(life, -np.log([0.75, 0.25])).tolist()
        spreads = horizon / max(last - first, 1e-300) if first < math.inf else 0.0
        if horizon > 1e6 * last:
            raise ValueError(
                f"A horizon of {horizon:g} is over a million lives. Check that it is in the unit "
                "of the distribution."
            )
        if starts.size:
            steps = int(np.clip(128 * spreads, 4096, _FINEST))
            groups = grouped(starts, units, horizon, 2**22 // steps)
            sockets = _sockets(life, *groups, horizon, steps)
    notes = basis.cautions(law, starts, starts + horizon, units)
    if spreads > _FINEST:
        notes.append("lives vary too little to resolve over this horizon, so the stock errs high")
    return Spares(
        expected=float(sockets.cumulants()[0, 0]) if sockets else 0.0,
        n=int(units.sum()),
        warning="; ".join(notes) or None,
        _fit=law,
        _fleet=(starts, units, horizon),
        _spreads=spreads,
        _sockets=sockets,
    )
