"""Maximum-likelihood estimates and bounds from the literature, recomputed to six digits."""

import numpy as np
import pytest
from tables import LIFE_TEST, failed_and_survived

import wearout as wo


def five_digits(expected):
    return pytest.approx(expected, rel=1e-5, abs=0)


def intervals(spans, survivors):
    return wo.LifeData(
        lower=[end - 0.2 for end in spans] + survivors, upper=spans + [None] * len(survivors)
    )


CELL_105 = [
    171,
    187,
    189,
    266,
    275,
    285,
    301,
    302,
    305,
    316,
    317,
    324,
    349,
    350,
    386,
    405,
    480,
    493,
]
CELL_105 += [530, 534, 536, 567, 589, 598, 599, 614, 620, 650, 668, 685, 718, 795, 854, 917, 926]
CELL_125 = [24, 42, 92, 93, 141, 142, 143, 159, 181, 188, 194, 199, 207, 213, 243, 256, 259, 290]
CELL_125 += [294, 305, 392, 454, 502, 696]
CELLS = [
    failed_and_survived([401, 428, 695, 725, 738], [1000] * 95),
    failed_and_survived(CELL_105, [1000] * 15),
    failed_and_survived(CELL_125, [1000]),
]


def test_nist_weibull():
    # NIST/SEMATECH e-Handbook, 8.4.1.3.
    fit, wald = (
        wo.mle.fit(wo.Weibull(), LIFE_TEST, bounds=b) for b in ("likelihood-ratio", "wald")
    )
    shape, scale = fit.parameter("shape"), fit.parameter("scale")
    assert (shape.estimate, scale.estimate, fit.log_likelihood) == five_digits(
        (1.72563, 606.005, -75.1218)
    )
    assert np.log(scale.interval(0.95)) == five_digits([6.08126, 7.01733])
    assert 1 / np.array(shape.interval(0.95)) == five_digits([1.1009, 0.345611])
    assert np.log(wald.parameter("scale").interval(0.95)) == five_digits([6.00445, 6.80933])
    assert scale.standard_error / scale.estimate == five_digits(0.205331)
    assert fit.covariance.loc["shape", "shape"] ** 0.5 / shape.estimate**2 == five_digits(0.169054)
    assert (fit.aic, fit.bic) == five_digits((4 + 2 * 75.1218, 2 * np.log(20) + 2 * 75.1218))


def test_nist_lognormal_cells():
    # NIST/SEMATECH e-Handbook, 8.4.2.2.
    fits = [wo.mle.fit(wo.Lognormal(), cell) for cell in CELLS]
    assert [f.parameters["mu"] for f in fits] == five_digits([8.89141, 6.46971, 5.33338])
    assert [f.parameters["sigma"] for f in fits] == five_digits([1.21175, 0.714788, 0.810559])
    assert [f.log_likelihood for f in fits] == five_digits([-53.3546, -265.232, -156.525])
    mu, sigma = fits[2].parameter("mu"), fits[2].parameter("sigma")
    assert (mu.standard_error, sigma.standard_error) == five_digits((0.162521, 0.118481))
    assert (*mu.interval(0.95), *sigma.interval(0.95)) == five_digits(
        (5.00303, 5.66729, 0.623917, 1.1122)
    )


@pytest.mark.parametrize(
    ("data", "scale", "shape", "b10", "log_likelihood"),
    [
        (
            failed_and_survived([0.5, 1.27, 1.33, 2.47, 2.53, 3.9, 4.7], [1.9, 3.3, 4.8]),
            (3.60661, 2.47872, 5.24771),
            (1.6589, 0.984481, 2.79533),
            0.928881,
            -15.3403,
        ),
        (
            failed_and_survived([3.9, 4.3, 5.07, 5.13, 6.3, 7.7, 8.47, 8.53], [2.5, 3.3, 8.8, 8.8]),
            (7.77604, 6.58326, 9.18493),
            (3.49564, 2.16922, 5.63311),
            4.08484,
            -19.8079,
        ),
        (
            intervals([0.6, 1.4, 1.4, 2.6, 2.6, 4, 4.8], [2, 3.4, 4.8]),
            (3.6303, 2.49079, 5.29113),
            (1.65216, 0.976896, 2.79418),
            0.929822,
            -26.6841,
        ),
        (
            intervals([4, 4.4, 5.2, 5.2, 6.4, 7.8, 8.6, 8.6], [2.6, 3.4, 8.8, 8.8]),
            (7.77876, 6.58742, 9.18555),
            (3.50195, 2.17419, 5.64058),
            4.09102,
            -32.6923,
        ),
    ],
)
def test_transmission_parts(data, scale, shape, b10, log_likelihood):
    # Yang (2007), Life Cycle Reliability Engineering, Examples 7.9 and 7.10.
    fit = wo.mle.fit(wo.Weibull(), data, bounds="wald")
    assert fit.summary(["scale", "shape"]).to_numpy().ravel() == five_digits([*scale, *shape])
    assert (fit.life(0.1).estimate, fit.log_likelihood) == five_digits((b10, log_likelihood))


