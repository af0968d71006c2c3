"""For every process: one likelihood and one posterior, by every route."""

from itertools import pairwise

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from hypothesis import strategies as st
from log_density import check_log_density
from pytest import approx
from repair_tables import NIST_CASE_STUDY
from scipy import integrate, optimize, stats

import wearout as wo
from wearout.distributions import FAMILIES
from wearout.models.catalogue import PROCESSES

#: Made up: a tie, a late start, an unobserved span, a counted one, and a system that never failed.
FLEET = wo.RepairData.from_times(
    [30, 110, 110, 420, 260, 700, 95],
    system=list("AAAABBC"),
    end={"A": 500, "B": 800, "C": 600, "D": 300},
    start={"A": 0, "B": 150, "C": 0, "D": 0},
    unobserved={"A": [(200, 300)]},
    counted={"C": [(100, 400, 3), (400, 600, 0)]},
)
WATCHED = [(0, 200), (300, 500), (150, 800), (0, 100), (0, 300)]
LOGS = {"A": ([130, 220, 330, 380, 460], 500), "B": ([170, 290, 350], 350), "C": ([], 90)}
UNBROKEN = wo.RepairData.from_times(
    [t for ages, _ in LOGS.values() for t in ages],
    system=[name for name, (ages, _) in LOGS.items() for _ in ages],
    end={name: end for name, (_, end) in LOGS.items()},
)
TRIALS = wo.RepairData.from_counts([14, 33, 34, 68], [5, 3, 1, 4])
EVERY_PROCESS = {
    "hpp": (wo.HPP(), FLEET),
    "power-law": (wo.PowerLaw(), FLEET),
    "change": (wo.PowerLaw(change_at=250), FLEET),
    "log-linear": (wo.LogLinear(), FLEET),
    "one-shot": (wo.OneShot(), TRIALS),
    "renewal": (wo.Renewal(wo.Weibull()), UNBROKEN),
    "imperfect-repair": (wo.ImperfectRepair(wo.Weibull()), UNBROKEN),
}
both_engines = pytest.mark.parametrize(
    "engine", ["importance", pytest.param("nuts", marks=pytest.mark.slow)]
)


def test_every_process_is_covered():
    assert {model.name for model, _ in EVERY_PROCESS.values()} == set(PROCESSES)


def fleet_log_likelihood(intensity, mean):
    timed = sum(np.log(intensity(t)) for t in (30, 110, 110, 420, 260, 700, 95))
    counted = stats.poisson.logpmf(3, mean(100, 400)) - mean(400, 600)
    return timed + counted - sum(mean(a, b) for a, b in WATCHED)


def kijima_log_likelihood(life, retained):
    total = 0
    for ages, end in LOGS.values():
        for last, age in pairwise([0, *ages]):
            total += life.logpdf(retained * last + age - last) - life.logsf(retained * last)
        last = max(ages, default=0)
        total += life.logsf(retained * last + end - last) - life.logsf(retained * last)
    return total


@pytest.mark.parametrize(
    ("model", "intensity"),
    [
        (wo.HPP(rate=0.004), lambda t: 0.004),
        (wo.PowerLaw(shape=0.7, scale=90), lambda t: 0.7 / 90 * (t / 90) ** -0.3),
        (
            wo.PowerLaw(shape=1.5, shape_after=0.5, scale=90, change_at=250),
            lambda t: (
                1.5 / 90 * (t / 90) ** 0.5
                if t <= 250
                else (250 / 90) ** 1.5 * 0.5 / (250 * t) ** 0.5
            ),
        ),
        *(
            (wo.LogLinear(initial_rate=0.01, trend=b), lambda t, b=b: 0.01 * np.exp(b * t))
            for b in (-0.003, 0, 1e-7, 0.002)
        ),
    ],
)
def test_poisson_formulas_match_quadrature(model, intensity):
    def mean(a, b):
        return integrate.quad(intensity, a, b, points=[250] if a < 250 < b else None)[0]

    assert wo.mle.fit(model, FLEET).log_likelihood == approx(fleet_log_likelihood(intensity, mean))
    assert (model.mtbf(400), model.cumulative_mtbf(400)) == approx(
        (1 / intensity(400), 400 / mean(0, 400))
    )
    assert model.reliability(100, age=200) == approx(np.exp(-mean(200, 300)))
    # Given their number, failures are spread as the mean function is.
    log = model.simulate(600, systems=150, seed=3)
    grid = np.linspace(0, 600, 601)
    cumulative = np.r_[0, np.cumsum([mean(a, b) for a, b in pairwise(grid)])]
    assert (
        stats.kstest(
            np.interp(log.events.time, grid, cumulative) / cumulative[-1], "uniform"
        ).pvalue
        > 1e-3
    )
    assert abs(log.failures - 150 * cumulative[-1]) < 4 * (150 * cumulative[-1]) ** 0.5


