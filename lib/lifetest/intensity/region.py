"""Confidence limits for a fitted intensity, as extremes over a region of high likelihood.

The region holds the laws whose log likelihood is within z**2 / 2 of the maximum. The least and the
greatest value that a quantity takes in it are its likelihood-ratio limits. A search of the region,
unlike one of the profile, needs no formula that holds the quantity fixed, and stops at the edge of
the family where the region reaches it.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import optimize

from lifetest._checks import FloatArray
from lifetest.intensity.coordinates import Coordinates, OfLomax
from lifetest.numerics.roots import rising_root
from lifetest.numerics.search import exp_or_inf

Gauge = Callable[[FloatArray], float]

_STEP = 1e-5  # of the central differences, in standard errors
_OPEN = 15.0  # a parameter that can go this many times as far as Wald's limit has no limit
_SLACK = 1e-5  # in the log likelihood, at a point that counts as inside the region
#: With more failures than this, rounding spoils the search, and the likelihood is a parabola.
_PROFILED_UP_TO = 1e7
_OLDEST = 200.0  # a log age beyond which a life is endless
_UNSETTLED = "The search for this limit did not converge. Fit a simpler distribution."
_NO_WALD = 'This estimate has no finite standard error. Use method="auto".'


class Region:
    """The likelihood about its maximum. Floating-point warnings must be off."""

    def __init__(self, family: Coordinates, n_failures: int) -> None:
        self.family, self.n_failures = family, n_failures
        #: A step along a column of this matrix is one standard error.
        self.axes = family.axes() / math.sqrt(n_failures)
        self._peak = family.height(family.top)

    @cached_property
    def parameter_axes(self) -> FloatArray:
        """A matrix A for which A A' is the covariance of the parameters, by complex steps."""
        moved = [self.family.parameters(self.family.top + 1e-30j * axis) for axis in self.axes.T]
        return np.transpose(moved).imag / 1e-30

    def parameter(self, place: int, z: float, wald: bool = False) -> float:
        """Return the limit of a parameter that lies `z` standard errors above its estimate."""
        family = self.family
        estimate, positive = family.parameters(family.top)[place], place in family.positive
        if wald or math.isinf(z):
            move = z * float(np.linalg.norm(self.parameter_axes[place]))
            return float(estimate * exp_or_inf(move / estimate) if positive else estimate + move)
        x, is_open = self._extreme(lambda x: family.gauge(place, x), z, can_open=True)
        if is_open:
            return self.parameter(place, math.copysign(math.inf, z))
        return float(family.parameters(x)[place])

    def hazard(self, age: float, z: float, wald: bool) -> float:
        """Return such a limit of the cumulative hazard at a positive age."""
        if wald:
            return self._wald(lambda x: self._hazard(x, age), z)
        return self._hazard(self._extreme_hazard(age, z), age)

    def age(self, hazard: float, z: float, wald: bool) -> float:
        """Return such a limit of the age at which the cumulative hazard has a given value."""
        if wald:
            return self._wald(lambda x: self._age(x, hazard), z)
        # The law that is most extreme at one trial age gives the next. As in Newton's method, the
        # error is squared at each turn.
        age = self._age(self.family.top, hazard)
        if age == math.inf and z >= 0:
            return age
        if age == math.inf:
            trials = (self._age(self._extreme_hazard(t, -z), hazard) for t in (1.0, 10.0, 1e3))
            age = next((trial for trial in trials if trial < math.inf), math.inf)
        for _ in range(50):
            if not 0 < age < math.inf:
                return age
            previous, age = age, self._age(self._extreme_hazard(age, -z), hazard)
            if (age - previous) * math.copysign(1, z) < 1e-4 * previous:
                return max(age, previous) if z > 0 else min(age, previous)
        raise ValueError(_UNSETTLED)

    def mean(self, z: float, wald: bool) -> float:
        """Return such a limit of the mean life."""
        family, start = self.family, None
        if family.heavy_tail is not None:
            place, side, value = family.heavy_tail
            endless = side * (family.parameters(family.top)[place] - value) > 0
            if endless and wald:
                raise ValueError(_NO_WALD)
            if not wald and (endless or z > 0):
                # The law of the region whose tail is heaviest, or lightest, says if any is finite.
                x = self._extreme(lambda x: family.gauge(place, x), side * z, can_open=True)[0]
                if side * (family.parameters(x)[place] - value) > 0:
                    return math.inf
                start = x if endless else None
        mean = self._mean_near(family.top if start is None else start)
        if wald:
            return self._wald(mean, z)
        return mean(self._extreme(lambda x: float(np.log(mean(x))), z, start=start)[0])

    def _hazard(self, x: FloatArray, age: float) -> float:
        return float(self.family.intensity(x).cumulative(np.array(age)))

    def _age(self, x: FloatArray, hazard: float) -> float:
        cumulative = self.family.intensity(x).cumulative

        def excess(log_age: float) -> float:
            return min(float(cumulative(np.exp(log_age))) / hazard, 1e10) - 1

        start = math.log(self.family.centre)
        return exp_or_inf(rising_root(excess, start, 0.5, reach=_OLDEST, xtol=1e-13))

    def _mean_near(self, x: FloatArray) -> Gauge:
        """Return the mean as a function of the coordinates, by a rule that suits the law at x."""
        if isinstance(self.family, OfLomax):
            centre = self.family.centre
            return lambda x: float(1 / max(np.exp(x[0] + x[1]) - np.expm1(x[1]) / centre, 1e-300))
        early, late = (math.log(self._age(x, hazard)) for hazard in (0.3, 1.4))
        # The trapezoidal rule in u, with log age = middle + width * sinh(u).
        middle, width = (early + late) / 2, late - early
        u, step = np.linspace(-1.0, 1.0, 601, retstep=True)
        reach = math.asinh(30 / width)
        ages = np.exp(middle + width * np.sinh(reach * u))
        weights = ages * width * np.cosh(reach * u) * reach * step

        def mean(x: FloatArray) -> float:
            hazards = np.fmax.accumulate(self.family.intensity(x).cumulative(ages))
            return float(weights @ np.exp(-hazards))

        return mean

    def _extreme_hazard(self, age: float, z: float) -> FloatArray:
        floor = 1e-6 * min(self._hazard(self.family.top, age), 1.0)
        return self._extreme(lambda x: float(np.log(self._hazard(x, age) + floor)), z)[0]

    def _wald(self, quantity: Gauge, z: float) -> float:
        estimate = quantity(self.family.top)
        slopes = _slopes(lambda u: float(np.log(quantity(self._at(u)))), np.zeros(len(self.axes)))
        if not np.isfinite(slopes).all():
            raise ValueError(_NO_WALD)
        return estimate * exp_or_inf(z * float(np.linalg.norm(slopes)))

    def _at(self, u: FloatArray) -> FloatArray:
        return self.family.top + self.axes @ u

    def _steps_to(self, x: FloatArray) -> FloatArray:
        return np.linalg.solve(self.axes, x - self.family.top).astype(np.float64)

    def _fall(self, u: FloatArray) -> float:
        if self.n_failures > _PROFILED_UP_TO:
            return float(u @ u) / 2
        fall = self.n_failures * (self._peak - self.family.height(self._at(u)))
        return fall if abs(fall) < 1e12 else 1e12

    @cached_property
    def _corners(self) -> list[tuple[float, FloatArray]]:
        points = [self._steps_to(x) for x in self.family.corners()]
        return [(self._fall(u), u) for u in points if np.isfinite(u).all()]

    def _extreme(
        self, gauge: Gauge, z: float, *, can_open: bool = False, start: FloatArray | None = None
    ) -> tuple[FloatArray, bool]:
        """Return where `gauge` is greatest (least, if z < 0), and whether it grows without end."""
        top, allowed = self.family.top, z * z / 2
        if abs(z) < 1e-3:
            return top, False
        origin = self._steps_to(top if start is None else start)
        base, slopes = gauge(self._at(origin)), _slopes(lambda u: gauge(self._at(u)), origin)
        error = math.copysign(float(np.linalg.norm(slopes)), z)
        if not 0 < abs(error) < math.inf:
            raise ValueError("This lies too far from the data for limits in floating point.")
        walls, room = self.family.edges @ self.axes, self.family.edges @ top
        lengths = np.linalg.norm(walls, axis=1)
        walls, room = walls / lengths[:, None], room / lengths
        far = _OPEN * max(abs(z), 2.0) if can_open else math.inf

        def loss(u: FloatArray) -> float:
            gain = (gauge(self._at(u)) - base) / error
            return -min(gain, far) if math.isfinite(gain) else 1e12

        def spare(u: FloatArray) -> float:
            return math.asinh(allowed - self._fall(u))

        def inside(u: FloatArray) -> bool:
            return spare(u) > -_SLACK and bool((walls @ u + room > -1e-7).all())

        limits = [
            {"type": "ineq", "fun": spare, "jac": lambda u: _slopes(spare, u)},
            {"type": "ineq", "fun": lambda u: walls @ u + room, "jac": lambda _: walls},
        ]

        def climb(u: FloatArray) -> tuple[FloatArray, bool]:
            """Search from a point of the region, and afresh from the best point if that fails."""
            for turn in range(6):
                scale, seen = 4.0**-turn, [u]  # a smaller objective takes shorter first steps
                found = optimize.minimize(
                    lambda u, scale=scale: scale * loss(u),
                    u,
                    jac=lambda u, scale=scale: scale * _slopes(loss, u),
                    method="SLSQP",
                    constraints=limits,
                    callback=lambda u, seen=seen: seen.append(u.copy()),
                    options={"ftol": 1e-7 * scale, "maxiter": 60},
                )
                best = min(filter(inside, [*seen, found.x]), key=loss, default=u)
                arrived = found.success and inside(found.x) and loss(found.x) < loss(best) + 1e-4
                if arrived or loss(best) == -far or (turn > 1 and loss(best) > loss(u) - 1e-4):
                    return best, True
                u = best
            return u, False

        first = abs(z) * slopes / error if start is None else origin
        shorter = (0.8**k * first for k in range(60))
        first = next(filter(inside, shorter), origin)
        starts = [first, *(u for fall, u in self._corners if fall < allowed)]
        ends, settled = zip(*map(climb, starts), strict=True)
        if not any(settled):
            raise ValueError(_UNSETTLED)
        best = min(ends, key=loss)
        return self._at(best), loss(best) < 1e-3 - far


def _slopes(function: Gauge, u: FloatArray) -> FloatArray:
    steps = _STEP * np.eye(u.size)
    return np.array([function(u + step) - function(u - step) for step in steps]) / (2 * _STEP)
