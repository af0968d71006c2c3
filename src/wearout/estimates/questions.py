"""The questions about life that a known distribution, a posterior and an MLE all answer."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wearout.arrays import Array
from wearout.distributions import Distribution, Family
from wearout.errors import WearoutError
from wearout.estimates.quantity import Quantity, parameter, unchanged
from wearout.ops import NUMPY
from wearout.text import quoted, suggestion

Answer = TypeVar("Answer")


class LifeQuestions(ABC, Generic[Answer]):
    """Times and fractions may be single numbers or arrays, in the data's own time unit."""

    @property
    @abstractmethod
    def family(self) -> Family:
        """The distribution's family."""

    @property
    @abstractmethod
    def parameter_names(self) -> tuple[str, ...]:
        """The names that ``parameter`` takes."""

    @abstractmethod
    def _answer(self, quantity: Quantity) -> Answer: ...

    def parameter(self, name: str) -> Answer:
        """A parameter, by name: ``fit.parameter("shape")``."""
        if name not in self.parameter_names:
            choices = suggestion(name, self.parameter_names)
            raise WearoutError(f"There is no parameter {quoted(name)}. {choices}")
        return self._answer(parameter(name, positive=name not in ("mu", "threshold")))

    def quantity(self, name: str) -> Answer:
        """A quantity by name: a parameter, mean_life, B10, or R, F, f, h, H or FIT as R(1000)."""
        if match := re.fullmatch(r"B([\d.e+-]+)", name):
            return self.life(_numbers(match[1], "B-life's percentage") / 100)
        at_time = {
            "R": self.reliability,
            "F": self.failure_probability,
            "f": self.density,
            "h": self.hazard,
            "H": self.cumulative_hazard,
            "FIT": self.hazard_in_fit,
        }
        if (match := re.fullmatch(r"(\w+)\((.+)\)", name)) and match[1] in at_time:
            return at_time[match[1]](match[2])
        if name not in (*self.parameter_names, "mean_life"):
            choices = (*self.standard_quantities, *(f"{letter}(1000)" for letter in at_time))
            raise WearoutError(f"There is no quantity {quoted(name)}. {suggestion(name, choices)}")
        return self.mean_life() if name == "mean_life" else self.parameter(name)

    @property
    def standard_quantities(self) -> tuple[str, ...]:
        """What a summary lists unless it is told otherwise."""
        return (*self.parameter_names, "mean_life", "B10")

    def life(self, fraction: ArrayLike) -> Answer:
        """The age by which ``fraction`` of the units fail: ``life(0.10)`` is B10."""
        failed = _fractions(fraction)
        return self._time(
            _label("B{}", 100 * failed), lambda d, p: d.time_at(-np.log1p(-p)), failed
        )

    def mean_life(self) -> Answer:
        """The mean time to failure."""
        return self._time("mean_life", Distribution.mean)

    def reliability(self, time: ArrayLike) -> Answer:
        """R(t), the probability of surviving ``time``."""
        age = _times(time)
        return self._probability(_label("R({})", age), _log_cumulative_hazard, -1, age)

    def failure_probability(self, time: ArrayLike) -> Answer:
        """F(t), the probability of failing by ``time``."""
        age = _times(time)
        return self._probability(_label("F({})", age), _log_cumulative_hazard, 1, age)

    def conditional_reliability(self, mission: ArrayLike, *, age: ArrayLike) -> Answer:
        """The probability that a unit working at ``age`` survives a further ``mission``."""
        further, start = np.broadcast_arrays(_times(mission, "mission"), _times(age, "age"))
        name = _label("R({} more | age {})", further, start)
        return self._probability(name, _log_hazard_added, -1, further, start)

    def remaining_life(self, fraction: ArrayLike, *, age: ArrayLike) -> Answer:
        """The further time by which ``fraction`` of the units working at ``age`` fail."""
        failed, start = np.broadcast_arrays(_fractions(fraction), _times(age, "age"))
        name = _label("remaining_B{}({})", 100 * failed, start)
        return self._time(name, _remaining_life, failed, start, positive=True)

    def mean_remaining_life(self, *, age: ArrayLike) -> Answer:
        """The mean further life of a unit working at ``age``."""
        start = _times(age, "age")
        name = _label("mean_remaining_life({})", start)
        return self._time(name, Distribution.mean_remaining, start, positive=True)

    def density(self, time: ArrayLike) -> Answer:
        """f(t), the probability density of failure."""
        age = _times(time)
        return self._answer(Quantity(_label("f({})", age), _log_density, np.exp, "density", (age,)))

    def hazard(self, time: ArrayLike) -> Answer:
        """h(t), the failure rate of the units still working, per unit of time."""
        return self._rate("h({})", lambda d, t: _from_zero(d, d.log_hazard, t), time)

    def hazard_in_fit(self, time: ArrayLike, *, hours_per_unit: float = 1.0) -> Answer:
        """The hazard in FIT, failures per 1e9 hours. For times in days, ``hours_per_unit=24``."""
        if not 0 < hours_per_unit < np.inf:
            raise WearoutError("hours_per_unit must be a positive number, such as 24 for days.")
        shift = np.log(1e9 / hours_per_unit)
        return self._rate("FIT({})", lambda d, t: _from_zero(d, d.log_hazard, t) + shift, time)

    def cumulative_hazard(self, time: ArrayLike) -> Answer:
        """H(t), which is -ln R(t)."""
        return self._rate("H({})", _log_cumulative_hazard, time)

    def _time(
        self, name: str, function: Callable[..., Any], *arguments: Array, positive: bool = False
    ) -> Answer:
        quantity = Quantity(name, function, unchanged, "time", arguments)
        if positive or self.family.log_time:
            quantity = replace(quantity, function=lambda *a: np.log(function(*a)), natural=np.exp)
        return self._answer(quantity)

    def _rate(self, template: str, log_rate: Callable[..., Any], time: ArrayLike) -> Answer:
        age = _times(time)
        return self._answer(Quantity(_label(template, age), log_rate, np.exp, "rate", (age,)))

    def _probability(
        self, name: str, log_hazard: Callable[..., Any], sign: int, *arguments: Array
    ) -> Answer:
        """The probability of failing (``sign`` 1) or of surviving (-1) a cumulative hazard."""
        family = self.family

        def natural(x: Array) -> Array:
            return -np.expm1(-np.exp(x)) if sign > 0 else np.exp(-np.exp(-x))

        # Wald bounds on a probability are by custom set on the family's standardised residual.
        wald_scale = (
            lambda x: sign * family.quantile(NUMPY, np.exp(sign * x), 1.0),
            lambda z: sign * np.log(-family.log_sf(NUMPY, sign * z, 1.0)),
        )
        quantity = Quantity(
            name, lambda *a: sign * log_hazard(*a), natural, "probability", arguments
        )
        return self._answer(
            replace(quantity, wald_scale=wald_scale) if family.straight else quantity
        )


