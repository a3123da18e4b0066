from functools import partial

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lifetest as lt
from lifetest.modes import series
from lifetest.modes.labels import labelled

LIVES = [2, 1] * np.random.default_rng(3).weibull([0.8, 3], (120, 2))
TIMES, FAILED = np.minimum(LIVES.min(1), 1.2), LIVES.min(1) < 1.2
LABELS = np.array(["seal", "shaft"])[LIVES.argmin(1)]
SAMPLE = lt.Sample(TIMES, FAILED)


def test_each_mode_agrees_with_scipy_and_they_join_in_series():
    model, laws = lt.modes.fit(SAMPLE, LABELS), {}
    for mode, part in model.fits.items():
        data = stats.CensoredData.right_censored(TIMES, ~(FAILED & (mode == LABELS)))
        laws[mode] = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
        assert (part.shape, 0, part.scale) == pytest.approx(laws[mode].args, rel=1e-3)
    both = laws["seal"].sf(0.8) * laws["shaft"].sf(0.8)
    assert [model.sf(0.8), model.law.sf(0.8)] == pytest.approx([both, both], rel=1e-3)
    assert model.quantile(1 - both) == pytest.approx(0.8, rel=1e-3)
    gain = model.gains(0.8).loc["seal"]
    assert gain["gain"] == pytest.approx(laws["shaft"].sf(0.8) - both, rel=1e-3)
    assert gain["low"] < gain["gain"] < gain["high"]
    assert model.without("seal").sf_interval(0.8) == pytest.approx(
        model.fits["shaft"].sf_interval(0.8)
    )


def test_limits_at_extreme_ages_and_on_one_side():
    model = lt.modes.fit(SAMPLE, LABELS)
    low, high = model.sf_interval([1e-9, 0.5, 1e4])
    assert np.all((low >= 0) & (low <= high) & (high <= 1))
    assert high[-1] < 1e-9
    one_sided = model.sf_interval(0.5, confidence_level=0.975, alternative="greater")
    assert one_sided == pytest.approx((low[1], 1))
    assert model.sf_interval(0.5, alternative="less")[0] == 0


def inspected(step):
    high = np.ceil(TIMES / step) * step
    return lt.Sample.intervals(np.where(FAILED, high - step, 1.2), np.where(FAILED, high, np.inf))


def test_the_check_on_intervals_finds_the_distance_to_the_joint_maximum():
    data = labelled(inspected(0.3), LABELS, "test")
    fits = [lt.fitting.fit(series.alone(data, k), family="weibull") for k in range(2)]
    table = np.column_stack([data.codes, *data.sample.rows[:2]])
    table, counts = np.unique(table, axis=0, return_counts=True)

    def minus_log_likelihood(values):
        shapes, scales = values[::2], values[1::2]

        def density(t, k):
            hazards = (t / scales) ** shapes
            return shapes[k] / t * hazards[k] * np.exp(-hazards.sum())

        chances = [
            integrate.quad(density, low, high, (int(k),))[0]
            if k >= 0
            else np.exp(-np.sum((low / scales) ** shapes))
            for k, low, high in table
        ]
        return -counts @ np.log(chances)

    start = np.ravel([[fit.shape, fit.scale] for fit in fits])
    near = optimize.Bounds(0.8 * start, 1.2 * start)
    moves = (optimize.minimize(minus_log_likelihood, start, bounds=near).x - start).reshape(2, 2)
    distance = max(
        np.sqrt(move @ np.linalg.solve(fit.covariance, move))
        for move, fit in zip(moves, fits, strict=True)
    )
    assert series.true_shift(data, fits) == pytest.approx(distance, rel=0.2)


def test_narrow_intervals_are_taken_and_wide_ones_refused():
    for family in ("weibull", "lognormal", "gamma", "exponential"):
        exact = lt.modes.fit(SAMPLE, LABELS, family=family)
        narrow = lt.modes.fit(inspected(0.001), LABELS, family=family)
        assert narrow.sf(0.8) == pytest.approx(exact.sf(0.8), abs=0.002)
    with pytest.raises(ValueError, match="too wide"):
        lt.modes.fit(inspected(0.6), LABELS)
    rows = lt.modes.table(inspected(0.6), LABELS)
    assert rows["incidence"].sum() == pytest.approx(FAILED.mean())
    assert rows["shape"].isna().all()
    assert rows["note"].str.contains("too wide").all()


def test_modes_that_fix_no_shape():
    hours, labels = [3, 9, 25, 60, 70, 90, 90, 90], list("aaaabccc")
    fit = partial(lt.modes.fit, hours, labels, resolution=0)
    model = fit()
    assert set(model.notes) == {"b", "c"}
    assert model.fits["b"].scale == pytest.approx(sum(hours))
    assert fit(family={"b": "weibull"}).fits["b"].family == "weibull"
    with pytest.raises(ValueError, match="Mode 'c': No finite maximum"):
        fit(family={"c": "weibull"})
    rows = lt.modes.table(hours, labels, resolution=0)
    assert rows["failures"].to_dict() == {"a": 4, "c": 3, "b": 1}
    assert rows["incidence"].to_numpy() == pytest.approx([4 / 8, 3 / 8, 1 / 8])
    assert list(rows["shape"].isna()) == list(rows["note"] != "") == [False, True, True]


def test_failures_at_zero_need_the_rounding():
    outcomes = lt.datasets.table("prostate")
    data = lt.Sample(outcomes["time"], outcomes["outcome"] != "alive"), outcomes["outcome"]
    with pytest.warns(UserWarning, match="resolution"):
        assert lt.modes.table(*data)["note"].str.contains("resolution").all()
    assert lt.modes.table(*data, resolution=1, rounding="down")["shape"].notna().all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lt.modes.fit(SAMPLE, LABELS, family="normal"), "family must be one of"),
        (lambda: lt.modes.fit(SAMPLE, LABELS, family={"belt": "gamma"}), "got 'belt'"),
        (lambda: lt.modes.fit(SAMPLE, LABELS).without("belt"), "got 'belt'"),
        (lambda: lt.modes.fit(SAMPLE, LABELS).without("seal", "shaft"), "No mode would be left"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_three_failures_are_enough_for_a_shape_and_two_are_not():
    model = lt.modes.fit([3, 9, 25, 60, 70], list("ababa"))
    assert [model.fits[mode].family for mode in "ab"] == ["weibull", "exponential"]


def test_the_likelihood_is_that_of_ages_and_modes_together():
    model = lt.modes.fit(SAMPLE, LABELS, family={"seal": "exponential"})
    seal = stats.expon(scale=model.parameters["seal"]["scale"])
    shaft = stats.weibull_min(model.parameters["shaft"]["shape"], 0, model.fits["shaft"].scale)
    first = np.where(
        LABELS == "seal", seal.pdf(TIMES) * shaft.sf(TIMES), shaft.pdf(TIMES) * seal.sf(TIMES)
    )
    total = np.log(np.where(FAILED, first, seal.sf(TIMES) * shaft.sf(TIMES))).sum()
    assert (model.log_likelihood, model.aic) == pytest.approx((total, 6 - 2 * total))
