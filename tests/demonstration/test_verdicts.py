"""Verdicts, against publications and closed forms."""

import numpy as np
import pytest
from pytest import approx
from repair_tables import GOAL_TEST
from scipy import stats
from tables import LIFE_TEST

import wearout as wo

demo = wo.demonstration


def test_the_burden_of_proof_is_on_the_product():
    # Yang (2007), Example 9.10, whose own rule passes this result.
    request = {"target": 0.925, "confidence": 0.95, "units": 75}
    verdict = demo.judge_reliability(**request, failures=5)
    assert not verdict.demonstrated
    assert (verdict.bound, verdict.probability) == approx((0.864929, 0.496496), rel=1e-5)
    assert (
        verdict.further
        == next(n for n in range(75, 999) if stats.binom(n, 0.075).cdf(5) <= 0.05) - 75
    )
    assert demo.plan_reliability(**request).failures == 1
    assert demo.judge_reliability(**request, failures=5, prior="beta(1,1)").probability == approx(
        0.509597, rel=1e-5
    )


def test_published_bounds():
    # Lamberson, Materials Reliability, Example 8 and the success run; Yang (2007), Example 9.8.
    bounds = [
        demo.judge_reliability(target=0.85, confidence=0.75, units=40, failures=3).bound,
        demo.judge_reliability(target=0.85, confidence=0.9, units=15, failures=0).bound,
        demo.judge_mtbf(target=5000, confidence=0.9, time=680.6, failures=4, acceleration=55).bound,
    ]
    assert bounds == approx([0.875618, 0.857696, 4682.88], rel=1e-5)


@pytest.mark.parametrize(("time", "failures"), [(1000, 2), (3e7, 50_000)])
def test_a_gamma_prior(time, failures):
    verdict = demo.judge_mtbf(
        target=600, confidence=0.8, time=time, failures=failures, prior="gamma(2,1400)"
    )
    rate = stats.gamma(2 + failures, scale=1 / (1400 + time))
    assert (verdict.probability, verdict.bound) == approx((rate.cdf(1 / 600), 1 / rate.ppf(0.8)))
    assert verdict.further == approx(600 * stats.gamma(2 + failures).ppf(0.8) - 1400 - time)
    assert verdict.classical.bound == approx(time / stats.gamma(failures + 1).ppf(0.8))
    assert "NOT DEMONSTRATED" in repr(verdict)


def test_every_unit_failing_demonstrates_nothing():
    verdict = demo.judge_reliability(target=0.9, confidence=0.9, units=3, failures=3)
    assert (verdict.demonstrated, verdict.probability, verdict.bound) == (False, 0, 0)


def test_a_robust_prior_gives_way_when_the_test_contradicts_it():
    result = {
        "target": 600,
        "confidence": 0.8,
        "time": 1000,
        "failures": 9,
        "prior": "gamma(40,40000)",
    }
    with pytest.warns(wo.WearoutWarning) as caught:
        stubborn, robust = demo.judge_mtbf(**result), demo.judge_mtbf(**result, robust=0.1)
    assert "worse than the prior expected" in str(caught[0].message)
    assert stubborn.conflict == approx(2 * stats.nbinom(40, 40 / 41).sf(8))
    assert (stubborn.demonstrated, robust.demonstrated) == (True, False)
    parts = [(0.9, 40, 40_000), (0.1, 1, 60)]
    evidence = np.array([share * stats.nbinom(a, b / (b + 1000)).pmf(9) for share, a, b in parts])
    met = [stats.gamma(a + 9, scale=1 / (b + 1000)).cdf(1 / 600) for _, a, b in parts]
    assert robust.probability == approx(evidence @ met / evidence.sum())


def test_monitoring():
    plan = demo.plan_mtbf(target=500, confidence=0.8, failures=2, prior="gamma(3,1500)")
    expected = stats.nbinom(4, 2400 / (1500 + plan.time)).cdf(1)
    assert plan.chance_of_passing(failures=1, time=900) == approx(expected)
    assert plan.chance_of_passing(failures=3, time=900) == 0
    run = demo.plan_reliability(target=0.9, confidence=0.9)
    assert run.chance_of_passing(failures=0, units=10) == approx(10 / 22)
    assert [run.judge(failures).demonstrated for failures in (0, 1)] == [True, False]


