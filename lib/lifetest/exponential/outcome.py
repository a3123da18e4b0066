"""The result of an exact test, which also knows its cut-offs and the interval that inverts it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lifetest import _checks
from lifetest.results import Rows, TestResult


@dataclass(frozen=True, repr=False, kw_only=True)
class ExactTestResult(TestResult):
    """A `lifetest.TestResult` with critical values and a confidence interval.

    Examples
    --------
    >>> lt.exponential.scale_test(lt.datasets.capacitors(), 1000, alternative="greater")
    Total-time test of scale 1000
      units        4 failed, 4 censored
      alternative  greater
      statistic    7.96
      p-value      0.04354
      method       exact
      5% accepts   0 to 7.7537
    """

    method: str = "exact"
    #: From a level to the cut-offs, and from those to the hypothesised values that they accept.
    _cutoffs: Callable[[float], tuple[float, float]] = field(compare=False)
    _accepted: Callable[[float, float], tuple[float, float]] = field(compare=False)

    def critical_values(self, *, alpha: float = 0.05) -> tuple[float, float]:
        """Return ``(low, high)``: the test of level `alpha` rejects a statistic outside them.

        Examples
        --------
        >>> result = lt.exponential.scale_test(lt.datasets.capacitors(), 1000)
        >>> np.round(result.critical_values(), 3)
        array([1.207, 9.43 ])
        """
        return self._cutoffs(_checks.proportion("alpha", alpha))

    def confidence_interval(self, *, confidence_level: float = 0.95) -> tuple[float, float]:
        """Return ``(low, high)``: the hypothesised values that this test would not reject.

        A one-sided test gives a bound. No limit for a location is below zero.

        Examples
        --------
        >>> result = lt.exponential.scale_test(lt.datasets.capacitors(), 1000)
        >>> np.round(result.confidence_interval())
        array([ 844., 6595.])
        """
        alpha = 1 - _checks.proportion("confidence_level", confidence_level)
        return self._accepted(*self._cutoffs(alpha))

    def _rows(self) -> Rows:
        return [*super()._rows(), ("5% accepts", self.critical_values())]
