"""The ways in which a test can give the wrong answer."""

from dataclasses import dataclass

import numpy as np

from wearout.demonstration.knowledge import Knowledge
from wearout.demonstration.reckoning import Test


@dataclass(frozen=True)
class Risks:
    """Each is a probability, or None where the inputs do not define it.

    Attributes:
        consumer: The posterior consumer's risk if there is a prior, and else the classical one.
        producer: The classical producer's risk if a good value is stated, and else the posterior.
        assurance: Of passing at all, under the design prior, or else under the prior.
        classical_consumer: That a product exactly at the target passes.
        classical_producer: That a product at the good value fails.
        posterior_consumer: That the target is not met, given a pass.
        posterior_producer: That the target is met, given a fail.
    """

    consumer: float | None
    producer: float | None
    assurance: float | None
    classical_consumer: float
    classical_producer: float | None
    posterior_consumer: float | None
    posterior_producer: float | None


def risks_of(knowledge: Knowledge, test: Test) -> Risks:
    analysis, design = knowledge.analysis, knowledge.design
    at_target = float(analysis.pass_probability(test, np.array(analysis.target)))
    at_good = classical_producer(knowledge, test)
    consumer, producer = posterior_risks(knowledge, test)
    assurance = None
    if design is not None and knowledge.expected is not None:
        assurance = float(design.pass_probability(test, np.array(knowledge.expected)))
    elif design is not None:
        assurance = min(float(design.outcomes(test)[:, 0].sum()), 1.0)
    return Risks(
        consumer if analysis.informed else at_target,
        producer if at_good is None else at_good,
        assurance,
        at_target,
        at_good,
        consumer,
        producer,
    )


def classical_producer(knowledge: Knowledge, test: Test) -> float | None:
    if knowledge.good is None:
        return None
    return 1 - float(knowledge.analysis.pass_probability(test, np.array(knowledge.good)))


def posterior_risks(knowledge: Knowledge, test: Test) -> tuple[float | None, float | None]:
    """The consumer's and the producer's: under the prior, or failing that the design prior."""
    believed = knowledge.analysis if knowledge.analysis.informed else knowledge.design
    if believed is None or not believed.informed:
        return None, None
    (good_pass, good_fail), (bad_pass, bad_fail) = believed.outcomes(test)
    return _share(bad_pass, good_pass), _share(good_fail, bad_fail)


def _share(part: float, rest: float) -> float | None:
    return float(part / (part + rest)) if part + rest > 0 else None
