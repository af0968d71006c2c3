"""Trend tests, tests of fit and the mean cumulative function."""

from dataclasses import astuple
from itertools import combinations

import numpy as np
import pytest
import repair_tables as tables
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import wearout as wo
from wearout.mle import reversals

times, counts = wo.RepairData.from_times, wo.RepairData.from_counts


def close(expected):
    return approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("failures", "end", "laplace", "military", "reverse"),
    [
        (tables.NIST_FIVE, 300, (-1.12575, 0.130136), (13.2776, 0.791437), (7, 0.241667)),
        (tables.NIST_CASE_STUDY, 1500, (-1.32695, 0.0922627), (37.2281, 0.989014), (33, 0.0362751)),
    ],
)
def test_handbook_trend_tests(failures, end, laplace, military, reverse):
    """NIST 8.2.3.4, which has the Laplace test's direction reversed."""
    tests = wo.mle.trend_tests(times(failures, end=end))
    assert astuple(tests["laplace"]) == close((*laplace, 1 - laplace[1]))
    assert astuple(tests["military_handbook"])[::2] == close(military)
    assert astuple(tests["reverse_arrangement"])[:2] == close(reverse)


def test_handbook_table_of_reversals():
    """NIST 8.2.3.4, for 5 to 12 repairs. It has 50 for the last, whose tail is 0.0105."""
    least = {
        0.10: [9, 12, 16, 20, 25, 31, 37, 43],
        0.05: [9, 13, 17, 22, 27, 33, 39, 46],
        0.01: [10, 14, 19, 24, 30, 36, 43, 51],
    }
    for risk, row in least.items():
        for size, count in enumerate(row, start=5):
            short, enough = reversals.at_least((count - 1, count), size)
            assert enough <= risk < short


@pytest.mark.parametrize(("size", "within"), [(40, 0), (160, 0), (501, 2e-4)])
def test_reversals_against_kendall(size, within):
    gaps = np.random.default_rng(size).exponential(size=size) * np.linspace(
        1, 1.2 + 99 * (size == 40), size
    )
    test = wo.mle.trend_tests(times(np.cumsum(gaps), failure_terminated=True))[
        "reverse_arrangement"
    ]
    assert test.statistic == sum(a < b for a, b in combinations(gaps, 2))
    for side, p in (("greater", test.p_improving), ("less", test.p_worsening)):
        exact = stats.kendalltau(np.arange(size), gaps, method="exact", alternative=side).pvalue
        assert p == approx(exact, rel=1e-7, abs=within)


def test_evenly_spaced_failures_show_no_trend():
    test = wo.mle.trend_tests(times(0.1 * np.arange(1, 30), end=3))["reverse_arrangement"]
    assert astuple(test) == close((0, 1, 1))


def test_a_failure_that_ended_the_test_is_left_out():
    """So NIST 8.2.3.4's five failures in 300 hours, with a sixth at 300, give its numbers."""
    tests = wo.mle.trend_tests(times([*tables.NIST_FIVE, 300], failure_terminated=True))
    assert tests["laplace"].statistic == close(-1.12575)
    assert tests["military_handbook"].p_worsening == close(0.791437)


def test_laplace_of_counts_in_equal_intervals():
    """Cox and Lewis's statistic, by the intervals' numbers."""
    seen, number = np.array([9, 4, 5, 2]), np.arange(4)
    tests = wo.mle.trend_tests(counts([10, 20, 30, 40], seen))
    assert list(tests) == ["laplace"]
    assert tests["laplace"].statistic == close(seen @ (number - 1.5) / np.sqrt(20 * 15 / 12))


def test_trend_tests_hold_their_level_in_a_ragged_fleet():
    """The rates differ, and are highest in the systems that are watched young."""
    rng, found = np.random.default_rng(1), []
    start, end = np.array([0, 30, 0, 10]), np.array([20, 100, 70, 90])
    for _ in range(300):
        system = np.repeat(np.arange(4), rng.poisson([12, 2, 5, 4]))
        ages = rng.uniform(start[system], end[system])
        data = times(ages, system=system, start=dict(enumerate(start)), end=dict(enumerate(end)))
        tests = wo.mle.trend_tests(data.without(40, 60))
        found.append([test.p_improving for test in tests.values()])
    assert list(tests) == ["laplace", "military_handbook"]
    assert (stats.kstest(np.array(found), "uniform").pvalue > 0.01).all()


