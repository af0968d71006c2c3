"""Wald's sequential tests, from what the user gives."""

import math
import warnings
from dataclasses import replace
from typing import Any

from wearout.demonstration import inputs
from wearout.demonstration.sentences import chance
from wearout.demonstration.sequential_result import TOO_CLOSE, SequentialTest, automatic_length
from wearout.demonstration.sequential_rule import Rule
from wearout.errors import WearoutError, WearoutWarning
from wearout.estimates.arguments import one_time
from wearout.text import quoted

Truncation = str | float | tuple[float, int] | None


def sequential_reliability(
    *,
    good: float | str,
    bad: float | str,
    producer_risk: float | str,
    consumer_risk: float | str,
    truncate: Truncation = None,
) -> SequentialTest:
    """Wald's test of units that pass or fail, one after another.

    Args:
        good, bad: A reliability that ought to be accepted, and a lower one that ought not.
        producer_risk, consumer_risk: The chances of rejecting the good, and of accepting the bad.
        truncate: None for no limit; a longest length, at which the test accepts if the results
            are likelier under the good value; "auto" for such a length at about three times the
            longest mean length; or (length, failures), to reject at that count and otherwise
            accept at that length. The lines stay as they are, so the true risks change.

    Example:
        >>> import wearout as wo
        >>> test = wo.demonstration.sequential_reliability(
        ...     good=0.999, bad=0.99, producer_risk=0.05, consumer_risk=0.10
        ... )
        >>> test.decide(failures=0, units=249), round(test.true_consumer_risk, 4)
        ('accept', 0.1025)
    """
    high, low = inputs.fraction(good, "good reliability"), inputs.fraction(bad, "bad reliability")
    _require_order(high, low, "reliability")
    per_unit = math.log1p((high - low) / low)
    per_failure = per_unit + math.log1p((high - low) / (1 - high))
    risks = _risks(producer_risk, consumer_risk)
    rule = _rule(per_unit / per_failure, per_failure, *risks, discrete=True)
    return _finished(SequentialTest(high, low, *risks, rule, "reliability"), truncate)


def sequential_mtbf(
    *,
    good: float,
    bad: float,
    producer_risk: float | str,
    consumer_risk: float | str,
    truncate: Truncation = None,
    acceleration: float = 1,
) -> SequentialTest:
    """Wald's test of a constant failure rate, watched continuously, with repair or replacement.

    Args:
        good, bad: An MTBF in use that ought to be accepted, and a lower one that ought not.
        producer_risk, consumer_risk, truncate: As in ``sequential_reliability``.
        acceleration: How much faster time passes in the test. Every length, that of ``truncate``
            too, is the total test time multiplied by it.

    Example:
        >>> import wearout as wo
        >>> test = wo.demonstration.sequential_mtbf(
        ...     good=5000, bad=3000, producer_risk=0.05, consumer_risk=0.10, acceleration=55
        ... )
        >>> test.decide(failures=5, time=[196.9, 15.3, 94.2, 262.6, 111.6])
        'accept'
    """
    risks = _risks(producer_risk, consumer_risk)
    return _finished(_timed("MTBF", good, bad, risks, 1, acceleration), truncate)


def sequential_weibull(
    *,
    shape: float,
    good: float,
    bad: float,
    producer_risk: float | str,
    consumer_risk: float | str,
    truncate: Truncation = None,
    acceleration: float = 1,
) -> SequentialTest:
    """Wald's test of a Weibull scale, watched continuously, with failed units replaced by new.

    Args:
        shape: The known shape. The risks do not hold if it is wrong.
        good, bad: A scale in use that ought to be accepted, and a lower one that ought not.
        producer_risk, consumer_risk, truncate: As in ``sequential_reliability``.
        acceleration: How much faster time passes in the test. Every length, that of ``truncate``
            too, is the sum over the units of ``(acceleration * time) ** shape``.

    Example:
        >>> import wearout as wo
        >>> test = wo.demonstration.sequential_weibull(
        ...     shape=1.5, good=55000, bad=45000, producer_risk=0.05, consumer_risk=0.10
        ... )
        >>> test.decide(failures=1, time=[41000, 60000, 60000])
        'continue'
    """
    risks, power = _risks(producer_risk, consumer_risk), one_time(shape, "shape")
    return _finished(_timed("Weibull scale", good, bad, risks, power, acceleration), truncate)


