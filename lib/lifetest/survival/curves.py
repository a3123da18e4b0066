"""What the Kaplan-Meier and Nelson-Aalen curves share: risk sets, look-up by age, and bands."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray, IntArray
from lifetest.pvalues import Resampling
from lifetest.results import ArraySummary, Rows, describe_units
from lifetest.sample import RiskTable, Sample
from lifetest.sample.exposure import Exposure
from lifetest.sample.lifetimes import TIE_TOLERANCE
from lifetest.simulate.engine import DEFAULT_SEED, RNG
from lifetest.survival import bands, brownian
from lifetest.survival.deviation import Frame, Shape, choose_method
from lifetest.survival.scales import scale

_OTHER_SIDE = {"two-sided": "two-sided", "greater": "less", "less": "greater"}
_FEW_FAILURES = 10  # below this count, pointwise intervals were measured to miss their level
_FEW_AT_RISK = 5
_THIN_SHARE = 0.01  # of the variance, which may come from so few before others enter
_FLAT = 1e-9  # a curve this close to a level, relatively, lies on it
_TOLERATED = 0.015  # by which a side's chance to miss may pass the nominal one
_MANY = 500  # failures, and survivors, from which the textbook limits are within that


class Unnamed(str):
    """The default transform, as against the same one named by the user."""


def crossing_rows(falling: FloatArray, p: ArrayLike) -> tuple[IntArray, IntArray]:
    """Return the rows at which a survival curve first reaches ``1 - p``, and first passes it."""
    shares = _checks.vector("p", np.ravel(p))
    if shares.min() < 0 or shares.max() > 1:
        raise ValueError(f"p must lie between 0 and 1 (a share, not a percentage); got {p!r}.")
    rising = -falling
    onto = np.searchsorted(rising, (shares - 1) * (1 + _FLAT), "left")
    below = np.searchsorted(rising, (shares - 1) * (1 - _FLAT), "right")
    below = np.where(shares == 1, onto, below)
    onto = np.where(shares == 0, below, onto)
    return onto, below


def _exact(failed: FloatArray, survived: FloatArray, tail: float) -> tuple[FloatArray, FloatArray]:
    """Return the exact binomial limits of a count, as cumulative hazards."""
    return (
        -np.log1p(-special.betaincinv(failed, survived + 1, tail)),
        -np.log(special.betaincinv(survived, failed + 1, tail)),
    )


def chosen(lows: FloatArray, highs: FloatArray, transform: str) -> tuple[Any, Any]:
    """Pick the plain limits, in row 0, or the widened; warn if the default's rows differ."""
    plain, widened = zip(lows, highs, strict=True)
    if isinstance(transform, Unnamed) and not np.array_equal(plain, widened, equal_nan=True):
        _checks.warn(
            f"With so few failures or survivors, one side of the textbook {transform} interval "
            'misses too often. Pass transform="auto" to widen that side, or '
            f'transform="{transform}" to keep the limits that other programs print.'
        )
    low, high = widened if transform == "auto" else plain
    return _checks.unwrap(low), _checks.unwrap(high)


