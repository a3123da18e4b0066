"""Dubey's chapter V on estimators, each held to recovering the parameters of a Weibull law.

His m, G and theta are the shape, the location and scale ** shape. An estimator is given 100,000
evenly spaced quantiles of the law, which leaves its error in the limit and no sampling error.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lifetest import datasets, weibull
from lifetest._checks import FloatArray
from lifetest.published.causes import Evidence
from lifetest.published.claims import Claim, Formula, Heading, Statement, of_work
from lifetest.sample import Sample

_N = 100_000
_HAZARDS = -np.log1p(-(np.arange(_N) + 0.5) / _N)
_SYMBOLS = {"m": "m", "theta": r"\theta", "G": "G"}


def _quantiles(m: float, theta: float, location: float = 0) -> FloatArray:
    return location + (theta * _HAZARDS) ** (1 / m)


def _recovers(
    name: str, claim: str, law: dict[str, float], names: str = "", seen: float = 1, **options: Any
) -> Claim:
    """Claim that a fit with these options finds the parameters `names`, or else all, within 1%."""
    keys = names.split() or list(law)

    def estimates() -> list[float]:
        times = _quantiles(*law.values())
        stop = times[round(seen * _N) - 1]
        fit = weibull.fit(Sample(np.minimum(times, stop), times <= stop), **options)
        found = {"m": fit.shape, "theta": fit.scale**fit.shape, "G": fit.location}
        return [found[key] for key in keys]

    point = ", ".join(f"${_SYMBOLS[key]} = {value:g}$" for key, value in law.items())
    symbols = " and ".join(f"${_SYMBOLS[key]}$" for key in keys)
    return Claim(
        id=f"dubey-5-{name}",
        claim=f"{claim}, on the quantiles of the law with {point}",
        printed=Formula(f"Estimates {symbols}", lambda: [law[key] for key in keys], rtol=0.01),
        compute=estimates,
    )


def _known_scale_as_printed() -> float:
    return float(np.log(_HAZARDS) @ np.log(_quantiles(2.5, 1)) / np.log(_quantiles(2.5, 1)).sum())


def _gap_between_locations() -> float:
    one, other = (
        weibull.fit(times, shape=2, scale=3.0, location=None).location
        for times in ([2, 3, 4], [2, 5, 6])
    )
    return other - one


_FALLING, _RISING, _UNIT = {"m": 0.7, "theta": 4.0}, {"m": 2, "theta": 9.0}, {"m": 2.5, "theta": 1}
_SHIFTED = {"m": 1.5, "theta": 8, "G": 2}

CLAIMS = of_work(
    "Dubey (1960)",
    Heading("Chapter V", chapter=12),
    _recovers(
        "known-shape",
        "Likelihood with $m$ known and half of the units failed",
        _RISING,
        "theta",
        seen=0.5,
        shape=2,
    ),
    _recovers(
        "known-shape-from-first",
        "The same with $G$ taken as $t_1$",
        _SHIFTED,
        "theta G",
        seen=0.5,
        shape=1.5,
        location="first",
    ),
    _recovers("kao", "Kao's first equation, with half failed", _FALLING, "theta", seen=0.5),
    replace(
        _recovers("kao-second", "Kao's second equation, with half failed", _RISING, "m", seen=0.5),
        evidence=Evidence.GARBLED,
        note=r"Its denominator is broken in our copy; we read $r/m + \sum \ln t_j$.",
    ),
    Claim(
        id="dubey-5-smallest-is-mle",
        claim="The likelihood estimate of $G$ with $m = 2$ known, on the ball bearings",
        printed=Formula("The smallest observation", lambda: datasets.ball_bearings().times.min()),
        compute=lambda: weibull.fit(datasets.ball_bearings(), shape=2, location=None).location,
        correction="For $m > 1$ the likelihood is zero at the smallest observation, and greatest "
        "below it.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="dubey-5-smallest-is-sufficient",
        claim=r"Gap between the likelihood estimates of $G$ from 2, 3, 4 and from 2, 5, 6, with $m "
        r"= 2$ and $\theta = 9$ known",
        printed=Formula("None, as the smallest observation is sufficient", lambda: 0, atol=1e-6),
        compute=_gap_between_locations,
        correction="It is sufficient only for $m = 1$.",
        evidence=Evidence.WORDS,
    ),
    Claim(
        id="dubey-5-duggan",
        claim="Duggan's moment estimate of $G$ for 34 car batteries",
        printed=Statement("is negative"),
        compute=None,
        note="The thesis does not print the data.",
    ),
    _recovers("moment-equation", "The moment equation", _FALLING, "m", method="moments"),
    _recovers("moment-theta", "The first moment", _RISING, "theta", method="moments"),
    _recovers("median", "The median", _UNIT, "m", method="median", scale=1),
    _recovers("median-mode", "The median and the mode", _RISING, method="median-mode"),
    _recovers(
        "three-percentiles", "Three percentiles", _SHIFTED, method="percentiles", location=None
    ),
    _recovers(
        "modified-percentiles",
        "Two percentiles, with $G$ taken as $t_1$",
        _SHIFTED,
        "m theta",
        method="percentiles",
        location="first",
    ),
    _recovers(
        "reliability", "Least squares on the reliability function", _FALLING, method="reliability"
    ),
    _recovers(
        "reliability-unit-scale",
        r"The same with $\theta = 1$ known",
        _UNIT,
        "m",
        method="reliability",
        scale=1,
    ),
    Claim(
        id="dubey-5-reliability-known-scale",
        claim=r"His $\hat m$ for any known $\theta_0$, on the same quantiles, with $x = \ln t$",
        printed=Formula(
            r"$\sum (y_i + \ln\theta_0) x_i / \sum x_i$", _known_scale_as_printed, rtol=0.01
        ),
        compute=lambda: weibull.fit(_quantiles(2.5, 1), method="reliability", scale=1).shape,
        correction=r"Our copy reads $\sum x_i$ for the $\sum x_i^2$ of the formula before it.",
        evidence=Evidence.RIGHT_ELSEWHERE,
    ),
    replace(
        _recovers(
            "intensity", "Least squares on the intensity function", _RISING, method="intensity"
        ),
        note="The rates are ours.",
    ),
)