@pytest.mark.parametrize("retained", [0, 0.4, 1.5])
@pytest.mark.parametrize("name", list(FAMILIES))
def test_gap_likelihood_matches_scipy(name, retained):
    life, theirs = (
        wo.LifeModel(name, **reference.TYPICAL[name]),
        reference.SCIPY[name](**reference.TYPICAL[name]),
    )
    for model in [wo.ImperfectRepair(life, age_retained=retained)] + [wo.Renewal(life)] * (
        retained == 0
    ):
        assert wo.mle.fit(model, UNBROKEN).log_likelihood == approx(
            kijima_log_likelihood(theirs, retained)
        )


def test_a_repair_as_bad_as_old_is_the_power_law():
    as_old = wo.mle.fit(wo.ImperfectRepair(wo.Weibull(), age_retained=1), UNBROKEN)
    assert as_old.parameters == approx(
        wo.mle.fit(wo.PowerLaw(), UNBROKEN).parameters | {"age_retained": 1}
    )


def test_simulated_gaps_have_unit_exponential_hazards():
    log = wo.ImperfectRepair(wo.Weibull(shape=2, scale=50), age_retained=0.3).simulate(4000, seed=2)
    last = np.r_[0, log.events.time[:-1]]
    hazards = ((log.events.time - 0.7 * last) / 50) ** 2 - (0.3 * last / 50) ** 2
    assert stats.kstest(hazards, "expon").pvalue > 1e-3


def test_the_imperfect_repair_maximum_and_its_bound():
    def loss(x):
        return -kijima_log_likelihood(
            stats.weibull_min(np.exp(x[0]), scale=np.exp(x[1])), x[2] ** 2
        )

    found = optimize.minimize(
        loss, [1, 5, 0.4], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}
    )
    fit = wo.mle.fit(wo.ImperfectRepair(), UNBROKEN)
    assert list(fit.parameters.values()) == approx(
        [*np.exp(found.x[:2]), found.x[2] ** 2], rel=1e-5
    )
    held = wo.mle.fit(fit.model.with_priors(shape=fit.parameter("shape").upper(0.9)), UNBROKEN)
    assert 2 * (fit.log_likelihood - held.log_likelihood) == approx(
        stats.norm.ppf(0.9) ** 2, abs=1e-3
    )


@pytest.mark.parametrize(
    ("model", "data"),
    [
        *EVERY_PROCESS.values(),
        (wo.HPP(mtbf="between(100,900)"), wo.RepairData.from_totals(failures=0, time=500)),
        (wo.PowerLaw(mtbf="between(100,900)"), FLEET),
        (wo.PowerLaw(shape=0.5, scale="between(10,900)"), TRIALS),
        (wo.LogLinear(initial_rate="gamma(1,100)", trend=0), FLEET),
        *(
            (wo.ImperfectRepair(wo.LifeModel(name)), UNBROKEN)
            for name in FAMILIES
            if name != "weibull"
        ),
    ],
    ids=lambda x: "" if isinstance(x, wo.RepairData) else repr(x),
)
def test_numpy_density_is_the_pymc_models(model, data):
    check_log_density(model, data)


