"""The Nelson-Aalen estimate of the cumulative hazard."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from lifetest._checks import FloatArray, unwrap
from lifetest.results import Rows
from lifetest.sample import SampleLike, require, risk_table
from lifetest.sample.rounding import unround_curve
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival.curves import StepCurve, Unnamed, chosen


@dataclass(frozen=True, repr=False, eq=False)
class NelsonAalen(StepCurve, title="Nelson-Aalen curve"):
    """An estimated cumulative hazard; see `nelson_aalen`.

    Attributes
    ----------
    times, at_risk, failures, censored, n
        As in `KaplanMeier`.
    hazard : ndarray
        The estimate from each time to the next.

    Examples
    --------
    >>> lt.survival.nelson_aalen(lt.Sample([3, 5, 8, 9], [1, 0, 1, 1])).hazard
    array([0.25, 0.25, 0.75, 1.75])
    """

    _CURVE: ClassVar[str] = "hazard"
    _TEXTBOOK: ClassVar[str] = Unnamed("log")

    hazard: FloatArray

    def cumulative_hazard(self, t: ArrayLike, *, extend: bool = False) -> Any:
        """Return the estimate at the ages `t`: NaN past the data, unless `extend` carries it on.

        Examples
        --------
        >>> lt.survival.nelson_aalen([1, 2]).cumulative_hazard([0, 1, 2, 3])
        array([0. , 0.5, 1.5, nan])
        """
        return unwrap(self._at(self.hazard, t, 0.0, extend))

    def sf(self, t: ArrayLike, *, extend: bool = False) -> Any:
        r"""Return :math:`\exp(-\hat H(t))`, a survival curve that lies just above Kaplan-Meier's.

        Examples
        --------
        >>> round(lt.survival.nelson_aalen(lt.datasets.prostate()).sf(24), 4)
        0.6952
        """
        return unwrap(np.exp(-self.cumulative_hazard(t, extend=extend)))

    def standard_error(self, t: ArrayLike) -> Any:
        r"""Return :math:`(\sum d_j / n_j^2)^{1/2}`, summed over ages up to `t`.

        Examples
        --------
        >>> lt.survival.nelson_aalen([1, 2, 3, 4]).standard_error(1)
        0.25
        """
        return unwrap(np.sqrt(self._pointwise(t)[1]))

    def confidence_interval(
        self, t: ArrayLike, *, confidence_level: float = 0.95, transform: str = _TEXTBOOK
    ) -> tuple[Any, Any]:
        r"""Return ``(low, high)`` for the cumulative hazard at each age `t`, one age at a time.

        The limits are normal ones for the function of :math:`H` that `transform` names:
        ``"log"``, ``"linear"`` or ``"arcsine"`` (of :math:`e^{-H/2}`). Before the first failure
        the upper limit is the binomial one for no failures. `KaplanMeier.confidence_interval`
        describes ``"beta"``, ``"auto"``, and the warnings on few failures and late entry.

        Examples
        --------
        >>> np.round(lt.survival.nelson_aalen(lt.datasets.prostate()).confidence_interval(24), 2)
        array([0.27, 0.49])
        """
        self._warn_if_thin(t)
        return chosen(*self._hazard_limits(t, confidence_level, transform), transform)

    @cached_property
    def _sums(self) -> tuple[FloatArray, FloatArray]:
        return self.hazard, np.cumsum(self.failures / self.at_risk / self.at_risk)

    def _estimates(self) -> Rows:
        return [("cumulative hazard at the end", float(self.hazard[-1]))]


def nelson_aalen(
    sample: SampleLike,
    *,
    resolution: float | None = None,
    rounding: str | None = None,
    rng: RNG = DEFAULT_SEED,
) -> NelsonAalen:
    r"""Estimate the cumulative hazard from censored, and possibly left-truncated, lifetimes.

    .. math:: \hat H(t) = \sum_{t_j \le t} d_j / n_j,

    where :math:`d_j` of the :math:`n_j` units at risk fail at :math:`t_j`. See Doksum and Yandell
    (1983, section 11). The work is one sort of the rows.

    Parameters
    ----------
    sample, resolution, rounding, rng
        As in `kaplan_meier`. The last three are for times that were rounded.

    Examples
    --------
    >>> round(lt.survival.nelson_aalen(lt.datasets.prostate()).cumulative_hazard(24), 4)
    0.3635
    """
    sample = require(sample, "survival.nelson_aalen", truncation=True, counts=True)
    sample, step = unround_curve(sample, "nelson_aalen", resolution, rounding, rng)
    table = risk_table(sample)
    hazard = np.cumsum(table.failures / table.at_risk)
    truncated = sample if sample.truncated else None
    return NelsonAalen(*table, sample.n, hazard, _first_step=step, _truncated=truncated)
