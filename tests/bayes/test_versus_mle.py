"""Each cause of a difference between the posterior and the MLE."""

import numpy as np
import pytest
from pytest import approx
from scipy import special
from tables import LIFE_TEST, failed_and_survived

import wearout as wo


def causes(model, data):
    return wo.fit(model, data).versus_mle()["cause"].to_dict()


def test_with_many_failures_there_is_no_shift():
    data = wo.LifeData(wo.Weibull(shape=2, scale=100).random_lives(300))
    assert set(causes(wo.Weibull(), data).values()) == {"none"}


def test_a_stated_prior_is_the_cause():
    assert causes(wo.Weibull(shape=wo.between(3, 4)), LIFE_TEST)["shape"] == "prior"
    assert causes(wo.Weibull(B10=wo.between(300, 350)), LIFE_TEST)["B10"] == "prior"


def test_few_failures_are_the_cause():
    # The MLE of the shape from three failures is known to run high.
    data = wo.LifeData([200, 400, 550])
    assert causes(wo.Weibull(), data)["shape"] == "few failures"
    assert (
        causes(wo.Weibull(shape="lognormal(0.4,2)", B50="loguniform(1,1e5)"), data)["shape"]
        == "few failures"
    )


def test_a_shift_with_neither_cause_is_a_warning():
    # A shape in the thousands, where the default prior pulls although none was stated.
    with pytest.warns(wo.WearoutWarning, match="far out in its default prior"):
        fit = wo.fit(wo.Weibull(), wo.LifeData([1000, 1000.1, 1000.3]))
    with pytest.warns(wo.WearoutWarning, match="neither a stated prior nor"):
        assert fit.versus_mle().loc["shape", "cause"] == "unexplained"
    assert any("neither a stated prior" in sentence for sentence in fit.to_dict()["warnings"])


def test_draws_of_another_posterior_are_unexplained():
    draws = wo.fit(wo.Weibull(shape=wo.between(2.2, 2.6)), LIFE_TEST).idata
    with pytest.warns(wo.WearoutWarning, match="neither a stated prior nor"):
        assert (
            wo.from_draws(wo.Weibull(), LIFE_TEST, draws).versus_mle().loc["shape", "cause"]
            == "unexplained"
        )


def test_the_shift_is_in_posterior_standard_deviations():
    # The log of a gamma(510, b) rate is all but normal, with the trigamma function as its variance.
    exposure = LIFE_TEST.lower.sum()
    table = wo.fit(wo.Exponential(rate="gamma(500,3e5)"), LIFE_TEST).versus_mle()
    gap = special.digamma(510) - np.log(3e5 + exposure) - np.log(10 / exposure)
    assert table.loc["rate", "shift_in_sd"] == approx(
        gap / special.polygamma(1, 510) ** 0.5, rel=0.02
    )
    assert table.loc["mean_life", "mle"] == approx(exposure / 10)


@pytest.mark.filterwarnings("ignore:These data cannot fix")
def test_without_an_mle_there_is_no_table():
    fit = wo.fit(wo.Weibull(), failed_and_survived([5200], [1900, 3300]))
    assert fit.mle is None
    with pytest.raises(wo.NoMaximumError, match="longest time"):
        fit.versus_mle()
