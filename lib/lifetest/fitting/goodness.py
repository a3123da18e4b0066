"""A test of fit for any family: is the probability plot straight?

The family is widened by letting its standard variable bend,

    z = slope(s) y + shift(s) - m + sum of a_j q_j(y),

where y is log age and each q_j is a parabola between two knots and straight outside them.
"""

from functools import partial

import numpy as np
from scipy import special

from lifetest import _checks
from lifetest._checks import FloatArray
from lifetest.fitting.diagnostics import asymptotic_result, rescaled
from lifetest.fitting.models import Prediction, Regression
from lifetest.likelihood.ascent import ascend
from lifetest.likelihood.families import FAMILIES
from lifetest.likelihood.fit import Fit
from lifetest.likelihood.maximum import check_rows
from lifetest.likelihood.model import Block, Local, Model
from lifetest.likelihood.solution import Solution, admit, solve
from lifetest.numerics.search import NoEstimateError
from lifetest.results import TestResult
from lifetest.sample import Sample, SampleLike

MIN_FAILURES = 8
_FAILURES_FOR_A_SCALE = 5
_BARRIERS = (0.1, 0.003)
_KNOTS = np.array([0.1, 0.5, 0.9])  # as shares of the failures
#: With r failures the statistic can be too large by about this over r.
_BARTLETT = 1.0


def fit_test(
    sample: SampleLike | Fit | Regression,
    family: str = "weibull",
    *,
    resolution: float | None = None,
    rounding: str | None = None,
) -> TestResult:
    """Test whether a family fits, against laws that curve on its probability paper.

    This is the likelihood-ratio test of the straight line against a smooth curve with two more
    parameters: one bend among the earlier failures and one among the later. The exponential law is
    tested against the Weibull law with one bend. The statistic is divided by ``1 + 1 / r`` for
    ``r`` failures, and referred to the chi-square law. With few failures it errs on the safe side.

    A large p-value does not show that the family is right, least of all beyond the data. With
    very many failures a small one can come from a departure too slight to matter; look at
    `lifetest.plots.probability`.

    Parameters
    ----------
    sample, family, resolution, rounding
        As in `fit`. Eight failures are needed, and more distinct ages than the family has
        parameters. In place of the sample, give a `Fit` or a `Regression` to test its own family
        on its own data. A regression's lives are first moved to one condition by its acceleration
        factors, so the test is approximate, and warns under five failures to a coefficient.

    Raises
    ------
    NoEstimateError
        A ValueError, where the family has no fit or the data are too few to show a bend.

    Examples
    --------
    >>> lt.fitting.fit_test(lt.datasets.ball_bearings(), "lognormal").pvalue > 0.5
    True
    >>> lt.fitting.fit_test(lt.datasets.aarset_devices(), resolution=0).pvalue < 1e-4
    True
    """
    warning = None
    if isinstance(sample, Fit | Regression):
        if resolution or family not in ("weibull", sample.family):
            raise ValueError("A fit brings its own family and rounding. Give it alone.")
        family, resolution = sample.family, 0
        sample, n_scales = _data_of(sample)
        if n_scales > 1 and sample.n_failures < _FAILURES_FOR_A_SCALE * n_scales:
            warning = f"{n_scales} coefficients were fitted to few failures, so this is rough"
    laws = FAMILIES[_checks.one_of("family", family, FAMILIES)]
    sample = admit(sample, "fitting.fit_test", resolution, rounding)
    if sample.n_failures < MIN_FAILURES:
        raise NoEstimateError(
            f"A test of fit needs at least {MIN_FAILURES} failures; this sample has "
            f"{sample.n_failures}. With so few, no family can be told from another."
        )
    wider = FAMILIES["weibull"] if laws.sharpness else laws
    if sample.rows.high.min() == 0:
        check_rows(wider, sample.rows, sharpness=None, one_law=False)
    straight = solve(laws, sample.rows)
    assert isinstance(straight, Solution)
    model, top = straight.profile.model, straight.profile.top
    bent = _Bent(model if wider is laws else Model(wider, sample.rows), laws.sharpness)
    freedom = bent.size - model.size
    if freedom < 1:
        raise NoEstimateError(
            f"These data fix the share failed at too few ages to test the {laws.title} "
            "distribution, which can pass through them all. Inspect at more ages."
        )
    start = np.concatenate([top.point[:1], np.zeros(bent.size - 2), [straight.sharpness]])
    with np.errstate(all="ignore"):
        point = start
        for barrier in _BARRIERS:
            point = ascend(partial(bent.evaluate, barrier=barrier), point, 0.0).point
        gain = bent.evaluate(point, 0.0)[0] - bent.evaluate(start, 0.0)[0]
    statistic = max(2 * gain, 0.0) / (1 + _BARTLETT / sample.n_failures)
    return asymptotic_result(
        sample,
        name=f"Test of the {laws.title} fit",
        statistic=statistic,
        pvalue=special.chdtrc(freedom, statistic),
        alternative="a curve on its probability paper",
        warning=warning,
    )


