"""A log-likelihood over unconstrained coordinates, and its maximum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.estimates.quantity import Quantity
from wearout.inference.newton import BatchFunction, Peak, maximise
from wearout.models.problem import Likelihood


@dataclass(frozen=True)
class Surface:
    """``place`` maps rows of coordinates, each of about unit scale, to a subject."""

    likelihood: Likelihood
    place: Callable[[Array], Any]
    starts: Array

    def __call__(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            heights = self.likelihood(self.place(points), len(points))
        return np.where(np.isfinite(heights), heights, -np.inf)

    def subject(self, points: Array) -> Any:
        with np.errstate(all="ignore"):
            return self.place(points)

    def working(self, quantity: Quantity) -> BatchFunction:
        """``quantity`` on its working scale, as a function of the coordinates."""
        return lambda points: quantity.working(self.subject(points), len(points))

    @property
    def sketch(self) -> "Surface":
        cheap = self.likelihood.sketch
        return self if cheap is self.likelihood else replace(self, likelihood=cheap)

    def climb(self) -> Peak:
        """The maximum: sought on the sketch, then finished and verified on all the rows."""
        scales, sketch = np.ones(self.starts.shape[1]), self.sketch
        peak = maximise(sketch, self.starts, scales)
        if sketch is not self and peak.converged:
            peak = maximise(self, peak.point[None], scales, peak.root)
        if not peak.converged or not len(scales):
            return peak
        # A true peak has lower ground on every side; a shoulder of a ridge does not.
        around = peak.point + np.vstack([peak.root.T, -peak.root.T])
        heights = sketch(np.vstack([peak.point, around]))
        return replace(peak, converged=bool((heights[1:] < heights[0] - 1e-3).all()))
