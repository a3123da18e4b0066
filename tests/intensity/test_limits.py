import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import lifetest as lt
from lifetest import intensity

AIR, BRAKES = lt.datasets.air_conditioning(), lt.datasets.tractor_brakes()
FANS = lt.datasets.generator_fans()
FALL = stats.chi2.ppf(0.95, 1) / 2
#: Options of the fit, a law to draw from, and the rate and its integral written out.
FAMILIES = {
    "polynomial": (
        {"degree": 2},
        intensity.polynomial([1.0, -1.0, 0.8]),
        lambda t, a, b, c: a + b * t + c * t**2,
        lambda t, a, b, c: a * t + b * t**2 / 2 + c * t**3 / 3,
    ),
    "lomax": (
        {},
        intensity.lomax(2, 2),
        lambda t, a, b: a / (b + t),
        lambda t, a, b: a * np.log(1 + t / b),
    ),
    "exponential-decay": (
        {},
        intensity.exponential_decay(0.5, -0.8),
        lambda t, a, b: a * np.exp(-b * t),
        lambda t, a, b: a / b * (1 - np.exp(-b * t)),
    ),
    "logistic": (
        {},
        intensity.logistic(-3, 4, ceiling=1.0),
        lambda t, a, b, c: c * special.expit(a + b * t),
        lambda t, a, b, c: c / b * (np.logaddexp(0, a + b * t) - np.logaddexp(0, a)),
    ),
}


def simulated(family):
    """Return a fit to censored lives with late entry, and its log likelihood written out."""
    options, law, rate, integral = FAMILIES[family]
    rng = np.random.default_rng(13)
    lives, ends = law.rvs(400, random_state=rng), rng.uniform(1, 8, 400)
    entry = rng.uniform(-0.5, 0.5, 400).clip(0)
    times, failed, entry = (
        a[lives > entry] for a in (np.minimum(lives, ends), lives < ends, entry)
    )

    def height(values):
        with np.errstate(all="ignore"):
            total = np.log(rate(times[failed], *values)).sum()
            total -= np.sum(integral(times, *values) - integral(entry, *values))
        return total if np.isfinite(total) else -1e9

    return intensity.fit(lt.Sample(times, failed, entry=entry), family=family, **options), height


def best(function, start):
    options = {"xatol": 1e-6, "fatol": 1e-7}
    return -optimize.minimize(
        lambda x: -function(x), start, method="Nelder-Mead", options=options
    ).fun