@pytest.mark.parametrize("engine", ["importance", "nuts"])
def test_the_power_law_posterior_has_its_closed_form(engine):
    model = wo.PowerLaw(shape="loguniform(1e-3,1e3)", expected_failures="loguniform(1e-3,1e6)")
    fit = wo.fit(model, wo.RepairData.from_times(NIST_CASE_STUDY, end=1500), engine=engine)
    shape, mean = (
        stats.gamma(10, scale=1 / np.log(1500 / np.array(NIST_CASE_STUDY)).sum()),
        stats.gamma(10),
    )
    p = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    error = 4 * np.sqrt(p * (1 - p) / reference.effective_size(fit))
    assert fit.diagnostics.ok
    assert np.all(np.abs(fit.parameter("shape").prob_below(shape.ppf(p)) - p) < error)
    assert np.all(np.abs(fit.expected_failures().prob_below(mean.ppf(p)) - p) < error)
    assert fit.prob_improving() == approx(shape.cdf(1), abs=error[0])
    above = integrate.quad(lambda b: shape.pdf(b) * mean.cdf(1500 / 400 / b), 0, 5)[0]
    assert fit.mtbf().prob_above(400) == approx(above, abs=error[2])


@both_engines
def test_the_gamma_hpp_is_the_same_on_every_engine(engine):
    fit = wo.fit(wo.HPP(rate="gamma(2,1400)"), FLEET, engine=engine)
    strata = (np.arange(20_000) + 0.5) / 20_000
    rates = stats.gamma(2 + 10, scale=1 / (1400 + 1950)).ppf(strata)
    for result in (fit, wo.fit(fit.model, FLEET, engine="exact")):
        size = reference.effective_size(result)
        reference.assert_same_distribution(
            result.mtbf(), 1 / rates, np.full(20_000, 1 / 20_000), size
        )


@both_engines
def test_log_linear_matches_quadrature(engine):
    fit = wo.fit(wo.LogLinear(), FLEET, engine=engine)

    def start(log_mean, trend):
        return np.exp(log_mean) * trend / np.expm1(trend * 800)

    def log_density(log_mean, trend):
        a = start(log_mean, trend)
        mean = lambda s, e: a * (np.exp(trend * e) - np.exp(trend * s)) / trend  # noqa: E731
        prior = log_mean / 2 + stats.norm(0, 10 / 800).logpdf(trend)
        return prior + fleet_log_likelihood(lambda t: a * np.exp(trend * t), mean)

    points, weights = reference.quadrature(log_density, [(-3, 5), (-0.03, 0.031)])
    mtbf = np.exp(-800 * points[1]) / start(*points)
    reference.assert_same_distribution(fit.mtbf(), mtbf, weights, reference.effective_size(fit))


@both_engines
def test_one_shot_matches_quadrature(engine):
    fit = wo.fit(wo.OneShot(), TRIALS, engine=engine)

    def risk(log_mean, log_shape, a, b):
        return (
            np.exp(log_mean)
            * ((b / 68) ** np.exp(log_shape) - (a / 68) ** np.exp(log_shape))
            / (b - a)
        )

    def log_density(*point):
        rows = zip(pairwise([0, 14, 33, 34, 68]), [5, 3, 1, 4], strict=True)
        seen = sum(stats.binom.logpmf(k, b - a, risk(*point, a, b)) for (a, b), k in rows)
        return point[0] / 2 + stats.norm(0, 1.5).logpdf(point[1]) + seen

    points, weights = reference.quadrature(log_density, [(0, 4.3), (-4, 2)])
    last, size = 1 - risk(*points, 34, 68), reference.effective_size(fit)
    reference.assert_same_distribution(fit.trial_reliability(68, since=34), last, weights, size)
    expected = weights @ stats.binom.cdf(2, 20, np.minimum(risk(*points, 68, 88), 1))
    assert fit.predict_failures(20).prob_below(2) == approx(expected, abs=2 / size**0.5)


