"""The range of a quantity, and the map from it to the whole real line."""

from dataclasses import dataclass

import numpy as np

from wearout.ops import Ops, Tensor


@dataclass(frozen=True, eq=False)
class Support:
    """An open interval. With ``logarithmic``, positions within it are measured in logs.

    The ends are numbers, or tensors that stand for finite numbers.
    """

    low: Tensor = -np.inf
    high: Tensor = np.inf
    logarithmic: bool = False

    @property
    def name(self) -> str:
        """PyMC's word for this kind of map."""
        return "interval" if _finite(self.high) else "log" if _finite(self.low) else "real"

    def free(self, ops: Ops, value: Tensor) -> Tensor:
        """The point on the real line that stands for ``value``."""
        if self.name != "interval":
            return value if self.name == "real" else ops.log(value - self.low)
        low, high = self._ends(ops)
        x = ops.log(value) if self.logarithmic else value
        return ops.log(x - low) - ops.log(high - x)

    def value(self, ops: Ops, point: Tensor) -> Tensor:
        """The inverse of ``free``."""
        if self.name != "interval":
            return point if self.name == "real" else self.low + ops.exp(point)
        low, high = self._ends(ops)
        x = low + (high - low) * ops.exp(-ops.softplus(-point))
        return ops.exp(x) if self.logarithmic else x

    def log_jacobian(self, ops: Ops, point: Tensor) -> Tensor:
        """Log of the derivative of ``value``."""
        if self.name != "interval":
            return 0 * point if self.name == "real" else point
        low, high = self._ends(ops)
        slope = ops.log(high - low) - ops.softplus(point) - ops.softplus(-point)
        return slope + ops.log(self.value(ops, point)) if self.logarithmic else slope

    def _ends(self, ops: Ops) -> tuple[Tensor, Tensor]:
        return (
            (ops.log(self.low), ops.log(self.high)) if self.logarithmic else (self.low, self.high)
        )


def _finite(end: Tensor) -> bool:
    return not (isinstance(end, float) and np.isinf(end))


REAL = Support()
POSITIVE = Support(0.0)
PROBABILITY = Support(0.0, 1.0)
