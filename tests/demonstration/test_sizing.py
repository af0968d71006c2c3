"""Growth and life tests sized by simulation, against closed forms and other simulations."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wearout as wo
from wearout.demonstration import plan_growth_test, plan_life_test
from wearout.mle.crow_factors import time_terminated

GROWTH = {"start_mtbf": 50, "reference_time": 100, "growth_rate": 0.4, "goal": 150}
MEAN = {"quantity": "mean_life", "ratio": 2}
EXPONENTIAL = wo.Exponential(mean_life=1000)


def test_known_growth_is_the_handbooks_formula():  # NIST e-Handbook, 8.3.1.3
    plan = plan_growth_test(**GROWTH)
    assert (plan.time, plan.time_to_goal) == approx((100 * 3**2.5,) * 2)
    assert plan.expected_failures == approx(plan.time / (0.6 * 150))


def test_an_uncertain_rate_takes_its_quantile():
    plan = plan_growth_test(**GROWTH | {"growth_rate": "beta(20, 30)"})
    slow, middle = stats.beta.ppf([0.2, 0.5], 20, 30)
    assert plan.time == approx(100 * 3 ** (1 / slow), rel=0.02)
    assert plan.time_to_goal == approx(100 * 3 ** (1 / middle), rel=0.02)


@pytest.mark.parametrize("uncertain", [False, True])
def test_growth_assurance_by_drawing_every_failure(uncertain):
    priors = {"growth_rate": "beta(20, 30)", "start_mtbf": "lognormal(3.9, 0.2)"}
    plan = plan_growth_test(**GROWTH | (priors if uncertain else {}), confidence=0.8, assurance=0.7)
    rng, size = np.random.default_rng(3), 10_000
    rate = rng.beta(20, 30, (size, 1)) if uncertain else 0.4
    start = rng.lognormal(3.9, 0.2, (size, 1)) if uncertain else 50
    arrivals = rng.standard_exponential((size, 500)).cumsum(axis=1)
    times = 100 * (arrivals * (1 - rate) * start / 100) ** (1 / (1 - rate))
    n, logs = (times < plan.time).sum(axis=1), np.log(plan.time / times).clip(0).sum(axis=1)
    factors = {k: time_terminated(k, 0.8, -1) for k in set(n.tolist())}
    bounds = plan.time * logs / n**2 * [factors[k] for k in n.tolist()]
    assert np.mean(bounds >= 150) == approx(0.7, abs=0.016)
    assert plan.assurance == approx(0.7, abs=3 * plan.monte_carlo_error)
    assert plan.expected_failures == approx(n.mean(), rel=0.015)


def test_complete_exponential_data():
    """The interval's ratio then depends on the number of units alone."""
    n = np.arange(1, 200)
    by_posterior = n[stats.gamma.ppf(0.95, n) / stats.gamma.ppf(0.05, n) <= 1.5][0]
    by_wald = math.ceil((2 * stats.norm.ppf(0.95) / math.log(1.5)) ** 2)
    for method, expected in {"posterior": by_posterior, "wald": by_wald}.items():
        plan = plan_life_test(
            EXPONENTIAL, quantity="mean_life", ratio=1.5, time=1e6, method=method, simulations=25
        )
        assert (plan.units, plan.expected_failures) == approx((expected, expected))


def test_censored_exponential_with_a_prior():
    """Wald's ratio is 2 or less from 23 failures on, so the assurance is a binomial tail."""
    model = wo.Exponential(mean_life="lognormal(7, 0.4)")
    plan = plan_life_test(model, time=300, method="wald", simulations=200, min_failures=15, **MEAN)
    failing = -np.expm1(-300 / stats.lognorm.ppf(np.arange(0.5, 2000) / 2000, 0.4, 0, math.exp(7)))
    true = stats.binom.sf(22, plan.units, failing).mean()
    assert true == approx(plan.assurance, abs=3 * plan.monte_carlo_error)
    assert plan.assurance == approx(0.8, abs=0.03)
    assert plan.expected_failures == approx(plan.units * failing.mean(), rel=0.01)
    assert plan.too_few_failures == approx(stats.binom.cdf(14, plan.units, failing).mean(), rel=0.1)


def test_complete_lognormal_data():
    """The log of Wald's ratio for the median is 2 z s / root n, and n s^2 is chi-square."""
    model = wo.Lognormal(mu=5, sigma=0.8)
    plan = plan_life_test(model, quantity="B50", ratio=1.5, time=1e9, method="wald")
    n = plan.units
    true = stats.chi2.cdf((n * math.log(1.5) / (2 * 1.644854 * 0.8)) ** 2, n - 1)
    assert true == approx(0.8, abs=3 * plan.monte_carlo_error)


def test_precision_from_the_prior_alone_warns():
    known = wo.Exponential(rate="gamma(100, 100000)")
    with pytest.warns(wo.WearoutWarning, match="rests on the analysis model's priors"):
        plan = plan_life_test(
            known, time=100, analysis_model=known, min_failures=0, simulations=25, **MEAN
        )
    assert plan.units == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: plan_growth_test(**GROWTH | {"growth_rate": 1.2}), "between 0 and 1"),
        (lambda: plan_growth_test(**GROWTH | {"growth_rate": 0.01}), "too slow"),
        (lambda: plan_growth_test(**GROWTH | {"growth_rate": 0.01}, confidence=90), "too slow"),
        (lambda: plan_growth_test(**GROWTH, assurance=0.999999), "cannot measure"),
        (lambda: plan_life_test(wo.Weibull(scale=9), time=5, **MEAN), "simulate shape"),
        (lambda: plan_life_test(wo.PowerLaw(), time=5, **MEAN), "no life model"),
        (lambda: plan_life_test(EXPONENTIAL, time=1e-9, **MEAN), "Test for longer"),
        (lambda: plan_life_test(EXPONENTIAL, time=5, quantity="B10", ratio=0.5), "above 1"),
        (lambda: plan_life_test(EXPONENTIAL, time=5, quantity="size", ratio=2), "size"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(wo.WearoutError, match=cause):
        call()
