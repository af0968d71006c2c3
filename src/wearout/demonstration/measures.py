"""The two things that a test can demonstrate, each in terms of a hazard that must be low."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from scipy import special

from wearout.arrays import Array
from wearout.demonstration.inputs import fraction
from wearout.estimates.arguments import one_time
from wearout.text import at_most, percent


class Measure(ABC):
    """``tested`` is the hazard under test conditions, and ``size`` the test's time or units."""

    name: ClassVar[str]
    size_name: ClassVar[str]

    @abstractmethod
    def checked(self, value: Any, name: str) -> float:
        """A value of the measure, as typed."""

    @abstractmethod
    def hazard(self, value: Any) -> Any: ...

    @abstractmethod
    def value(self, hazard: Any) -> Any: ...

    @abstractmethod
    def log_likelihood(self, failures: int, tested: Array, size: float) -> Array:
        """Up to a term that the hazard does not change."""

    @abstractmethod
    def at_most(self, failures: int, tested: Array, size: float) -> Array:
        """The probability of no more than so many failures."""

    @abstractmethod
    def more_than(self, failures: int, tested: Array, size: float) -> Array:
        """The complement, with its own digits."""

    @abstractmethod
    def supported(self, failures: int, size: float, probability: Array) -> Array:
        """Quantiles of the tested hazard under its likelihood."""

    @abstractmethod
    def words(self, value: float) -> str: ...


class Mtbf(Measure):
    """The hazard is the failure rate, and failures in a total time are Poisson."""

    name, size_name = "mtbf", "time"

    def checked(self, value: Any, name: str) -> float:
        return one_time(value, name)

    def hazard(self, value: Any) -> Any:
        return 1 / value

    def value(self, hazard: Any) -> Any:
        return 1 / hazard

    def log_likelihood(self, failures: int, tested: Array, size: float) -> Array:
        return special.xlogy(failures, tested) - size * tested

    def at_most(self, failures: int, tested: Array, size: float) -> Array:
        return special.gammaincc(failures + 1, size * tested)

    def more_than(self, failures: int, tested: Array, size: float) -> Array:
        return special.gammainc(failures + 1, size * tested)

    def supported(self, failures: int, size: float, probability: Array) -> Array:
        return special.gammaincinv(failures + 1, probability) / size

    def words(self, value: float) -> str:
        return f"an MTBF of at least {at_most(value)}"


class Reliability(Measure):
    """The hazard is -ln R, and failures among the units are binomial."""

    name, size_name = "reliability", "units"

    def checked(self, value: Any, name: str) -> float:
        return fraction(value, name)

    def hazard(self, value: Any) -> Any:
        return -np.log(value)

    def value(self, hazard: Any) -> Any:
        return np.exp(-hazard)

    def log_likelihood(self, failures: int, tested: Array, size: float) -> Array:
        survived = (size - failures) * tested if size > failures else 0 * np.isfinite(tested)
        return special.xlogy(failures, -np.expm1(-tested)) - survived if failures else -survived

    def at_most(self, failures: int, tested: Array, size: float) -> Array:
        if failures >= size:
            return np.ones(np.shape(tested))
        if not failures:
            return np.exp(-size * tested)
        return special.betaincc(failures + 1, size - failures, -np.expm1(-tested))

    def more_than(self, failures: int, tested: Array, size: float) -> Array:
        if failures >= size:
            return np.zeros(np.shape(tested))
        return special.betainc(failures + 1, size - failures, -np.expm1(-tested))

    def supported(self, failures: int, size: float, probability: Array) -> Array:
        return -np.log1p(-special.betaincinv(failures + 1, size - failures + 1, probability))

    def words(self, value: float) -> str:
        return f"a reliability of at least {percent(float(at_most(value)))}"


MTBF, RELIABILITY = Mtbf(), Reliability()
