"""The maximum of a model with a free threshold, found along the threshold's profile.

With an exact failure and a free shape, the likelihood grows without limit as the threshold nears
that failure. The customary estimate is the highest local maximum away from that spike, if there
is one. Thresholds run from 0 to the first failure.
"""

import numpy as np

from wearout.arrays import Array
from wearout.errors import ModelError, NoMaximumError
from wearout.mle.life_surface import LifeCoordinates
from wearout.mle.profile import ProfileMaximum
from wearout.mle.surface import Surface

#: Gaps below the first failure, as fractions of it.
_GAPS = np.r_[np.linspace(1, 0.25, 16), np.geomspace(0.2, 1e-3, 16), np.geomspace(3e-4, 1e-13, 12)]


class ThresholdMaximum(ProfileMaximum):
    def __init__(self, coordinates: LifeCoordinates) -> None:
        self._coordinates = coordinates
        super().__init__(coordinates.first_failure * (1 - _GAPS))

    @property
    def warnings(self) -> list[str]:
        notes = []
        if self.on_edge:
            edge = "0" if self.value == 0 else "the first failure"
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

    def _surface(self, value: float) -> Surface:
        return self._coordinates.surface(value)

    def _whole_surface(self, point: Array) -> Surface:
        return self._coordinates.surface_with_threshold(self.value, point)

    def _best_index(self) -> int:
        # Unless the profile has levelled off at the first failure, a rise to it is the spike.
        levels_off = abs(self._profile[-1] - self._profile[-2]) < 1e-6
        self._ends_in_spike = not levels_off
        profile, last = self._profile, len(self._profile) - 1
        beside = np.r_[-np.inf, profile, -np.inf if levels_off else np.inf]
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
        return last if levels_off and profile[best] - profile[last] < 1e-7 else best


def check_threshold(coordinates: LifeCoordinates) -> None:
    anchor, threshold = coordinates.anchor, coordinates.threshold
    if threshold is not None and threshold >= coordinates.first_failure:
        raise ModelError(
            f"The threshold, {threshold:g}, is not below the first failure, at "
            f"{coordinates.first_failure:g}. No unit can fail before the threshold; lower it."
        )
    if anchor is not None and anchor.name != coordinates.family.location and threshold != 0:
        raise ModelError(
            f"A fixed {anchor.name} could contradict the threshold. Fix "
            f"{coordinates.family.location} instead."
        )
