"""The maximum of a model with a free threshold, found along the threshold's profile.

With an exact failure and a free shape, the likelihood grows without limit as the threshold nears
that failure. The customary estimate is the highest local maximum away from that spike, if there
is one. Thresholds run from 0 to the first failure.
"""

from functools import cached_property
from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.errors import NoMaximumError
from wearout.estimates.quantity import Quantity
from wearout.mle.bounds import Hill
from wearout.mle.life_surface import LifeCoordinates

#: Gaps below the first failure, as fractions of it.
_GAPS = np.r_[np.linspace(1, 0.25, 16), np.geomspace(0.2, 1e-3, 16), np.geomspace(3e-4, 1e-13, 12)]


class ThresholdMaximum:
    def __init__(self, coordinates: LifeCoordinates) -> None:
        self._coordinates = coordinates
        self._hills: dict[float, Hill] = {}
        self._grid = coordinates.first_failure * (1 - _GAPS)
        self._profile = np.array([self._height(threshold) for threshold in self._grid])
        # Unless the profile has levelled off at the first failure, a rise to it is the spike.
        self._levels_off = abs(self._profile[-1] - self._profile[-2]) < 1e-6
        self._index = self._highest_local_maximum()
        self.threshold = self._refined()
        self.log_likelihood = self._height(self.threshold)

    @property
    def subject(self) -> Any:
        return self._hill(self.threshold).subject

    @property
    def on_edge(self) -> bool:
        return self.threshold in (self._grid[0], self._grid[-1])

    @property
    def warnings(self) -> list[str]:
        notes = []
        if self.on_edge:
            edge = "0" if self.threshold == 0 else "the first failure"
            notes.append(
                f"The maximum-likelihood threshold lies on its limit, {edge}, where "
                "likelihood-ratio bounds are only a rough guide."
            )
        if self._coordinates.free_spread and self._coordinates.data.exact.any():
            notes.append(
                "With a threshold, the likelihood has a spike at the first failure. The MLE is the "
                "local maximum away from it, and its bounds leave the spike out."
            )
        return notes

    @cached_property
    def regular(self) -> Hill | None:
        if self.on_edge:
            return None
        point = self._hill(self.threshold).peak.point
        surface = self._coordinates.surface_with_threshold(self.threshold, point)
        peak = surface.climb()
        return Hill(surface, peak) if peak.converged else None

    def likelihood_ratio(self, quantity: Quantity, z: float) -> float:
        side = np.sign(z)

        def outward(threshold: float) -> float:
            # The threshold uses up some of the deviance, and the other parameters get the rest.
            left = max(z**2 - 2 * (self.log_likelihood - self._height(threshold)), 0)
            return side * self._hill(threshold).likelihood_ratio(quantity, side * np.sqrt(left))

        if z == 0:
            return self._hill(self.threshold).likelihood_ratio(quantity, 0)
        low, high = (self._end(step, self.log_likelihood - z**2 / 2) for step in (-1, 1))
        trials = np.unique(np.r_[np.linspace(low, high, 7), self.threshold])
        values = np.array([outward(threshold) for threshold in trials])
        if not np.isfinite(values.max()):
            return float(side * values.max())
        refined = _argmax(outward, trials, int(values.argmax()), 1e-3)
        return float(side * max(values.max(), outward(refined)))

    def _hill(self, threshold: float) -> Hill:
        if threshold not in self._hills:
            surface = self._coordinates.surface(threshold)
            self._hills[threshold] = Hill(surface, surface.climb())
        return self._hills[threshold]

    def _height(self, threshold: float) -> float:
        return self._hill(threshold).peak.value

    def _highest_local_maximum(self) -> int:
        profile, last = self._profile, len(self._profile) - 1
        beside = np.r_[-np.inf, profile, -np.inf if self._levels_off else np.inf]
        found = np.array([self._hill(threshold).peak.converged for threshold in self._grid])
        tops = np.flatnonzero((profile >= beside[:-2]) & (profile >= beside[2:]) & found)
        if np.ptp(profile) < 1e-8:
            raise NoMaximumError(
                "These data say nothing of the threshold. Fix it, or leave it out."
            )
        if not tops.size:
            raise NoMaximumError(
                "The likelihood grows without limit as the threshold approaches the first failure, "
                "and has no other maximum. Leave the threshold out, fix it, or give it a prior."
            )
        best = int(tops[profile[tops].argmax()])
        return last if self._levels_off and profile[best] - profile[last] < 1e-7 else best

    def _refined(self) -> float:
        start = float(self._grid[self._index])
        if self._index == len(self._grid) - 1:
            return start
        found = _argmax(self._height, self._grid, self._index, 1e-9)
        return found if self._height(found) > self._height(start) else start

    def _end(self, step: int, floor: float) -> float:
        """How far the threshold can move before the profile falls to ``floor``."""
        from scipy.optimize import brentq

        inner, lowest = self.threshold, self.threshold
        for threshold in self._grid[step * (self._grid - self.threshold) > 0][::step]:
            if self._height(threshold) < floor:
                excess = lambda t: max(self._height(t) - floor, -1e6)  # noqa: E731
                return float(brentq(excess, inner, threshold, xtol=1e-14 * self._grid[-1]))
            if self._height(threshold) > self.log_likelihood + 1e-6:
                return lowest
            inner = float(threshold)
            lowest = min(lowest, inner, key=self._height)
        climbing = step > 0 and not self._levels_off
        return lowest if climbing else inner


def _argmax(function: Any, grid: Array, index: int, tolerance: float) -> float:
    """The best point between the neighbours of ``grid[index]``."""
    from scipy.optimize import minimize_scalar

    low, high = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
    found = minimize_scalar(
        lambda share: -np.clip(function(low + share * (high - low)), -1e100, 1e100),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": tolerance},
    )
    return float(low + found.x * (high - low))
