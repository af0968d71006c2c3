"""What a fit answers, and what it says of itself."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from tables import KINDS, LIFE_TEST, failed_and_survived

import wearout as wo
from wearout.inference import importance, nuts
from wearout.inference.diagnostics import diagnose
from wearout.inference.sample import Sample, equal_weights

TWO_FAILURES = failed_and_survived([900, 1009])


def test_the_published_gamma_posterior():
    # NIST/SEMATECH e-Handbook, 8.4.6: gamma(2, 1400), then 2 failures in 1,909 hours.
    fit = wo.fit(wo.Exponential(rate="gamma(2,1400)"), TWO_FAILURES)
    mtbf = fit.mean_life()
    assert fit.engine == "exact"
    found = [mtbf.lower(0.9), mtbf.lower(0.8), mtbf.estimate, mtbf.upper(0.9), *mtbf.interval(0.9)]
    assert found == approx([495.301, 599.995, 901.129, 1896.53, 426.766, 2421.84], rel=1e-5)
    assert (mtbf.mean(), 1 / fit.parameter("rate").mean()) == approx((1103.0, 827.25))
    assert mtbf.prob_above(827.25) == approx(0.56653, rel=1e-5)


@pytest.mark.parametrize(
    ("engine", "error"), [("exact", 1e-9), ("importance", 4 * 0.5 / 4000**0.5)]
)
def test_every_question_of_an_exponential(engine, error):
    fit = wo.fit(wo.Exponential(rate="gamma(2,1400)"), TWO_FAILURES, engine=engine)
    rate, times = stats.gamma(4, scale=1 / 3309).ppf(0.3), np.array([10.0, 700])
    for estimate, value, above in [
        (fit.reliability(times), np.exp(-rate * times), 0.3),
        (fit.failure_probability(times), -np.expm1(-rate * times), 0.7),
        (fit.conditional_reliability(times, age=50), np.exp(-rate * times), 0.3),
        (fit.life(0.1), -np.log(0.9) / rate, 0.3),
        (fit.remaining_life(0.1, age=300), -np.log(0.9) / rate, 0.3),
        (fit.mean_remaining_life(age=300), 1 / rate, 0.3),
        (fit.hazard(times), np.full(2, rate), 0.7),
        (fit.hazard_in_fit(5), rate * 1e9, 0.7),
        (fit.cumulative_hazard(times), rate * times, 0.7),
        # The density rises and then falls with the rate, so it has no closed form.
        (fit.density(1), rate * np.exp(-rate), 0.7),
    ]:
        slack = 1e-3 if estimate.name.startswith("f(") else 0
        assert estimate.prob_above(value) == approx(above, abs=error + slack), estimate.name
        assert estimate.prob_above(estimate.lower(0.9)) == approx(0.9, abs=1e-3), estimate.name
    assert fit.reliability(700).mean() == approx((3309 / 4009) ** 4, abs=error)


def test_a_density_is_not_taken_for_monotone():
    fit = wo.fit(wo.Exponential(rate="gamma(2,1400)"), TWO_FAILURES)
    rates = stats.gamma(4, scale=1 / 3309).ppf((np.arange(20_000) + 0.5) / 20_000)
    expected = np.quantile(rates * np.exp(-rates * 900), [0.05, 0.95])
    assert fit.density(900).interval(0.9) == approx(expected, rel=5e-3)


@pytest.mark.parametrize("engine", ["exact", "importance"])
@pytest.mark.filterwarnings("ignore:No unit failed")
def test_an_infinite_mean_is_not_averaged(engine):
    # The reciprocal of a gamma has no mean unless the shape exceeds 1.
    fit = wo.fit(
        wo.Exponential(rate="gamma(0.9,100)"), failed_and_survived([], [500]), engine=engine
    )
    with pytest.raises(wo.NoMeanError, match="median"):
        fit.mean_life().mean()
    assert fit.parameter("rate").mean() == approx(0.9 / 600, rel=4 / np.sqrt(0.9 * 4000))


def test_a_life_has_a_mean_only_if_the_shape_is_bounded():
    with pytest.raises(wo.NoMeanError):
        wo.fit(wo.Weibull(), LIFE_TEST).life(0.1).mean()
    # With the shape known, scale^-2 is gamma.
    a, b = 10.2, np.sum(LIFE_TEST.lower**2)
    expected = b**0.5 * special.gamma(a - 0.5) / special.gamma(a)
    found = wo.fit(wo.Weibull(shape=2), LIFE_TEST).parameter("scale").mean()
    assert found == approx(expected, rel=4 * 0.17 / 4000**0.5)


def test_an_infinite_mean_life_stays_infinite():
    fit = wo.fit(wo.LogLogistic(), failed_and_survived([1, 30, 700, 9000]))
    assert fit.mean_life().upper() == np.inf
    assert fit.to_dict()["posterior"]["mean_life"]["upper"] is None


@pytest.mark.parametrize("level", [0, 1, 90, np.nan, "high"])
def test_a_level_is_a_fraction(level):
    with pytest.raises(wo.WearoutError, match=r"0\.9 for 90%"):
        wo.fit(wo.Exponential(), LIFE_TEST).life(0.1).lower(level)


def test_the_same_call_gives_the_same_numbers_and_touches_nothing_global():
    before = np.random.get_state()[1].copy(), np.geterr()  # noqa: NPY002
    first, again, other = (wo.fit(wo.Weibull(), LIFE_TEST, seed=s).summary() for s in (0, 0, 1))
    assert first.equals(again)
    assert not first.equals(other)
    assert (np.random.get_state()[1] == before[0]).all()  # noqa: NPY002
    assert np.geterr() == before[1]


def test_a_large_table_is_condensed_without_changing_the_answer():
    lives = wo.Weibull(shape=2, scale=100).random_lives(30_000, seed=2)
    limit = np.random.default_rng(3).uniform(20, 200, len(lives))
    data = wo.LifeData(np.minimum(lives, limit), lives < limit)
    fit = wo.fit(wo.Weibull(shape=2), data)
    assert fit._problem.sketch is not fit._problem
    exact = stats.gamma(
        data.failures + 0.4 * data.survivors / data.units, scale=1 / np.sum(data.lower**2)
    )
    assert exact.sf(fit.parameter("scale").lower(0.9) ** -2) == approx(0.1, abs=0.3 / 4000**0.5)


def test_a_sketch_that_errs_is_not_used(monkeypatch):
    from wearout.models import censoring

    monkeypatch.setattr(censoring, "condensed", lambda times, weight, log_time: (2 * times, weight))
    scale = wo.fit(wo.Weibull(shape=2), KINDS["exact"]).parameter("scale")
    median = stats.gamma(6, scale=1 / np.sum(KINDS["exact"].lower ** 2)).median() ** -0.5
    assert scale.prob_above(median) == approx(0.5, abs=0.5 / 4000**0.5)


@pytest.fixture
def heavy_weights(monkeypatch):
    real = importance.sample
    monkeypatch.setattr(importance, "sample", lambda *a: replace(real(*a), pareto_k=1.2))


@pytest.mark.usefixtures("heavy_weights")
def test_a_failed_fit_says_so_wherever_its_numbers_appear(tmp_path):
    with pytest.warns(wo.DiagnosticWarning, match="a few draws carry most of the weight"):
        fit = wo.fit(wo.Weibull(), LIFE_TEST, engine="importance")
    fit.save(tmp_path / "fit.nc")
    for result in (fit, wo.load_fit(tmp_path / "fit.nc")):
        assert not result.to_dict()["diagnostics"]["ok"]
        texts = [result, result.life(0.1), result.summary().to_csv(), result.versus_mle().to_csv()]
        for text in [*texts, result.idata.posterior.attrs]:
            assert "do not rely" in str(text).lower()


@pytest.mark.usefixtures("heavy_weights")
def test_auto_falls_back_to_nuts(monkeypatch):
    calls = []

    def stand_in(problem, *options):
        calls.append(problem)
        return replace(importance.sample(problem, 4000, 0), engine="nuts", pareto_k=None)

    monkeypatch.setattr(nuts, "sample", stand_in)
    assert wo.fit(wo.Weibull(), LIFE_TEST).engine == "nuts"
    assert len(calls) == 1


def chains(values, **statistics):
    return diagnose(
        Sample("nuts", {"x": values.ravel()}, equal_weights(values.size), len(values), statistics)
    )


def test_each_chain_check_can_fail():
    good = np.random.default_rng(0).normal(size=(4, 1000))
    drifting = np.cumsum(good, axis=1)
    assert chains(good, energy=good, diverging=good > 9).ok
    for diagnostics, failing in [
        (chains(good + np.arange(4)[:, None] / 4), "r_hat"),
        (chains(np.repeat(good[:, :50], 20, axis=1)), "ess_bulk"),
        (chains(np.repeat(good[:, :50], 20, axis=1)), "ess_tail"),
        (chains(good, diverging=good > 3), "divergences"),
        (chains(good, energy=drifting), "bfmi"),
        (chains(good[:1]), "chains"),
        (chains(0 * good), "r_hat"),
    ]:
        assert failing in [check.name for check in diagnostics.checks if not check.ok]
        assert diagnostics.verdict.startswith("DO NOT RELY")


def test_pareto_k_measures_the_tail_of_the_weights():
    from wearout.inference.stack import smoothed_weights

    log_weights = np.random.default_rng(0).standard_exponential(100_000)
    for k in (0.3, 0.9):
        # The estimate from a tail of 948 draws has a standard error of (1 + k) / 31.
        assert smoothed_weights(k * log_weights)[1] == approx(k, abs=4 * (1 + k) / 31)


def test_only_checks_that_mean_something_are_shown():
    assert set(wo.fit(wo.Weibull(), LIFE_TEST).diagnostics.figures) == {"pareto_k", "ess"}
    assert wo.fit(wo.Exponential(), LIFE_TEST).diagnostics.figures == {}


def test_a_life_below_a_bounded_scale_has_a_mean():
    fit = wo.fit(wo.Weibull(scale="uniform(300,2000)"), LIFE_TEST)
    b10 = fit.life(0.1)
    assert b10.lower() < b10.mean() < b10.upper()
    with pytest.raises(wo.NoMeanError):
        fit.life(0.9).mean()


def test_a_narrow_interval_is_printed_with_enough_digits():
    fit = wo.mle.fit(wo.Normal(), wo.LifeData([1_000_001, 1_000_002, 1_000_003, 1_000_006]))
    assert "mu = 1000003 " in repr(fit.parameter("mu"))
    assert "1000001.2 to 1000004.8" in repr(fit)
