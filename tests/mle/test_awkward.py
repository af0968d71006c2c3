"""Made-up tables of the kinds that trip fitting programs. The values are SciPy's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from tables import failed_and_survived

import wearout as wo


def five_digits(expected):
    return pytest.approx(expected, rel=1e-5, abs=0)


def sheet(time, status, count=1, **options):
    frame = pd.DataFrame({"time": time, "status": list(status), "count": count})
    return wo.read_life(frame, **options)


EIGHT = [210, 340, 480, 555, 700, 700, 700, 700]
THREE_IN_A_THOUSAND = sheet([31, 58, 74, 40, 70, 95], "FFFSSS", [1, 1, 1, 250, 400, 350])
THREE_IN_SEVEN = sheet([6, 41, 230, 260], "FFFS", [1, 1, 1, 4])
SPANS = {"lower": [None, 0, 250, 500, 640, 1000], "upper": [250, 250, 500, 1000, 640, None]}
AFTER_ZERO = [35, 80, 150, 240]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (THREE_IN_A_THOUSAND, (2.17676, 1079.14, -32.3895)),
        (THREE_IN_SEVEN, (0.588415, 700.793, -20.6614)),
        (wo.LifeData([410, 520, 660, 810]), (4.49783, 658.964, -25.7092)),
        (sheet([3, 11, 12, 30, 30], "FFFFS", [1, 7, 6, 9, 60]), (1.64481, 59.885, -125.49)),
        (sheet(EIGHT, [2, 2, 1, 2, 2, 1, 1, 1], failed_code=2), (2.26482, 791.087, -30.7723)),
        (sheet(EIGHT, [1, 1, 0, 1, 1, 0, 0, 0]), (2.26482, 791.087, -30.7723)),
        (sheet(EIGHT[:-1], "FFSFFSS", [1, 1, 1, 1, 1, 2, 1]), (2.26482, 791.087, -30.7723)),
        (pd.DataFrame(SPANS | {"count": [1, 2, 4, 7, 1, 25]}), (1.28088, 1798.52, -47.7996)),
        (
            wo.LifeData(
                lower=[0, *AFTER_ZERO, 300], upper=[1, *AFTER_ZERO, None], count=[1] * 5 + [5]
            ),
            (0.470011, 722.583, -33.2571),
        ),
        (
            sheet([8, 35, 110, 260, 540, 900, 1200], "FFFFFFS", [1] * 6 + [2]),
            (0.604041, 680.052, -44.1414),
        ),
    ],
)
def test_shape_scale_and_log_likelihood(data, expected):
    fit = wo.mle.fit(wo.Weibull(), data)
    assert (*fit.parameters.values(), fit.log_likelihood) == five_digits(expected)


def test_bounds_on_reliability_stay_in_range():
    ratio, wald = (
        wo.mle.fit(wo.Weibull(), THREE_IN_A_THOUSAND, bounds=b).reliability(250)
        for b in ("likelihood-ratio", "wald")
    )
    assert (ratio.estimate, *ratio.interval(0.95)) == five_digits((0.959404, 0.347018, 0.996127))
    assert wald.interval(0.95) == five_digits((0.530949, 0.997291))


def test_bounds_name_their_method():
    ratio, wald = (
        wo.mle.fit(wo.Weibull(), THREE_IN_SEVEN, bounds=b) for b in ("likelihood-ratio", "wald")
    )
    assert ratio.parameter("scale").interval(0.95) == five_digits((130.365, 239774.0))
    assert wald.parameter("scale").interval(0.95) == five_digits((70.068, 7009.05))
    assert wald.parameter("shape").interval(0.95) == five_digits((0.205664, 1.68348))
    assert "likelihood-ratio" in repr(ratio.life(0.1))
    assert "Wald" in repr(wald.life(0.1))


@pytest.mark.parametrize(
    ("data", "shape", "scale"),
    [
        (failed_and_survived([5200], [1900, 3300, 4100, 5050]), 2, 9157.1),
        (wo.LifeData([820, 1150, 1400, 1730, 2210, 2600]), 2.5, 1809.96),
    ],
)
def test_a_fixed_shape(data, shape, scale):
    fit = wo.mle.fit(wo.Weibull(shape=shape), data)
    assert fit.parameters == five_digits({"shape": shape, "scale": scale})
    assert fit.free_parameters == 1


def test_the_profile_of_a_threshold_rises_without_limit():
    data = wo.LifeData([410, 520, 660, 810])
    profile = [
        wo.mle.fit(wo.Weibull(threshold=410 - gap), data).log_likelihood
        for gap in (400, 10, 0.01, 1e-8)
    ]
    assert profile == five_digits([-25.706, -25.192, -22.2382, -11.8194])


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (
            wo.Weibull(),
            failed_and_survived([5200], [1900, 3300, 4100, 5050]),
            "also the longest time.*Fix shape",
        ),
        (wo.Lognormal(), wo.LifeData([7, 7, 7]), "also the longest time.*Fix sigma"),
        (wo.Weibull(shape=2), wo.LifeData([1500, 2200], [0, 0]), "No unit failed"),
        (wo.Weibull(threshold=True), wo.LifeData([410, 520, 660, 810]), "grows without limit"),
        (wo.Exponential(), wo.LifeData(lower=[0, 0], upper=[5, 9]), "failed by its first check"),
        (
            wo.Weibull(),
            wo.LifeData(lower=[0, 100], upper=[100, None]),
            "before 100 or to have outlived",
        ),
        (wo.Weibull(), wo.LifeData(lower=[0, 100], upper=[100, 200]), "scatter shrinks"),
        (wo.Weibull(), wo.LifeData(lower=[0, 100], upper=[50, None]), "scatter grows"),
        # Times in the later half of their window suit no exponential better than a uniform.
        (wo.Exponential(), wo.LifeData([60, 70, 90], truncation=100), "keeps rising"),
    ],
)
def test_data_with_no_maximum_are_recognised(model, data, message):
    with pytest.raises(wo.NoMaximumError, match=message):
        wo.mle.fit(model, data)


def test_a_bound_that_the_data_do_not_set_is_open():
    # Two inspections leave a shape of 0 plausible, and with it any scale.
    data = wo.LifeData(lower=[0, 100, 0, 200], upper=[100, None, 200, None], count=[2, 8, 3, 7])
    fit = wo.mle.fit(wo.Weibull(), data)
    assert fit.parameter("shape").lower(0.95) == 0
    assert fit.parameter("scale").upper(0.95) == np.inf
    assert 0 < fit.reliability(150).lower(0.95) < fit.reliability(150).upper(0.95) < 1


def test_a_bound_at_the_far_end_of_a_ridge():
    # As the shape grows, R tends to Phi(c / sqrt(t)), so the bound is that of this simpler model.
    data = wo.LifeData(lower=[0, 100, 200], upper=[100, 200, None], count=[1, 2, 10])
    fit = wo.mle.fit(wo.BirnbaumSaunders(), data)
    c = np.linspace(10, 40, 300_001)
    early, late = stats.norm.cdf(c / 100**0.5), stats.norm.cdf(c / 200**0.5)
    deviance = 2 * (fit.log_likelihood - np.log((1 - early) * (early - late) ** 2 * late**10))
    expected = stats.norm.cdf(c[deviance < stats.chi2(1).ppf(0.9)].max() / 1000**0.5)
    assert fit.reliability(1000).upper(0.95) == pytest.approx(expected, rel=1e-4)
