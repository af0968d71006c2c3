"""No answer depends on the unit of time, the order of the rows, or how they are grouped."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wearout as wo

AGES = np.array([0.5, 2.5, 6, 12.5])
ROWS = st.lists(
    st.tuples(st.integers(1, 12), st.sampled_from([0, 0, 3, np.inf]), st.integers(0, 3)),
    max_size=8,
)


def curve(estimator):
    return lambda data, unit: estimator(data).reliability(unit * AGES).estimate


def bounds(estimator, **options):
    return lambda data, unit: estimator(data, **options).reliability(unit * AGES).interval()


def line(model, **options):
    return lambda data, unit: wo.mle.rank_regression(model, data, **options).life(0.1) / unit


#: Each answer, and whether it takes intervals.
ANSWERS = {
    "kaplan-meier": (bounds(wo.mle.kaplan_meier), False),
    "nelson-aalen": (bounds(wo.mle.nelson_aalen), False),
    "turnbull": (curve(wo.mle.turnbull), True),
    "weibayes": (bounds(wo.mle.weibayes, shape=2.5), False),
    "exponential": (bounds(wo.mle.exact_exponential), False),
    "ranks": (line(wo.Weibull()), False),
    "hazard plot": (line(wo.Normal(), on="y", positions="nelson-aalen"), False),
    "interval plot": (line(wo.Lognormal()), True),
}


@pytest.mark.parametrize("name", ANSWERS)
@settings(derandomize=True, max_examples=20, deadline=None, database=None)
@given(rows=ROWS, unit=st.sampled_from([1e-6, 3600]), seed=st.integers(0, 99))
def test_the_same_units_give_the_same_answer(name, rows, unit, seed):
    answer, intervals = ANSWERS[name]
    lower, width, count = np.array([(2, 0, 1), (7, 0, 1), (13, np.inf, 1), *rows]).T
    upper = lower + np.where(np.isinf(width) | intervals, width, 0)
    grouped = wo.LifeData(lower=lower, upper=upper, count=count)
    order = np.random.default_rng(seed).permutation(np.repeat(range(len(count)), count.astype(int)))
    recast = wo.LifeData(lower=unit * lower[order], upper=unit * upper[order])
    np.testing.assert_allclose(answer(recast, unit), answer(grouped, 1), rtol=1e-7)
