"""The cheapest test that meets both a consumer's and a producer's risk."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from wearout.demonstration import inputs
from wearout.demonstration.knowledge import Knowledge, knowledge_of
from wearout.demonstration.measures import MTBF, RELIABILITY
from wearout.demonstration.plan import Plan
from wearout.demonstration.planning import announced
from wearout.demonstration.reckoning import Test
from wearout.demonstration.risks import classical_producer, posterior_risks
from wearout.demonstration.search import crossing, first_count, reaches
from wearout.demonstration.solving import least_size
from wearout.errors import WearoutError
from wearout.estimates.arguments import one_time, times
from wearout.text import quoted

_MOST_FAILURES = 100_000
#: Whole units make the producer's risk uneven in the failures, so this many below are tried too.
_LOOK_BACK = 8


def cheapest_plan(
    measure: str,
    *,
    target: float | str,
    consumer_risk: float | str,
    producer_risk: float | str,
    cost_per_unit: float = 1,
    cost_per_hour: float = 0,
    cost_per_unit_hour: float = 0,
    max_time_ratio: float = 5,
    **known: Any,
) -> Plan:
    """The cheapest test whose ``risks.consumer`` and ``risks.producer`` are within these.

    Args:
        measure: "mtbf" or "reliability".
        target: The value to demonstrate.
        consumer_risk: The posterior one if there is a prior, and else the classical one.
        producer_risk: The classical one if ``good`` is given, and else the posterior one.
        cost_per_unit: Of each unit put on test.
        cost_per_hour: Of each unit of time that the test lasts, with all units running together.
        cost_per_unit_hour: Of each unit of time that each unit runs.
        max_time_ratio: How far past the required life a test with a shape may run.
        known: ``good``, ``prior``, ``shape``, ``life`` and the rest, as for the other planners.

    Example:
        >>> import wearout as wo
        >>> plan = wo.demonstration.cheapest_plan(
        ...     "mtbf", target=1000, good=2000, consumer_risk=0.2, producer_risk=0.2,
        ...     cost_per_unit=500, cost_per_hour=2,
        ... )
        >>> plan.failures, round(plan.time), plan.units
        (6, 9075, 6)
    """
    if measure not in ("mtbf", "reliability"):
        raise WearoutError(f"The measure is {quoted(measure)}. Give 'mtbf' or 'reliability'.")
    kind = MTBF if measure == "mtbf" else RELIABILITY
    allowed = {"prior", "discount", "robust", "design_prior", "good", "acceleration"}
    allowed |= set() if kind is MTBF else {"shape", "sigma", "tail", "life"}
    if extra := known.keys() - allowed:
        raise WearoutError(f"A test of {measure} takes no {min(extra)} here. Drop it.")
    knowledge = knowledge_of(kind, kind.checked(target, "target"), **known)
    if knowledge.good is None and not (
        (knowledge.design and knowledge.design.informed) or knowledge.analysis.informed
    ):
        raise WearoutError("A producer's risk needs a good value, or a prior. Give one.")
    if knowledge.good is not None and knowledge.good <= knowledge.analysis.target:
        raise WearoutError("The good value must be above the target. Raise it.")
    search = _Search(
        knowledge,
        inputs.fraction(consumer_risk, "consumer's risk"),
        inputs.fraction(producer_risk, "producer's risk"),
        *(
            float(times(cost, "cost"))
            for cost in (cost_per_unit, cost_per_hour, cost_per_unit_hour)
        ),
    )
    test, units, cost = (
        search.timed() if kind is MTBF else search.counted(one_time(max_time_ratio, "time ratio"))
    )
    return announced(Plan(knowledge, test, math.nan, "confidence", units, cost))


def plan_lot(
    *,
    acceptable: float | str,
    rejectable: float | str,
    producer_risk: float | str = 0.05,
    consumer_risk: float | str = 0.10,
    **known: Any,
) -> Plan:
    """The smallest sample that tells two fractions failing apart, in a large lot.

    With ``shape`` or ``sigma``, ``acceleration`` and ``time_ratio``, the fractions are those at the
    required life, and the sample is tested under stress.

    Example:
        >>> import wearout as wo
        >>> plan = wo.demonstration.plan_lot(acceptable=0.001, rejectable=0.01)
        >>> plan.units, plan.failures
        (531, 2)
    """
    good, target = (1 - inputs.fraction(x, "fraction failing") for x in (acceptable, rejectable))
    if good <= target:
        raise WearoutError("The acceptable fraction failing must be below the rejectable one.")
    ratio = one_time(known.pop("time_ratio", 1), "time ratio")
    knowledge = knowledge_of(RELIABILITY, target, good=good, **known)
    if ratio != 1 and not knowledge.trades_time:
        raise WearoutError("A time ratio other than 1 needs a shape or a sigma.")
    risks = (
        inputs.fraction(consumer_risk, "consumer's risk"),
        inputs.fraction(producer_risk, "producer's risk"),
    )
    return announced(
        Plan(knowledge, _Search(knowledge, *risks).smallest(ratio), math.nan, "confidence")
    )


@dataclass(frozen=True, eq=False)
class _Search:
    knowledge: Knowledge
    consumer: float
    producer: float
    per_unit: float = 1.0
    per_hour: float = 0.0
    per_unit_hour: float = 0.0

    def timed(self) -> tuple[Test, int, float]:
        test = self.smallest(1.0)
        if self.per_hour and not self.per_unit:
            raise WearoutError("With free units, the more the cheaper. Give a cost per unit.")
        ideal = math.sqrt(self.per_hour * test.size / self.per_unit) if self.per_hour else 1
        options = {max(round_(ideal), 1) for round_ in (math.floor, math.ceil)}
        cost, units = min((self._cost(n, test.size / n), n) for n in options)
        return test, units, cost

    def counted(self, longest: float) -> tuple[Test, None, float]:
        life = self.knowledge.life
        if life is None and (self.per_hour or self.per_unit_hour):
            raise WearoutError("A cost per hour needs the required life. Give it.")
        tests = [self.smallest(1.0)]
        if self.knowledge.trades_time and longest > 1:
            tests += self._stretched(int(tests[0].size), longest)
        cost, test = min(
            ((self._cost(t.size, t.time_ratio * (life or 0)), t) for t in tests),
            key=lambda pair: (pair[0], pair[1].time_ratio),
        )
        return test, None, cost

    def smallest(self, time_ratio: float) -> Test:
        def sized(failures: int) -> Test:
            test = Test(0, failures, time_ratio)
            return replace(
                test,
                size=least_size(self.knowledge.analysis, test, self._protection, 1 - self.consumer),
            )

        found = self._fewest_failures(sized, _MOST_FAILURES)
        if found is None:
            raise WearoutError(
                "No test of a practical size meets both risks. Allow more risk, move the good "
                "value further from the target, or narrow the prior on the shape or acceleration."
            )
        return found

    def _stretched(self, most_units: int, longest: float) -> list[Test]:
        """Tests with fewer units: all of them if there are few, else a grid that closes in."""

        @cache
        def with_units(units: int) -> Test | None:
            def timed(failures: int) -> Test:
                def excess(ratio: float) -> float:
                    return self._protection(Test(units, failures, ratio)) - (1 - self.consumer)

                return Test(units, failures, max(crossing(excess, 1, 8) * (1 + 1e-9), 1))

            found = self._fewest_failures(timed, units - 1)
            return found if found and found.time_ratio <= longest else None

        life, low, high = self.knowledge.life or 0, 1, most_units - 1
        tried: dict[int, Test] = {}
        while high >= low:
            grid = np.unique(np.geomspace(low, high, 12).round().astype(int)).tolist()
            grid = list(range(low, high + 1)) if high - low < 24 else grid
            tried |= {n: test for n in grid if (test := with_units(n))}
            if high - low < 24 or not tried:
                break
            best = min(tried, key=lambda n: self._cost(n, tried[n].time_ratio * life))
            low, high = (
                max([low, *(n for n in grid if n < best)]),
                min([high, *(n for n in grid if n > best)]),
            )
        return list(tried.values())

    def _fewest_failures(self, tight: Callable[[int], Test], most: int) -> Test | None:
        """``tight`` gives the least test that protects the consumer with so many failures."""
        remembered = cache(tight)

        def settled(failures: int) -> bool:
            test = remembered(failures)
            return math.isinf(test.size * test.time_ratio) or self._fair(test)

        if (first := first_count(settled, most=most)) is None:
            return None
        nearby = (remembered(r) for r in range(max(first - _LOOK_BACK, 0), first + 1))
        return next(
            (t for t in nearby if math.isfinite(t.size * t.time_ratio) and self._fair(t)), None
        )

    def _protection(self, test: Test) -> float:
        analysis = self.knowledge.analysis
        if not analysis.informed:
            return analysis.confidence(test)
        return 1 - (posterior_risks(self.knowledge, test)[0] or 0)

    def _fair(self, test: Test) -> bool:
        risk = classical_producer(self.knowledge, test)
        risk = posterior_risks(self.knowledge, test)[1] if risk is None else risk
        return reaches(1 - (risk or 0), 1 - self.producer)

    def _cost(self, units: float, duration: float) -> float:
        return units * self.per_unit + duration * (self.per_hour + units * self.per_unit_hour)
