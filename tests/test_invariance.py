"""A change of time unit, of row order, or counts for repeated rows changes no answer."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wearout as wo
from wearout.distributions import FAMILIES

#: A row is (lower, upper, count, entry). The first two keep the likelihood's maximum finite.
ROWS = st.lists(
    st.builds(
        lambda time, kind, count, late: (
            *{
                "exact": (time, time),
                "right": (time, np.inf),
                "left": (0, time),
                "interval": (time, time + 40),
            }[kind],
            count,
            time / 10 * late,
        ),
        st.integers(60, 300),
        st.sampled_from(["exact", "right", "left", "interval"]),
        st.integers(1, 3),
        st.booleans(),
    ),
    max_size=6,
).map(lambda rows: [(90, 90, 3, 0), (170, 170, 4, 0), *rows])
every_family = pytest.mark.parametrize("name", list(FAMILIES))
quick = settings(max_examples=5)


def answers(name, rows, unit=1.0):
    lower, upper, count, entry = np.array(rows, dtype=float).T
    data = wo.LifeData(lower=lower * unit, upper=upper * unit, count=count, entry=entry * unit)
    found = []
    for result in (wo.fit(wo.LifeModel(name), data), wo.mle.fit(wo.LifeModel(name), data)):
        median, reliability = result.life(0.5), result.reliability(100 * unit)
        found += [median.estimate / unit, median.lower() / unit, *reliability.interval()]
    return found


@every_family
@quick
@given(rows=ROWS, unit=st.sampled_from([1e-6, 1 / 24, 3600, 1e9]))
def test_time_unit(name, rows, unit):
    assert answers(name, rows, unit) == approx(answers(name, rows), rel=1e-5)


@every_family
@quick
@given(rows=ROWS, random=st.randoms(use_true_random=False))
def test_row_order_and_counts(name, rows, random):
    singles = [(low, high, 1, entry) for low, high, count, entry in rows for _ in range(count)]
    singles.append((1, 1, 0, 0))
    random.shuffle(singles)
    assert answers(name, singles) == approx(answers(name, rows), rel=1e-5)
