import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifetest as lt
from lifetest.sample.rounding import TOLERATED_SHIFT, apparent_resolution, tie_shift
from lifetest.sample.steps import spread
from monte_carlo import assert_rate

E = lt.exponentiality


def rounded(rounding, mean, count, n=160):
    return rounding(np.random.default_rng(mean).exponential(mean, size=(count, n)))


@pytest.mark.parametrize(("record", "rounding"), [(np.ceil, "up"), (np.round, "nearest")])
@pytest.mark.parametrize(("test", "mean"), [(E.proschan_pyke_test, 77), (E.ttt_test, 10)])
def test_spreading_restores_the_level(test, mean, record, rounding):
    samples = rounded(record, mean, 600)
    pvalues = np.array([test(x, resolution=1, rounding=rounding).pvalue for x in samples])
    assert_rate(np.mean(pvalues <= 0.05), 0.05, 600)
    assert_rate(np.mean(pvalues >= 0.95), 0.05, 600)


@pytest.mark.parametrize(("test", "mean"), [(E.proschan_pyke_test, 77), (E.ttt_test, 10)])
def test_ties_that_break_the_level_bring_a_warning(test, mean):
    samples = rounded(np.ceil, mean, 200)
    assert np.mean([test(x, resolution=0).pvalue <= 0.05 for x in samples]) > 0.15
    with pytest.warns(UserWarning, match=r"resolution=.*looks like 1\)") as caught:
        warned = test(samples[0])
    assert caught[0].filename == __file__
    assert warned == test(samples[0], resolution=0)


@pytest.mark.parametrize(
    ("name", "options", "sensitivity"),
    [
        ("ttt", {}, "smooth"),
        ("ks", {}, "distance"),
        ("c_alpha", {"family": "gamma"}, "logarithm"),
        ("proschan_pyke", {}, "ranks"),
    ],
)
@pytest.mark.parametrize("n", [50, 160])
def test_the_warning_starts_near_a_level_of_eight_percent(name, options, sensitivity, n):
    lives = np.random.default_rng(n).exponential(size=(3000, n))

    def warns(step):
        shifts = [tie_shift(lt.Sample(np.ceil(x / step)), sensitivity) for x in lives[:15]]
        return np.median(shifts) > TOLERATED_SHIFT

    step = next(filter(warns, np.geomspace(1e-3, 0.2, 40)))
    statistic = E.statistic(name, **options)
    level = np.mean(statistic(np.ceil(lives / step)) > np.quantile(statistic(lives), 0.95))
    assert 0.06 < level < 0.11


def test_chance_ties_bring_no_warning():
    assert tie_shift(lt.Sample([1, 2, 2, 5]), "ranks") == 0
    assert all(tie_shift(lt.Sample(x), "ranks") < 0.25 for x in rounded(np.round, 2024, 50, 107))


def test_a_finely_recorded_time_does_not_hide_the_rounding():
    with pytest.warns(UserWarning, match="resolution="):
        E.ttt_test([*rounded(np.ceil, 10, 1)[0], 3.001])


def test_one_early_time_does_not_change_the_reading_of_times_rounded_up():
    samples = (np.append(x, 0.3) for x in rounded(np.ceil, 5, 400))
    assert_rate(np.mean([E.ttt_test(x, resolution=1).pvalue <= 0.05 for x in samples]), 0.05, 400)


DESIGNS = {
    "complete": lambda x, record: lt.Sample(record(x)),
    "type-ii": lambda x, record: lt.Sample(record(x.clip(max=np.median(x))), x <= np.median(x)),
    "cohorts": lambda x, record: lt.Sample(np.where(x <= AGES, record(x), AGES), x <= AGES),
}
AGES = np.resize(np.arange(1, 9), 400)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("record", [np.ceil, np.floor, np.round])
def test_the_level_holds_with_no_direction_given(design, record):
    lives = np.random.default_rng(2).exponential(7, (120, 400))
    options = {"resolution": 1, "alternative": "two-sided", "method": "asymptotic"}
    pvalues = np.array([E.ttt_test(DESIGNS[design](x, record), **options).pvalue for x in lives])
    assert_rate(np.mean(pvalues <= 0.1), 0.1, 120)


