"""The PyMC model in a statistician's hands, and the NUTS engine."""

from dataclasses import replace

import arviz as az
import numpy as np
import pymc as pm
import pytensor
import pytest
import reference
import xarray as xr
from pytest import approx
from scipy import stats
from tables import KINDS, LIFE_TEST

import wearout as wo
from wearout.inference import importance, nuts, stack

FAST = {"compile_kwargs": {"mode": "FAST_COMPILE"}}


def test_extend_sample_and_bring_the_draws_back(tmp_path):
    model = wo.Exponential(rate="gamma(2,1400)")
    with model.to_pymc(LIFE_TEST) as extended:
        pm.Poisson("field_failures", extended["rate"] * 20_000, observed=12)
        pm.Deterministic("per_year", extended["rate"] * 8760)
        draws = pm.sample(
            nuts_sampler="nutpie", tune=1000, chains=4, random_seed=1, progressbar=False
        )
    fit = wo.from_draws(model, LIFE_TEST, draws)
    exact = stats.gamma(2 + 10 + 12, scale=1 / (1400 + LIFE_TEST.lower.sum() + 20_000))
    error = 0.5 / reference.effective_size(fit) ** 0.5
    assert fit.diagnostics.ok
    assert {"r_hat", "divergences", "bfmi"} < set(fit.diagnostics.figures)
    assert fit.parameter("rate").prob_above(exact.median()) == approx(0.5, abs=4 * error)
    fit.save(tmp_path / "fit.nc")
    kept = wo.load_fit(tmp_path / "fit.nc").idata.posterior["per_year"]
    assert (kept.to_numpy() == draws.posterior["per_year"].to_numpy()).all()


def test_predictives_are_uncensored_lives_and_the_log_likelihood_counts_units():
    data, at = KINDS["mixed"], {"shape": 2.0, "scale": 500.0}
    posterior = xr.Dataset({n: (("chain", "draw"), np.full((1, 200), x)) for n, x in at.items()})
    posterior = posterior.assign_coords(chain=[0], draw=np.arange(200))
    with wo.Weibull(shape="between(1,3)", scale="between(300,900)").to_pymc(data):
        lives = pm.sample_posterior_predictive(posterior, random_seed=1, progressbar=False, **FAST)
        draws = stack.inference_data({"posterior": posterior})
        with pytensor.config.change_flags(mode="FAST_COMPILE"):
            pm.compute_log_likelihood(draws, progressbar=False)
    theirs, drawn = stats.weibull_min(2, scale=500), lives.posterior_predictive["life"]
    assert dict(drawn.sizes) == {"chain": 1, "draw": 200, "row": len(data)}
    assert stats.kstest(drawn.to_numpy().ravel(), theirs.cdf).pvalue > 1e-3
    assert float(draws.log_likelihood["life"][0, 0].sum()) == approx(
        reference.log_likelihood(theirs, data)
    )


def test_the_prior_predictive_draws_the_priors():
    with wo.Weibull(shape=2, scale="loguniform(10,1000)", threshold="normal(100,5)").to_pymc(
        LIFE_TEST
    ):
        prior = pm.sample_prior_predictive(500, random_seed=2, **FAST).prior
    assert (
        stats.kstest(prior["scale"].to_numpy().ravel(), stats.loguniform(10, 1000).cdf).pvalue
        > 1e-3
    )
    assert stats.kstest(prior["threshold"].to_numpy().ravel(), stats.norm(100, 5).cdf).pvalue > 1e-3


def test_any_pymc_distribution_can_be_a_prior(tmp_path):
    prior = pm.Exponential.dist(3000)
    model = wo.Exponential(rate=prior)
    fit = wo.fit(model, LIFE_TEST)
    exact = stats.gamma(11, scale=1 / (3000 + LIFE_TEST.lower.sum()))
    error = 0.5 / reference.effective_size(fit) ** 0.5
    assert (fit.engine, prior.name) == ("nuts", None)
    assert fit.parameter("rate").prob_above(exact.median()) == approx(0.5, abs=4 * error)
    assert "PyMC exponential" in repr(fit)
    with pytest.raises(wo.ModelError, match="prior on rate, PyMC exponential, cannot be saved"):
        fit.save(tmp_path / "fit.nc")
    with pytest.raises(wo.ModelError, match="only nuts"):
        wo.fit(model, LIFE_TEST, engine="importance")
    with pytest.raises(wo.ModelError, match="Truncated"):
        wo.Weibull(shape=pm.Normal.dist(1, 1)).to_pymc(LIFE_TEST)
    assert not list(tmp_path.iterdir())


def test_a_compiled_model_is_reused_with_new_data_and_priors(monkeypatch):
    first = wo.fit(wo.Exponential(rate="gamma(2,1400)"), LIFE_TEST, engine="nuts")
    monkeypatch.setattr(nuts, "_compile", None)
    data = KINDS["right"]
    fit = wo.fit(wo.Exponential(rate="gamma(30,900)"), data, engine="nuts")
    exact = stats.gamma(34, scale=1 / (900 + data.lower @ data.count))
    error = 0.5 / reference.effective_size(fit) ** 0.5
    assert fit.parameter("rate").prob_above(exact.median()) == approx(0.5, abs=4 * error)
    again = wo.fit(first.model, LIFE_TEST, engine="nuts")
    assert (again.chains("rate") == first.chains("rate")).all()

    # And verification notices an engine that is wrong.
    real = importance.sample
    biased = lambda *a: replace(s := real(*a), values={"rate": 1.1 * s.values["rate"]})  # noqa: E731
    assert first.verified().diagnostics.ok
    assert wo.fit(first.model, LIFE_TEST).verified().diagnostics.ok
    monkeypatch.setattr(importance, "sample", biased)
    with pytest.warns(wo.DiagnosticWarning, match="gives different answers"):
        assert not wo.fit(first.model, LIFE_TEST, engine="importance").verified().diagnostics.ok


def test_arviz_takes_the_draws():
    fit = wo.fit(wo.Weibull(shape=2), LIFE_TEST)
    assert list(az.summary(fit.idata).index) == ["scale", "H_end"]
    assert "resampled" in fit.idata.posterior.attrs["draws"]
    hazard = stats.gamma(10.2, scale=500**2 / np.sum(LIFE_TEST.lower**2))
    assert stats.kstest(fit.idata.posterior["H_end"].to_numpy().ravel(), hazard.cdf).pvalue > 1e-3


def test_the_log_likelihood_on_request_is_per_unit():
    data = KINDS["right"]
    idata = wo.fit(wo.Weibull(), data).to_idata(log_likelihood=True)
    first = {name: float(idata.posterior[name][0, 0]) for name in ("shape", "scale")}
    terms = idata.log_likelihood["observed"][0, 0]
    assert len(terms) == data.units
    assert float(terms.sum()) == approx(
        reference.log_likelihood(reference.SCIPY["weibull"](**first), data)
    )
    with pytest.raises(wo.WearoutError, match="limit"):
        wo.fit(wo.Exponential(), wo.LifeData([5], count=[10**6])).to_idata(log_likelihood=True)


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (wo.Lognormal(), LIFE_TEST, "lack the variable sigma"),
        (wo.Weibull(), KINDS["exact"], "do not belong"),
        (wo.Weibull(shape=2), LIFE_TEST, "do not belong"),
        (wo.LogLogistic(), LIFE_TEST, "do not belong"),
    ],
)
def test_draws_of_something_else_are_refused(model, data, message):
    with pytest.raises(wo.ModelError, match=message):
        wo.from_draws(model, data, wo.fit(wo.Weibull(), LIFE_TEST).idata)
