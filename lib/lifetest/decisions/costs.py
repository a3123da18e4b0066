"""The long-run cost of replacing at a fixed age, under a law.

Costs are in units of the cost of a failure, so that a planned replacement costs `ratio` < 1.
"""

import math
from typing import Any

import numpy as np
from scipy import integrate

from lifetest._checks import FloatArray
from lifetest.decisions.plausible import Plausible
from lifetest.laws.hazards import age_at, hazard_at
from lifetest.numerics.quadrature import subdivide

LEAST_SAVING = 1e-6

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_DIPS = 5  # the lowest on the grid, each of which is searched
_ZOOMS = 7


def cost_rates(ratio: float, hazards: Any, areas: Any) -> Any:
    """Return the cost of a cycle over its mean length."""
    return (ratio - (1 - ratio) * np.expm1(-hazards)) / areas


def cheapest(law: Any, ratio: float) -> tuple[float, float]:
    """Return the finite age at which the cost rate is least, and that rate.

    The grid follows the quantiles and is refined where the survival function is irregular, so the
    search does not depend on the unit or on the shape of the failure rate.
    """
    hazards = np.append(np.geomspace(1e-9 * ratio, 0.05, 200), np.geomspace(0.0505, 25, 500))
    ages = np.append(age_at(law, hazards), law.support()[0] if hasattr(law, "support") else [])
    ages, areas = areas_up_to(law, ages[(ages > 1e-300) & (ages < 1e300)])
    rates = cost_rates(ratio, hazard_at(law, ages), areas)
    padded = np.r_[np.inf, rates, np.inf]
    dips = np.flatnonzero((rates <= padded[:-2]) & (rates <= padded[2:]))
    found = []
    for dip in dips[np.argsort(rates[dips])[:_DIPS]].tolist():
        first = max(dip - 1, 0)
        low, high, area = ages[first], ages[min(dip + 1, ages.size - 1)], areas[first]
        found.append((rates[dip], ages[dip]))
        for _ in range(_ZOOMS):
            near = np.linspace(low, high, 17)
            totals = area + np.append(0.0, np.cumsum(_pieces(law, near[:-1], near[1:])))
            local = cost_rates(ratio, hazard_at(law, near), totals)
            best = int(np.argmin(local))
            first = max(best - 1, 0)
            low, high, area = near[first], near[min(best + 1, 16)], totals[first]
        found.append((local[best], near[best]))
    rate, age = min(found)
    return float(age), float(rate)


def areas_up_to(law: Any, ages: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return rising ages that include the given ones, and the area under S up to each."""
    first, last = float(ages.min()), float(ages.max())
    start = first * 1e-12
    count = int(2 * (math.log(last) - math.log(start))) + 2
    edges = np.union1d(ages, np.geomspace(start, last, count)[:-1])
    panels, _ = subdivide(
        lambda low, high: _pieces(law, low, high),
        edges,
        lambda panels, _: 1e-11 * panels.high * np.exp(-hazard_at(law, panels.low)) + 1e-13 * first,
        max_panels=4000,
    )
    return panels.high, start + np.cumsum(panels.fine)


def confidence_in_saving(laws: Plausible, ratio: float, age: float) -> float:
    """Return the weight of the plausible laws under which replacing at `age` beats waiting."""
    span = max(age - laws.location, 0.0)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    shares = (nodes + 1) / 2  # squared below, which crowds them where S can be steep
    hazards = laws.hazards(laws.location + span * np.append(shares**2, 1.0))
    areas = age - span + span * np.exp(-hazards[:, :-1]) @ (weights * shares)
    with np.errstate(all="ignore"):
        return float(laws.weights @ (cost_rates(ratio, hazards[:, -1], areas) * laws.means() < 1))


def best_ages(laws: Plausible, ratio: float, fitted: Any, share: float) -> FloatArray:
    """Return the best age under each plausible law, or infinity if no age saves.

    One grid serves them all. It is finest where this `share` has failed under the `fitted` law.
    """
    first, centre, last = fitted.ppf([0.25, min(max(share, 1e-9), 0.5), 0.75]) - laws.location
    steps = np.clip(0.3 * math.log(last / first) * np.sinh(np.linspace(-5.5, 5.5, 701)), -200, 200)
    ages = laws.location + centre * np.exp(steps)
    hazards = laws.hazards(ages)
    areas = ages[0] + integrate.cumulative_trapezoid(np.exp(-hazards), ages, initial=0)
    rates = cost_rates(ratio, hazards, areas)
    best = np.clip(np.argmin(rates, axis=1), 1, ages.size - 2)
    left, least, right = (rates[np.arange(best.size), best + side] for side in (-1, 0, 1))
    # The foot of a parabola through the three. The last rate shares the error of their areas.
    offset = np.clip((left - right) / np.maximum(2 * (left + right - 2 * least), 1e-300), -1, 1)
    saves = least < np.minimum(rates[:, -1], 1 / laws.means()) * (1 - LEAST_SAVING)
    return np.where(saves, np.interp(best + offset, np.arange(ages.size), ages), np.inf)


def _pieces(law: Any, low: FloatArray, high: FloatArray) -> FloatArray:
    halves = (high - low) / 2
    ages = (low + halves)[:, None] + halves[:, None] * _NODES
    return halves * (np.exp(-hazard_at(law, ages)) @ _WEIGHTS)
