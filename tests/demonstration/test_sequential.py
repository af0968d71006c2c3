"""Wald's tests. "Yang" is Life Cycle Reliability Engineering (2007), with its cases recomputed."""

import math

import numpy as np
import pytest
from pytest import approx

import wearout as wo
from wearout.demonstration import sequential_mtbf, sequential_reliability, sequential_weibull

RISKS = {"producer_risk": 0.05, "consumer_risk": 0.10}
AIRBAG = {"good": 0.999, "bad": 0.99, **RISKS}
HOURS = {"good": 2000, "bad": 1000, **RISKS}


def lines_in_time(test):
    """As Yang writes them: time against failures."""
    return np.array([1, -test.accept_intercept, -test.reject_intercept]) / test.slope


def test_walds_bounds():  # Yang, section 9.5.1
    test = sequential_mtbf(good=2, bad=1, producer_risk=0.1, consumer_risk="5%")
    bounds = test.producer_risk_bound, test.consumer_risk_bound
    assert bounds == approx((0.105263, 0.0555556), rel=1e-5)


def test_exponential_oc_curve():  # Yang, example 9.6
    test = sequential_mtbf(good=2000, bad=1000, producer_risk=0.1, consumer_risk=0.1)
    true = [750, 1000, 1171.57, 2000 * math.log(2), 1656.85, 2000, 3000]
    expected = [0.0121951, 0.1, 0.25, 0.5, 0.75, 0.9, 0.987805]
    assert test.pass_probability(true, method="wald") == approx(expected, rel=2e-5)


def test_airbags():  # Yang, example 9.7; the exact figures are from a trial-by-trial recursion
    test = sequential_reliability(**AIRBAG)
    lines = test.slope, test.accept_intercept, test.reject_intercept
    assert lines == approx((0.00391491, -0.973896, 1.25036), rel=1e-5)
    for method, expected in {"wald": (0.965753, 288.202), "exact": (0.985801, 301.651)}.items():
        found = [f(0.9992, method=method) for f in (test.pass_probability, test.expected_length)]
        assert found == approx(expected, rel=1e-5)
    risks = test.true_producer_risk, test.true_consumer_risk
    assert risks == approx((0.0230643, 0.102526), rel=1e-5)
    decisions = [test.decide(failures=r, units=n) for r, n in [(0, 248), (0, 249), (1, 1), (2, 2)]]
    assert decisions == ["continue", "accept", "continue", "reject"]
    assert "Acceptance does not demonstrate the good reliability" in " ".join(repr(test).split())


def test_accelerated_exponential():  # Yang, example 9.8
    test = sequential_mtbf(good=5000, bad=3000, acceleration=55, **RISKS)
    assert lines_in_time(test) == approx([3831.19, 16884.7, -21677.8], rel=1e-5)
    hours = [196.9, 15.3, 94.2, 262.6, 111.6]
    decisions = [test.decide(failures=r, time=hours[:r]) for r in range(1, 6)]
    assert decisions == ["continue"] * 4 + ["accept"]
    assert test.decide(failures=3, time=28379 / 55) == "accept"
    assert test.decide(failures=3, time=28378 / 55) == "continue"


def test_weibull():  # Yang, example 9.9
    test = sequential_weibull(shape=1.5, good=55000, bad=45000, acceleration=2, **RISKS)
    assert lines_in_time(test) == approx([11054600, 82679800, -106150000], rel=1e-5)
    each = (82679800 / 2) ** (1 / 1.5) / 2
    assert test.decide(failures=0, time=[each * 1.001] * 2) == "accept"
    assert test.decide(failures=0, time=[each * 0.999] * 2) == "continue"


def agrees(test, true, accepted, lengths):
    for drawn, stated in [(accepted, test.pass_probability), (lengths, test.expected_length)]:
        assert abs(drawn.mean() - stated(true)) < 4 * drawn.std() / math.sqrt(drawn.size)


@pytest.mark.filterwarnings("ignore:With this truncation")
@pytest.mark.parametrize("truncate", [None, "auto", 25, "pair"])
@pytest.mark.parametrize(("good", "bad", "pair"), [(0.95, 0.8, (30, 4)), (0.4, 0.15, (20, 14))])
def test_pass_fail_by_simulation(good, bad, pair, truncate):
    truncate = pair if truncate == "pair" else truncate
    test = sequential_reliability(good=good, bad=bad, truncate=truncate, **RISKS)
    rng, size = np.random.default_rng(1), 40_000
    for true in (good, bad):
        accepted, length, failures = np.zeros((3, size))
        running, n = np.arange(size), 0
        while running.size:
            n += 1
            failures[running] += rng.random(running.size) > true
            r = failures[running]
            ratio = ((1 - bad) / (1 - good)) ** r * (bad / good) ** (n - r)
            reject = (ratio >= 0.9 / 0.05) | (r >= (test.max_failures or math.inf))
            accept = ~reject & ((ratio <= 0.1 / 0.95) | (n == test.max_length))
            accepted[running], length[running] = accept, n
            running = running[~(accept | reject)]
        agrees(test, true, accepted, length)