@pytest.mark.parametrize("design", ["type-ii", "cohorts"])
@pytest.mark.parametrize(("record", "how"), [(np.ceil, "up"), (np.round, "nearest")])
def test_a_test_that_ended_within_a_step_holds_its_level_or_warns(design, record, how):
    options = {"resolution": 1, "rounding": how, "alternative": "two-sided", "method": "asymptotic"}
    rejected, warned = [], []
    for x in np.random.default_rng(2).exponential(4.6, (120, 400)):
        with warnings.catch_warnings(record=True, action="always") as caught:
            rejected.append(E.ttt_test(DESIGNS[design](x, record), **options).pvalue <= 0.05)
        warned.append(any("last step" in str(one.message) for one in caught))
    assert_rate(np.mean(np.array(rejected) & ~np.array(warned)), 0.05, 120, at_most=True)
    if design == "cohorts":
        assert_rate(np.mean(warned), 0.05, 120, at_most=True)


@pytest.mark.parametrize("record", [np.floor, np.round])
@pytest.mark.parametrize("test", [E.ttt_test, E.koul_test, lt.survival.linear_rank_test])
def test_with_no_direction_a_test_judges_the_lives_beyond_the_first_step(test, record):
    times, options = rounded(record, 5, 1, 60)[0], {"resolution": 1, "n_resamples": 99}
    result = test(times, **options)
    assert result.pvalue == test(times[times > 0], rounding="up", **options).pvalue
    assert result.n_failures == 60
    assert f"{np.sum(times == 0)} failure(s) in an end step" in result.warning


def test_failures_at_zero_that_no_direction_explains_are_kept():
    times = np.append(rounded(np.round, 20, 1)[0], [0] * 30)
    result = E.ttt_test(times, resolution=1, alternative="dfr")
    assert result == E.ttt_test(times, resolution=1, alternative="dfr", rounding="down")
    assert result.pvalue < 0.01
    with pytest.raises(ValueError, match="not rounded up"):
        E.ttt_test(times, resolution=1, rounding="up")


def test_the_middles_of_steps_are_times_rounded_to_the_nearest():
    times = rounded(np.ceil, 5, 1)[0]
    assert E.ttt_test(times - 0.5, resolution=1).pvalue == pytest.approx(
        E.ttt_test(times, resolution=1).pvalue
    )


@pytest.mark.parametrize(
    "sample",
    [lt.Sample([0, 1], counts=[9, 30]), lt.Sample([1, 2, 2], [1, 1, 0], counts=[30, 3, 70])],
)
def test_two_steps_are_too_few_to_do_without_the_direction(sample):
    with pytest.warns(UserWarning, match="ass rounding=") as caught:
        E.ttt_test(sample, resolution=1, n_resamples=99)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("options", [{"rounding": "up"}, {"resolution": 1, "rounding": "floor"}])
def test_bad_rounding(options):
    with pytest.raises(ValueError, match="rounding"):
        E.ttt_test([1, 2, 4], **options)


def test_all_times_equal():
    with pytest.warns(UserWarning, match="2 of 3 failure times"):
        E.ttt_test([7, 7, 7])