class LifeQuantities(LifeQuestions[Quantity]):
    """Answers each question with the question itself, to be put to several results."""

    def __init__(self, asker: LifeQuestions[Any]) -> None:
        self._asker = asker

    @property
    def family(self) -> Family:
        return self._asker.family

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self._asker.parameter_names

    def _answer(self, quantity: Quantity) -> Quantity:
        return quantity


def _log_cumulative_hazard(distribution: Distribution, time: Array) -> Array:
    log_failed = distribution.log_cdf(time)
    return np.where(log_failed < -40, log_failed, np.log(-distribution.log_sf(time)))


def _log_density(distribution: Distribution, time: Array) -> Array:
    return _from_zero(distribution, distribution.log_pdf, time)


def _log_hazard_added(distribution: Distribution, mission: Array, age: Array) -> Array:
    before, after = distribution.log_sf(age), distribution.log_sf(age + mission)
    added = np.where(np.isneginf(after), np.inf, np.maximum(before - after, 0))
    return np.log(np.where(mission > 0, added, 0))


def _remaining_life(distribution: Distribution, fraction: Array, age: Array) -> Array:
    added, reached = -np.log1p(-fraction), -distribution.log_sf(age)
    # Far into the tail the difference of two ages loses its digits, but the hazard barely moves.
    steady = np.where(np.isinf(reached), 0, added * np.exp(-distribution.log_hazard(age)))
    further = distribution.time_at(reached + added) - age
    return np.where(np.isfinite(reached) & (reached < 1e8 * added), further, steady)


def _from_zero(distribution: Distribution, log_rate: Callable[..., Array], time: Array) -> Array:
    """``log_rate`` at ``time``, with its limit where a logarithmic time axis starts."""
    if time.all() or not distribution.family.log_time:
        return log_rate(time)
    nearer, near = log_rate(np.float64(1e-200)), log_rate(np.float64(1e-100))
    limit = np.where(np.abs(nearer - near) < 1e-9, near, np.where(nearer > near, np.inf, -np.inf))
    return np.where(time > 0, log_rate(time), limit)


def _label(template: str, *arguments: Array) -> str:
    return template.format(*(f"{float(a):.12g}" if a.ndim == 0 else "..." for a in arguments))


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise WearoutError(f"The {name} is {quoted(values)}. Give a number.") from None


def _times(values: ArrayLike, name: str = "time") -> Array:
    times = _numbers(values, name)
    bad = times[~((times >= 0) & np.isfinite(times))]
    if bad.size:
        raise WearoutError(f"The {name} is {bad[0]:g}. Give a finite time of 0 or more.")
    return times


def _fractions(values: ArrayLike) -> Array:
    fractions = _numbers(values, "fraction failed")
    bad = fractions[~((fractions > 0) & (fractions < 1))]
    if bad.size:
        raise WearoutError(
            f"The fraction failed is {bad[0]:g}. Give one between 0 and 1, such as 0.10 for B10."
        )
    return fractions