@pytest.mark.filterwarnings("ignore:With this truncation")
@pytest.mark.parametrize("truncate", [None, "auto", 9, (12, 5)])
@pytest.mark.parametrize("shape", [1, 1.7])
def test_timed_by_simulation(shape, truncate):
    given = {"good": 2, "bad": 1, "truncate": truncate, "acceleration": 3, **RISKS}
    test = sequential_mtbf(**given) if shape == 1 else sequential_weibull(shape=shape, **given)
    rng, size, fall = np.random.default_rng(2), 40_000, 1 - 2.0**-shape
    for true in (1, 1.4, 2):
        accepted, length = np.zeros((2, size))
        running, r = np.arange(size), 0
        while running.size:
            # The log likelihood ratio falls steadily while a unit runs, and jumps as it fails.
            enough = (r * shape * math.log(2) - math.log(0.1 / 0.95)) / fall
            enough = min(enough, test.max_length or math.inf)
            on_test = true / 3 * rng.weibull(shape, running.size)
            total, r = length[running] + (3 * on_test) ** shape, r + 1
            accept = total >= enough
            reject = r * shape * math.log(2) - fall * total >= math.log(0.9 / 0.05)
            accepted[running], length[running] = accept, np.minimum(total, enough)
            running = running[~(accept | reject | (r == test.max_failures))]
        agrees(test, true, accepted, length)


def test_continuous_acceptance_has_no_overshoot():
    """So Wald's inequality for the consumer's risk is an equality."""
    test = sequential_mtbf(good=1300, bad=1000, **RISKS)
    assert test.true_consumer_risk == approx((1 - test.true_producer_risk) * 0.1 / 0.95, rel=1e-8)


def test_six_nines_is_the_poisson_limit():
    trials = sequential_reliability(good=0.999999, bad=0.999998, **RISKS)
    timed = sequential_mtbf(good=1e6, bad=5e5, **RISKS)
    assert trials.true_producer_risk == approx(timed.true_producer_risk, rel=1e-4)
    assert trials.expected_length(0.999999) == approx(timed.expected_length(1e6), rel=1e-4)


@pytest.mark.parametrize("method", ["exact", "wald"])
def test_extreme_truths(method):
    test = sequential_mtbf(**HOURS)
    assert test.pass_probability([1e-300, 1e300], method=method) == approx([0, 1])
    assert test.expected_length(1e300, method=method) == approx(2000 * math.log(9.5))


def test_past_the_limit_it_says_so():
    close = {"good": 1001, "bad": 1000, **RISKS}
    with pytest.warns(wo.WearoutWarning, match="Wald's approximations"):
        test = sequential_mtbf(**close)
    assert test.method == "wald"
    assert test.true_producer_risk == approx(0.05)
    with pytest.raises(wo.WearoutError, match="too close"):
        test.pass_probability(1000, method="exact")
    with pytest.raises(wo.WearoutError, match="ignore truncation"):
        sequential_mtbf(truncate="auto", **close)


def test_early_truncation_warns_and_is_a_fixed_test():
    with pytest.warns(wo.WearoutWarning, match="With this truncation"):
        test = sequential_mtbf(truncate=1000, **HOURS)
    assert test.true_consumer_risk == approx(math.exp(-1))
    assert test.decide(failures=1, time=999) == "reject"
    assert test.decide(failures=0, time=1000) == "accept"


def test_truncated_lines_close():
    lines = sequential_mtbf(truncate=(60_000, 42), **HOURS).lines()
    slope, start = 1 / (2000 * math.log(2)), math.log2(18)
    assert lines["reject"][0] == approx([0, (42 - start) / slope, 60_000])
    assert lines["reject"][1] == approx([start, 42, 42])
    assert lines["accept"][0] == approx([2000 * math.log(9.5), 60_000, 60_000])
    assert lines["accept"][1] == approx([0, 60_000 * slope - math.log2(9.5), 42])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sequential_mtbf(**HOURS | {"good": 1000}), "not above"),
        (lambda: sequential_mtbf(**HOURS | {"producer_risk": 0.95}), "not confidences"),
        (lambda: sequential_mtbf(truncate=True, **HOURS), "truncation"),
        (lambda: sequential_reliability(**AIRBAG | {"good": 1}), "100%"),
        (lambda: sequential_reliability(**AIRBAG).decide(failures=3, units=2), "3 or more"),
        (lambda: sequential_reliability(**AIRBAG).decide(failures=0, time=2), "counts units"),
        (lambda: sequential_weibull(shape=2, **HOURS).decide(failures=0, time=9), "A total"),
        (lambda: sequential_weibull(shape=200, **HOURS), "unit of time"),
        (lambda: sequential_mtbf(**HOURS).pass_probability(5, method="wold"), "mean wald"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(wo.WearoutError, match=cause):
        call()
