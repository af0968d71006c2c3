import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wearout as wo


def censored(failures, survivors=()):
    return wo.LifeData([*failures, *survivors], [1] * len(failures) + [0] * len(survivors))


def positions(data, method="auto"):
    return wo.mle.plotting_positions(data, method).probability.to_numpy()


def shape_and_scale(data, **options):
    line = wo.mle.rank_regression(wo.Weibull(), data, **options)
    return line.parameter("shape"), line.parameter("scale")


def test_adjusted_ranks():
    # ReliaWiki, Parameter Estimation: three failures between two suspensions.
    data = wo.LifeData([5100, 9500, 15000, 22000, 40000], [1, 0, 1, 0, 1])
    assert list(wo.mle.plotting_positions(data)["rank"]) == approx([1, 2.25, 4.125])
    assert 100 * positions(data, "median") == approx([12.9449, 36.0303, 70.9408], rel=1e-5)
    assert 100 * positions(data, "benard") == approx([12.963, 36.1111, 70.8333], rel=1e-5)
    assert positions(data, "mean") == approx([1 / 6, 2.25 / 6, 4.125 / 6])


def test_tied_failures_take_successive_ranks_before_a_tied_survivor():
    data = wo.LifeData([5, 5, 9], [0, 1, 1], count=[1, 2, 1])
    assert list(wo.mle.plotting_positions(data)["rank"]) == approx([1, 2, 3.5])
    assert positions(data, "kaplan-meier") == approx([0.25, 0.5, 1])
    assert positions(data, "nelson-aalen") == approx(-np.expm1(-np.cumsum([1 / 4, 1 / 3, 1])))


def test_modified_kaplan_meier():
    # NIST/SEMATECH e-Handbook 8.2.1.5.
    data = censored([10, 32, 56, 98, 122, 181], [50, 100, 125, 150] + [200] * 10)
    expected = [0.965686, 0.916667, 0.864878, 0.813089, 0.757776, 0.693009]
    assert 1 - positions(data, "modified-kaplan-meier") == approx(expected, rel=1e-5)


def test_benard_positions_in_large_samples():
    # Johnson and Shirley, ECE 510 lecture 4.
    chosen = positions(censored(range(1, 201)), "benard")[[159, 125, 116, 13, 144, 197]]
    assert chosen == approx([0.796906, 0.627246, 0.582335, 0.0683633, 0.722056, 0.986527], rel=1e-5)
    whole, cut = (positions(censored(range(1, 151), [151] * n), "benard") for n in (0, 50))
    assert whole[:-4:-1] == approx([0.995346, 0.988697, 0.982048], rel=1e-5)
    assert cut[:-4:-1] == approx([0.747006, 0.742016, 0.737026], rel=1e-5)


def test_median_ranks_stay_exact_in_a_large_sample():
    ranks = np.array([1, 2, 4999, 5001, 9000, 19_999])
    ours = positions(wo.LifeData(np.arange(1, 20_001)))[ranks - 1]
    assert ours == approx(stats.beta.median(ranks, 20_001 - ranks), rel=1e-8)


def test_a_count_of_a_million_is_not_a_million_rows():
    times, counts = [10, 20, 40, 50], [3, 400_000, 599_990, 7]
    table = wo.mle.plotting_positions(wo.LifeData(times, count=counts))
    assert len(table) < 20_000
    assert table.weight.sum() == 1_000_000
    y = np.log(-np.log1p(-(np.arange(1e6) + 0.5) / 1e6))
    slope, intercept = np.polyfit(y, np.log(np.repeat(times, counts)), 1)
    ours = shape_and_scale(wo.LifeData(times, count=counts), positions="hazen")
    assert ours == approx((1 / slope, np.exp(intercept)), rel=1e-6)


def test_the_handbooks_weibull_plot():
    # NIST/SEMATECH e-Handbook 8.2.2.1.
    data = censored([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], [500] * 10)
    assert shape_and_scale(data, on="y", positions="benard") == approx((1.45752, 667.336), rel=1e-5)
    assert shape_and_scale(data, on="x", positions="benard") == approx((1.62596, 601.96), rel=1e-5)


