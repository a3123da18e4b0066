from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifetest.laws import check_ageing, check_order, failure_rate, linear_failure_rate, makeham

WEARING, IMPROVING = {"ifr", "ifra", "nbu"}, {"dfr", "dfra", "nwu"}


def bare(sf):
    return SimpleNamespace(sf=sf)


PAIR = bare(lambda t: np.exp(-t) + np.exp(-3 * t) - np.exp(-4 * t))
# A unit that is at risk only in the second half of each period is NBU, but not IFRA.
SEASONAL = bare(lambda t: np.exp(-np.floor(t) - np.maximum(2 * (t % 1) - 1, 0)))
CLASSES = {
    "exponential": (stats.expon(), WEARING | IMPROVING),
    "exponential as 1 - cdf": (bare(lambda t: 1 - stats.expon.cdf(t)), WEARING | IMPROVING),
    "gamma 2": (stats.gamma(2), WEARING),
    "gamma 0.5": (stats.gamma(0.5), IMPROVING),
    "barely rising": (stats.weibull_min(1.0001), WEARING),
    "narrow": (stats.weibull_min(500), WEARING),
    "linear": (linear_failure_rate(0.1), WEARING),
    "makeham": (makeham(2), WEARING),
    "uniform": (stats.uniform(), WEARING),
    "guarantee": (stats.expon(loc=1), WEARING),
    "guarantee, then falling": (stats.weibull_min(0.5, loc=1), set()),
    "lognormal": (stats.lognorm(1), set()),
    "bathtub": (stats.beta(0.5, 1), set()),
    "lomax": (stats.lomax(0.5), IMPROVING),
    "mixture": (bare(lambda t: (np.exp(-t) + np.exp(-5 * t)) / 2), IMPROVING),
    "some never fail": (bare(lambda t: np.exp(np.expm1(-t))), IMPROVING),
    "rising until it stops": (bare(lambda t: np.exp(-(np.minimum(t, 1) ** 2))), set()),
    "parallel pair": (PAIR, {"ifra", "nbu"}),
    "seasonal": (SEASONAL, {"nbu"}),
}


def classes(law):
    return {kind for kind in WEARING | IMPROVING if check_ageing(law, kind)}


@pytest.mark.parametrize("name", CLASSES)
def test_known_classes(name):
    law, expected = CLASSES[name]
    assert classes(law) == expected


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_unit_of_time_does_not_matter(factor):
    scaled, plain = (check_ageing(bare(lambda t, c=c: PAIR.sf(t / c)), "ifr") for c in (factor, 1))
    assert scaled.violation == pytest.approx(plain.violation)
    assert scaled.ages[0] == pytest.approx(plain.ages[0] * factor)


def test_a_failure_comes_with_its_proof():
    law = stats.lognorm(1)
    verdict = check_ageing(law, "ifr")
    earlier, later = failure_rate(law, verdict.ages)
    assert 1 - later / earlier == pytest.approx(verdict.violation, rel=1e-3)
    earlier, later = failure_rate(law, check_ageing(law, "dfr").ages)
    assert earlier < later
    s, t = check_ageing(law, "nbu").ages
    assert law.sf(s + t) > law.sf(s) * law.sf(t)
    assert "does not hold" in repr(verdict)
    assert check_ageing(stats.expon(), "ifr").ages is None


def test_tolerance_sets_what_is_forgiven():
    law = stats.weibull_min(0.999)
    assert not check_ageing(law, "ifr")
    assert check_ageing(law, "ifr", tolerance=0.05)


@pytest.mark.parametrize("kind", ["convex", "star"])
@given(first=st.floats(0.3, 8), ratio=st.floats(1.01, 4), scale=st.sampled_from([1e-9, 1, 1e9]))
def test_weibull_laws_are_ordered_by_shape(kind, first, ratio, scale):
    slow, fast = stats.weibull_min(first), stats.weibull_min(first * ratio, scale=scale)
    assert check_order(fast, slow, kind)
    assert not check_order(slow, fast, kind)


def test_star_order_is_weaker_than_convex():
    assert check_order(PAIR, stats.expon(), "star")
    assert not check_order(PAIR, stats.expon(), "convex")
    assert check_order(PAIR, PAIR, "convex")


def test_only_the_star_order_sees_a_guarantee_time():
    assert check_order(stats.expon(), stats.expon(loc=1), "convex")
    assert not check_order(stats.expon(), stats.expon(loc=1), "star")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: check_ageing(stats.expon(), "IFR"), "kind must be one of"),
        (lambda: check_ageing(stats.norm(), "ifr"), "no life distribution"),
        (lambda: check_ageing(stats.geom(0.01), "ifr"), "continuous"),
        (lambda: check_ageing(bare(np.ones_like), "ifr"), "continuous"),
        (lambda: check_ageing(stats.expon(), "ifr", tolerance=0), "tolerance"),
        (lambda: check_order(stats.expon(), stats.norm(), "star"), "other gives"),
        (lambda: check_order(CLASSES["some never fail"][0], PAIR, "star"), "every unit fails"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_quantiles_that_underflow_are_left_out():
    assert check_ageing(stats.gamma(0.01), "dfr")
    assert not check_ageing(stats.gamma(0.01), "ifra")
    assert check_order(stats.gamma(0.02), stats.gamma(0.01), "star")
