"""A sequential test's stopping rule, and how it behaves at a true failure rate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearout.arrays import Array

#: The recursion's limits: the failures that it follows, and those between the lines.
MAX_FOLLOWED, MAX_WIDTH = 30_000, 500
_NEGLIGIBLE = 1e-14


class Outcome(NamedTuple):
    """Both probabilities are kept, since 1 less the other would lose a small one."""

    accepted: float
    rejected: float
    length: float


@dataclass(frozen=True)
class Rule:
    """Two parallel lines of failures against length, which is a count if ``discrete``."""

    slope: float
    accept: float
    reject: float
    discrete: bool
    max_length: float = math.inf
    max_failures: float = math.inf

    def accepts_from(self, failures: int) -> float:
        length = (failures - self.accept) / self.slope
        # A point on a line decides, even if rounding puts it a hair inside.
        return min(math.ceil(length - 1e-9) if self.discrete else length, self.max_length)

    def rejects_until(self, failures: int) -> float:
        if failures >= self.max_failures:
            return math.inf
        length = (failures - self.reject) / self.slope
        return math.floor(length + 1e-9) if self.discrete else length

    @property
    def dispersion(self) -> float:
        """The count's variance over its mean, at a failure rate equal to the slope."""
        return 1 - self.slope if self.discrete else 1.0

    @property
    def undecided_failures(self) -> float:
        """Wald's expected failures at a rate equal to the slope, where the test is slow to end."""
        return -self.accept * self.reject / self.dispersion

    @property
    def tractable(self) -> bool:
        width = self.reject - self.accept
        # A walk outlasts 6 squared widths with a probability of about 1e-13.
        followed = min(
            6 * width**2 / self.dispersion,
            self.max_failures,
            self.reject + self.slope * self.max_length,
        )
        return followed <= MAX_FOLLOWED and min(width, followed) <= MAX_WIDTH


def exact(rule: Rule, rate: float) -> Outcome:
    """Carry the undecided counts' probabilities from each corner of the boundary to the next.

    Between corners one count rejects and none accepts, so a stretch of any length is one step.
    """
    steps: dict[float, tuple[Array, Array, Array]] = {}
    alive, lowest, rejecting = np.ones(1), 0, 1
    at = accepted = rejected = length = 0.0
    size = int(min(rule.reject - rule.accept + 3, rule.max_failures, 2 * MAX_WIDTH))
    while alive.sum() > _NEGLIGIBLE:
        while rule.rejects_until(rejecting) <= at:
            rejecting += 1
        accept_at, room = rule.accepts_from(lowest), rejecting - lowest
        to = min(accept_at, rule.rejects_until(rejecting))
        key = to - at if rule.discrete else round((to - at) * rule.slope, 10)
        if key not in steps:
            steps[key] = _step(to - at, rate, size, rule.discrete)
        added, beyond, lasts = steps[key]
        rejected += float(alive @ beyond[room - alive.size : room][::-1])
        length += float(alive @ lasts[room - alive.size : room][::-1])
        alive, at = np.convolve(alive, added)[:room], to
        if at >= rule.max_length:
            accepted += alive.sum()
            break
        if at == accept_at:
            accepted, alive, lowest = accepted + alive[0], alive[1:], lowest + 1
    total = accepted + rejected
    return Outcome(float(accepted / total), float(rejected / total), float(length))


def _step(stretch: float, rate: float, size: int, discrete: bool) -> tuple[Array, Array, Array]:
    """By k: the chances of k failures and of more, and the mean run if failure k + 1 ends it."""
    from scipy.stats import binom, poisson

    law, given = (binom, (float(stretch), rate)) if discrete else (poisson, (stretch * rate,))
    counts = np.arange(size)
    beyond = law.sf(counts, *given)
    needed = counts[: 1 + np.count_nonzero(beyond > 1e-40)]
    # Wald's identity: the mean run is the mean count over the rate.
    return law.pmf(needed, *given), beyond, np.cumsum(beyond) / rate


def wald(rule: Rule, rate: float) -> Outcome:
    """Wald's approximation, which ignores truncation and the overshoot of the lines."""
    from scipy.optimize import brentq
    from scipy.special import exprel

    def log_exprel(x: float) -> float:
        return max(x, 0) + math.log(exprel(-abs(x)))

    def excess(tilt: float) -> float:
        trials = log_exprel(rule.slope * tilt) if rule.discrete else 0
        return trials - log_exprel(tilt) - math.log(rate / rule.slope)

    reach, width = 1.0, rule.reject - rule.accept
    while excess(-reach) * excess(reach) > 0 and reach < 1e200:
        reach *= 4
    tilt = brentq(excess, -reach, reach, xtol=1e-15, maxiter=2000) if reach < 1e200 else -reach
    if abs(tilt) * width < 1e-5:  # Both formulas are 0/0 at a rate equal to the slope.
        return Outcome(
            rule.reject / width, -rule.accept / width, rule.undecided_failures / rule.slope
        )
    pull = abs(tilt)
    ahead, behind = (-rule.accept, rule.reject) if tilt > 0 else (rule.reject, -rule.accept)
    whole = math.expm1(-pull * width)
    along = math.expm1(-pull * behind) / whole
    against = math.exp(-pull * behind) * math.expm1(-pull * ahead) / whole
    accepted, rejected = (along, against) if tilt > 0 else (against, along)
    gap = accepted * rule.accept + rejected * rule.reject
    return Outcome(accepted, rejected, gap / (rate - rule.slope))