def test_the_handbooks_hazard_plot():
    # NIST/SEMATECH e-Handbook 8.2.2.2.
    data = censored([37, 73, 132, 195, 222, 248], [50, 100, 200, 250])
    ours = shape_and_scale(data, on="y", positions="nelson-aalen")
    assert ours == approx((1.27076, 240.341), rel=1e-5)


def test_the_exponential_goes_through_the_origin():
    # ReliaWiki, Parameter Estimation: six failures.
    data = censored([96, 257, 498, 763, 1051, 1744])
    on_y = wo.mle.rank_regression(wo.Exponential(), data, on="y")
    assert (on_y.mean_life(), on_y.reliability(15)) == approx((803.931, 0.981515), rel=1e-5)
    assert wo.mle.rank_regression(wo.Exponential(), data).mean_life() == approx(802.364, rel=1e-5)


@pytest.mark.parametrize("survivors", [[1100, 1200, 1300], [9700, 9800, 9900]])
def test_only_the_order_of_suspensions_matters(survivors):
    # ReliaWiki, Parameter Estimation.
    ours = shape_and_scale(censored([1000, 10000], survivors))
    assert ours == approx((0.81206, 11395.9), rel=1e-5)


def test_lambersons_five_failures():
    # Lamberson, Materials Reliability, example 7.
    data = censored([24000, 39000, 52000, 64000, 82000])
    assert shape_and_scale(data, on="y", positions="benard") == approx((2.18638, 60112.2), rel=1e-5)
    line = wo.mle.rank_regression(wo.Weibull(), data, positions="benard")
    assert line.parameters == approx({"shape": 2.18922, "scale": 60094.7}, rel=1e-5)
    assert line.correlation == approx(0.999351, abs=1e-6)


# Yang (2007), Life Cycle Reliability Engineering, examples 7.5 and 7.6. The book's figures for
# the first group do not follow from its data; these do.
@pytest.mark.parametrize(
    ("failures", "survivors", "method", "expected"),
    [
        ([1138, 1944, 2764, 2846, 3246, 3803, 5046, 5139], [5500] * 4, "hazen", (2.09584, 5088.17)),
        ([1121, 1572, 2329, 2573, 2702, 3702, 4277], [4500], "hazen", (2.42698, 3285.29)),
        ([420, 650, 703, 838, 1086, 1125, 1387, 1673, 1896, 2037], [], "hazen", (2.40766, 1329.9)),
        (
            [0.5, 1.27, 1.33, 2.47, 2.53, 3.9, 4.7],
            [1.9, 3.3, 4.8],
            "kaplan-meier",
            (1.30318, 3.28623),
        ),
        (
            [3.9, 4.3, 5.07, 5.13, 6.3, 7.7, 8.47, 8.53],
            [2.5, 3.3, 8.8, 8.8],
            "kaplan-meier",
            (3.08397, 7.33456),
        ),
    ],
)
def test_yangs_plots(failures, survivors, method, expected):
    ours = shape_and_scale(censored(failures, survivors), positions=method)
    assert ours == approx(expected, rel=1e-5)


SIX = censored([820, 1150, 1400, 1730, 2210, 2600])
MEAN_RANKS = np.arange(1, 7) / 7


@pytest.mark.parametrize("on", ["x", "y"])
def test_a_fixed_shape_is_kept(on):
    # By hand: ln(scale) is the mean of ln t - ln(-ln(1 - F)) / 2.5.
    line = wo.mle.rank_regression(wo.Weibull(shape=2.5), SIX, on=on, positions="benard")
    assert line.parameters == approx({"shape": 2.5, "scale": 1876.29}, rel=1e-5)


