import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import wearout as wo

exact = wo.mle.exact_exponential


def test_the_handbooks_mtbf_bounds():
    # NIST/SEMATECH e-Handbook 8.4.5.1.
    mtbf = exact(total_time=800, failures=2).mean_life()
    assert (mtbf.estimate, *mtbf.interval(0.9)) == approx((400, 127.069, 2251.23), rel=1e-5)
    none = exact(total_time=800, failures=0).mean_life()
    assert none.lower(0.95) == approx(267.047, rel=1e-5)
    assert np.isnan(none.estimate)
    assert none.upper() == np.inf


@pytest.mark.parametrize("confidence", [0.3, 0.5, 0.6])
def test_a_low_confidence_keeps_its_own_degrees_of_freedom(confidence):
    result = exact(total_time=1e6, failures=1)
    assert result.mean_life().lower(confidence) == approx(2e6 / stats.chi2.ppf(confidence, 4))
    assert result.hazard_in_fit(0).upper(confidence) == approx(500 * stats.chi2.ppf(confidence, 4))
    assert result.mean_life().upper(confidence) == approx(2e6 / stats.chi2.isf(confidence, 2))


def test_lambersons_tests():
    # Lamberson, Materials Reliability, examples 4 and 5.
    data = wo.LifeData(
        [84.1, 240.1, 251.9, 272.2, 291.9, 291.9], [1] * 5 + [0], count=[1] * 5 + [95]
    )
    chips = exact(data, terminated="failure")
    assert chips.mean_life().estimate == approx(5774.14, rel=1e-5)
    assert chips.mean_life().interval() == approx((3154.05, 14654.1), rel=1e-5)
    assert chips.reliability(300).estimate == approx(0.949371, rel=1e-5)
    assert exact(data).terminated == "time"
    engines = exact(total_time=6 * 20_000, failures=5)
    assert engines.mean_life().interval() == approx((11414.4, 60909.1), rel=1e-5)
    assert engines.reliability(6000).lower(0.95) == approx(np.exp(-6000 / 11414.4), rel=1e-5)
    assert engines.parameter("rate").upper(0.95) == approx(1 / 11414.4, rel=1e-5)


def test_yangs_complete_and_censored_tests():
    # Yang (2007), Life Cycle Reliability Engineering, examples 7.7 and 7.8.
    lives = np.array([88, 105, 141, 344, 430, 516, 937, 1057, 1222, 1230, 1513, 1774, 2408, 2920])
    lives = np.r_[lives, 2952]
    assert exact(wo.LifeData(lives)).mean_life().lower(0.9) == approx(876.242, rel=1e-5)
    stopped = wo.LifeData(np.minimum(lives, 1100), lives < 1100)
    assert exact(stopped, terminated="failure").mean_life().lower(0.9) == approx(961.523, rel=1e-5)
    assert 22.7 * exact(stopped).mean_life().lower(0.9) == approx(19771.0, rel=1e-5)


def test_weibayes_without_failures():
    # By hand: scale^2 is at least (8 x 1500^2 + 4 x 2200^2) / -ln 0.1.
    result = wo.mle.weibayes(wo.LifeData([1500, 2200], [0, 0], count=[8, 4]), shape=2)
    assert result.parameter("scale").lower(0.9) == approx(4028.06, rel=1e-5)
    assert result.parameter("shape").interval() == approx((2, 2))
    reliability = result.reliability([0, 1000])
    assert reliability.lower(0.9) == approx([1, 0.940228], rel=1e-5)
    assert list(reliability.upper()) == [1, 1]
    assert reliability.estimate == approx([1, np.nan], nan_ok=True)
    worst = stats.weibull_min(2, scale=4028.06)
    assert result.life(0.1).interval(0.8) == approx((worst.ppf(0.1), np.inf), rel=1e-5)
    assert result.hazard(500).interval(0.8) == approx((0, worst.pdf(500) / worst.sf(500)), rel=1e-5)
    mission = result.conditional_reliability(500, age=1000).interval(0.8)
    assert mission == approx((worst.sf(1500) / worst.sf(1000), 1), rel=1e-5)
    further = worst.expect(lambda t: t - 1000, lb=1000, ub=3e4, conditional=True)
    assert result.mean_remaining_life(age=1000).interval(0.8) == approx((further, np.inf), rel=1e-5)


def test_weibayes_counts_only_the_hazard_after_entry():
    data = wo.LifeData([30, 50], [1, 0], entry=[10, 0], count=[2, 3])
    scale, total = wo.mle.weibayes(data, shape=3).parameter("scale"), 2 * 26e3 + 3 * 125e3
    assert scale.estimate == approx(np.cbrt(total / 2))
    assert scale.lower(0.9) == approx(np.cbrt(2 * total / stats.chi2.ppf(0.9, 6)))
    assert scale.upper(0.9) == approx(np.cbrt(2 * total / stats.chi2.ppf(0.1, 4)))