def _timed(
    measure: str, good: Any, bad: Any, risks: tuple[float, float], shape: float, acceleration: Any
) -> SequentialTest:
    high, low = one_time(good, f"good {measure}"), one_time(bad, f"bad {measure}")
    _require_order(high, low, measure)
    if shape * max(abs(math.log(high)), abs(math.log(low))) > 300:
        raise WearoutError(
            f"The {measure} is too far from 1 to compute with. Use a unit of time nearer to it."
        )
    per_failure = shape * math.log1p((high - low) / low)
    slope = -math.expm1(-per_failure) / low**shape / per_failure
    rule = _rule(slope, per_failure, *risks, discrete=False)
    factor = one_time(acceleration, "acceleration")
    return SequentialTest(high, low, *risks, rule, measure, shape, factor)


def _require_order(good: float, bad: float, measure: str) -> None:
    if good <= bad:
        raise WearoutError(
            f"The good {measure}, {good:.15g}, is not above the bad one, {bad:.15g}. Give the "
            "higher value as good."
        )


def _risks(producer: Any, consumer: Any) -> tuple[float, float]:
    risks = (
        inputs.fraction(producer, "producer's risk"),
        inputs.fraction(consumer, "consumer's risk"),
    )
    if sum(risks) > 1 - 1e-6:
        raise WearoutError(
            "The two risks add up to 100% or more, which a coin's toss achieves. Give the chances "
            "of a wrong decision, such as 0.1, not confidences."
        )
    return risks


def _rule(
    slope: float, per_failure: float, producer: float, consumer: float, discrete: bool
) -> Rule:
    """``per_failure`` is what a failure adds to the log of the likelihood ratio."""
    accept, reject = math.log(consumer / (1 - producer)), math.log((1 - consumer) / producer)
    return Rule(slope, accept / per_failure, reject / per_failure, discrete)


def _truncated(rule: Rule, truncate: Any) -> Rule:
    length, failures = truncate, None
    if isinstance(truncate, str) and truncate == "auto":
        length = automatic_length(rule)
    elif isinstance(truncate, tuple | list) and len(truncate) == 2:
        length, failures = truncate[0], inputs.whole(truncate[1], "count that rejects", 1)
    elif isinstance(truncate, str | bool | tuple | list):
        raise WearoutError(
            f"The truncation is {quoted(truncate)}. Give None, 'auto', a length, or a pair "
            "(length, failures)."
        )
    name = "longest length"
    length = inputs.whole(length, name, 1) if rule.discrete else one_time(length, name)
    failures = failures or max(math.ceil(rule.slope * length - 1e-9), 1)
    return replace(rule, max_length=length, max_failures=failures)


def _finished(test: SequentialTest, truncate: Truncation) -> SequentialTest:
    note = ""
    if truncate is not None:
        test = replace(test, _rule=_truncated(test._rule, truncate))
    if test.method == "wald":
        if truncate is not None:
            raise WearoutError(
                f"{TOO_CLOSE} Wald's formulas ignore truncation, so this test's risks are unknown. "
                "Move the values apart, or leave out the truncation."
            )
        note = f"{TOO_CLOSE} The risks and lengths are Wald's approximations."
    elif truncate is not None and (
        test.true_producer_risk > 1.1 * test.producer_risk_bound
        or test.true_consumer_risk > 1.1 * test.consumer_risk_bound
    ):
        note = (
            f"With this truncation the producer's risk is {chance(test.true_producer_risk)} and "
            f"the consumer's is {chance(test.true_consumer_risk)}, against the "
            f"{chance(test.producer_risk)} and {chance(test.consumer_risk)} asked for. Truncate "
            "later, or agree these risks."
        )
    if note:
        warnings.warn(note, WearoutWarning, stacklevel=3)
    return test
