"""The distributions that wearout ships. ``Family`` explains ``w`` and ``s``."""

from abc import abstractmethod

import numpy as np

from wearout.distributions.family import Family, Spread
from wearout.ops import LOG_HALF, LOG_ROOT_TWO_PI, Ops, Tensor


class _Stretched(Family):
    """Families whose standardised residual z is ``w`` times a slope."""

    def slope(self, s: Tensor) -> Tensor:
        return 1.0 if self.spread is None else s if self.spread.power < 0 else 1 / s


class _SmallestExtreme(_Stretched):
    def log_hazard(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log(self.slope(s)) + self.slope(s) * w

    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        z = self.slope(s) * w
        return ops.log(self.slope(s)) + z - ops.exp(z)

    def log_sf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return -ops.exp(self.slope(s) * w)

    def log_cdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        z = self.slope(s) * w
        return ops.where(z < -40, z, ops.log1mexp(-ops.exp(ops.clip(z, -40.0, 6.5))))

    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        return ops.log(hazard) / self.slope(s)

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        return ops.gammaln(1 + 1 / self.slope(s)) if self.log_time else -np.euler_gamma * s


class _Gaussian(Family):
    """Families in which a rising function of the residual is standard normal."""

    @abstractmethod
    def score(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        """That function."""

    def log_sf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log_ndtr(-self.score(ops, w, s))

    def log_cdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log_ndtr(self.score(ops, w, s))


class _Normal(_Gaussian):
    location = "mu"

    def score(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return w / s

    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return -((w / s) ** 2) / 2 - (ops.log(s) + LOG_ROOT_TWO_PI)

    def log_hazard(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.where(w > 1e4 * s, ops.log(w / s**2), super().log_hazard(ops, w, s))

    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        return -s * ops.ndtri_exp(-hazard)

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        return s**2 / 2 if self.log_time else 0 * s


class ExponentialFamily(_SmallestExtreme):
    name, title = "exponential", "exponential"
    location = "rate"


class WeibullFamily(_SmallestExtreme):
    name, title = "weibull", "Weibull"
    spread = Spread("shape", typical=1.5, power=-1)


class LognormalFamily(_Normal):
    name, title = "lognormal", "lognormal"
    spread = Spread("sigma", typical=1.0, power=1)


class LogLogisticFamily(Family):
    name, title = "loglogistic", "log-logistic"
    spread = Spread("shape", typical=2.0, power=-1)
    finite_mean = False

    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log(s) + s * w - 2 * ops.softplus(s * w)

    def log_sf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return -ops.softplus(s * w)

    def log_cdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return -ops.softplus(-s * w)

    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        return (hazard + ops.log1mexp(-hazard)) / s

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        return ops.gammaln(1 + 1 / s) + ops.gammaln(1 - 1 / s)


class GammaFamily(Family):
    name, title = "gamma", "gamma"
    # The scatter of ln t goes as 1/shape for small shapes, and as 1/sqrt(shape) for large ones.
    spread = Spread("shape", typical=2.0, power=-0.75)
    straight = False

    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return s * w - ops.exp(w) - ops.gammaln(s)

    def log_sf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log_gamma_tails(s, w)[1]

    def log_cdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return ops.log_gamma_tails(s, w)[0]

    def log_hazard(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        # Far out, the log density and log reliability agree in all their digits.
        steady = w + ops.log(1 - (s - 1) * ops.exp(-w))
        return ops.where(w > 14 + ops.log(1 + s), steady, super().log_hazard(ops, w, s))

    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        return ops.log_gamma_quantile(s, hazard)

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        return ops.log(s)


class BirnbaumSaundersFamily(_Gaussian):
    name, title = "birnbaum-saunders", "Birnbaum-Saunders"
    spread = Spread("shape", typical=0.7, power=1)
    straight = False

    def score(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        return 2 * ops.sinh(w / 2) / s

    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        log_cosh = ops.softplus(w) - w / 2 + LOG_HALF
        return log_cosh - self.score(ops, w, s) ** 2 / 2 - (ops.log(s) + LOG_ROOT_TWO_PI)

    def log_hazard(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        steady = ops.log(ops.sinh(w) / s**2)
        return ops.where(self.score(ops, w, s) > 1e4, steady, super().log_hazard(ops, w, s))

    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        return -2 * ops.arcsinh(s * ops.ndtri_exp(-hazard) / 2)

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        return ops.log(1 + s**2 / 2)


class NormalFamily(_Normal):
    name, title = "normal", "normal"
    spread = Spread("sigma", typical=0.25, power=1)
    log_time = False


class SmallestExtremeValueFamily(_SmallestExtreme):
    name, title = "sev", "smallest extreme value"
    location = "mu"
    spread = Spread("sigma", typical=0.2, power=1)
    log_time = False
