"""How many simulations a probability needs."""

import math
from typing import Any

from wearout.demonstration.inputs import whole
from wearout.errors import WearoutError

_MOST = 10**7


def simulation_count(given: Any, probability: float) -> int:
    """Refuse a count that would leave under 5 simulated tests on either side of the answer."""
    count = whole(given, "number of simulations", 1)
    least = math.ceil(5 / min(probability, 1 - probability) - 1e-6)
    if count < least:
        raise WearoutError(
            f"{count:,} simulations cannot measure a probability of {probability:.12g}. Give at "
            f"least {least:,}, or a probability nearer 0.5."
        )
    if count > _MOST:
        raise WearoutError(f"{count:,} simulations are too many to hold. Give at most {_MOST:,}.")
    return count
