"""How long a reliability growth test must run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from wearout.arrays import Array
from wearout.demonstration import inputs
from wearout.demonstration.sentences import chance, paragraphs
from wearout.demonstration.simulation_count import simulation_count
from wearout.errors import WearoutError
from wearout.estimates.arguments import one_time
from wearout.mle.crow_factors import time_terminated
from wearout.priors.prior import Density, Fixed
from wearout.priors.spec import as_prior
from wearout.priors.support import POSITIVE, PROBABILITY, Support
from wearout.text import percent, short_number

#: The longest test considered, in reference times.
_LONGEST = 1e15
#: Crow's factor is computed at these counts, and interpolated between the larger ones.
_COUNTS = np.r_[1:33, np.geomspace(36, 20_000, 24).astype(int)]


@dataclass(frozen=True, repr=False)
class GrowthPlan:
    """The length of a growth test.

    Attributes:
        time: The total test time, which includes the reference time.
        time_to_goal: When the true MTBF reaches the goal: the median, if there are priors.
        assurance: The simulated probability of success at ``time``.
        monte_carlo_error: The standard error of ``assurance``.
        expected_failures: By ``time``.
    """

    goal: float
    confidence: float | None
    time: float
    time_to_goal: float
    assurance: float
    monte_carlo_error: float
    expected_failures: float

    def __repr__(self) -> str:
        goal = f"an MTBF of {self.goal:.10g}"
        aim = (
            f"the product reaches {goal}, though the test need not demonstrate it"
            if self.confidence is None
            else f"Crow's bound demonstrates {goal} with {percent(self.confidence)} confidence"
        )
        return paragraphs(
            [
                f"Test, analyse and fix for a total time of {short_number(self.time)}, and expect "
                f"{short_number(self.expected_failures, 3)} failures. With probability "
                f"{chance(self.assurance)} (Monte Carlo error {100 * self.monte_carlo_error:.2f} "
                f"points), {aim}.",
                f"The median time for the true MTBF to reach the goal is "
                f"{short_number(self.time_to_goal)}. This assumes that one power law holds "
                "throughout, so that fixes go on to the end.",
            ]
        )


def plan_growth_test(
    *,
    start_mtbf: Any,
    reference_time: float,
    growth_rate: Any,
    goal: float,
    confidence: float | str | None = None,
    assurance: float | str = 0.8,
    simulations: int = 40_000,
    seed: int = 0,
) -> GrowthPlan:
    """The length of a test in which MTBF(t) = start_mtbf (t / reference_time)^growth_rate.

    Args:
        start_mtbf: The instantaneous MTBF at the reference time: a number or a prior. If you have
            the cumulative MTBF, divide it by 1 - growth_rate.
        reference_time: The test time at which ``start_mtbf`` holds. No plan is shorter.
        growth_rate: Duane's slope, between 0 and 1: a number or a prior.
        goal: The instantaneous MTBF wanted at the end.
        confidence: That at which Crow's one-sided bound must demonstrate the goal. Without it the
            true MTBF need only reach the goal.
        assurance: The wanted probability of success.
        simulations, seed: How many tests are simulated. The same seed gives the same numbers.

    Example:
        >>> import wearout as wo
        >>> plan = wo.demonstration.plan_growth_test(
        ...     start_mtbf=50, reference_time=100, growth_rate=0.5, goal=200, confidence=0.8
        ... )
        >>> round(plan.time_to_goal), plan.time > plan.time_to_goal
        (1600, True)
    """
    first, goal = one_time(reference_time, "reference time"), one_time(goal, "goal")
    wanted = inputs.fraction(assurance, "assurance")
    level = None if confidence is None else inputs.fraction(confidence, "confidence")
    size, seed = simulation_count(simulations, wanted), inputs.whole(seed, "seed")
    uniform = np.random.default_rng([seed, 0]).random((2, size))
    start = _drawn(start_mtbf, "start_mtbf", POSITIVE, uniform[0])
    rate = np.clip(_drawn(growth_rate, "growth_rate", PROBABILITY, uniform[1]), 1e-12, 1 - 1e-12)
    # In logs of reference times, since slow growth takes longer than a float can hold.
    reached = np.clip(np.log(goal / start) / rate, 0, 600)

    def mean_count(log_time: float) -> Array:
        return first * np.exp((1 - rate) * log_time) / ((1 - rate) * start)

    def successes(log_time: float) -> Array:
        if level is None:
            return (reached <= log_time).astype(float)
        count = np.random.default_rng([seed, 1]).poisson(np.minimum(mean_count(log_time), 1e18))
        n = np.maximum(count, 1).astype(float)
        # The bound is factor T Q / n^2, and (1 - rate) Q is gamma(n), so Q need not be drawn.
        least = (1 - rate) * goal * n**2 / (first * math.exp(log_time) * _factor(n, level))
        return np.where(count > 0, special.gammaincc(n, least), 0)

    if level is None:
        log_time = float(np.quantile(reached, wanted, method="inverted_cdf"))
    else:
        log_time = _shortest(lambda x: successes(x).mean() >= wanted)
    if log_time > math.log(_LONGEST):
        raise WearoutError(
            f"No test of up to {_LONGEST:g} reference times has an assurance of {percent(wanted)}: "
            "the growth is, or may be, too slow. Lower the goal or the assurance."
        )
    final = successes(log_time)
    return GrowthPlan(
        goal=goal,
        confidence=level,
        time=first * math.exp(log_time),
        time_to_goal=first * math.exp(np.median(reached)),
        assurance=float(final.mean()),
        monte_carlo_error=float(final.std() / math.sqrt(size)),
        expected_failures=float(mean_count(log_time).mean()),
    )


def _drawn(given: Any, name: str, allowed: Support, uniform: Array) -> Array:
    prior = as_prior(given).on(name, allowed)
    if isinstance(prior, Fixed):
        return np.full(uniform.shape, prior.value)
    if not isinstance(prior, Density):
        raise WearoutError(
            f"That prior on {name} cannot be simulated. Give a number, or a prior such as "
            "wearout.between(low, high)."
        )
    return prior.quantile(uniform)


def _shortest(suffices: Callable[[float], Any]) -> float:
    """In logs of reference times; infinite if no test suffices."""
    short, enough = 0.0, math.log(_LONGEST)
    if suffices(short):
        return short
    if not suffices(enough):
        return math.inf
    while enough - short > 1e-3:
        middle = (short + enough) / 2
        short, enough = (short, middle) if suffices(middle) else (middle, enough)
    return enough


def _factor(count: Array, confidence: float) -> Array:
    root = np.sqrt(count)
    return np.exp(np.interp(-1 / root, *_factor_table(confidence)) / root)


@cache
def _factor_table(confidence: float) -> tuple[Array, Array]:
    """Root n times the factor's log is nearly linear in 1 / root n, and tends to -z root 2."""
    root = np.sqrt(_COUNTS)
    logs = np.log([time_terminated(int(n), confidence, -1) for n in _COUNTS])
    return np.r_[-1 / root, 0], np.r_[root * logs, -math.sqrt(2) * special.ndtri(confidence)]