@both_engines
def test_imperfect_repair_matches_quadrature(engine):
    life = wo.Weibull(shape="lognormal(1,0.5)", scale="lognormal(5,0.5)")
    fit = wo.fit(wo.ImperfectRepair(life), UNBROKEN, engine=engine)

    def log_density(log_shape, log_scale, retained):
        prior = stats.norm(1, 0.5).logpdf(log_shape) + stats.norm(5, 0.5).logpdf(log_scale)
        return prior + kijima_log_likelihood(
            stats.weibull_min(np.exp(log_shape), scale=np.exp(log_scale)), retained
        )

    points, weights = reference.quadrature(log_density, [(-1, 3.5), (3, 7), (0, 1)])
    size = reference.effective_size(fit)
    assert fit.diagnostics.ok
    reference.assert_same_distribution(fit.parameter("age_retained"), points[2], weights, size)
    reference.assert_same_distribution(fit.parameter("shape"), np.exp(points[0]), weights, size)


def test_renewal_is_the_life_model_on_the_gaps():
    gaps = wo.LifeData([130, 90, 110, 50, 80, 170, 120, 60, 40, 90], [1] * 8 + [0] * 2)
    renewal, life = wo.fit(wo.Renewal(wo.Lognormal()), UNBROKEN), wo.fit(wo.Lognormal(), gaps)
    assert renewal.mtbf().interval() == approx(life.mean_life().interval(), rel=1e-5)


def test_a_large_fleet_is_condensed_without_changing_the_answer():
    ends = np.random.default_rng(1).uniform(100, 1000, 3000)
    data = wo.PowerLaw(shape=1.5, scale=300).simulate(ends)
    fit = wo.fit(wo.PowerLaw(shape=1.5), data)
    exact = stats.gamma(data.failures + 0.5, scale=1 / np.sum((ends / ends.max()) ** 1.5))
    assert fit._problem.sketch is not fit._problem
    assert exact.cdf(fit.expected_failures().lower(0.9)) == approx(0.1, abs=0.3 / 4000**0.5)
    further = exact.mean() * np.sum((ends + 50) ** 1.5 - ends**1.5) / ends.max() ** 1.5
    assert fit.predict_failures(50).mean() == approx(further, rel=1e-3)
    assert fit.predict_failures_by_system(50)["mean"].sum() == approx(further, rel=1e-3)


@pytest.mark.parametrize("model", [wo.HPP(), wo.PowerLaw(), wo.LogLinear()], ids=repr)
@settings(max_examples=6)
@given(
    rows=st.lists(
        st.tuples(st.sampled_from("AB"), st.integers(1, 99), st.integers(1, 3)),
        min_size=3,
        max_size=8,
    ),
    unit=st.sampled_from([1e-6, 1 / 24, 3600]),
    random=st.randoms(use_true_random=False),
)
def test_time_unit_row_order_and_counts_change_nothing(model, rows, unit, random):
    def answers(rows, unit):
        system, age, count = zip(*rows, strict=True)
        ends = {"A": 100 * unit, "B": 120 * unit}
        data = wo.RepairData.from_times(np.array(age) * unit, system=system, count=count, end=ends)
        fit = wo.fit(model, data)
        times = [
            *fit.mtbf().interval(),
            fit.mle.mtbf().lower(),
            fit.time_to_next_failure().estimate,
        ]
        return [*np.divide(times, unit), fit.predict_failures(30 * unit).prob_above(2)]

    singles = [(system, age, 1) for system, age, count in rows for _ in range(count)]
    random.shuffle(singles)
    assert answers(singles, unit) == approx(answers(rows, 1), rel=1e-5)


@pytest.mark.parametrize("start", [750, 9000, 1e6])
def test_a_late_start_does_not_change_a_log_linear_trend(start):
    def answers(start):
        data = wo.RepairData.from_times(
            start + 50 + 100 * np.arange(10), start=start, end=start + 1000
        )
        fit = wo.fit(wo.LogLinear(), data)
        return [
            fit.prob_improving(),
            *fit.mtbf().interval(),
            *fit.mle.mtbf().interval(),
            *fit.mle.parameter("trend").interval(),
        ]

    assert answers(start) == approx(answers(0), rel=1e-4)
    assert answers(start)[0] == approx(0.5, abs=0.5 / 4000**0.5)


def test_a_constant_rate_after_a_late_start():
    data = wo.RepairData.from_times([950, 990], start=900, end=1100)
    assert wo.fit(wo.HPP(), data).mtbf().estimate == approx(200 / stats.gamma(2.5).median())
    check_log_density(wo.PowerLaw(), data)
