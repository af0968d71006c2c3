"""The maximum and its bounds, against a general optimiser on SciPy's distributions."""

import numpy as np
import pytest
import reference
from pytest import approx
from reference import SCIPY, TYPICAL
from scipy import optimize, stats
from tables import KINDS, LIFE_TEST

import wearout as wo
from wearout.distributions import FAMILIES


def climb(name, data, start):
    def loss(logs):
        return -reference.log_likelihood(
            SCIPY[name](**dict(zip(start, np.exp(logs), strict=True))), data
        )

    options = {"xatol": 1e-8, "fatol": 1e-11}
    found = optimize.minimize(
        loss, np.log(list(start.values())), method="Nelder-Mead", options=options
    )
    return dict(zip(start, np.exp(found.x), strict=True)), -found.fun


@pytest.mark.parametrize("name", list(FAMILIES))
def test_the_maximum_with_every_kind_of_row(name):
    fit = wo.mle.fit(wo.LifeModel(name), KINDS["mixed"])
    parameters, log_likelihood = climb(name, KINDS["mixed"], TYPICAL[name])
    assert fit.parameters == approx(parameters, rel=1e-6)
    assert fit.log_likelihood == approx(log_likelihood, abs=1e-8)


@pytest.mark.parametrize("name", list(FAMILIES))
def test_fixing_a_quantity_at_its_bound_costs_the_chi_square(name):
    data = KINDS["mixed"]
    fit = wo.mle.fit(wo.LifeModel(name), data)
    for quantity in (*fit.parameter_names, "B50", "R(200)"):
        for bound in fit.quantity(quantity).interval(0.9):
            held = wo.mle.fit(wo.LifeModel(name, priors={quantity: bound}), data)
            deviance = 2 * (fit.log_likelihood - held.log_likelihood)
            assert deviance == approx(stats.chi2(1).ppf(0.9), abs=1e-5), quantity


def test_a_three_parameter_weibull():
    data = wo.LifeData(stats.weibull_min(2, 100, 200).ppf((np.arange(25) + 0.5) / 25))
    fit = wo.mle.fit(wo.Weibull(threshold=True), data)
    parameters, _ = climb("weibull", data, {"shape": 2, "scale": 200, "threshold": 100})
    assert fit.parameters == approx(parameters, rel=1e-5)
    assert "local maximum" in fit.warnings[0]
    for held in (
        {"threshold": fit.parameter("threshold").lower(0.9)},
        {"shape": fit.parameter("shape").upper(0.9)},
    ):
        narrower = wo.mle.fit(fit.model.with_priors(held), data)
        assert 2 * (fit.log_likelihood - narrower.log_likelihood) == approx(
            stats.norm.ppf(0.9) ** 2, abs=1e-4
        )

    def at(point):
        return reference.log_likelihood(stats.weibull_min(point[0], point[2], point[1]), data)

    best, steps = np.array(list(parameters.values())), np.diag([1e-3, 0.02, 0.02])
    hessian = [
        [
            (at(best + a + b) - at(best + a - b) - at(best - a + b) + at(best - a - b))
            / (4 * a.sum() * b.sum())
            for a in steps
        ]
        for b in steps
    ]
    assert fit.covariance.to_numpy() == approx(-np.linalg.inv(hessian), rel=1e-3)


def test_a_large_table():
    lives = stats.lognorm(0.8, scale=50).rvs(50_000, random_state=1)
    fit = wo.mle.fit(wo.Lognormal(), wo.LifeData(lives))
    mu, sigma = np.log(lives).mean(), np.log(lives).std()
    assert fit.parameters == approx({"mu": mu, "sigma": sigma}, rel=1e-8)
    half = sigma * np.sqrt(np.expm1(stats.chi2(1).ppf(0.9) / len(lives)))
    assert fit.parameter("mu").interval() == approx((mu - half, mu + half), abs=1e-4 * half)


def test_huge_counts():
    data = wo.LifeData([100, 200, 300], count=[10**9] * 3)
    expected = wo.mle.fit(wo.Weibull(), wo.LifeData([100, 200, 300])).parameters
    fit = wo.mle.fit(wo.Weibull(), data)
    assert fit.parameters == approx(expected, rel=1e-6)
    assert fit.life(0.1).lower() == approx(fit.life(0.1).estimate, rel=1e-4)


def test_the_likelihood_ratio_test():
    # The handbook's Weibull maximum, against the exponential's closed form.
    exponential, weibull = (wo.mle.fit(m, LIFE_TEST) for m in (wo.Exponential(), wo.Weibull()))
    statistic = 2 * (-75.1218 - 10 * (np.log(10 / LIFE_TEST.lower.sum()) - 1))
    test = wo.mle.likelihood_ratio_test(exponential, weibull)
    assert (test.statistic, test.p_value) == approx(
        (statistic, stats.chi2(1).sf(statistic)), rel=1e-4
    )
    for wrong, message in [
        ((weibull, exponential), "not a special case"),
        ((exponential, wo.mle.fit(wo.Lognormal(), LIFE_TEST)), "not a special case"),
        ((exponential, wo.mle.fit(wo.Weibull(), KINDS["exact"])), "different units"),
    ]:
        with pytest.raises(wo.ModelError, match=message):
            wo.mle.likelihood_ratio_test(*wrong)


def test_the_likelihood_ratio_test_of_two_lots():
    lots = [[10, 20, 60], [200, 400]]
    pooled, *separate = (
        wo.mle.fit(wo.Exponential(), wo.LifeData(t)) for t in (lots[0] + lots[1], *lots)
    )
    test = wo.mle.likelihood_ratio_test(pooled, separate)
    assert test.statistic == approx(2 * (5 * np.log(138) - 3 * np.log(30) - 2 * np.log(300)))
    assert test.degrees_of_freedom == 1
