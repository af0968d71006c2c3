"""Log probabilities and their gradients, far past where a probability underflows."""

import mpmath as mp
import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytest import approx
from tables import failed_and_survived

import wearout as wo
from wearout.distributions import FAMILIES, Distribution
from wearout.models.tensor_ops import PYTENSOR
from wearout.ops import NUMPY, integrate_gamma_tails


def extreme(z):
    return -mp.expm1(-mp.exp(z)), mp.exp(-mp.exp(z))


def gaussian(z):
    return mp.ncdf(z), mp.ncdf(-z)


def gamma(a, x):
    return mp.gammainc(a, 0, x, regularized=True), mp.gammainc(a, x, mp.inf, regularized=True)


#: F and R at time t, for a location m and a spread s; then a very early and a very late time.
TAILS = {
    "exponential": (lambda t, m, s: extreme(mp.log(t) - m), 1e-305, 900),
    "weibull": (lambda t, m, s: extreme(s * (mp.log(t) - m)), 1e-200, 30),
    "lognormal": (lambda t, m, s: gaussian((mp.log(t) - m) / s), 1e-60, 1e60),
    "loglogistic": (
        lambda t, m, s: [1 / (1 + (t / mp.exp(m)) ** (k * s)) for k in (-1, 1)],
        1e-200,
        1e200,
    ),
    "gamma": (lambda t, m, s: gamma(s, t / mp.exp(m)), 1e-200, 800),
    "birnbaum-saunders": (
        lambda t, m, s: gaussian(2 * mp.sinh((mp.log(t) - m) / 2) / s),
        1e-5,
        1e5,
    ),
    "normal": (lambda t, m, s: gaussian((t - m) / s), -300, 300),
    "sev": (lambda t, m, s: extreme((t - m) / s), -3000, 20),
}


@pytest.mark.parametrize("name", list(FAMILIES))
def test_value_and_gradient_in_both_tails(name):
    formula, *times = TAILS[name]
    location, spread, time = pt.dscalars("location", "spread", "time")
    symbolic = Distribution(FAMILIES[name], location, spread, ops=PYTENSOR)
    numeric = Distribution(FAMILIES[name], 0.0, 2.0)
    for side, method in enumerate(("log_cdf", "log_sf")):
        value = getattr(symbolic, method)(time)
        slopes = pt.grad(value, [location, spread], disconnected_inputs="ignore")
        compiled = pytensor.function(
            [time, location, spread],
            [value, *slopes],
            mode="FAST_COMPILE",
            on_unused_input="ignore",
        )
        for t in times:
            with mp.workdps(50), np.errstate(all="ignore"):

                def exact(m, s, t=t, side=side):
                    return mp.log(formula(mp.mpf(t), m, s)[side])

                expected = [
                    float(mp.diff(exact, (0, 2), order)) for order in ((0, 0), (1, 0), (0, 1))
                ]
                assert getattr(numeric, method)(np.float64(t)) == approx(expected[0], rel=1e-10)
                assert [float(x) for x in compiled(t, 0, 2)] == approx(expected, rel=1e-8)


@pytest.mark.parametrize("shape", [1e-3, 0.1, 1, 2, 200, 2000])
def test_incomplete_gamma_matches_mpmath(shape):
    for x in (1e-100, 0.01, shape / 2, shape, shape + 0.99, shape + 1.01, 2 * shape + 800):
        with mp.workdps(50):
            expected = [float(mp.log(tail)) for tail in gamma(shape, mp.mpf(x))]
        a, log_x = np.array(float(shape)), np.array(np.log(x))
        with np.errstate(all="ignore"):
            for found in (integrate_gamma_tails(NUMPY, a, log_x), NUMPY.log_gamma_tails(a, log_x)):
                assert [float(tail) for tail in found] == approx(expected, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("scale", [300, 10, 1])
def test_weibull_model_at_scales_that_a_sampler_may_start_from(scale):
    times = np.array([120, 260, 400])
    model = wo.Weibull(shape=2, scale="loguniform(0.1, 1e4)").to_pymc(
        failed_and_survived(times[:2], times[2:])
    )
    from pymc.model.transform.conditioning import remove_value_transforms

    model = remove_value_transforms(model)
    logp = model.logp(model.observed_RVs)
    outputs = [logp, pt.grad(logp, model.value_vars[0])]
    value, slope = pytensor.function(model.value_vars, outputs, mode="FAST_COMPILE")(scale)
    hazard = np.sum((times / scale) ** 2)
    assert value == approx(np.log(2 * times[:2] / scale**2).sum() - hazard)
    assert slope == approx((2 * hazard - 4) / scale)


@pytest.mark.parametrize(("start", "end"), [(1e-200, 2e-200), (30, 30.01), (1, 1 + 1e-6)])
def test_an_interval_keeps_its_digits(start, end):
    with mp.workdps(500):
        expected = float(mp.log(mp.exp(-(mp.mpf(start) ** 2)) - mp.exp(-(mp.mpf(end) ** 2))))
    with np.errstate(all="ignore"):
        found = Distribution(FAMILIES["weibull"], 0.0, 2.0).log_between(start, end)
    assert found == approx(expected, rel=1e-9)