@pytest.mark.parametrize(
    ("times", "rounding", "low", "high"),
    [
        ([1, 1, 4], "up", [0, 0, 3], [1, 1, 4]),
        ([0, 1, 2], "nearest", [0, 0.5, 1.5], [0.5, 1.5, 2.5]),
        ([0, 1, 4], "down", [0, 1, 4], [1, 2, 5]),
    ],
)
def test_intervals(times, rounding, low, high):
    drawn = np.array([spread(lt.Sample(times), 1, rounding, rng=seed).times for seed in range(200)])
    assert np.all((low < drawn) & (drawn <= high))
    assert np.ptp(drawn, axis=0) == pytest.approx(np.subtract(high, low), rel=0.05)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 4), st.booleans()), min_size=1),
    st.sampled_from([1e-9, 0.1, 1e9]),
    st.sampled_from(["up", "down", "nearest"]),
)
def test_row_order_and_unit_do_not_matter(rows, unit, rounding):
    entry, lengths, failed = np.transpose(rows)
    times = entry + lengths
    expected = spread(lt.Sample(times, failed, entry=entry), 1, rounding)
    found = spread(
        lt.Sample(times[::-1] * unit, failed[::-1], entry=entry[::-1] * unit), unit, rounding
    )
    assert found.times / unit == pytest.approx(expected.times)
    assert np.array_equal(found.failed, expected.failed)
    assert found.n_failures == failed.sum()


@pytest.mark.parametrize(("rounding", "end"), [("up", 3), ("nearest", 3), ("down", 4)])
def test_the_last_survivors_outlast_every_failure(rounding, end):
    sample = lt.Sample([1, 2, 3, 3], [1, 0, 1, 0], counts=[20, 5, 20, 10**9])
    low, high, _, counts = spread(sample, 1, rounding).rows
    assert (low[high == np.inf].tolist(), counts[high == np.inf].tolist()) == ([2, end], [5, 10**9])
    assert end - 0.25 < low[high < np.inf].max() <= end


def test_level_with_rounded_censored_times():
    lives, ends = np.random.default_rng(1).exponential(10, size=(2, 800, 160))
    samples = map(lt.Sample, np.ceil(np.minimum(lives, ends)), lives <= ends)
    assert_rate(np.mean([E.ttt_test(s, resolution=1).pvalue <= 0.05 for s in samples]), 0.05, 800)


def test_seeds():
    sample = lt.Sample([1, 1, 2, 5])
    assert spread(sample, 1) == spread(sample, 1) != spread(sample, 1, rng=7)


@pytest.mark.parametrize("resolution", [-1, np.nan, "1", True, 60])
def test_bad_resolution(resolution):
    with pytest.raises(ValueError, match="resolution"):
        E.ttt_test([1, 2, 4], resolution=resolution)


@pytest.mark.parametrize(
    ("test", "mean", "level"), [(E.proschan_pyke_test, 77, 0.52), (E.ttt_test, 10, 0.20)]
)
def test_times_rounded_down(test, mean, level):
    def size(samples, resolution):
        options = {"alternative": "two-sided", "resolution": resolution, "rounding": "down"}
        results = [test(x, **options) for x in samples]
        return np.mean([result.pvalue <= 0.05 for result in results])

    samples = rounded(np.floor, mean, 600)
    assert_rate(size(samples, 0), level, 600)
    assert_rate(size(samples, 1), 0.05, 600)
    with pytest.warns(UserWarning, match="resolution="):
        test(samples[0])


def test_apparent_resolution():
    months = lt.Sample(30 * rounded(np.ceil, 77, 1)[0])
    assert apparent_resolution(months, "ranks") == 30
    assert apparent_resolution(months, "distance") == 0
    assert apparent_resolution(lt.datasets.tractor_brakes(), "ranks") == 0
    assert apparent_resolution(lt.Sample([7, 7, 7])) == 0


@pytest.mark.parametrize("n", [20_000, 300_000])
@pytest.mark.parametrize("clustered", [False, True])
def test_ties_that_move_ranks_are_counted_in_full_in_a_long_sample(n, clustered):
    times = np.random.default_rng(n).exponential(size=n)
    k = int(0.45 * n**0.75)
    times[:k] = times[k] if clustered else times[k : 2 * k]
    by_hand = k * (k - 1) / 4 / np.sqrt(n * (n - 1) * (2 * n + 5) / 72)
    assert by_hand > TOLERATED_SHIFT
    assert tie_shift(lt.Sample(times), "ranks") == pytest.approx(by_hand, rel=0.05)
