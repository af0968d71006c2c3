"""How the intensity of a Poisson process changes with age, up to a constant factor."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, TypeAlias

import numpy as np

from wearout.ops import Ops, Tensor

#: The trend's own parameters, by name, with ``change_at`` for a change of slope.
Form: TypeAlias = Mapping[str, Tensor]


class Trend(ABC):
    """The intensity is exp(level) times the function that a subclass declares.

    Attributes:
        level_name: The parameter that gives the level.
        form_names: The other parameters.
    """

    level_name: ClassVar[str]
    form_names: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def log_intensity(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        """Log of the function."""

    @abstractmethod
    def log_mean(self, ops: Ops, start: Tensor, end: Tensor, form: Form) -> Tensor:
        """Log of its integral from ``start``, which may be 0, to a later ``end``."""

    @abstractmethod
    def age_at(self, log_mean: Tensor, form: Form) -> Tensor:
        """The age at which the log of its integral from 0 reaches a value. NumPy only."""

    @abstractmethod
    def wait_for(self, age: Tensor, fall: Tensor, form: Form) -> Tensor:
        """The time from ``age`` until the log intensity is lower by ``fall``, or infinity."""

    @abstractmethod
    def improvement(self, form: Form) -> Tensor:
        """A number that is positive where the intensity is falling at the last."""

    def level_from(self, ops: Ops, parameter: Tensor, form: Form) -> Tensor:
        return ops.log(parameter)

    def level_parameter(self, ops: Ops, level: Tensor, form: Form) -> Tensor:
        return ops.exp(level)


class Constant(Trend):
    level_name = "rate"

    def log_intensity(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        return 0 * age

    def log_mean(self, ops: Ops, start: Tensor, end: Tensor, form: Form) -> Tensor:
        return ops.log(end - start)

    def age_at(self, log_mean: Tensor, form: Form) -> Tensor:
        return np.exp(log_mean)

    def wait_for(self, age: Tensor, fall: Tensor, form: Form) -> Tensor:
        return np.inf

    def improvement(self, form: Form) -> Tensor:
        return 0.0


class Power(Trend):
    level_name = "scale"
    form_names: ClassVar[tuple[str, ...]] = ("shape",)

    def exponent(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        return form["shape"]

    def log_mean_to(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        return form["shape"] * ops.log(age)

    def log_intensity(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        slope = ops.log(self.exponent(ops, age, form)) - ops.log(age)
        return slope + self.log_mean_to(ops, age, form)

    def log_mean(self, ops: Ops, start: Tensor, end: Tensor, form: Form) -> Tensor:
        late = start > 0
        before, by_end = (
            self.log_mean_to(ops, t, form) for t in (ops.where(late, start, end / 2), end)
        )
        return by_end + ops.where(late, ops.log1mexp(before - by_end), 0.0)

    def age_at(self, log_mean: Tensor, form: Form) -> Tensor:
        return np.exp(log_mean / form["shape"])

    def wait_for(self, age: Tensor, fall: Tensor, form: Form) -> Tensor:
        growth = self.improvement(form)
        return np.where(growth > 0, age * np.expm1(fall / np.float64(growth)), np.inf)

    def improvement(self, form: Form) -> Tensor:
        return 1 - form[self.form_names[-1]]

    def level_from(self, ops: Ops, parameter: Tensor, form: Form) -> Tensor:
        return -form["shape"] * ops.log(parameter)

    def level_parameter(self, ops: Ops, level: Tensor, form: Form) -> Tensor:
        return ops.exp(-level / form["shape"])


class BrokenPower(Power):
    """A power law whose exponent changes at a known age. The mean function has no jump there."""

    form_names = ("shape", "shape_after")

    def exponent(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        return ops.where(age > form["change_at"], form["shape_after"], form["shape"])

    def log_mean_to(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        change = ops.log(form["change_at"])
        return form["shape"] * change + self.exponent(ops, age, form) * (ops.log(age) - change)

    def age_at(self, log_mean: Tensor, form: Form) -> Tensor:
        beyond = log_mean - form["shape"] * np.log(form["change_at"])
        exponent = np.where(beyond > 0, form["shape_after"], form["shape"])
        return form["change_at"] * np.exp(beyond / exponent)


class Exponential(Trend):
    level_name, form_names = "initial_rate", ("trend",)

    def log_intensity(self, ops: Ops, age: Tensor, form: Form) -> Tensor:
        return form["trend"] * age

    def log_mean(self, ops: Ops, start: Tensor, end: Tensor, form: Form) -> Tensor:
        rise = form["trend"] * (end - start)
        size = ops.clip(ops.where(rise > 0, rise, -rise), 1e-4, np.inf)
        # The log of expm1(rise) / rise, by its series where the quotient is 0 / 0.
        exact = ops.where(rise > 0, rise, 0.0) + ops.log1mexp(-size) - ops.log(size)
        curve = ops.where(size > 1e-4, exact, rise / 2 + rise**2 / 24)
        return form["trend"] * start + ops.log(end - start) + curve

    def age_at(self, log_mean: Tensor, form: Form) -> Tensor:
        mean, trend = np.exp(log_mean), np.float64(form["trend"])
        return np.where(trend == 0, mean, np.log1p(np.maximum(trend * mean, -1)) / trend)

    def wait_for(self, age: Tensor, fall: Tensor, form: Form) -> Tensor:
        return np.where(form["trend"] < 0, -fall / np.float64(form["trend"]), np.inf)

    def improvement(self, form: Form) -> Tensor:
        return -form["trend"]


CONSTANT, POWER, BROKEN_POWER, EXPONENTIAL = Constant(), Power(), BrokenPower(), Exponential()
