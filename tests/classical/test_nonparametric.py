import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import wearout as wo
from wearout.mle import masses

# NIST/SEMATECH e-Handbook 8.2.1.5.
NIST = wo.LifeData(
    time=[10, 32, 56, 98, 122, 181, 50, 100, 125, 150, 200],
    failed=[1] * 6 + [0] * 5,
    count=[1] * 10 + [10],
)
PRODUCT_LIMITS = [wo.mle.kaplan_meier, wo.mle.turnbull]
ALL = [*PRODUCT_LIMITS, wo.mle.nelson_aalen]


@pytest.mark.parametrize("estimator", PRODUCT_LIMITS)
def test_the_handbooks_product_limit(estimator):
    table = estimator(NIST).to_frame()
    assert list(table.at_risk) == [20, 19, 17, 16, 14, 11]
    expected = [0.95, 0.9, 0.847059, 0.794118, 0.737395, 0.670359]
    assert list(table.reliability) == approx(expected, rel=1e-5)


@pytest.mark.parametrize("estimator", PRODUCT_LIMITS)
def test_tied_data_and_greenwood_bounds_match_scipy(estimator):
    random = np.random.default_rng(1)
    time, failed = random.integers(1, 25, 80), random.random(80) < 0.6
    time[0], failed[0] = 30, False
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    bounds = theirs.confidence_interval(0.8, method="log-log")
    ages = np.arange(1, 30, 0.5)
    ours = estimator(wo.LifeData(time, failed)).reliability(ages)
    assert ours.estimate == approx(theirs.evaluate(ages))
    assert ours.interval(0.8)[0] == approx(bounds.low.evaluate(ages))
    assert ours.interval(0.8)[1] == approx(bounds.high.evaluate(ages))


def test_the_handbooks_cumulative_hazard():
    # NIST/SEMATECH e-Handbook 8.2.2.2.
    failures = [37, 73, 132, 195, 222, 248]
    curve = wo.mle.nelson_aalen(wo.LifeData([*failures, 50, 100, 200, 250], [1] * 6 + [0] * 4))
    expected = [0.1, 0.225, 0.391667, 0.591667, 0.925, 1.425]
    assert curve.cumulative_hazard(failures).estimate == approx(expected, rel=1e-5)
    upper = 0.225 * np.exp(stats.norm.ppf(0.9) * np.hypot(1 / 10, 1 / 8) / 0.225)
    assert curve.cumulative_hazard(73).upper(0.9) == approx(upper)
    assert curve.reliability(73).lower(0.9) == approx(np.exp(-upper))


@pytest.mark.parametrize("estimator", ALL)
def test_before_any_failure_the_bound_is_the_success_runs(estimator):
    curve = estimator(wo.LifeData(time=[100, 500], failed=[0, 0], count=[8, 22]))
    answer = curve.reliability([0, 100, 500])
    assert list(answer.estimate) == list(answer.upper()) == [1, 1, 1]
    assert answer.lower(0.9) == approx([1, 0.1 ** (1 / 30), 0.1 ** (1 / 22)])
    assert curve.to_frame().empty


@pytest.mark.parametrize("estimator", ALL)
def test_nothing_is_claimed_past_the_oldest_survivor(estimator):
    answer = estimator(NIST).reliability([200, 201])
    for values in (answer.estimate, *answer.interval()):
        assert list(np.isnan(values)) == [False, True]


def test_when_the_last_unit_fails_the_bounds_stay_open():
    curve = wo.mle.kaplan_meier(wo.LifeData(time=[1, 2, 3, 4]))
    assert curve.reliability(9).estimate == curve.reliability(9).lower() == 0
    assert curve.reliability(9).upper() == curve.reliability(3).upper() > 0.25


@pytest.mark.parametrize("estimator", PRODUCT_LIMITS)
def test_delayed_entry_by_hand(estimator):
    # At 3, the unit entering at 3 is not yet at risk; at 6, the survivor of age 6 still is.
    data = wo.LifeData(time=[6, 3, 8, 6, 9], failed=[0, 1, 1, 1, 0], entry=[0, 0, 3, 2, 7])
    curve = estimator(data)
    assert list(curve.at_risk) == [3, 3, 2]
    assert curve.reliability([3, 6, 8]).estimate == approx([2 / 3, 4 / 9, 2 / 9])


@pytest.mark.parametrize("estimator", PRODUCT_LIMITS)
def test_a_curve_of_late_entries_alone_says_that_it_is_conditional(estimator):
    with pytest.warns(wo.WearoutWarning, match="only among units that survive to 2"):
        curve = estimator(wo.LifeData(time=[5, 7], entry=[2, 3]))
    assert curve.reliability([1, 5]).estimate == approx([np.nan, 0.5], nan_ok=True)
    assert "survive to 2" in repr(curve.reliability(5))


@pytest.mark.parametrize("estimator", PRODUCT_LIMITS)
@pytest.mark.parametrize(("failed", "at_gap"), [(0, 0.5), (1, np.nan)])
def test_the_curve_ends_at_a_gap_between_entries(estimator, failed, at_gap):
    data = wo.LifeData(time=[2, 4, 8, 9], failed=[1, failed, 1, 0], entry=[0, 0, 6, 6])
    with pytest.warns(wo.WearoutWarning, match="only up to 4"):
        curve = estimator(data)
    expected = [0.5, at_gap, np.nan, np.nan]
    assert curve.reliability([3, 4, 5, 8]).estimate == approx(expected, nan_ok=True)


