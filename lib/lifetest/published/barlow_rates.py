"""Barlow (1968), section 3: estimates of the failure rate."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, stats

from lifetest import datasets, hazard, simulate
from lifetest._checks import FloatArray
from lifetest.published.claims import Between, Claim, Evidence, Formula, Heading, Statement

_LAW = stats.weibull_min(2)  # its rate is 2t
_AGE = 0.8
_N = 1000
_HALF_WIDTH = _N ** (-1 / 3)
_RAO_SCALE = np.cbrt(2 * (2 * _AGE) ** 2 / (2 * _LAW.pdf(_AGE)))
_LIVES = np.sort(_LAW.rvs(100, random_state=simulate.DEFAULT_SEED))


def _max_min(totals: FloatArray, weights: FloatArray, i: int) -> float:
    ends = range(i + 1, totals.size + 1)
    return max(min(totals[s:t].sum() / weights[s:t].sum() for t in ends) for s in range(i + 1))


def _printed_step() -> float:
    times = np.sort(datasets.tractor_brakes().times)
    spacings = np.diff(times) * np.arange(times.size - 1, 0, -1)
    return _max_min(np.ones(spacings.size), spacings, int(np.sum(times <= 1500)) - 1)


def _simulated(value: Callable[[FloatArray], float], n: int) -> FloatArray:
    return simulate.replicate(simulate.each(value), simulate.draws(_LAW, n), n_resamples=600)


def _errors_vanish() -> bool:
    ages = _LAW.ppf(np.linspace(0.1, 0.9, 9))
    lives = _LAW.rvs(100_000, random_state=simulate.DEFAULT_SEED)
    small, large = (
        np.abs(hazard.monotone_rate(lives[:n]).rate(ages) - 2 * ages).max() for n in (100, 100_000)
    )
    return bool(large < small / 3)  # a tenth is expected


def _printed_efficiency() -> float:
    x = np.linspace(0, 4, 401)
    sigma = optimize.minimize_scalar(
        lambda sigma: np.abs(stats.norm.cdf(x) - hazard.chernoff.cdf(x / sigma, scale=2)).max(),
        bounds=(0.8, 1.2),
    ).x
    return float((_RAO_SCALE * sigma * _LAW.sf(_AGE)) ** 2 / (_LAW.pdf(_AGE) / 2))


def _steeper_rates_favour_the_window() -> bool:
    # Each law has its median at 1 and the same rate there, so only the slope differs.
    laws = [
        stats.weibull_min(shape, loc=1 - shape, scale=shape / np.log(2) ** (1 / shape))
        for shape in (1.01, 1.2, 5)
    ]
    flat, mild, steep = (hazard.window_efficiency(law, 1, n=_N, half_width=0.1) for law in laws)
    return bool(flat < mild < steep)


def _isotonic_window_is_closer() -> bool:
    window = hazard.window_rate(_LIVES)
    edges = window.steps().edges
    ages = (edges[1:] + edges[:-1]) / 2
    fits = window, hazard.isotonic_rate(window)
    raw, shaped = (np.sum((fit.rate(ages) - 2 * ages) ** 2) for fit in fits)
    return bool(shaped <= raw)


def _least_squares_inequality() -> bool:
    ages, exposure = _LIVES[:-1], np.diff(_LIVES) * np.arange(_LIVES.size - 1, 0, -1)
    raw, fit, truth = 1 / exposure, hazard.monotone_rate(_LIVES).rate(ages), 2 * ages
    return bool(exposure @ (raw - truth) ** 2 >= exposure @ ((raw - fit) ** 2 + (fit - truth) ** 2))


def _inspected() -> hazard.StepRate:
    found = 10 * np.ceil(datasets.aarset_devices().times / 10)
    rows = np.column_stack([found - 10, np.where(found > 80, np.inf, found)])
    return hazard.inspection_rate(rows)


def _five_steps() -> float:
    rates = _inspected().rates

    def squares(part: FloatArray) -> float:
        fit = [_max_min(part, np.ones(part.size), i) for i in range(part.size)]
        return float(np.sum((part - fit) ** 2))

    return min(squares(rates[:i][::-1]) + squares(rates[i:]) for i in range(rates.size + 1))


def _bathtub_squares() -> float:
    raw = _inspected()
    fit = hazard.isotonic_rate(raw, direction="bathtub")
    return float(np.sum((raw.rates - fit.rate(raw.edges[1:])) ** 2))


WORK = "Barlow (1968)"
CLAIMS = (
    Heading("Section 3", chapter=14),
    Claim(
        id="barlow-3-max-min",
        claim="The increasing estimate, for the tractor brakes at 1500 hours",
        printed=Formula("The max-min formula", _printed_step),
        compute=lambda: hazard.monotone_rate(datasets.tractor_brakes()).rate(1500),
    ),
    Claim(
        id="barlow-3-last-step",
        claim="The estimate after the last failure, with withdrawals, for the generator fans",
        printed=Between(r"$\infty$", low=np.inf),
        compute=lambda: hazard.monotone_rate(datasets.generator_fans()).rate(10_000),
        correction="It is infinite only if no unit is watched beyond the last failure. "
        "Otherwise the later time on test forms one more spacing.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="barlow-3-consistent",
        claim="Errors at the deciles, as a simulated Weibull sample grows from 100 to 100,000",
        printed=Statement("Consistent"),
        compute=_errors_vanish,
    ),
    Claim(
        id="barlow-3-tail-bias",
        claim="Mean of the estimate of $F$ over its true value .01; Weibull shape 2, $n = 100$",
        printed=Between("Badly biased in the tails", high=0.6),
        compute=lambda: (
            _simulated(lambda x: 1 - hazard.monotone_rate(x).sf(_LAW.ppf(0.01)), 100).mean() / 0.01
        ),
        note="Simulated. He prefers the empirical distribution there: it has no bias, though in "
        "this case its mean squared error is the greater.",
    ),
    Claim(
        id="barlow-3-rao",
        claim="Rao's limit: s.d. of the estimate; Weibull shape 2, $t = 0.8$, $n = 1000$",
        printed=Formula(
            r"$(r' r^2/2nf)^{1/3}$ times the s.d. of $H$",
            lambda: _RAO_SCALE * hazard.chernoff.std(scale=2) / np.cbrt(_N),
            rtol=0.09,
        ),
        compute=lambda: _simulated(lambda x: hazard.monotone_rate(x).rate(_AGE), _N).std(),
        note="Simulated, with an error of 3%.",
    ),
    Claim(
        id="barlow-3-window",
        claim=r"S.d. of the window estimate in the same case, with $\varepsilon = 0.1$",
        printed=Formula(
            r"$(f/2n\varepsilon)^{1/2}/(1 - F)$",
            lambda: np.sqrt(_LAW.pdf(_AGE) / (2 * _N * _HALF_WIDTH)) / _LAW.sf(_AGE),
            rtol=0.09,
        ),
        compute=lambda: _simulated(
            lambda x: hazard.window_rate(x, half_width=_HALF_WIDTH, method="density").rate(_AGE), _N
        ).std(),
        note="Simulated, with an error of 3%.",
    ),
    Heading("Formula (3)", chapter=14),
    Claim(
        id="barlow-3-efficiency",
        claim="Efficiency of the window estimate in the same case",
        printed=Formula(
            r"With $\sigma_0$ matching $H(x/\sigma)$ to $\Phi(x)$", _printed_efficiency, rtol=1e-3
        ),
        compute=lambda: hazard.window_efficiency(_LAW, _AGE, n=_N, half_width=_HALF_WIDTH),
        correction=r"Our copy reads $H(x/\sigma)$, which makes $\sigma_0$ the reciprocal of the "
        r"spread of $H$. The formula needs $H(\sigma x)$, and $\sigma_0 = 1.037$, or else the "
        r"power $-2$ of $\sigma_0$.",
        evidence=Evidence.INCONCLUSIVE,
    ),
    Heading("After (3)", chapter=14),
    Claim(
        id="barlow-3-slope",
        claim="Three Weibull laws that differ at the median in the slope of the rate alone",
        printed=Statement("A steeper rate favours the window"),
        compute=_steeper_rates_favour_the_window,
    ),
    Heading("Section 3", chapter=14),
    Claim(
        id="barlow-3-isotonic-window",
        claim="The isotonic form of the window estimate, on a simulated sample",
        printed=Statement("Improves on it in least squares"),
        compute=_isotonic_window_is_closer,
    ),
    Claim(
        id="barlow-3-brunk",
        claim="Brunk's inequality for the increasing estimate, on the same sample",
        printed=Statement("The raw error exceeds the residual plus the fitted error"),
        compute=_least_squares_inequality,
    ),
    Heading("Steps (1) to (5)", chapter=14),
    Claim(
        id="barlow-3-five-steps",
        claim="Least sum of squares of a bathtub; Aarset's devices, grouped by 10 hours up to 80",
        printed=Formula("The five steps", _five_steps),
        compute=_bathtub_squares,
    ),
)