def test_cramer_von_mises():
    """ReliaWiki's 86 failures and its change of slope; its 10% point for 58 failures is 0.173."""
    gap = wo.mle.cramer_von_mises(times(tables.GAP_TEST, end=1000))
    assert (gap.statistic, gap.p_value < 0.001) == (close(0.698859), True)
    assert wo.mle.cramer_von_mises(times(tables.SLOPE_CHANGE, end=660)).statistic == close(0.330853)
    stopped = times([*tables.SLOPE_CHANGE, 660], failure_terminated=True)
    assert wo.mle.cramer_von_mises(stopped).statistic == close(0.330853)

    def statistic(z):
        return stats.cramervonmises(z ** (57 / -np.log(z).sum()), "uniform").statistic

    samples = np.random.default_rng(0).uniform(size=(400, 58))
    z = min(samples, key=lambda z: abs(statistic(z) - 0.173))
    ends = np.array([7.0, 50.0])
    system = np.arange(58) % 2
    test = wo.mle.cramer_von_mises(
        times(z * ends[system], system=system, end=dict(enumerate(ends)))
    )
    assert test.statistic == close(statistic(z))
    assert test.p_value == approx(0.10, abs=0.008)


def test_chi_square_after_a_change_of_slope():
    """ReliaWiki prints 1.2956, having left out the empty cell after the last failure."""
    fit = wo.mle.fit(wo.PowerLaw(change_at=400), times(tables.SLOPE_CHANGE, end=660))
    test = wo.mle.chi_square_fit(fit, ends=[400, *tables.SLOPE_CHANGE[50:]], min_expected=0)
    assert (test.statistic, test.statistic - test.expected[-1]) == approx((1.81005, 1.29562), 1e-4)
    assert test.degrees_of_freedom == 8


def test_chi_square_merges_small_cells():
    """ReliaWiki's helicopter, whose shape is 0.81361."""
    test = wo.mle.chi_square_fit(counts(tables.HELICOPTER_ENDS, tables.HELICOPTER_COUNTS))
    expected = 70 * np.diff((np.array([0, 62, 100, 187, 350, 500]) / 500) ** 0.81361)
    theirs = stats.chisquare([12, 6, 15, 21, 16], expected, ddof=1)
    assert (test.statistic, test.p_value) == approx(tuple(theirs), rel=1e-4)


def test_chi_square_of_a_constant_rate_in_a_fleet():
    data = counts([10, 30, 10, 30, 60], [8, 9, 6, 12, 10], system=[1, 1, 2, 2, 2])
    test = wo.mle.chi_square_fit(wo.fit(wo.HPP(rate="gamma(50, 1)"), data))
    assert (test.statistic, test.p_value) == close(
        tuple(stats.chisquare([14, 21, 10], [10, 20, 15]))
    )


def test_chi_square_of_trials_has_the_binomial_variance():
    failed = np.array([30, 50, 40])
    fit = wo.mle.fit(wo.OneShot(shape=1), counts([100, 200, 300], failed))
    theirs = stats.chi2_contingency([failed, 100 - failed])
    test = wo.mle.chi_square_fit(fit)
    assert (test.statistic, test.p_value) == approx((theirs.statistic, theirs.pvalue), rel=1e-4)


def test_mean_cumulative_function_of_systems_watched_alike_is_a_sample_mean():
    system = np.repeat(np.arange(6), [len(x) for x in tables.SIX_SYSTEMS_TIMES])
    ends = dict(enumerate(tables.SIX_SYSTEMS_ENDS))
    data = times(np.concatenate(tables.SIX_SYSTEMS_TIMES), system=system, end=ends)
    seen = np.array([sum(t <= 300 for t in x) for x in tables.SIX_SYSTEMS_TIMES])
    curve = wo.mle.mean_cumulative_function(data)
    answer = curve.expected_failures(300)
    factor = np.exp(stats.norm.ppf(0.9) * stats.sem(seen, ddof=0) / seen.mean())
    assert (answer.estimate, answer.upper(0.9)) == close((seen.mean(), seen.mean() * factor))
    assert np.isnan(curve.expected_failures(542).estimate)
    assert curve.to_frame().failures.sum() == 81