@pytest.mark.parametrize("estimator", [wo.mle.kaplan_meier, wo.mle.nelson_aalen])
def test_intervals_and_right_truncation_are_sent_to_turnbull(estimator):
    with pytest.raises(wo.DataError, match=r"interval.*turnbull"):
        estimator(wo.LifeData(lower=[1, 2], upper=[2, 2]))
    with pytest.raises(wo.DataError, match=r"right truncation.*turnbull"):
        estimator(wo.LifeData(time=[1, 2], truncation=3))


@pytest.mark.parametrize("estimator", ALL)
def test_huge_counts_keep_small_probabilities(estimator):
    data = pd.DataFrame({"time": [1, 2], "status": ["F", "S"], "count": [3, 10**14 - 3]})
    assert estimator(data).failure_probability(1).estimate == approx(3e-14, rel=1e-9, abs=0)


def test_shared_inspections_give_the_binomial_fractions():
    data = wo.LifeData(lower=[0, 100, 200], upper=[100, 200, None], count=[5, 15, 80])
    answer = wo.mle.turnbull(data).reliability([100, 150, 200])
    assert answer.estimate == approx([0.95, np.nan, 0.8], nan_ok=True)
    error = np.sqrt(0.8 * 0.2 / 100) / (0.8 * -np.log(0.8))
    assert answer.lower(0.9)[2] == approx(0.8 ** np.exp(stats.norm.ppf(0.9) * error))


def test_one_inspection_each_pools_adjacent_violators():
    # 1/10, 4/10, 2/10 and 7/10 are found failed; the middle two pool to 6/20.
    ages = [1, 2, 3, 4]
    data = wo.LifeData(
        lower=[0] * 4 + ages, upper=ages + [None] * 4, count=[1, 4, 2, 7, 9, 6, 8, 3]
    )
    answer = wo.mle.turnbull(data).failure_probability(ages)
    assert answer.estimate == approx([0.1, 0.3, 0.3, 0.7], rel=1e-8)
    with pytest.raises(wo.WearoutError, match="no bounds"):
        answer.lower()


def test_right_truncation_is_a_product_limit_in_reversed_time():
    # Going back, 1 of the 2 units that could show it fails at 4, 1 of 3 at 3, and 1 of 2 at 2.
    data = wo.LifeData(time=[1, 2, 3, 4], truncation=[3, 5, 3.5, 5])
    with pytest.warns(wo.WearoutWarning, match="fail by 5"):
        curve = wo.mle.turnbull(data)
    assert curve.failure_probability([1, 2, 3, 4]).estimate == approx([1 / 6, 1 / 3, 1 / 2, 1])


def overlapping(size, seed, *, late=False, cut=False):
    random = np.random.default_rng(seed)
    life = 100 * random.weibull(1.5, size)
    entry = late * random.uniform(0, 0.6, size) * life * (random.random(size) < 0.5)
    limit = np.where(cut & (random.random(size) < 0.5), life + random.uniform(0, 99, size), np.inf)
    before, after = random.exponential(25, (2, size)) * (random.random(size) < 0.8)
    lower, upper = np.maximum(life - before, entry), np.minimum(life + after, limit)
    upper[np.isinf(limit) & (random.random(size) < 0.2)] = np.inf
    return wo.LifeData(lower=lower, upper=upper, entry=entry, truncation=limit)


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("cut", [False, True])
def test_no_age_at_all_would_gain_from_more_probability(late, cut):
    data = overlapping(300, 2, late=late, cut=cut)
    curve = wo.mle.turnbull(data)
    support = np.r_[(curve.after + curve.time) / 2, 1e9]
    mass = np.diff([0, *curve.failure_probability(curve.time).estimate, 1])
    ends = np.unique(np.r_[data.lower, data.upper, data.entry, data.truncation])[:-1]
    trials = np.r_[ends[1:], (ends[1:] + ends[:-1]) / 2, 1e9]

    def seen(ages):
        column = ages[:, None]
        return ((data.lower < column) | (data.upper == column)) & (column <= data.upper)

    def visible(ages):
        return (data.entry < ages[:, None]) & (ages[:, None] <= data.truncation)

    slope = seen(trials) @ (1 / (mass @ seen(support)))
    slope -= visible(trials) @ (1 / (mass @ visible(support)))
    assert slope.max() == approx(0, abs=1e-5)


def test_thousands_of_intervals_converge_in_a_few_rounds(monkeypatch):
    monkeypatch.setattr(masses, "_ROUNDS", 15)
    data = overlapping(5000, 3)
    assert len(wo.mle.turnbull(data).time) > 500
    monkeypatch.setattr(masses, "_ROUNDS", 2)
    with pytest.raises(wo.NoMaximumError, match="did not converge"):
        wo.mle.turnbull(data)


@pytest.mark.parametrize(
    ("entry", "truncation"),
    [([0, 0, 0], [1.5, 9, 9]), ([0, 1.5, 0], [9, 2.5, 9]), ([0, 0, 2.5], [9, 9, 9])],
    ids=["early", "middle", "late"],
)
def test_a_unit_that_could_be_seen_nowhere_else_has_no_estimate(entry, truncation):
    with pytest.raises(wo.DataError, match="No unit links"):
        wo.mle.turnbull(wo.LifeData(time=[1, 2, 3], entry=entry, truncation=truncation))


def test_bad_questions_are_refused():
    with pytest.raises(wo.WearoutError, match="time is -1"):
        wo.mle.kaplan_meier(NIST).reliability(-1)
    with pytest.raises(wo.WearoutError, match="level"):
        wo.mle.kaplan_meier(NIST).to_frame(90)
    with pytest.raises(wo.DataError, match="watched for any time"):
        wo.mle.kaplan_meier(wo.LifeData(time=[0], failed=[0]))
