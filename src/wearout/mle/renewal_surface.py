"""The maximum of a renewal or imperfect-repair likelihood."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wearout.arrays import Array
from wearout.data.repairs import RepairData
from wearout.errors import NoMaximumError
from wearout.mle import existence, poisson_surface
from wearout.mle.life_surface import LifeCoordinates
from wearout.mle.profile import ProfileMaximum
from wearout.mle.surface import Surface
from wearout.models.renewal import Renewal
from wearout.priors.prior import Unstated, range_of
from wearout.priors.support import POSITIVE
from wearout.processes.renewal import RETAINED, RenewalProcess

#: How far past "as bad as old" the search goes, if the model's prior allows that at all.
_WORSE_THAN_OLD = 10.0


class RenewalCoordinates:
    """Those of the life model on the gaps."""

    def __init__(self, model: Renewal, data: RepairData) -> None:
        self.model, self._likelihood = model, model._likelihood(data)
        self.life = LifeCoordinates(model.life, model.life._likelihood(self._likelihood.gaps.lives))
        self.free_retained = RETAINED in model.parameter_names and RETAINED not in model._fixed

    def obstacle(self) -> str | None:
        """Why there is no maximum, and the remedy; None if nothing is known to prevent one."""
        if not self._likelihood.table.failures:
            return poisson_surface.NO_FAILURES
        if self.free_retained and (
            self.life.family.spread is None or not self._likelihood.gaps.last_repair.any()
        ):
            return (
                "With a constant hazard, or no running after a repair, the data say nothing of "
                f"{RETAINED}. Fix it, or use the renewal process."
            )
        return None if self.model._fixed.get(RETAINED) else existence.obstacle(self.life)

    def surface(self, retained: Callable[[Array], Array | float | None]) -> Surface:
        """``retained`` takes the points, and may use a last coordinate of its own."""
        lives, size = self.life.surface(None), self.life.size
        return Surface(
            self._likelihood,
            lambda points: RenewalProcess(lives.place(points[:, :size]), retained(points)),
            lives.starts,
        )


class RetainedMaximum(ProfileMaximum):
    def __init__(self, coordinates: RenewalCoordinates) -> None:
        self._coordinates = coordinates
        prior = coordinates.model.priors.get(RETAINED, Unstated()).on(RETAINED, POSITIVE)
        beyond = not isinstance(prior, Unstated) and range_of(prior)[1] > 1
        grid = np.r_[0, np.geomspace(1e-4, 0.1, 10), np.linspace(0.2, 1, 9)]
        super().__init__(np.r_[grid, np.geomspace(1.3, _WORSE_THAN_OLD, 8)] if beyond else grid)

    @property
    def warnings(self) -> list[str]:
        sentence = (
            f"The maximum-likelihood {RETAINED} lies on its limit, {self.value:g}, where "
            "likelihood-ratio bounds are only a rough guide."
        )
        return [sentence] if self.on_edge else []

    def _surface(self, value: float) -> Surface:
        return self._coordinates.surface(lambda points: value)

    def _whole_surface(self, point: Array) -> Surface:
        whole = self._coordinates.surface(lambda points: self.value * np.exp(points[:, -1]))
        return replace(whole, starts=np.r_[point, 0][None])

    def _best_index(self) -> int:
        best = int(self._profile.argmax())
        if np.ptp(self._profile) < 1e-8 or not self._hill(self._grid[best]).peak.converged:
            raise NoMaximumError(
                f"The likelihood is flat in {RETAINED}, or keeps rising as a parameter runs off, "
                "so it has no maximum. Fix a parameter, or give it a prior."
            )
        return best

    def _islands(self, floor: float) -> Array:
        # This profile often has a second hill.
        return self._grid[self._profile >= floor][::2]