def test_robust_variance_against_the_table_of_systems_by_ages():
    """Lawless and Nadeau (1995), written out, with late starts, a gap and ties."""
    rng, size, age = np.random.default_rng(3), 12, np.arange(1, 41)
    start = rng.integers(0, 15, size) * (np.arange(size) > 2)
    end = np.r_[40, 40, rng.integers(25, 40, size - 2)]
    watched = (age > start[:, None]) & (age <= end[:, None])
    watched[1, 10:20] = False
    failed = rng.poisson(rng.gamma(2, 0.3, (size, 1)), watched.shape) * watched
    system, column = failed.nonzero()
    data = times(
        age[column],
        system=system,
        count=failed[system, column],
        start=dict(enumerate(start)),
        end=dict(enumerate(end)),
        unobserved={1: [(10, 20)]},
    )
    rise = failed.sum(0) / watched.sum(0)
    residuals = np.cumsum(watched * (failed - rise) / watched.sum(0), axis=1)
    mean, error = np.cumsum(rise), np.sqrt((residuals**2).sum(0))
    answer = wo.mle.mean_cumulative_function(data).expected_failures(age[2:])
    assert answer.estimate == close(mean[2:])
    assert answer.lower(stats.norm.cdf(1)) == close(mean[2:] / np.exp(error[2:] / mean[2:]))


def test_mean_cumulative_function_claims_nothing_that_the_data_do_not_show():
    data = times([5, 5, 8, 15, 40], system=[1, 2, 1, 1, 1], end={1: 50, 2: 10}).without(20, 30)
    answer = wo.mle.mean_cumulative_function(data).expected_failures([1, 5, 8, 15, 45])
    assert answer.estimate == approx([0, 1, 1.5, 2.5, np.nan], nan_ok=True)
    assert np.isnan(answer.upper()).tolist() == [True, True, False, True, True]
    with pytest.raises(wo.WearoutError, match="several systems"):
        wo.mle.mean_cumulative_function(times([5], end=9)).expected_failures().upper()


@pytest.mark.parametrize(
    ("method", "data", "words"),
    [
        ("trend_tests", wo.RepairData.from_totals(failures=3, time=9), "totals"),
        ("trend_tests", times([], end=9), "No trend test"),
        ("trend_tests", counts([9], [4]), "No trend test"),
        ("cramer_von_mises", counts([4, 9], [4, 2]), "chi_square_fit"),
        ("cramer_von_mises", times([2, 3, 8], end=9).without(4, 5), "gap"),
        ("cramer_von_mises", times([2, 8], failure_terminated=True), "at least 2"),
        ("chi_square_fit", times([2, 3, 8], end=9), "ends="),
        ("chi_square_fit", counts([2, 4, 9], [3, 4, 2]), "more than 2 cells"),
        ("mean_cumulative_function", counts([4, 9], [4, 2]), "failure times"),
        ("mean_cumulative_function", times([2], start=1, end=9), "before 1"),
    ],
)
def test_refusals(method, data, words):
    with pytest.raises(wo.DataError, match=words):
        getattr(wo.mle, method)(data)


def _answers(data, unit):
    tests = wo.mle.trend_tests(data).values()
    return [
        *(x for test in tests for x in astuple(test)),
        *np.divide(wo.mle.crow(data).mtbf().interval(), unit),
        *np.divide(wo.mle.exact_hpp(data).mtbf().interval(), unit),
        wo.mle.duane_regression(data).mtbf / unit,
        wo.mle.cramer_von_mises(data).statistic,
        wo.mle.mean_cumulative_function(data).expected_failures(15.5 * unit).estimate,
    ]


@given(
    ages=st.lists(st.integers(1, 30), min_size=3, max_size=9).filter(lambda x: len(set(x)) > 2),
    unit=st.sampled_from([1e-7, 1 / 24, 0.1, 3.6e9]),
    end=st.sampled_from([None, 33]),
)
def test_unit_order_and_counts_for_ties_change_nothing(ages, unit, end):
    listed = times(ages, end=end, failure_terminated=not end)
    distinct, count = (x[::-1] for x in np.unique(ages, return_counts=True))
    other = times(distinct * unit, count=count, end=end and end * unit, failure_terminated=not end)
    assert _answers(other, unit) == approx(_answers(listed, 1), rel=1e-7, abs=1e-9, nan_ok=True)