@pytest.mark.parametrize("family", FAMILIES)
def test_covariance_inverts_the_naive_information(family):
    fitted, height = simulated(family)
    top = np.array(list(fitted.parameters.values()))
    steps = 1e-4 * np.eye(top.size)
    information = [
        [height(top + u - v) + height(top - u + v) - height(top + u + v) - height(top - u - v)
         for u in steps] for v in steps
    ]  # fmt: skip
    assert fitted.covariance.to_numpy() == pytest.approx(
        4e-8 * np.linalg.inv(information), rel=2e-3
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_the_profile_has_fallen_by_the_right_amount_at_each_limit(family):
    fitted, height = simulated(family)
    top = np.array(list(fitted.parameters.values()))
    for place, name in enumerate(fitted.estimated):
        for limit in fitted.confidence_interval(name):
            held = best(lambda x: height(np.insert(x, place, limit)), np.delete(top, place))  # noqa: B023
            assert fitted.log_likelihood - held == pytest.approx(FALL, abs=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_same_for_reliability_and_quantiles(family):
    fitted, height = simulated(family)
    top, integral = np.array(list(fitted.parameters.values())), FAMILIES[family][3]
    factor = {"polynomial": [1, 1, 1], "logistic": [0, 0, 1]}.get(family, [1, 0])
    free = int(np.argmax(factor))

    def profile(age, sf):
        def scaled(x):  # multiply the rate by what gives this reliability at this age
            values = np.insert(x, free, top[free])
            return height(values * (-np.log(sf) / integral(age, *values)) ** np.array(factor))

        return fitted.log_likelihood - best(scaled, np.delete(top, free))

    falls = [profile(0.7, sf) for sf in fitted.sf_interval(0.7)]
    falls += [profile(age, 0.2) for age in fitted.quantile_interval(0.8)]
    assert falls == pytest.approx([FALL] * 4, abs=1e-3)


@pytest.mark.parametrize("family", ["lomax", "exponential-decay"])
def test_limits_of_the_mean_bound_it_on_the_rim_of_the_region(family):
    fitted, height = simulated(family)
    top, axes = np.array(list(fitted.parameters.values())), np.linalg.cholesky(fitted.covariance)
    means = []
    for angle in np.linspace(0, 2 * np.pi, 200):
        ray = axes @ [np.cos(angle), np.sin(angle)]
        far = optimize.brentq(lambda k: fitted.log_likelihood - height(top + k * ray) - FALL, 0, 9)  # noqa: B023
        a, b = top + far * ray
        means.append(
            b / (a - 1) if family == "lomax" else -np.exp(-a / b) * special.exp1(-a / b) / b
        )
    assert fitted.confidence_interval("mean") == pytest.approx((min(means), max(means)), rel=1e-3)


@pytest.mark.parametrize("method", ["likelihood-ratio", "wald"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_a_constant_rate_is_the_exponential_law(method, alternative):
    options = {"method": method, "alternative": alternative}
    ours = intensity.fit(FANS, family="polynomial", degree=0)
    theirs = lt.fitting.fit(FANS, family="exponential")
    for limits in (
        lambda fit: fit.confidence_interval("mean", **options),
        lambda fit: fit.quantile_interval([0.1, 0.9], **options),
        lambda fit: fit.sf_interval([0, 8000], **options),
    ):
        assert np.array(limits(ours)) == pytest.approx(np.array(limits(theirs)), rel=1e-4)


def test_limits_under_a_known_ceiling_follow_the_profile():
    free, height = simulated("logistic")
    fitted = intensity.fit(free._sample, family="logistic", ceiling=1.2)
    start = [fitted.parameters["intercept"]]
    for slope in fitted.confidence_interval("slope"):
        held = best(lambda x, slope=slope: height([x[0], slope, 1.2]), start)
        assert fitted.log_likelihood - held == pytest.approx(FALL, abs=1e-3)


def test_a_lomax_law_that_could_be_exponential_has_no_upper_limits():
    fitted = intensity.fit(AIR, family="lomax")
    gain = fitted.log_likelihood - lt.exponential.fit(AIR).log_likelihood
    edge = stats.chi2.cdf(2 * gain, 1)
    for name in "ab":
        assert fitted.confidence_interval(name, confidence_level=edge - 0.002)[1] < np.inf
        assert fitted.confidence_interval(name, confidence_level=edge + 0.002)[1] == np.inf


def test_a_logistic_rate_that_could_be_exponential_has_no_upper_limit_on_its_ceiling():
    fitted = intensity.fit(BRAKES, family="logistic")
    gain = fitted.log_likelihood - intensity.fit(BRAKES, family="exponential-decay").log_likelihood
    z = np.sqrt(2 * gain)
    for move, finite in [(-0.2, True), (0.05, False)]:
        level = 2 * stats.norm.cdf(z + move) - 1
        assert (
            np.isfinite(fitted.confidence_interval("ceiling", confidence_level=level)[1]) == finite
        )


@pytest.mark.filterwarnings("ignore:This fit has only plain")
def test_units_that_never_fail():
    fitted = intensity.fit(FANS, family="exponential-decay")
    assert fitted.mean == fitted.quantile(0.9) == np.inf
    for low, high in (fitted.confidence_interval("mean"), fitted.quantile_interval(0.9)):
        assert 0 < low < high == np.inf
    assert fitted.sf_interval(fitted.quantile_interval(0.9)[0])[0] == pytest.approx(0.1, rel=1e-3)
    assert intensity.fit(AIR, family="exponential-decay").confidence_interval("mean")[0] == np.inf
    with pytest.raises(ValueError, match="no finite standard error"):
        fitted.confidence_interval("mean", method="wald")


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.floats(-9, 9), st.sampled_from(["lomax", "exponential-decay"]))
def test_limits_follow_the_unit_of_time(power, family):
    hours, other = (intensity.fit(AIR.times * k, family=family) for k in (1, 10**power))
    expected = 10**power * np.array(hours.quantile_interval(0.1))
    assert other.quantile_interval(0.1) == pytest.approx(expected, rel=1e-4)


@pytest.mark.filterwarnings("ignore:intensity.fit takes the times as exact")
@pytest.mark.parametrize("family", FAMILIES)
def test_counted_rows(family):
    options, law, *_ = FAMILIES[family]
    times = law.ppf((np.arange(60) + 0.5) / 60)
    counted, repeated, vast = (
        intensity.fit(sample, family=family, **options)
        for sample in (
            lt.Sample(times, counts=np.full(60, 3)),
            np.repeat(times, 3),
            lt.Sample(times, counts=np.full(60, 3 * 10**8)),
        )
    )
    assert counted.log_likelihood == pytest.approx(repeated.log_likelihood)
    assert counted.sf_interval(1) == pytest.approx(repeated.sf_interval(1), rel=1e-4)
    assert vast.log_likelihood == pytest.approx(1e8 * counted.log_likelihood)
    name = vast.estimated[0]
    width = 2 * 1.959964e-4 * counted.covariance.loc[name, name] ** 0.5
    assert np.diff(vast.confidence_interval(name))[0] == pytest.approx(width, rel=1e-3)


def test_refusals():
    with pytest.raises(ValueError, match='method="mle"'):
        intensity.fit(AIR, family="lomax", method="least-squares").sf_interval(100)
    for sample in (lt.datasets.ball_bearings(), AIR):  # no intercept, and no slope
        with pytest.raises(ValueError, match="edge of its family"):
            _ = intensity.fit(sample, family="polynomial").covariance
    fitted = intensity.fit(BRAKES, family="logistic", ceiling=1e-3)
    with pytest.raises(ValueError, match="no modified limits"):
        fitted.quantile_interval(0.1, method="modified")
    with pytest.raises(ValueError, match="parameter"):
        fitted.confidence_interval("ceiling")
    with pytest.raises(ValueError, match=r"fitting\.fit"):
        intensity.fit(lt.datasets.turbine_wheels(), family="lomax")


def test_limits_warn_of_heavy_ties():
    months = np.ceil(np.random.default_rng(1).exponential(3, 300))
    fitted = intensity.fit(months, family="exponential-decay")
    with pytest.warns(UserWarning, match="resolution=") as caught:
        fitted.confidence_interval("b")
    assert caught[0].filename == __file__