def _data_of(fit: Fit | Regression) -> tuple[Sample, int]:
    """Return the lives behind a fit, under one condition, and the count of scales fitted."""
    if isinstance(fit, Regression):
        return rescaled(fit._profile), fit._profile.model.n_coefficients
    if isinstance(fit, Prediction) and isinstance(fit._solved, Solution):
        return rescaled(fit._solved.profile), fit._solved.profile.model.n_coefficients
    names = FAMILIES[fit.family].parameter_names if fit.family in FAMILIES else ()
    if fit.location or set(fit.estimated) != set(names):
        raise ValueError(
            "fit_test tests the families of fitting.fit, with all their parameters free and no "
            "location. Give it the sample and the name of one of them."
        )
    return fit._sample, 1


class _Bent:
    """The log likelihood, less a constant, in the parameters m, then the bends, then s."""

    def __init__(self, model: Model, known_sharpness: float | None) -> None:
        self.model = model
        first, middle, last = _knots(model)
        spans = [(first, last)] if known_sharpness else [(first, middle), (middle, last)]
        self.spans = [(start, end) for start, end in spans if end > start]
        ages = _ages_seen(model)
        if ages.size < 4 and len(self.spans) > 1:
            self.spans = [(first, last)]
        # Each parameter needs an age of its own at which the share failed is seen.
        self.spans = self.spans[: max(ages.size - 2, 0)]
        self.size = len(self.spans) + min(ages.size, 2)

    def _bends(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each q and its slope, which rises from -1/2 to 1/2 between its knots."""
        starts, ends = np.reshape(self.spans, (-1, 2)).T[:, :, None]
        half, gap = (ends - starts) / 2, y - (starts + ends) / 2
        inside = np.clip(gap, -half, half)
        return inside * (2 * gap - inside) / (4 * half), inside / (2 * half)

    def _local(self, y: FloatArray, theta: FloatArray, density: bool) -> list[FloatArray]:
        """Return log S or the log density at each age, with its gradient and Hessian."""
        family, s = self.model.family, float(theta[-1])
        x = np.vstack([np.ones_like(y), -self._bends(y)[0], np.zeros_like(y)])
        derivatives = (family.log_density if density else family.log_sf)(y, theta @ x, s)
        value, gradient = derivatives.value, x * derivatives.m
        hessian = x[:, None] * (x * derivatives.mm)
        gradient[-1] = derivatives.s
        hessian[-1] = hessian[:, -1] = x * derivatives.ms
        hessian[-1, -1] = derivatives.ss
        if not density:
            return [value, gradient, hessian]
        if family.is_location_scale:  # the slope of z in y replaces s as the factor of the density
            value = value - np.log(s)
            gradient[-1] -= 1 / s
            hessian[-1, -1] += 1 / s**2
        more = self._log_steepness(y, theta)
        return [value + more[0], gradient + more[1], hessian + more[2]]

    def _log_steepness(self, y: FloatArray, theta: FloatArray) -> list[FloatArray]:
        """Return the log of the slope of z in y, with its gradient and Hessian."""
        family, slopes = self.model.family, self._bends(y)[1]
        steepness = family.slope(float(theta[-1])) + theta[1:-1] @ slopes
        gradient = np.vstack([0 * y, slopes, np.full_like(y, family.is_location_scale)]) / steepness
        return [np.log(steepness), gradient, -gradient[:, None] * gradient]

    def _term(self, block: Block, theta: FloatArray) -> list[FloatArray]:
        low = self._local(block.y, theta, block.kind == "exact")
        if block.kind == "before":
            low, high = [0 * part for part in low], low
        elif block.upper is not None:
            high = self._local(block.upper, theta, False)
        else:
            return low
        gap, drift, bend = (first - second for first, second in zip(low, high, strict=True))
        odds = 1 / np.expm1(gap)
        return [
            low[0] + np.log(-np.expm1(-gap)),
            low[1] + odds * drift,
            low[2] + odds * bend - odds * drift[:, None] * ((1 + odds) * drift),
        ]

    def evaluate(self, theta: FloatArray, barrier: float) -> Local:
        """Add a `barrier` that keeps z rising with age, as it must."""
        sums = [
            [part @ block.weights for part in self._term(block, theta)]
            for block in self.model.blocks
        ]
        fence = self._log_steepness(np.ravel(self.spans), theta)
        sums.append([barrier * part.sum(axis=-1) for part in fence])
        value, gradient, hessian = (np.sum(parts, axis=0) for parts in zip(*sums, strict=True))
        return float(value), gradient, hessian


def _knots(model: Model) -> FloatArray:
    """Place three knots among the log ages of the failures, apart if there are three ages."""
    blocks = [block for block in model.blocks if block.kind not in ("survivor", "entry")]
    ages = np.concatenate([block.y if block.upper is None else block.upper for block in blocks])
    weights = np.concatenate([block.weights for block in blocks])
    order = np.argsort(ages)
    knots = ages[order][np.searchsorted(np.cumsum(weights[order]), _KNOTS * weights.sum())]
    if (np.diff(knots) > 1e-9).all():
        return knots
    return np.quantile(_ages_seen(model), [0, 0.5, 1])


def _ages_seen(model: Model) -> FloatArray:
    """Return the distinct log ages in the data."""
    ends = [y for block in model.blocks for y in (block.y, block.upper) if y is not None]
    return np.unique(np.concatenate(ends).round(9))
