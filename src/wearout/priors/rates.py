"""Ways to state a gamma prior on a constant failure rate."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from wearout.errors import ModelError
from wearout.priors.elicitation import solve
from wearout.priors.prior import Prior
from wearout.priors.standard import GammaPrior
from wearout.priors.support import Support
from wearout.text import exact_number


@dataclass(frozen=True, repr=False)
class _OnRate(Prior):
    @abstractmethod
    def _gamma(self) -> tuple[float, float]: ...

    def on(self, name: str, allowed: Support) -> GammaPrior:
        if name != "rate":
            raise ModelError(
                f"{self.spec} is a prior on a failure rate, so it cannot go on {name}. "
                "Put it on rate, or use between()."
            )
        return GammaPrior(*self._gamma(), basis=self.basis)

    def _through(
        self, low: float, above_low: float, high: float, above_high: float
    ) -> tuple[float, float]:
        """The gamma under which the MTBF exceeds each value with its probability."""

        def excess(shape: float) -> float:
            return (
                special.gammainc(shape, special.gammaincinv(shape, above_high) * high / low)
                - above_low
            )

        shape = solve(excess, self, -5, 30)
        return shape, special.gammaincinv(shape, above_high) * high


@dataclass(frozen=True, repr=False)
class MtbfPrior(_OnRate):
    """A gamma prior on a failure rate, from statements about the MTBF.

    The MTBF is as likely to be above ``median`` as below, and above ``low`` with probability
    ``prob``. This is the 50/95 method of the NIST/SEMATECH e-Handbook, section 8.2.5. Without
    ``low`` it is that section's weak prior, which is worth one failure.

    Example:
        >>> import wearout as wo
        >>> model = wo.Exponential(rate=wo.mtbf_prior(median=600, low=250))
    """

    kind = "mtbf"
    median: float
    low: float | None = None
    prob: float = 0.95

    def _validate(self) -> None:
        self._require(self.median > 0, "the median must be positive")
        if self.low is None:
            self._require(self.prob == 0.95, "prob is the probability of exceeding low; give low")
        else:
            self._require(0 < self.low < self.median, "low must be positive, and below the median")
        self._require(0.5 < self.prob < 1, "prob is a fraction above 0.5, such as 0.95")

    @property
    def spec(self) -> str:
        stated = {n: x for n, x in self.numbers.items() if (n, x) != ("prob", 0.95)}
        return f"mtbf({','.join(f'{name}={exact_number(x)}' for name, x in stated.items())})"

    def _gamma(self) -> tuple[float, float]:
        if self.low is None:
            return 1.0, np.log(2) * self.median
        return self._through(self.low, self.prob, self.median, 0.5)


@dataclass(frozen=True, repr=False)
class MtbfQuantiles(_OnRate):
    """A gamma prior on a failure rate, from any two quantiles of the MTBF.

    Example:
        The MTBF is below 300 with probability 0.1, and below 2000 with probability 0.8.

        >>> import wearout as wo
        >>> model = wo.Exponential(rate=wo.priors.mtbf_quantiles(0.1, 300, 0.8, 2000))
    """

    kind = "mtbf_quantiles"
    low_prob: float
    low: float
    high_prob: float
    high: float

    def _validate(self) -> None:
        self._require(
            0 < self.low_prob < self.high_prob < 1, "the probabilities must rise from 0 to 1"
        )
        self._require(0 < self.low < self.high, "low must be positive, and less than high")

    def _gamma(self) -> tuple[float, float]:
        return self._through(self.low, 1 - self.low_prob, self.high, 1 - self.high_prob)


@dataclass(frozen=True, repr=False)
class EarlierTest(_OnRate):
    """A gamma prior on a failure rate, from the failures and the total time of an earlier test.

    ``weight``, from 0 to 1, discounts both, for a design that has changed since.

    Example:
        >>> import wearout as wo
        >>> model = wo.Exponential(rate=wo.priors.earlier(failures=4, time=2800, weight=0.5))
    """

    kind = "earlier"
    failures: float
    time: float
    weight: float = 1.0

    def _validate(self) -> None:
        rule = (
            "a test with no failures gives no proper prior; use gamma(1,TIME), its classical bound"
        )
        self._require(self.failures > 0, rule)
        self._require(self.time > 0, "the time must be positive")
        self._require(0 < self.weight <= 1, "the weight is a fraction above 0, such as 0.5")

    @property
    def spec(self) -> str:
        return f"earlier({','.join(f'{n}={exact_number(x)}' for n, x in self.numbers.items())})"

    def _gamma(self) -> tuple[float, float]:
        return self.weight * self.failures, self.weight * self.time