def test_a_steep_shape_does_not_overflow():
    scale = wo.mle.weibayes(wo.LifeData([1e9], [0]), shape=80).parameter("scale")
    assert scale.lower(0.9) == approx(1e9 / np.log(10) ** (1 / 80))


# Lamberson, Materials Reliability, example 6.
SPRINGS = wo.LifeData(
    [61.0, 64.1, 64.6, 66.2, 73.9, 75.0, 77.4, 79.8, 80.5, 83.6, 83.6],
    [1] * 10 + [0],
    count=[1] * 10 + [40],
)


def test_lambersons_springs():
    result = exact(SPRINGS, threshold=True)
    threshold, rate = result.parameter("threshold"), result.parameter("rate")
    assert (threshold.estimate, threshold.lower(0.9)) == approx((58.7331, 55.0518), rel=1e-5)
    assert threshold.upper(0.9) == approx(61 - 113.344 / 50 * stats.f.ppf(0.1, 2, 18), rel=1e-5)
    assert 1 / rate.estimate == approx(113.344, rel=1e-5)
    assert rate.interval(0.9) == approx((1 / 217.263, 1 / 70.6702), rel=1e-5)
    assert result.mean_remaining_life(age=61).interval() == approx((70.6702, 217.263), rel=1e-5)
    assert result.mean_life().estimate == approx(58.7331 + 113.344, rel=1e-5)


@pytest.mark.parametrize("fraction", [0.001, 0.03, 0.1, 0.9])
def test_bounds_with_a_threshold_leave_out_the_stated_probability(fraction):
    result, hazard = exact(SPRINGS, threshold=True), -np.log1p(-fraction)
    low, high = result.life(fraction).interval(0.8)
    for bound, expected in ((low, 0.9), (high, 0.1)):
        # The chance that the pivot (E / 50 - H) / G is below its value, with G a gamma(9).
        pivot = (61 - bound) / 1020.1
        gamma = np.linspace(0, 50, 20_001)
        below = stats.expon.cdf(50 * (hazard + pivot * gamma)) * stats.gamma.pdf(gamma, 9)
        assert integrate.trapezoid(below, gamma) == approx(expected, abs=1e-5)
    assert result.reliability(low).lower(0.9) == approx(1 - fraction)
    assert result.failure_probability(high).lower(0.9) == approx(fraction)
    assert result.cumulative_hazard(low).upper(0.9) == approx(hazard)


def test_bounds_with_a_threshold_cover_in_simulated_tests():
    lives = np.sort(40 + 100 * np.random.default_rng(0).standard_exponential((1000, 8)))
    results = (exact(wo.LifeData(np.minimum(x, x[3]), x <= x[3]), threshold=True) for x in lives)
    misses = [result.life(0.3).lower(0.8) > 40 - 100 * np.log(0.7) for result in results]
    assert np.mean(misses) == approx(0.2, abs=0.035)


def test_a_negative_threshold_is_reported_as_zero():
    threshold = exact(wo.LifeData([1, 50, 200]), threshold=True).parameter("threshold")
    assert threshold.estimate == threshold.lower() == 0
    assert "negative" in threshold.caveat


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact(), "either data"),
        (lambda: exact(SPRINGS, failures=3), "either data"),
        (lambda: exact(total_time=0, failures=1), "total_time"),
        (lambda: exact(total_time=9, failures=1.5), "whole number"),
        (lambda: exact(total_time=9, failures=0, terminated="failure"), "No unit failed"),
        (lambda: exact(SPRINGS, terminated="II"), "'time' or 'failure'"),
        (lambda: exact(SPRINGS, threshold=50), "subtract"),
        (lambda: exact(SPRINGS, threshold=True, terminated="time"), "failure-terminated"),
        (lambda: exact(wo.LifeData([1, 2, 3], [1, 1, 0]), threshold=True), "left at 3"),
        (lambda: exact(wo.LifeData([2, 2]), threshold=True), "two different times"),
        (lambda: exact(wo.LifeData([2, 3], entry=1), threshold=True), "delayed entry"),
        (lambda: exact(SPRINGS, threshold=True).hazard(30).lower(), "no bounds"),
        (lambda: exact(SPRINGS).density(30).lower(), "no bounds"),
        (lambda: exact(wo.LifeData(lower=[1], upper=[2])), "interval"),
        (lambda: wo.mle.weibayes(wo.LifeData([1], truncation=2), shape=2), "right truncation"),
        (lambda: wo.mle.weibayes(SPRINGS, shape=0), "positive"),
        (lambda: wo.mle.weibayes(SPRINGS, shape=wo.between(1, 2)), "for a prior"),
    ],
)
def test_what_has_no_exact_answer_is_refused(call, message):
    with pytest.raises(wo.WearoutError, match=message):
        call()