def test_a_default_prior_never_makes_it_easier():
    fit = wo.fit(wo.Exponential(), LIFE_TEST)
    exposure = LIFE_TEST.lower.sum()
    classical, by_default = (exposure / stats.gamma(shape).ppf(0.9) for shape in (11, 10.2))
    required = (classical + by_default) / 2
    with pytest.warns(wo.WearoutWarning, match="rests on a default prior"):
        verdict = demo.judge_fit(fit, "mean_life", at_least=required)
    assert verdict.probability > 0.9
    assert (verdict.demonstrated, verdict.bound) == (False, approx(classical))
    assert verdict.further == np.ceil((required * stats.gamma(11).ppf(0.9) - exposure) / 500)


def test_a_stated_prior_on_life_decides():
    fit = wo.fit(wo.HPP(rate="gamma(2,1400)"), wo.RepairData.from_totals(failures=2, time=1000))
    verdict = demo.judge_fit(fit, "mtbf", at_least=600, confidence="80%")
    assert (verdict.decided_by, verdict.bound) == (
        "posterior",
        approx(2400 / stats.gamma(4).ppf(0.8)),
    )
    # NIST/SEMATECH e-Handbook, 8.4.6: 1,909.03 hours in all. The gap is found in steps of 1 hour.
    assert verdict.further == 910


def test_a_growth_test_is_judged_by_crows_bound():
    # ReliaWiki, Crow-AMSAA (NHPP).
    fit = wo.fit(wo.PowerLaw(), wo.RepairData.from_times(GOAL_TEST, end=300))
    verdict = demo.judge_fit(fit, "mtbf", at_least=10)
    assert (verdict.demonstrated, verdict.bound) == (True, approx(10.817, rel=1e-4))


@pytest.mark.filterwarnings("ignore::wearout.WearoutWarning")
def test_a_fit_with_no_failures():
    data = wo.LifeData([1000, 200], [0, 0], count=[20, 50])
    unknown_shape = wo.fit(wo.Weibull(), data)
    verdict = demo.judge_fit(unknown_shape, "R(1000)", at_least=0.9)
    assert (verdict.classical.method, verdict.bound, verdict.further) == (
        "binomial",
        approx(0.1 ** (1 / 20)),
        2,
    )
    assert demo.judge_fit(unknown_shape, "B20", at_least=1000).demonstrated
    assert not demo.judge_fit(unknown_shape, "B20", at_least=1001).demonstrated
    known_shape = demo.judge_fit(wo.fit(wo.Weibull(shape=1), data), "R(1000)", at_least="90%")
    assert (known_shape.demonstrated, known_shape.bound) == (True, approx(0.1 ** (1 / 30)))


def test_a_fit_whose_prior_conflicts_with_its_data():
    with pytest.warns(wo.WearoutWarning) as caught:
        demo.judge_fit(wo.fit(wo.Weibull(B10=wo.between(600, 700)), LIFE_TEST), "B10", at_least=300)
    assert "conflict with a stated prior" in str(caught[0].message)
    agreeing = wo.fit(wo.Weibull(B10=wo.between(100, 300)), LIFE_TEST)
    assert demo.judge_fit(agreeing, "B10", at_least=50).conflict > 0.05
    with pytest.raises(wo.WearoutError, match="no life or reliability"):
        demo.judge_fit(agreeing, "F(100)", at_least=0.1)


def test_monitoring_at_a_known_reliability():
    plan = demo.plan_reliability(target=0.9, confidence=0.9, design_prior=0.95)
    assert plan.chance_of_passing(failures=0, units=11) == approx(0.95**11)


@pytest.mark.filterwarnings("ignore::wearout.WearoutWarning")
def test_a_known_sigma_is_used_when_nothing_failed():
    fit = wo.fit(wo.Lognormal(sigma=0.5), wo.LifeData([1000], [0], count=[20]))
    bound = demo.judge_fit(fit, "R(500)", at_least=0.99).bound
    at_end = stats.norm.sf(stats.norm.isf(bound) + np.log(2) / 0.5)
    assert at_end**20 == approx(0.1, abs=0.3 / 4000**0.5)


def test_the_words_never_claim_more_than_was_shown():
    short = repr(demo.judge_mtbf(target=500, confidence=0.9, time=1151.28, failures=0))
    assert "confidence reached is 89.9997%" in " ".join(short.split())
    assert "bound is 499.99." in " ".join(short.split())
