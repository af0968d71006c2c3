"""Distributions with known parameters, against publications and SciPy."""

import numpy as np
import pytest
from pytest import approx
from reference import SCIPY, TYPICAL
from scipy import integrate, stats

import wearout as wo
from wearout.distributions import FAMILIES

TIMES = np.array([30.0, 200, 550, 1400])
VARIANTS = [(name, TYPICAL[name]) for name in FAMILIES] + [
    (name, TYPICAL[name] | {"threshold": 90.0}) for name, f in FAMILIES.items() if f.log_time
]
every_variant = pytest.mark.parametrize(("name", "parameters"), VARIANTS)

SEV = wo.SmallestExtremeValue(mu=np.log(200_000), sigma=0.5)
NIST_LOGNORMAL = wo.Lognormal(B50=20_000, sigma=0.5)
PUBLISHED = [
    # NIST/SEMATECH e-Handbook, 8.1.2.1 and 8.1.6.1 to 8.1.6.5.
    (wo.Weibull(shape=1.5, scale=8000), {"F(4000)": 0.297811}),
    (wo.Exponential(rate=0.01), {"f(100)": 0.00367879, "F(100)": 0.632121}),
    (wo.Weibull(shape=1.5, scale=5000), {"f(1000)": 0.000122685, "F(1000)": 0.0855594}),
    (SEV, {"f(5)": 1.10132e-06, "f(8)": 0.000444207, "f(10)": 0.0239658, "f(12)": 0.683023}),
    (SEV, {"F(5)": 5.50661e-07, "F(8)": 0.000222128, "F(10)": 0.0120559, "F(12)": 0.484299}),
    (SEV, {"f(12.8)": 0.246835, "F(12.8)": 0.962373}),
    (NIST_LOGNORMAL, {"f(5000)": 3.41747e-06, "F(5000)": 0.00278062, "FIT(5000)": 3427.0}),
    (wo.Gamma(shape=2, scale=30), {"f(24)": 0.0119821, "R(24)": 0.808792, "h(24)": 0.0148148}),
    # Yang (2007), Life Cycle Reliability Engineering, Examples 2.1 and 2.4, misprints corrected.
    (wo.Weibull(shape=1.3, scale=620_000), {"F(36000)": 0.0244189, "h(36000)": 8.9274e-07}),
    (wo.Weibull(shape=1.3, scale=620_000), {"R(36000)": 0.975581, "B1": 18013.9}),
    (wo.Lognormal(mu=6.5 + np.log(36), sigma=0.68), {"R(36000)": 0.274373}),
    # Johnson and Shirley, ECE 510 Lecture 4: 0.04% per 1,000 hours.
    (wo.Exponential(rate=4e-7), {"F(15000)": 0.00598204, "mean_life": 2.5e6}),
    # Lamberson, Materials Reliability, Example 3.
    (wo.Normal(mu=1400, sigma=120), {"R(1080)": 0.99617, "R(1128)": 0.988295}),
]


@pytest.mark.parametrize(("model", "expected"), PUBLISHED)
def test_published_values(model, expected):
    assert {name: model.quantity(name) for name in expected} == approx(expected, rel=1e-5, abs=0)


def test_published_conditional_reliability():
    # Lamberson, Materials Reliability, Example 3.
    pump = wo.Normal(mu=1400, sigma=120)
    assert pump.conditional_reliability(48, age=1080) == approx(0.992095, rel=1e-6)


def test_published_competing_hazards():
    # Johnson and Shirley, ECE 510 Lecture 4: human mortality as two Weibulls.
    ages, early, late = (
        [1, 2, 3, 4],
        wo.Weibull(shape=0.15, scale=3e14),
        wo.Weibull(shape=6, scale=82),
    )
    assert early.hazard(ages) == approx(
        [0.00101047, 0.000560593, 0.000397164, 0.000311008], rel=1e-5
    )
    assert late.hazard(ages) == approx(
        [1.97364e-11, 6.31565e-10, 4.79595e-09, 2.02101e-08], rel=1e-5, abs=0
    )
    failed = 1 - early.reliability(ages) * late.reliability(ages)
    assert failed == approx([0.00671382, 0.00744671, 0.00791182, 0.00825927], rel=1e-5)


@every_variant
def test_matches_scipy(name, parameters):
    model, theirs = wo.LifeModel(name, **parameters), SCIPY[name](**parameters)
    fractions = np.array([1e-9, 0.1, 0.5, 0.999])
    for ours, expected in [
        (model.reliability(TIMES), theirs.sf(TIMES)),
        (model.failure_probability(TIMES), theirs.cdf(TIMES)),
        (model.density(TIMES), theirs.pdf(TIMES)),
        (model.hazard(TIMES), theirs.pdf(TIMES) / theirs.sf(TIMES)),
        (
            model.hazard_in_fit(TIMES, hours_per_unit=24),
            theirs.pdf(TIMES) / theirs.sf(TIMES) * 1e9 / 24,
        ),
        (model.cumulative_hazard(TIMES), -theirs.logsf(TIMES)),
        (model.life(fractions), theirs.ppf(fractions)),
        (model.mean_life(), theirs.mean()),
        (model.conditional_reliability(100, age=TIMES), theirs.sf(TIMES + 100) / theirs.sf(TIMES)),
        (model.remaining_life(0.1, age=TIMES), theirs.isf(0.9 * theirs.sf(TIMES)) - TIMES),
    ]:
        np.testing.assert_allclose(ours, expected, rtol=1e-7)


