"""Renewal and imperfect repair, with values for their parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wearout.distributions import Distribution
from wearout.ops import Tensor

RETAINED = "age_retained"


@dataclass(frozen=True, eq=False)
class RenewalProcess:
    """After a repair at age x, the system lives on as a survivor of age ``retained`` times x.

    This is Kijima's model I. Without ``retained`` every repair is a renewal.
    """

    life: Distribution
    retained: Tensor = None

    @property
    def parameters(self) -> dict[str, Tensor]:
        """The parameters by their public names."""
        return self.life.parameters | ({} if self.retained is None else {RETAINED: self.retained})

    def map(self, change: Callable[[Tensor], Tensor]) -> Self:
        """The same process with ``change`` applied to each parameter that is an array."""
        retained = change(self.retained) if np.ndim(self.retained) else self.retained
        return replace(self, life=self.life.map(change), retained=retained)

    def virtual_age(self, last_repair: Tensor) -> Tensor:
        return last_repair * (0.0 if self.retained is None else self.retained)

    def log_sf(self, virtual_age: Tensor) -> Tensor:
        """The life's log reliability, with a finite gradient at age 0."""
        if not self.life.family.log_time:
            return self.life.log_sf(virtual_age)
        ops, aged = self.life.ops, virtual_age > 0
        return ops.where(aged, self.life.log_sf(ops.where(aged, virtual_age, self._typical)), 0.0)

    def log_gap_pdf(self, last_repair: Tensor, gap: Tensor) -> Tensor:
        """Log density of the time from a repair to the next failure."""
        start = self.virtual_age(last_repair)
        return self.life.log_pdf(start + gap) - self.log_sf(start)

    def log_gap_sf(self, last_repair: Tensor, gap: Tensor) -> Tensor:
        """Log probability that the time from a repair to the next failure exceeds ``gap``."""
        start = self.virtual_age(last_repair)
        return self.life.log_sf(start + gap) - self.log_sf(start)

    def log_mtbf(self, age: Tensor) -> Tensor:
        """Log of the mean time to the next failure after a repair at ``age``."""
        if self.retained is None and self.life.family.log_time:
            return np.log(self.life.mean()) + 0 * age
        return np.log(self.life.mean_remaining(self.virtual_age(age)))

    def hazard_over(self, mission: Tensor, age: Tensor, last_repair: Tensor = None) -> Tensor:
        """Minus the log of the probability of no failure in ``mission``, from ``age``.

        Without ``last_repair``, the system has just been repaired.
        """
        now = self._virtual_now(age, age if last_repair is None else last_repair)
        return self.life.hazard_added(mission, now)

    def wait(self, hazard: Tensor, age: Tensor, last_repair: Tensor) -> Tensor:
        """The time from ``age`` in which the system gathers this much cumulative hazard."""
        return self.life.time_to_add(hazard, self._virtual_now(age, last_repair))

    def _virtual_now(self, age: Tensor, last_repair: Tensor) -> Tensor:
        return self.virtual_age(last_repair) + (age - last_repair)

    @property
    def _typical(self) -> Tensor:
        return self.life.ops.exp(self.life.ops.clip(self.life.location, -300.0, 300.0))