@pytest.mark.parametrize(
    ("data", "rows", "log_likelihood"),
    [
        (
            wo.LifeData(
                [170, 205, 207, 240, 275, 285, 324, 328, 334, 352, 385, 479, 500, 607, 701]
            ),
            [
                (5.80604, 5.63906, 5.97301),
                (0.393152, 0.291164, 0.530863),
                (0.0982813, 0.0309832, 0.23691),
                (332.299, 281.2, 392.685),
            ],
            -94.3712,
        ),
        (
            failed_and_survived([220, 264, 269, 310, 408, 451, 489, 537, 575, 663], [701] * 5),
            [
                (6.28743, 6.03234, 6.54252),
                (0.555007, 0.372591, 0.826731),
                (0.0373614, 0.00575657, 0.149728),
                (537.769, 416.688, 694.035),
            ],
            -72.4645,
        ),
    ],
)
def test_oxygen_sensors(data, rows, log_likelihood):
    # Yang (2007), Examples 7.11 and 7.12.
    fit = wo.mle.fit(wo.Lognormal(), data, bounds="wald")
    assert fit.summary(["mu", "sigma", "F(200)", "B50"]).to_numpy() == five_digits(np.array(rows))
    assert fit.log_likelihood == five_digits(log_likelihood)


def test_exponential():
    # Yang (2007), Examples 7.7 and 7.8. The book's Wald bound is on the mean itself, not its log.
    times = np.array(
        [88, 105, 141, 344, 430, 516, 937, 1057, 1222, 1230, 1513, 1774, 2408, 2920, 2952]
    )
    mean = wo.mle.fit(wo.Exponential(), wo.LifeData(times)).mean_life()
    assert (mean.estimate, mean.estimate - 1.281552 * mean.standard_error) == five_digits(
        (1175.8, 786.733)
    )
    stopped = wo.LifeData(np.minimum(times, 1100), times < 1100)
    assert wo.mle.fit(wo.Exponential(), stopped).mean_life().estimate == five_digits(1414.75)


@pytest.mark.parametrize(
    ("data", "shape", "scale"),
    [
        # ReliaWiki, Parameter Estimation: early and late suspensions.
        (failed_and_survived([1000, 10_000], [1100, 1200, 1300]), 1.32805, 6920.81),
        (failed_and_survived([1000, 10_000], [9700, 9800, 9900]), 0.934011, 21343.1),
        # Lamberson, Materials Reliability, Example 7.
        (wo.LifeData([24_000, 39_000, 52_000, 64_000, 82_000]), 2.90637, 58739.5),
    ],
)
def test_weibull_estimates(data, shape, scale):
    assert wo.mle.fit(wo.Weibull(), data).parameters == five_digits(
        {"shape": shape, "scale": scale}
    )


def test_two_parameter_exponential():
    # Lamberson, Materials Reliability, Example 6.
    springs = failed_and_survived(
        [61.0, 64.1, 64.6, 66.2, 73.9, 75.0, 77.4, 79.8, 80.5, 83.6], [83.6] * 40
    )
    fit = wo.mle.fit(wo.Exponential(threshold=True), springs)
    assert fit.parameters == five_digits({"rate": 1 / 102.01, "threshold": 61})
    # The profile is -r ln(total time past the threshold), so its bound has a closed form.
    low = 61 - 1020.1 * np.expm1(1.644854**2 / 20) / 50
    assert fit.parameter("threshold").interval(0.9) == five_digits((low, 61))
    with pytest.raises(wo.WearoutError, match="no Wald bounds"):
        _ = fit.covariance
