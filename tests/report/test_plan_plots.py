import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wearout as wo

plan_mtbf, plan_reliability = wo.demonstration.plan_mtbf, wo.demonstration.plan_reliability


@pytest.fixture(scope="module")
def plan():
    return plan_mtbf(target=500, confidence=0.8, failures=2, prior="gamma(3, 1500)", good=1500)


def time_needed(shape, rate):
    return 500 * stats.gamma.ppf(0.8, shape) - rate


def test_the_operating_characteristic_is_poisson(plan, ax, drawn):
    assert wo.plot.operating_characteristic(plan, ax=ax) is ax
    for words, time in ("With the prior", time_needed(5, 1500)), ("Classical", time_needed(3, 0)):
        x, y = drawn(ax, words)
        assert y == approx(stats.poisson.cdf(2, time / x), abs=1e-6)
        assert y[0] < 0.02
        assert y[-1] > 0.98


def test_the_bars_are_as_long_as_the_risks(plan, ax, drawn):
    wo.plot.operating_characteristic(plan, ax=ax)
    consumer, producer = (
        stats.poisson.cdf(2, plan.time / 500),
        stats.poisson.sf(2, plan.time / 1500),
    )
    x, y = drawn(ax, f"Target 500: classical consumer's risk {consumer:.1%}")
    assert [*x, *y] == approx([500, 500, consumer, 0])
    x, y = drawn(ax, f"Good 1,500: classical producer's risk {producer:.1%}")
    assert [*x, *y] == approx([1500, 1500, 1 - producer, 1])


def test_six_nines_have_room_and_readable_ticks(ax, drawn):
    wo.plot.operating_characteristic(plan_reliability(target=0.999999, confidence=0.9), ax=ax)
    x, y = drawn(ax, "Classical: 2,302,584 units")
    assert y == approx(x**2_302_584, rel=1e-6)
    assert np.diff(y).max() < 0.02
    ax.figure.draw_without_rendering()
    labels = ax.get_xticklabels()
    assert "99.9999%" in [label.get_text() for label in labels]
    boxes = [label.get_window_extent() for label in labels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_plan_with_no_test_always_passes(ax, drawn):
    with pytest.warns(wo.WearoutWarning, match="PRIOR ALONE"):
        plan = plan_reliability(target=0.9, confidence=0.9, prior="beta(60, 1)")
    wo.plot.operating_characteristic(plan, ax=ax)
    assert drawn(ax, "With the prior: no test")[1] == approx(1)
    x, y = drawn(ax, "Classical: 22 units")
    assert y == approx(x**22)


def test_the_trade_off_has_both_sizes_and_the_assurance(plan, ax, drawn):
    wo.plot.trade_off(plan, ax=ax)
    allowed, times = drawn(ax, "With the prior")
    assert allowed.tolist() == [0, 1, 2, 3, 4, 5]
    assert times == approx(time_needed(3 + allowed, 1500))
    assert drawn(ax, "Classical")[1] == approx(time_needed(1 + allowed, 0))
    assert drawn(ax, "This plan").ravel() == approx([2, plan.time])
    assurance = stats.nbinom.cdf(allowed, 3, 1500 / (1500 + times))
    assert [float(text.get_text()[:-1]) for text in ax.texts] == approx(100 * assurance, abs=0.05)


def test_the_trade_off_surrounds_a_plan_with_many_failures(ax, drawn):
    wo.plot.trade_off(plan_reliability(target=0.9, confidence=0.9, failures=10, good=0.95), ax=ax)
    allowed, units = drawn(ax, "Classical")
    assert allowed.tolist() == [7, 8, 9, 10, 11, 12]
    risks = 100 * stats.binom.sf(allowed, units, 0.05)
    assert [float(text.get_text()[:-1]) for text in ax.texts] == approx(risks, abs=0.05)
    assert "producer's risk" in ax.get_legend_handles_labels()[1][-1]


def test_discounting_follows_the_discounted_gamma(ax, drawn):
    plan = plan_mtbf(target=500, confidence=0.8, time=2000, prior="gamma(3, 2000)")
    wo.plot.discounting(plan, ax=ax)

    def reached(w):
        return stats.gamma.cdf((2000 + 2000 * w) / 500, 1 + 2 * w + plan.failures)

    weights, confidence = drawn(ax, "Reached")
    assert (weights[0], weights[-1]) == (0, 1)
    assert confidence == approx(reached(weights), abs=1e-6)
    assert reached(drawn(ax, "Suffices down to")[0][0]) == approx(0.8, abs=1e-3)


def test_what_cannot_be_plotted_is_refused(weibull, ax):
    with pytest.raises(wo.WearoutError, match="no prior to discount"):
        wo.plot.discounting(plan_mtbf(target=500, confidence=0.8), ax=ax)
    for plot in wo.plot.operating_characteristic, wo.plot.trade_off, wo.plot.discounting:
        with pytest.raises(wo.WearoutError, match="Pass a plan"):
            plot(weibull, ax=ax)
