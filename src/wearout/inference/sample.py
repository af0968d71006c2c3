"""What an engine returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.priors.standard import GammaPrior


@dataclass(frozen=True, eq=False)
class Sample:
    """Weighted draws of a problem's unknowns.

    Attributes:
        engine: "exact", "importance", "nuts", or "external" for a user's own draws.
        values: Draws by variable; chains lie end to end.
        weights: They sum to 1.
        chains: How many Markov chains there are; 0 for independent draws.
        statistics: The sampler's own, such as "diverging", each by chain and draw.
        pareto_k: The tail index of importance weights.
        closed_form: The posterior of the only unknown, where it is known.
        extras: An ``xarray.Dataset`` of the variables that a user added to the model.
    """

    engine: str
    values: dict[str, Array]
    weights: Array
    chains: int = 0
    statistics: dict[str, Any] = field(default_factory=dict)
    pareto_k: float | None = None
    closed_form: GammaPrior | None = None
    extras: Any = None

    @property
    def effective_size(self) -> float:
        """Kish's effective sample size of the weights."""
        return float(1 / (self.weights @ self.weights))


def equal_weights(size: int) -> Array:
    return np.full(size, 1 / size)


def resample(weights: Array, size: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Positions of ``size`` equally weighted draws, by systematic resampling, in random order."""
    marks = (np.arange(size) + rng.uniform()) / size
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), marks), len(weights) - 1)
    return rng.permutation(chosen)
