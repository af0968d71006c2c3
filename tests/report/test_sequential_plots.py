import numpy as np
import pytest
from pytest import approx

import wearout as wo

RISKS = {"producer_risk": 0.1, "consumer_risk": 0.1}
TIMED = wo.demonstration.sequential_mtbf(good=2000, bad=1000, **RISKS)
COUNTED = wo.demonstration.sequential_reliability(good=0.95, bad=0.8, **RISKS)


def test_the_lines_are_where_the_likelihood_ratio_is_nine(ax, drawn):
    wo.plot.sequential(TIMED, ax=ax)
    for words, ratio in ("Accept", 1 / 9), ("Reject", 9):
        time, failures = drawn(ax, words)
        assert 2**failures * np.exp(-time / 2000) == approx(ratio)


def test_truncation_closes_the_lines(ax, drawn):
    test = wo.demonstration.sequential_mtbf(good=2000, bad=1000, **RISKS, truncate=(30000, 22))
    wo.plot.sequential(test, ax=ax)
    for words in "Accept", "Reject":
        assert drawn(ax, words)[:, -1] == approx([30000, 22])
    assert drawn(ax, "Truncated at 30,000, or at failure 22")[0] == approx(30000)


@pytest.mark.parametrize(
    ("test", "failed_at", "length", "words", "point"),
    [
        (TIMED, [900], 5000, "Undecided", (5000, 1)),
        (TIMED, [], 6000, "Accepted", (2000 * np.log(9), 0)),
        (
            TIMED,
            [4500, 4510, 4520, 4530, 4540, 4550, 4560],
            None,
            "Accepted",
            (2000 * np.log(9), 0),
        ),
        (TIMED, [400, 100, 200, 300], 90000, "Rejected", (400, 4)),
        # (0.95 / 0.8) ** 13 is the first power above 9.
        (COUNTED, [13], None, "Undecided", (13, 1)),
        (COUNTED, [14], None, "Accepted", (13, 0)),
    ],
)
def test_the_first_line_met_decides(ax, drawn, test, failed_at, length, words, point):
    wo.plot.sequential(test, ax=ax, failed_at=failed_at, length=length)
    assert drawn(ax, words).ravel() == approx(point)
    x, y = drawn(ax, "Results")
    assert x.tolist() == [0, *sorted(failed_at), length or max(failed_at)]
    assert y[-1] == len(failed_at)
    assert ax.get_xlim()[1] > x[-1]


def test_impossible_results_are_refused(ax, weibull):
    with pytest.raises(wo.WearoutError, match="last failure"):
        wo.plot.sequential(TIMED, ax=ax, failed_at=[900], length=800)
    for places in [3, 3], [0], [2.5]:
        with pytest.raises(wo.WearoutError, match="counts units"):
            wo.plot.sequential(COUNTED, ax=ax, failed_at=places)
    with pytest.raises(wo.WearoutError, match="Pass a sequential test"):
        wo.plot.sequential(weibull, ax=ax)


@pytest.mark.parametrize("test", [TIMED, COUNTED])
def test_the_operating_characteristic_has_the_true_risks(test, ax, drawn):
    wo.plot.operating_characteristic(test, ax=ax)
    consumer, producer = test.true_consumer_risk, test.true_producer_risk
    x, y = drawn(ax, "Sequential test")
    assert np.interp([test.bad, test.good], x, y) == approx([consumer, 1 - producer])
    assert drawn(ax, "Bad").ravel() == approx([test.bad, test.bad, consumer, 0])
    assert drawn(ax, "Good").ravel() == approx([test.good, test.good, 1 - producer, 1])