@dataclass(frozen=True, repr=False, eq=False)
class StepCurve(ArraySummary):
    """A curve estimated from a risk table."""

    _CURVE: ClassVar[str]
    _TEXTBOOK: ClassVar[str]  # the default transform

    times: FloatArray
    at_risk: IntArray
    failures: IntArray
    censored: IntArray
    n: int
    _first_step: float = field(default=0.0, kw_only=True)  # see `rounding.unround_curve`
    _truncated: Sample | None = field(default=None, kw_only=True)  # the sample, if any entered late

    def confidence_band(
        self,
        kind: str = "equal-precision",
        *,
        confidence_level: float = 0.95,
        start: float | None = None,
        end: float | None = None,
        transform: str | None = None,
        alternative: str = "two-sided",
        method: str = "auto",
        n_resamples: int = 1999,
        rng: RNG = DEFAULT_SEED,
        workers: int | None = None,
    ) -> bands.ConfidenceBand:
        r"""Return limits that hold the whole true curve at once.

        The band for the cumulative hazard is :math:`\hat H(t) \pm c\,w(t)/\sqrt{n}`, and that for
        survival :math:`\hat S(t)\{1 \pm c\,w(t)/\sqrt{n}\}`, or their like on another scale
        (Doksum and Yandell 1983, section 13). With :math:`\hat v` as in
        `KaplanMeier.variance_function`, the width :math:`w` depends on `kind`.

        Parameters
        ----------
        kind : {"equal-precision", "hall-wellner", "constant"}
            :math:`w = \sqrt{\hat v(t)}`, a multiple of the pointwise interval (Borovkov and
            Sycheva); :math:`w = 1 + \hat v(t)`, which is Kolmogorov's band when nothing is
            censored; or :math:`w = \sqrt{\hat v(\mathrm{end})}`.
        confidence_level : float
            The chance that the band holds the whole curve.
        start, end : float, optional
            The range of ages. Equal precision, and the scales that are undefined at age zero,
            start at the first failure. By default the range ends with the data or, if units are
            censored along the way, when fewer than :math:`\sqrt{n}` remain at risk; the constant
            band also ends before :math:`\hat v` passes 4, as a longer one is too wide to use.
        transform : str, optional
            The scale on which the band is symmetric; see `confidence_interval`. By default
            ``"arcsine"`` for equal precision, ``"linear"`` for Hall-Wellner, and for the constant
            band the scale of the cumulative hazard.
        alternative : {"two-sided", "greater", "less"}
            ``"greater"`` gives a lower limit alone, ``"less"`` an upper one.
        method : {"auto", "monte-carlo", "asymptotic"}
            How :math:`c` is found. Monte Carlo holds the observed risk sets fixed and simulates
            the true cumulative hazard at the failures, which is exact for complete and Type II
            samples. The limit law is that of `critical_value`; ``"auto"`` takes it beyond 2,000
            failures.
        n_resamples, rng, workers
            The count of simulated curves, their seed, and the processes to use.

        Notes
        -----
        From rounded times the band is for the law of the rounded lifetime, a step function. To
        compare it with a smooth curve, estimate with ``resolution=``.

        Examples
        --------
        >>> curve = lt.survival.kaplan_meier(lt.datasets.prostate())
        >>> np.round(curve.confidence_band("hall-wellner").limits(24), 1)
        array([0.6, 0.8])
        """
        shape = Shape(self._CURVE, kind, transform, start, end, alternative)
        confidence_level = _checks.proportion("confidence_level", confidence_level)
        method = choose_method(method, int(self.failures.sum()))
        side = alternative if self._CURVE == "survival" else _OTHER_SIDE[alternative]
        table = RiskTable(self.times, self.at_risk, self.failures, self.censored)
        frame = Frame(table, self.n, replace(shape, alternative=side))
        if method == "asymptotic":
            process = frame.limit_process
            critical = brownian.critical_value(kind, confidence_level=confidence_level, **process)
        else:
            law = frame.null_law(Resampling(n_resamples, rng, workers))
            critical = law.critical_value(1 - confidence_level)

        (left, right, hazard, _), reach = frame.steps, critical * frame.width
        least = np.zeros_like(hazard) if side == "greater" else shape.scale.limit(hazard, -reach)
        most = np.full_like(hazard, np.inf) if side == "less" else shape.scale.limit(hazard, reach)
        # Within the first step the failures have no known ages, and the band is a box.
        if unplaced := int(np.searchsorted(left, self._first_step)):
            least[:unplaced] = 0.0
            most[:unplaced] = most[unplaced - 1] if right[-1] >= self._first_step else np.inf
        low, high = (np.exp(-most), np.exp(-least)) if self._CURVE == "survival" else (least, most)
        self._warn_if_thin([left[0], right[-1]])
        return bands.ConfidenceBand(
            times=left,
            low=low,
            high=high,
            start=float(left[0]),
            end=float(right[-1]),
            curve=self._CURVE,
            kind=kind,
            transform=shape.transform,
            alternative=alternative,
            confidence_level=confidence_level,
            critical_value=critical,
            method=method,
            _hazard_limits=(least, most),
            _includes_end=frame.includes_end,
        )

    @cached_property
    def _thin(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Ages, the variance up to each at a unit rate, and its part from thin early risk sets."""
        assert self._truncated is not None
        knots, present = Exposure.of_sample(self._truncated)
        later = np.maximum.accumulate(present[::-1])[::-1]
        thin = (present < _FEW_AT_RISK) & (2 * present < later)
        parts = np.diff(knots) / np.maximum(present, 1)
        return knots, np.append(0.0, np.cumsum(parts)), np.append(0.0, np.cumsum(parts * thin))

    def _warn_if_thin(self, t: ArrayLike) -> None:
        """Warn of limits at ages that follow a stretch which hardly any unit was there to see."""
        if self._truncated is None:
            return
        (knots, whole, thin), ages = self._thin, bands.ages(t)
        if np.any(np.interp(ages, knots, thin) > _THIN_SHARE * np.interp(ages, knots, whole)):
            _checks.warn(
                f"Units entered late, and under {_FEW_AT_RISK} were at risk at some ages up to "
                f"{knots[np.argmax(thin)]:.5g}. The limits do not show how little is known there, "
                "and miss too often. Fit a distribution, or start from a later age: keep the units "
                "that outlive it, and raise their entry times to it."
            )

    def _at(self, values: FloatArray, t: ArrayLike, before: float, extend: bool) -> FloatArray:
        """Look up a step function that has `values` from `times` on; NaN where it is unknown."""
        ages = bands.ages(t)
        row = np.searchsorted(self.times, ages * (1 + TIE_TOLERANCE), "right") - 1
        known = ~np.isnan(ages) if extend else ages * (1 - TIE_TOLERANCE) <= self.times[-1]
        return np.where(known, np.where(row < 0, before, values[row]), np.nan)

    @cached_property
    def _sums(self) -> tuple[FloatArray, FloatArray]:
        """The cumulative hazard from each time to the next, and its variance."""
        raise NotImplementedError

    def _pointwise(self, t: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Look up the `_sums`. Past the data they are known only if they have become infinite."""
        hazard, variance = (self._at(sums, t, 0.0, np.isinf(sums[-1])) for sums in self._sums)
        return hazard, variance

    def _hazard_limits(self, t: ArrayLike, level: float, transform: str) -> tuple[Any, Any]:
        """Return pointwise limits for the cumulative hazard, in two rows for `chosen`."""
        t = bands.ages(t)
        # An age within the first rounding step may come before all its failures, or after them.
        unplaced = (t > 0) & (t < self._first_step * (1 - TIE_TOLERANCE))
        t = np.where(unplaced, min(self._first_step, self.times[-1]), t)
        hazard, variance = self._pointwise(t)
        tail = (1 - _checks.proportion("confidence_level", level)) / 2
        with np.errstate(all="ignore"):
            survived = np.expm1(hazard) * np.exp(-hazard) / variance
            failed = survived * np.expm1(hazard)  # a count with this mean and variance
            if transform == "beta":
                least, most = _exact(failed, survived, tail)
            else:
                named = self._TEXTBOOK if transform == "auto" else transform
                reach = -special.ndtri(tail) * np.sqrt(variance)
                least, most = (scale(self._CURVE, named).limit(hazard, r) for r in (-reach, reach))
            widens = transform == "auto" or isinstance(transform, Unnamed)
            failed = np.where(widens & (np.minimum(failed, survived) < _MANY), failed, np.nan)
            safe = _exact(failed, survived, tail + max(_TOLERATED, 0.6 * tail))
        least = np.array([least, np.fmin(least, safe[0])])
        most = np.array([most, np.fmax(most, safe[1])])
        if np.any(none_failed := hazard == 0):
            # The limit is binomial. A truncated risk set can grow, so count the smallest seen.
            row = np.searchsorted(self.times, t * (1 - TIE_TOLERANCE))
            survivors = np.minimum.accumulate(self.at_risk).take(row, mode="clip")
            least = np.where(none_failed, 0, least)
            most = np.where(none_failed, -np.log(tail) / survivors, most)
        if np.any(none_left := np.isinf(hazard)):  # binomial too
            last = _checks.first(np.isinf(self._sums[0]))
            trials = self.at_risk[last] * np.exp(self._sums[0][last - 1] if last else 0.0)
            least = np.where(none_left, -np.log(-np.expm1(np.log(tail) / trials)), least)
            most = np.where(none_left, np.inf, most)
        return np.where(unplaced, 0.0, least), most

    def _rows(self) -> Rows:
        return [
            ("units", describe_units(int(self.failures.sum()), int(self.censored.sum()))),
            ("times", (float(self.times[0]), float(self.times[-1]))),
            *self._estimates(),
            ("warning", self._warning()),
        ]

    def _estimates(self) -> Rows:
        raise NotImplementedError

    def _warning(self) -> str | None:
        if self.at_risk[0] < _FEW_FAILURES and 2 * self.at_risk[0] < self.at_risk.max():
            return (
                f"only {self.at_risk[0]} unit(s) were at risk at age {self.times[0]:.5g}, so early "
                "failures may be unseen and all later limits too narrow; start from a later age"
            )
        row = int(np.searchsorted(np.cumsum(self.failures), _FEW_FAILURES))
        if row == 0:
            return None
        ages = f" before age {self.times[row]:.5g}" if row < self.times.size else ""
        return (
            f"pointwise intervals{ages} rest on under {_FEW_FAILURES} failures and are rough; "
            'transform="beta" is safer'
        )