@every_variant
def test_mean_remaining_life_matches_quadrature(name, parameters):
    theirs = SCIPY[name](**parameters)
    with np.errstate(all="ignore"):
        expected = [
            integrate.quad(lambda t, a=age: theirs.sf(t) / theirs.sf(a), age, np.inf)[0]
            for age in TIMES
        ]
    assert wo.LifeModel(name, **parameters).mean_remaining_life(age=TIMES) == approx(
        expected, rel=1e-6
    )


def test_mean_remaining_life_of_a_very_heavy_tail():
    # With u = t^shape / (1 + t^shape), the integral of R is an incomplete beta function.
    shape, age = 1.02, 3.0
    mean, failed = np.pi / shape / np.sin(np.pi / shape), age**shape / (1 + age**shape)
    expected = mean * stats.beta(1 / shape, 1 - 1 / shape).sf(failed) / (1 - failed)
    assert wo.LogLogistic(shape=shape, scale=1).mean_remaining_life(age=age) == approx(expected)


@pytest.mark.parametrize("shape", [0.5, 1])
def test_an_infinite_mean_is_infinite(shape):
    model = wo.LogLogistic(shape=shape, scale=10)
    assert model.mean_life() == model.mean_remaining_life(age=5) == np.inf


def test_remaining_life_far_into_the_tail():
    assert wo.Exponential(rate=1).remaining_life(0.5, age=1e15) == approx(np.log(2))
    assert wo.Exponential(rate=1).mean_remaining_life(age=1e15) == approx(1)
    # Far out, a gamma's hazard is 1/scale - (shape - 1)/t.
    gamma = wo.Gamma(shape=2, scale=1)
    assert gamma.remaining_life(0.5, age=5000) == approx(np.log(2) / (1 - 1 / 5001), rel=1e-6)
    assert gamma.mean_remaining_life(age=5000) == approx(5002 / 5001, rel=1e-6)


@pytest.mark.parametrize(("shape", "hazard"), [(0.9, np.inf), (1, 0.1), (1.01, 0)])
def test_limits_at_time_zero(shape, hazard):
    for model in (wo.Weibull(shape=shape, scale=10), wo.Gamma(shape=shape, scale=10)):
        assert (model.hazard(0), model.density(0)) == approx((hazard, hazard))
        assert (model.reliability(0), model.failure_probability(0)) == (1, 0)


def test_limits_at_a_threshold_and_far_out():
    assert wo.Exponential(rate=0.01, threshold=50).hazard([49, 50]) == approx([0, 0.01])
    assert wo.Lognormal(mu=5, sigma=30).density(0) == 0
    assert wo.Gamma(shape=2, scale=3).hazard(1e18) == approx(1 / 3)
    assert wo.Normal(mu=0, sigma=2).hazard(1e12) == approx(1e12 / 4)
    assert wo.BirnbaumSaunders(shape=0.5, scale=10).hazard(1e18) == approx(1 / (2 * 0.25 * 10))


@every_variant
def test_random_lives_follow_the_distribution(name, parameters):
    lives = wo.LifeModel(name, **parameters).random_lives(3000, seed=4)
    assert stats.kstest(lives, SCIPY[name](**parameters).cdf).pvalue > 1e-3


@pytest.mark.parametrize("name", list(FAMILIES))
def test_any_quantity_can_fix_the_life(name):
    family, theirs = FAMILIES[name], SCIPY[name](**TYPICAL[name])
    spread = {k: v for k, v in TYPICAL[name].items() if k != family.location}
    anchors = {"B20": theirs.ppf(0.2), "R(300)": theirs.sf(300), "H(300)": -theirs.logsf(300)}
    for anchor, value in (
        anchors | ({"mean_life": theirs.mean()} if family.finite_mean else {})
    ).items():
        model = wo.LifeModel(name, priors=spread | {anchor: value})
        assert model.parameter(family.location) == approx(TYPICAL[name][family.location])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: m.life(10), "0.10 for B10"),
        (lambda m: m.reliability(-1), "0 or more"),
        (lambda m: m.reliability([1, np.nan]), "finite"),
        (lambda m: m.reliability("soon"), "Give a number"),
        (lambda m: m.conditional_reliability([1, 2], age=[1, 2, 3]), "do not pair up"),
        (lambda m: m.random_lives(2.5), "whole number"),
        (lambda m: m.quantity(10), "no quantity"),
        (lambda m: wo.Weibull(2, 1000), "shape=..., scale=..."),
        (lambda m: m.parameter("beta"), "shape, scale"),
        (lambda m: m.quantity("meanlife"), "Did you mean mean_life"),
        (lambda m: m.with_priors(scale="between(1,2)").life(0.1), "no value for scale"),
    ],
)
def test_bad_questions_name_the_remedy(ask, message):
    with pytest.raises(wo.WearoutError, match=message):
        ask(wo.Weibull(shape=2, scale=100))
