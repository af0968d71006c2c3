"""A Poisson process with values for its parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wearout.ops import NUMPY, Ops, Tensor
from wearout.processes.trends import Form, Trend


@dataclass(frozen=True, eq=False)
class PoissonProcess:
    """One process, or as many as its parameters have elements: they broadcast with age.

    A repair leaves the system as it was just before the failure.
    """

    trend: Trend
    level: Tensor
    form: Form
    ops: Ops = NUMPY

    @property
    def parameters(self) -> dict[str, Tensor]:
        """The parameters by their public names."""
        trend = self.trend
        level = {trend.level_name: trend.level_parameter(self.ops, self.level, self.form)}
        form = {name: self.form[name] for name in trend.form_names}
        return form | level if trend.level_name == "scale" else level | form

    def map(self, change: Callable[[Tensor], Tensor]) -> Self:
        """The same process with ``change`` applied to each parameter that is an array."""
        form = {name: change(x) if np.ndim(x) else x for name, x in self.form.items()}
        return replace(
            self, level=change(self.level) if np.ndim(self.level) else self.level, form=form
        )

    def log_intensity(self, age: Tensor) -> Tensor:
        return self.level + self.trend.log_intensity(self.ops, age, self.form)

    def log_mean(self, start: Tensor, end: Tensor) -> Tensor:
        """Log of the expected number of failures between two ages."""
        return self.level + self.trend.log_mean(self.ops, start, end, self.form)

    def age_at(self, mean: Tensor) -> Tensor:
        """The age by which ``mean`` failures are expected; infinite if so many never are."""
        return self.trend.age_at(np.log(mean) - self.level, self.form)

    def log_mtbf(self, age: Tensor) -> Tensor:
        return -self.log_intensity(age)

    def hazard_over(self, mission: Tensor, age: Tensor, last_repair: Tensor = None) -> Tensor:
        """Minus the log of the probability of no failure in ``mission``, from ``age``."""
        # Over a sliver of the age, the sum age + mission would lose the mission's digits.
        brief = mission * np.exp(self.log_intensity(age + mission / 2))
        whole = np.exp(self.log_mean(age, age + mission))
        return np.where(mission > 0, np.where(mission < 1e-7 * age, brief, whole), 0)
