"""A sequential test: its lines, its decisions and its risks."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wearout.arrays import Array, Numbers, plain
from wearout.demonstration import inputs
from wearout.demonstration.sentences import chance, paragraphs
from wearout.demonstration.sequential_rule import Outcome, Rule, exact, wald
from wearout.errors import WearoutError
from wearout.estimates.arguments import positive_times, times
from wearout.text import quoted, short_number, suggestion

TOO_CLOSE = "The good and bad values are too close for the exact calculation."
_METHODS = ("auto", "exact", "wald")


@dataclass(frozen=True, repr=False)
class SequentialTest:
    """Wald's test between a good and a bad value, on a chart of failures against length.

    Accept when ``failures <= accept_intercept + slope * length``, and reject when
    ``failures >= reject_intercept + slope * length``. The length is the number of units tested;
    the total time in use (test time by the acceleration); or, for the Weibull, the sum of the
    units' times in use, each to the power of the shape. A truncated test also rejects at
    ``max_failures``, and otherwise accepts at ``max_length``.

    ``producer_risk`` and ``consumer_risk`` are those asked for, which set the lines.
    """

    good: float
    bad: float
    producer_risk: float
    consumer_risk: float
    _rule: Rule
    _measure: str
    _shape: float = 1
    _acceleration: float = 1

    @property
    def slope(self) -> float:
        """Of both lines, in failures per unit of length."""
        return self._rule.slope

    @property
    def accept_intercept(self) -> float:
        """The accept line at length 0, in failures. It is negative."""
        return self._rule.accept

    @property
    def reject_intercept(self) -> float:
        """The reject line at length 0, in failures."""
        return self._rule.reject

    @property
    def max_length(self) -> float | None:
        """The length at which a truncated test accepts."""
        return self._rule.max_length if self._truncated else None

    @property
    def max_failures(self) -> int | None:
        """The count at which a truncated test rejects, whatever its length."""
        return int(self._rule.max_failures) if self._truncated else None

    @property
    def method(self) -> str:
        """Where the true risks come from: "exact", or "wald" past the recursion's limit."""
        return "exact" if self._rule.tractable else "wald"

    @property
    def true_producer_risk(self) -> float:
        """The probability of rejecting a product at the good value."""
        return self._at_ends[0].rejected

    @property
    def true_consumer_risk(self) -> float:
        """The probability of accepting a product at the bad value."""
        return self._at_ends[1].accepted

    @property
    def producer_risk_bound(self) -> float:
        """Wald's bound on the true producer's risk. Truncation can break it."""
        return self.producer_risk / (1 - self.consumer_risk)

    @property
    def consumer_risk_bound(self) -> float:
        """Wald's bound on the true consumer's risk. Truncation can break it."""
        return self.consumer_risk / (1 - self.producer_risk)

    @property
    def x_label(self) -> str:
        """What the length is."""
        if self._rule.discrete:
            return "Units tested"
        time = "test time" if self._acceleration == 1 else f"({self._acceleration:g} x test time)"
        return f"Total {time}" if self._shape == 1 else f"Sum of {time}^{self._shape:g}"

    @property
    def y_label(self) -> str:
        """What is drawn against the length."""
        return "Failures"

    def lines(self, until: float | None = None) -> dict[str, tuple[Array, Array]]:
        """The corners (lengths, failures) of the "accept" and "reject" boundaries.

        They end at the truncation, where they meet. Without one they end at the length ``until``,
        by default where an automatic truncation would be.
        """
        rule = self._rule
        end = rule.max_length if self._truncated else automatic_length(rule)
        if until is not None:
            end = min(float(positive_times(until, "length to draw")), rule.max_length)
        top = rule.max_failures

        def line(intercept: float) -> list[tuple[float, float]]:
            start = min(max(-intercept / rule.slope, 0), end)
            bend = min(max((top - intercept) / rule.slope, start), end)
            corners = sorted({start, bend, end})
            return [(x, min(max(intercept + rule.slope * x, 0), top)) for x in corners]

        accept, reject = line(rule.accept), line(rule.reject)
        if end == rule.max_length:
            accept.append(reject[-1])
        elif end < -rule.accept / rule.slope:
            accept = []
        drawn = {"accept": accept, "reject": reject}
        return {
            name: (np.array([x for x, _ in at], float), np.array([y for _, y in at], float))
            for name, at in drawn.items()
        }

    def decide(
        self, *, failures: int, units: int | None = None, time: ArrayLike | None = None
    ) -> Literal["accept", "reject", "continue"]:
        """The decision at the results so far.

        It does not know their order. Ask after every result, and before counting a failure in a
        timed test; the first answer that is not "continue" is final.

        Args:
            failures: How many there have been.
            units: In a pass/fail test, how many have been tested, failed or not.
            time: In a timed test, each unit's time on test, failed or not, without the
                acceleration. For an MTBF their total will do.

        Example:
            >>> import wearout as wo
            >>> test = wo.demonstration.sequential_mtbf(
            ...     good=2000, bad=1000, producer_risk=0.1, consumer_risk=0.1
            ... )
            >>> test.decide(failures=1, time=5000), test.decide(failures=1, time=[3000, 2800])
            ('continue', 'accept')
        """
        count = inputs.whole(failures, "number of failures")
        length = self._length(count, units, time)
        if count and length <= self._rule.rejects_until(count):
            return "reject"
        return "accept" if length >= self._rule.accepts_from(count) else "continue"

    def pass_probability(self, true_value: Any, *, method: str = "auto") -> Numbers:
        """The probability of accepting, at one or many true values: the OC curve.

        ``method="wald"`` gives Wald's approximation, which ignores overshoot and truncation.
        """
        return self._curve(true_value, method, "accepted")

    def expected_length(self, true_value: Any, *, method: str = "auto") -> Numbers:
        """The mean length at the decision, in the terms of ``x_label``."""
        return self._curve(true_value, method, "length")

    @property
    def _truncated(self) -> bool:
        return self._rule.max_length < math.inf

    @cached_property
    def _at_ends(self) -> list[Outcome]:
        return [self._outcome(value, self.method) for value in (self.good, self.bad)]

    def _outcome(self, value: float, method: str) -> Outcome:
        rule = self._rule
        if rule.discrete:
            rate = 1 - value
        else:  # The limits are far past where any answer changes, and keep the rate finite.
            relative = -self._shape * math.log(value) - math.log(rule.slope)
            rate = rule.slope * math.exp(min(max(relative, -60), 200))
        return exact(rule, rate) if method == "exact" else wald(rule, rate)

    def _curve(self, given: Any, method: str, part: str) -> Numbers:
        if method not in _METHODS:
            raise WearoutError(
                f"There is no method {quoted(method)}. {suggestion(method, _METHODS)}"
            )
        if method == "exact" != self.method:
            raise WearoutError(f"{TOO_CLOSE} Use method='wald'.")
        name, chosen = f"true {self._measure}", self.method if method == "auto" else method
        if self._rule.discrete:
            typed = np.array(given, dtype=object)
            values = np.reshape([inputs.fraction(v, name) for v in typed.flat], typed.shape)
        else:
            values = positive_times(given, name)
        found = [getattr(self._outcome(float(v), chosen), part) for v in values.flat]
        return plain(np.reshape(found, values.shape))

    def _length(self, failures: int, units: int | None, time: ArrayLike | None) -> float:
        if self._rule.discrete:
            if units is None or time is not None:
                raise WearoutError("A pass/fail test counts units. Give units, and no time.")
            return inputs.whole(units, "number of units, with those that failed,", failures)
        if time is None or units is not None:
            raise WearoutError("This test runs on time. Give each unit's time, and no units.")
        each = times(time)
        if self._shape != 1 and (each.ndim == 0 or each.size < failures):
            raise WearoutError(
                "A Weibull test needs a list with every unit's own time, failed or not. A total "
                "will not do."
            )
        with np.errstate(over="ignore"):
            return float(np.sum((self._acceleration * each) ** self._shape))

    def __repr__(self) -> str:
        rule, (good, bad) = self._rule, self._at_ends
        length = "the number of units tested" if rule.discrete else f"the {self.x_label.lower()}"
        digits = 7 + max(round(-math.log10(rule.slope)) - 2, 0) * rule.discrete
        start, step, lead = (f"{x / rule.slope:.{digits}g}" for x in (-rule.accept, 1, rule.reject))
        lines = (
            f"A sequential test of a good {self._measure} of {self.good:.15g} against a bad one of "
            f"{self.bad:.15g}. With r failures, accept once {length} reaches "
            f"{start} + {step} r. Reject if failure r comes "
            f"when it is at most {step} r - {lead}. "
        ) + (
            f"At the latest, reject at failure {self.max_failures}, or else accept at "
            f"{rule.max_length:.{15 if rule.discrete else 7}g}."
            if self._truncated
            else "The test has no longest length."
        )
        risks = (
            f"A good product is rejected with probability {chance(good.rejected)} (the producer's "
            f"risk; {chance(self.producer_risk)} was asked for), and a bad one is accepted with "
            f"probability {chance(bad.accepted)} (the consumer's risk; "
            f"{chance(self.consumer_risk)} was asked for). Wald's bounds on them, without "
            f"truncation, are {chance(self.producer_risk_bound)} and "
            f"{chance(self.consumer_risk_bound)}. On average {length} ends at "
            f"{short_number(good.length)} for a good product, and {short_number(bad.length)} for "
            "a bad one."
        )
        if self.method == "wald":
            risks += f" {TOO_CLOSE} These figures are Wald's approximations."
        meaning = (
            f"Acceptance does not demonstrate the good {self._measure} of {self.good:.15g}. It is "
            f"evidence only that the {self._measure} is above {self.bad:.15g}."
        )
        if not rule.discrete:
            law = "a constant failure rate"
            law = law if self._shape == 1 else f"a Weibull shape of {self._shape:g}"
            factor = f" and an acceleration of {self._acceleration:g}" * (self._acceleration != 1)
            meaning += f" The risks assume {law}{factor}."
        return paragraphs([lines, risks, meaning])


def automatic_length(rule: Rule) -> float:
    """Three times Wald's expected length at its slowest, and never before the first acceptance."""
    length = math.ceil(max(3 * rule.undecided_failures, -rule.accept)) / rule.slope
    return max(math.floor(length), rule.accepts_from(0)) if rule.discrete else length