@pytest.mark.parametrize(
    ("fixed", "time", "failed"),
    [
        ({"scale": 2000}, 2000, 1 - np.exp(-1)),
        ({"B10": 700}, 700, 0.1),
        ({"R(900)": 0.8}, 900, 0.2),
    ],
)
def test_a_fixed_life_is_a_point_on_the_line(fixed, time, failed):
    x, y = np.log(SIX.lower / time), np.log(np.log1p(-MEAN_RANKS) / np.log1p(-failed))
    line = wo.mle.rank_regression(wo.Weibull(priors=fixed), SIX, on="y", positions="mean")
    assert line.failure_probability(time) == approx(failed)
    assert line.parameter("shape") == approx(np.linalg.lstsq(x[:, None], y)[0][0])


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (wo.Lognormal(), stats.lognorm(0.7, scale=300)),
        (wo.LogLogistic(), stats.fisk(3, scale=300)),
        (wo.Normal(), stats.norm(300, 40)),
        (wo.SmallestExtremeValue(), stats.gumbel_l(300, 40)),
        (wo.SmallestExtremeValue(mean_life=300 - 40 * np.euler_gamma), stats.gumbel_l(300, 40)),
        (wo.Weibull(threshold=50), stats.weibull_min(2, 50, 300)),
        (wo.Exponential(threshold=50), stats.expon(50, 300)),
    ],
    ids=lambda value: getattr(value, "title", ""),
)
def test_points_at_a_distributions_quantiles_give_it_back(model, truth):
    line = wo.mle.rank_regression(model, censored(truth.ppf(MEAN_RANKS)), positions="mean")
    assert line.life([0.01, 0.99]) == approx(truth.ppf([0.01, 0.99]))
    assert line.correlation == approx(1)


def test_inspections_are_plotted_at_their_ends_without_the_last():
    data = wo.LifeData(lower=[0, 100, 200], upper=[100, 200, 400], count=[10, 30, 60])
    assert positions(data) == approx([0.1, 0.4, 1])
    line = wo.mle.rank_regression(wo.Weibull(), data)
    assert line.positions == "turnbull"
    assert line.failure_probability([100, 200]) == approx([0.1, 0.4])


def test_delayed_entry_is_plotted_halfway_up_each_step():
    data = wo.LifeData(time=[3, 6, 8], failed=[1, 1, 0], entry=[0, 4, 0])
    assert positions(data) == approx([0.25, 0.625])


@pytest.mark.parametrize(
    ("model", "data", "options", "message"),
    [
        (wo.Gamma(), SIX, {}, "straightens"),
        (wo.Weibull(threshold=True), SIX, {}, "cannot estimate a threshold"),
        (wo.Weibull(threshold=900), SIX, {}, "not below the first failure"),
        (wo.Weibull(mean_life=900), SIX, {}, "mean life"),
        (wo.Weibull(shape=2, scale=9), SIX, {}, "nothing to fit"),
        (wo.Weibull(scale=10), SIX, {"positions": "hazen", "on": "z"}, "Give 'x'"),
        (wo.Weibull(B1=9000), SIX, {}, "No rising line"),
        (wo.Weibull(), SIX, {"positions": "bernard"}, "Did you mean benard"),
        (wo.Weibull(), censored([], [5]), {}, "No failure"),
        (wo.Weibull(), censored([7, 7, 7], [9]), {}, "two different times"),
        (wo.Weibull(), wo.LifeData([5, 6], entry=[0, 1]), {"positions": "median"}, "delayed entry"),
        (wo.Weibull(), wo.LifeData([5, 6, 7], entry=1), {}, "Every unit is truncated"),
        (wo.Weibull(), wo.LifeData([4, 5, 6, 9], entry=[0, 0, 0, 8]), {}, "overlap"),
        (wo.Weibull(), wo.LifeData(lower=[1], upper=[2]), {"positions": "benard"}, "interval"),
        ("weibull", SIX, {}, "not a life model"),
    ],
)
def test_what_cannot_be_regressed_is_refused(model, data, options, message):
    with pytest.raises(wo.WearoutError, match=message):
        wo.mle.rank_regression(model, data, **options)
