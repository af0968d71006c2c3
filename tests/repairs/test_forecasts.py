"""Forecasts, goals and the gamma prior, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from repair_tables import NIST_CASE_STUDY, TWO_PROTOTYPES
from scipy import stats

import wearout as wo
from wearout.priors.support import POSITIVE

totals, times = wo.RepairData.from_totals, wo.RepairData.from_times
TWO = times([900, 400], system=["A", "B"], end={"A": 1000, "B": 909})
CASE_STUDY = times(NIST_CASE_STUDY, end=1500)
#: Four standard errors of a probability, at the least effective size that any of these has.
SAMPLED = 4 * 0.5 / 4000**0.5


def test_the_published_gamma_prior_and_posterior():
    # NIST/SEMATECH e-Handbook, 8.2.5 and 8.4.6.
    assert list(wo.mtbf_prior(600, 250).on("rate", POSITIVE).numbers.values()) == approx(
        [2.86306, 1522.51], rel=1e-5
    )
    fit = wo.fit(wo.HPP(rate=wo.priors.earlier(4, 2800, weight=0.5)), totals(failures=2, time=1909))
    assert fit.engine == "exact"
    assert (fit.mtbf().lower(0.8), *fit.mtbf().interval(0.8)) == approx(
        (599.995, 495.301, 1896.53), rel=1e-5
    )
    assert list(fit.to_dict()["mtbf_point_estimates"].values()) == approx([901.129, 827.25, 1103])
    assert fit.reliability(100).mean() == approx((3309 / 3409) ** 4)


@pytest.mark.parametrize(
    ("spec", "mtbf", "below"),
    [
        ("mtbf(median=600)", [600], [0.5]),
        ("mtbf(median=600,low=250,prob=0.9)", [250, 600], [0.1, 0.5]),
        ("mtbf_quantiles(0.1,300,0.8,2000)", [300, 2000], [0.1, 0.8]),
    ],
)
def test_an_elicited_prior_has_its_quantiles(spec, mtbf, below):
    prior = wo.HPP(rate=spec).priors["rate"].on("rate", POSITIVE)
    assert stats.invgamma(prior.shape, scale=prior.rate).cdf(mtbf) == approx(below)
    assert len(mtbf) == 2 or prior.shape == 1


@pytest.mark.parametrize(
    ("model", "shape"), [(wo.HPP(rate="gamma(2,1400)"), (4, 3309)), (wo.HPP(), (2.5, 1909))]
)
def test_a_posterior_serves_as_the_next_prior(model, shape):
    later = wo.HPP(rate=wo.fit(model, TWO).as_prior(weight=0.5))
    rate = wo.fit(later, totals(failures=1, time=700)).parameter("rate")
    assert rate.estimate == approx(
        stats.gamma(shape[0] / 2 + 1, scale=1 / (shape[1] / 2 + 700)).median()
    )


@pytest.mark.parametrize(("engine", "error"), [("exact", 1e-9), ("importance", SAMPLED)])
def test_hpp_forecasts_are_negative_binomial_and_lomax(engine, error):
    fit = wo.fit(wo.HPP(rate="gamma(2,1400)"), TWO, engine=engine)
    for system, running in ((None, 2), ("B", 1)):
        count, exact = (
            fit.predict_failures(3000, system=system),
            stats.nbinom(4, 3309 / (3309 + 3000 * running)),
        )
        assert count.prob_above([-1, 0, 2.5, 9]) == approx(exact.sf([-1, 0, 2.5, 9]), abs=error)
        assert count.probability(3) == approx(exact.pmf(3), abs=error)
        assert count.interval(0.9) == exact.interval(0.9)
        assert count.mean() == approx(exact.mean(), rel=error)
        wait, lomax = fit.time_to_next_failure(system=system), stats.lomax(4, scale=3309 / running)
        assert lomax.cdf(wait.interval(0.9)) == approx([0.05, 0.95], abs=error)
        assert wait.mean() == approx(lomax.mean(), rel=2 * error)
    assert fit.predict_failures_by_system(3000).loc["B"].tolist() == approx(
        [exact.mean(), *exact.interval(0.9)], rel=error
    )
    assert fit.replicate_failures([0, 950]).prob_above(1) == approx(
        [0, stats.nbinom(4, 3309 / 5168).sf(1)], abs=error
    )


def test_with_no_failures_the_default_gives_the_classical_bound():
    # NIST/SEMATECH e-Handbook, 8.4.5.1.
    with pytest.warns(wo.WearoutWarning, match="no failure"):
        fit = wo.fit(wo.HPP(), totals(failures=0, time=800))
    assert fit.mtbf().lower(0.95) == approx(267.047, rel=1e-5)
    assert fit.predict_failures(800).probability(0) == approx(0.5)
    assert fit.to_dict()["mtbf_point_estimates"]["mean"] is None


def test_a_failure_terminated_default_gives_nearly_crows_bounds():
    # ReliaWiki's two prototypes: Crow's exact 90% bounds.
    mtbf = wo.fit(wo.PowerLaw(), times(TWO_PROTOTYPES, failure_terminated=True)).mtbf()
    assert mtbf.prob_below([30.7445, 84.7972]) == approx(
        [0.05, 0.95], abs=4 * (0.0475 / 4000) ** 0.5
    )


def test_power_law_forecasts_and_the_time_to_a_goal():
    model = wo.PowerLaw(shape="loguniform(1e-3,1e3)", expected_failures="loguniform(1e-3,1e6)")
    fit = wo.fit(model, CASE_STUDY)
    rate = np.log(1500 / np.array(NIST_CASE_STUDY)).sum()
    shape = stats.gamma(10, scale=1 / rate).ppf((np.arange(5000) + 0.5) / 5000)
    # Given the shape, the count is negative binomial, and the MTBF at an age is inverse gamma.
    share = (1500 / 2500) ** shape
    assert fit.predict_failures(1000).prob_below(3) == approx(
        stats.nbinom(10, share).cdf(3).mean(), abs=SAMPLED
    )
    assert fit.time_to_next_failure().prob_above(1000) == approx(np.mean(share**10), abs=SAMPLED)
    best = np.maximum(1500 / shape, 2500 * share / shape)
    assert fit.time_to_mtbf(400).prob_below(1000) == approx(
        stats.gamma(10).cdf(best / 400).mean(), abs=SAMPLED
    )
    assert (fit.time_to_mtbf(400).lower(), fit.time_to_mtbf(400).upper(0.999)) == (0, np.inf)


def test_the_time_to_a_goal_reaches_it():
    for model in (wo.LogLinear(), wo.PowerLaw(change_at=300)):
        best = wo.mle.fit(model, CASE_STUDY)
        assert best.mtbf(1500 + best.time_to_mtbf(900).estimate).estimate == approx(900)


def test_a_process_that_may_never_fail_again():
    fit = wo.fit(wo.LogLinear(trend=-0.002, initial_rate="gamma(1,1)"), CASE_STUDY)
    exposure, remaining = 1 + -np.expm1(-3) / 0.002, np.exp(-3) / 0.002
    never = (exposure / (exposure + remaining)) ** 11
    assert fit.time_to_next_failure().prob_above(np.inf) == approx(never, abs=SAMPLED)
    assert fit.time_to_next_failure().upper(0.9) == np.inf


def test_exponential_renewal_is_the_hpp():
    fit = wo.fit(wo.Renewal(wo.Exponential(rate="gamma(2,1400)")), TWO)
    for count, time in (
        (fit.predict_failures([1000, 3000]), [2000, 6000]),
        (fit.replicate_failures([500, 950]), [1000, 1859]),
    ):
        assert count.prob_above(2) == approx(
            stats.nbinom(4, 3309 / (3309 + np.array(time))).sf(2), abs=SAMPLED
        )
    assert fit.predict_failures_by_system(3000)["mean"].tolist() == approx(
        [4 * 3000 / 3309] * 2, rel=SAMPLED
    )
    assert fit.time_to_next_failure().prob_above(500) == approx((3309 / 4309) ** 4, abs=SAMPLED)


def test_a_forecast_starts_from_the_age_since_repair():
    # As bad as old with a known shape, the count is the power law's negative binomial.
    fit = wo.fit(
        wo.ImperfectRepair(wo.Weibull(shape=2, priors={"H(1000)": "gamma(2,1)"}), age_retained=1),
        TWO,
    )
    rate, further = 1 + 1 + 0.909**2, 1.409**2 - 0.909**2
    exact = stats.nbinom(4, rate / (rate + further))
    assert fit.predict_failures(500, system="B").prob_above([0, 2]) == approx(
        exact.sf([0, 2]), abs=SAMPLED
    )
    assert fit.time_to_next_failure(system="B").prob_above(500) == approx(exact.pmf(0), abs=SAMPLED)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: wo.fit(wo.PowerLaw(), totals(failures=2, time=9)), "Totals say nothing"),
        (lambda: wo.fit(wo.Weibull(), TWO), "not a sample of lives"),
        (lambda: wo.fit(wo.HPP(), wo.LifeData([3])), "not repairs"),
        (lambda: wo.fit(wo.PowerLaw(change_at=2000), TWO), "not inside the observed time"),
        (lambda: wo.fit(wo.Renewal(), times([5, 5], end=9)), "more than once at 5"),
        (lambda: wo.fit(wo.Renewal(), times([5], start=2, end=9)), "every repair since new"),
        (lambda: wo.fit(wo.OneShot(), TWO), "counts of failures"),
        (lambda: wo.fit(wo.OneShot(), wo.RepairData.from_counts([2, 9], [3, 1])), "Trials 1 to 2"),
        (lambda: wo.fit(wo.HPP(), TWO).prob_improving(), "no trend"),
        (lambda: wo.fit(wo.HPP(), TWO).predict_failures(9, system="C"), "no system 'C'"),
        (lambda: wo.fit(wo.PowerLaw(), TWO).as_prior(), "constant rate"),
        (lambda: wo.Renewal(wo.Weibull(shape=2, scale=9)).intensity(5), "Poisson process"),
        (lambda: wo.Renewal(wo.Weibull(threshold=3)), "no threshold"),
        (lambda: wo.PowerLaw(shape=2, scale=9).mtbf(), "Give an age"),
        (lambda: wo.PowerLaw(scale=9, mtbf=3), "Keep one"),
        (lambda: wo.HPP(rate=1e9).simulate(1e9), "more failures than can be simulated"),
        (lambda: wo.HPP(rate="earlier(0,500)"), "no failures"),
    ],
)
def test_a_bad_request_names_the_remedy(ask, message):
    with pytest.raises(wo.WearoutError, match=message):
        ask()


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (wo.HPP(rate="mtbf(median=600)"), totals(failures=2, time=1909)),
        (wo.PowerLaw(change_at=300), CASE_STUDY),
        (wo.Renewal(wo.Gamma()), times(TWO_PROTOTYPES, failure_terminated=True)),
    ],
)
def test_a_saved_fit_gives_the_same_answers(model, data, tmp_path):
    fit = wo.fit(model, data)
    fit.save(tmp_path / "fit.nc")
    back = wo.load_fit(tmp_path / "fit.nc")
    assert back.to_dict() == fit.to_dict()
    assert back.predict_failures(500).prob_above(1) == fit.predict_failures(500).prob_above(1)


def test_the_pymc_model_predicts_and_has_a_log_likelihood_by_system():
    import pymc as pm

    data = times([300, 700], system=["A", "B"], start={"A": 100, "B": 0}, end={"A": 400, "B": 900})
    fit = wo.fit(wo.PowerLaw(shape=2, scale="uniform(199.999,200.001)"), data, draws=200)
    with fit.model.to_pymc(data):
        options = {
            "random_seed": 1,
            "progressbar": False,
            "compile_kwargs": {"mode": "FAST_COMPILE"},
        }
        drawn = pm.sample_posterior_predictive(fit.idata, **options).posterior_predictive
    counts, ages = drawn["failures"][..., 0].to_numpy(), drawn["failure_time"][..., 0].to_numpy()
    assert counts.mean() == approx(3.75, abs=4 * (3.75 / counts.size) ** 0.5)
    assert stats.kstest((ages.ravel() ** 2 - 100**2) / (400**2 - 100**2), "uniform").pvalue > 1e-3
    terms = fit.to_idata(log_likelihood=True).log_likelihood["observed"][0, 0].to_numpy()
    assert terms == approx([np.log(600 / 200**2) - 3.75, np.log(1400 / 200**2) - 20.25], abs=1e-3)
