"""The standard families of prior."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearout.arrays import Array
from wearout.ops import LOG_ROOT_TWO_PI, Ops, Tensor
from wearout.priors.prior import Density, Prior
from wearout.priors.support import POSITIVE, PROBABILITY, REAL, Support


@dataclass(frozen=True, repr=False)
class LognormalPrior(Density):
    """The natural log of the quantity is normal: ``lognormal(0.7, 0.2)`` has a median of 2."""

    kind = "lognormal"
    mu: float
    sigma: float

    def _validate(self) -> None:
        self._require(self.sigma > 0, "sigma must be positive")
        self._require(abs(self.mu) < 300, "mu is the natural log of the median, not the median")

    @property
    def support(self) -> Support:
        return POSITIVE

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        mu, sigma = numbers
        return -(((ops.log(x) - mu) / sigma) ** 2) / 2 - ops.log(x * sigma) - LOG_ROOT_TWO_PI

    def quantile(self, probability: ArrayLike) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(probability))


@dataclass(frozen=True, repr=False)
class NormalPrior(Density):
    """A normal, cut off at the ends of the quantity's range: ``normal(2, 0.5)``."""

    kind = "normal"
    mu: float
    sigma: float
    within: Support = field(default=REAL, kw_only=True, compare=False)

    def _validate(self) -> None:
        self._require(self.sigma > 0, "sigma must be positive")

    def on(self, name: str, allowed: Support) -> "NormalPrior":
        if not allowed.low <= self.mu <= allowed.high:
            raise self._outside(name, allowed, "Centre it within that range.")
        return replace(self, within=allowed)

    @property
    def support(self) -> Support:
        return self.within

    @property
    def _cut(self) -> Array:
        return special.ndtr((np.array([self.within.low, self.within.high]) - self.mu) / self.sigma)

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        mu, sigma = numbers
        ends = ((self.within.low, 1), (self.within.high, -1))
        kept = 1 - sum(
            ops.exp(ops.log_ndtr(side * (end - mu) / sigma))
            for end, side in ends
            if np.isfinite(end)
        )
        return -(((x - mu) / sigma) ** 2) / 2 - ops.log(sigma * kept) - LOG_ROOT_TWO_PI

    def quantile(self, probability: ArrayLike) -> Array:
        below, up_to = self._cut
        return self.mu + self.sigma * special.ndtri(
            below + (up_to - below) * np.asarray(probability)
        )


@dataclass(frozen=True, repr=False)
class GammaPrior(Density):
    """A gamma with mean shape / rate. On a failure rate, ``gamma(2, 1400)`` is worth 2 failures
    in 1400 hours."""

    kind = "gamma"
    shape: float
    rate: float

    def _validate(self) -> None:
        self._require(self.shape > 0 and self.rate > 0, "the shape and the rate must be positive")

    @property
    def support(self) -> Support:
        return POSITIVE

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        shape, rate = numbers
        return shape * ops.log(rate) + (shape - 1) * ops.log(x) - rate * x - ops.gammaln(shape)

    def quantile(self, probability: ArrayLike) -> Array:
        return special.gammaincinv(self.shape, probability) / self.rate


@dataclass(frozen=True, repr=False)
class BetaPrior(Density):
    """A beta with mean a / (a + b). On a reliability, ``beta(19, 1)`` has a mean of 0.95."""

    kind = "beta"
    a: float
    b: float

    def _validate(self) -> None:
        self._require(self.a > 0 and self.b > 0, "a and b must be positive")

    @property
    def support(self) -> Support:
        return PROBABILITY

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        a, b = numbers
        log_beta = ops.gammaln(a) + ops.gammaln(b) - ops.gammaln(a + b)
        return (a - 1) * ops.log(x) + (b - 1) * ops.log(1 - x) - log_beta

    def quantile(self, probability: ArrayLike) -> Array:
        return special.betaincinv(self.a, self.b, probability)


@dataclass(frozen=True, repr=False)
class UniformPrior(Density):
    """Equally likely anywhere from low to high, and impossible outside: ``uniform(1, 4)``."""

    kind = "uniform"
    low: float
    high: float

    def _validate(self) -> None:
        self._require(self.low < self.high, "low must be less than high")

    @property
    def support(self) -> Support:
        return Support(self.low, self.high)

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        low, high = numbers
        return 0 * x - ops.log(high - low)

    def quantile(self, probability: ArrayLike) -> Array:
        return self.low + (self.high - self.low) * np.asarray(probability)


@dataclass(frozen=True, repr=False)
class LogUniformPrior(Density):
    """Each decade from low to high is equally likely: ``loguniform(100, 1e6)``."""

    kind = "loguniform"
    low: float
    high: float

    def _validate(self) -> None:
        self._require(0 < self.low < self.high, "low must be positive, and less than high")

    @property
    def support(self) -> Support:
        return Support(self.low, self.high, logarithmic=True)

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        low, high = numbers
        return -ops.log(x) - ops.log(ops.log(high) - ops.log(low))

    def quantile(self, probability: ArrayLike) -> Array:
        return self.low * (self.high / self.low) ** np.asarray(probability)


@dataclass(frozen=True, repr=False)
class PowerPrior(Density):
    """The density of log x goes as x^exponent from low to high. The default priors use it."""

    kind = "power"
    exponent: float
    low: float
    high: float

    def _validate(self) -> None:
        self._require(self.exponent >= 0, "the exponent cannot be negative")
        self._require(0 < self.low < self.high, "low must be positive, and less than high")

    @property
    def support(self) -> Support:
        return Support(self.low, self.high, logarithmic=True)

    def formula(self, ops: Ops, x: Tensor, *numbers: Any) -> Tensor:
        exponent, low, high = numbers
        span = ops.log(high / low)
        rise = ops.clip(exponent * span, 1e-300, np.inf)
        area = -ops.expm1(-rise) / rise * span
        return exponent * ops.log(x / high) - ops.log(x * area)

    def quantile(self, probability: ArrayLike) -> Array:
        share, span = np.asarray(probability), np.log(self.high / self.low)
        rise = self.exponent * span
        if rise < 1e-8:
            return self.low * np.exp(span * share)
        return self.high * (share + (1 - share) * np.exp(-rise)) ** (1 / self.exponent)


def gamma_posterior(prior: Prior, failures: int, exposure: float) -> GammaPrior | None:
    """Of x, after a Poisson count whose mean is x times ``exposure``; None if it is no gamma."""
    if isinstance(prior, GammaPrior):
        return GammaPrior(prior.shape + failures, prior.rate + exposure)
    if not (isinstance(prior, PowerPrior) and exposure > 0):
        return None
    shape = prior.exponent + failures
    below, up_to = special.gammainc(shape, exposure * np.array([prior.low, prior.high]))
    # The prior's limits are then too far out to matter.
    return GammaPrior(shape, exposure) if up_to - below > 1 - 1e-12 else None
