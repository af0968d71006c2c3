"""What a life distribution declares, and the registry of those declared."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from wearout.errors import ModelError
from wearout.ops import NUMPY, Ops, Tensor
from wearout.text import quoted, squeezed, suggestion

FAMILIES: dict[str, "Family"] = {}


@dataclass(frozen=True)
class Spread:
    """The positive parameter that sets how widely lives scatter.

    Attributes:
        name: "shape" or "sigma".
        typical: An ordinary value, on which the default prior centres. On a linear time axis it
            is a fraction of the test's length.
        power: The scatter of the residual grows as this power of the parameter.
    """

    name: str
    typical: float
    power: float


class Family(ABC):
    """A life distribution, declared through its residual ``w``.

    ``w`` is ln(t) minus a location, or t minus a location if ``log_time`` is false. Its
    distribution depends only on the spread parameter ``s``. Defining a subclass with a ``name``
    registers it, and it then works with every prior, engine, plot and kind of censoring.

    Attributes:
        name: The name in files and on the command line.
        title: The name in sentences and plots.
        location: The parameter that gives the location: ln(scale), -ln(rate), or mu itself.
        spread: The second parameter, if there is one.
        log_time: Whether the residual is on a logarithmic time axis.
        straight: Whether the spread only stretches the residual, so that one probability paper
            straightens every member of the family.
        finite_mean: Whether every member has a finite mean life.

    Example:
        >>> import wearout as wo
        >>> class Frechet(wo.Family):
        ...     name, title = "frechet", "Frechet"
        ...     spread = wo.Spread("shape", typical=1.5, power=-1)
        ...     finite_mean = False
        ...     def log_pdf(self, ops, w, s): return ops.log(s) - s * w - ops.exp(-s * w)
        ...     def log_sf(self, ops, w, s): return ops.log1mexp(-ops.exp(-s * w))
        ...     def quantile(self, ops, hazard, s): return -ops.log(-ops.log1mexp(-hazard)) / s
        >>> round(wo.LifeModel("frechet", shape=2, scale=100).life(0.5), 1)
        120.1
    """

    name: ClassVar[str]
    title: ClassVar[str]
    location: ClassVar[Literal["scale", "rate", "mu"]] = "scale"
    spread: ClassVar[Spread | None] = None
    log_time: ClassVar[bool] = True
    straight: ClassVar[bool] = True
    finite_mean: ClassVar[bool] = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls):
            return
        taken = FAMILIES.get(cls.name)
        if taken is not None and type(taken).__module__ != cls.__module__:
            raise ModelError(f"A distribution is already named {cls.name!r}. Choose another name.")
        FAMILIES[cls.name] = cls()

    @abstractmethod
    def log_pdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        """Log density of the residual."""

    @abstractmethod
    def log_sf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        """Log probability that the residual exceeds ``w``."""

    @abstractmethod
    def quantile(self, ops: Ops, hazard: Tensor, s: Tensor) -> Tensor:
        """The residual at which the cumulative hazard, -log R, reaches ``hazard``."""

    def log_cdf(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        """Log probability of a residual below ``w``. Override it to reach below 1e-300."""
        return ops.log1mexp(self.log_sf(ops, w, s))

    def log_hazard(self, ops: Ops, w: Tensor, s: Tensor) -> Tensor:
        """Log hazard of the residual."""
        return self.log_pdf(ops, w, s) - self.log_sf(ops, w, s)

    def mean(self, ops: Ops, s: Tensor) -> Tensor:
        """The residual at the mean life. Without a closed form, NumPy integrates it."""
        if ops is not NUMPY:
            raise ModelError(f"The {self.title} has no formula for its mean. Use a B-life.")
        w = self.quantile(ops, HAZARD_NODES, np.asarray(s)[..., None])
        return np.log(np.exp(w) @ HAZARD_WEIGHTS) if self.log_time else w @ HAZARD_WEIGHTS

    def mean_is_finite(self, s: Tensor) -> Tensor:
        """Whether the mean life is finite, judged by how fast the far tail falls."""
        if self.finite_mean:
            return np.True_
        return self.quantile(NUMPY, 600.0, s) - self.quantile(NUMPY, 500.0, s) < 100 * (1 - 1e-12)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The parameters' names, in the order in which they are usually written."""
        if self.spread is None:
            return (self.location,)
        pair = (self.location, self.spread.name)
        return pair if self.location == "mu" else pair[::-1]

    def location_from(self, ops: Ops, parameter: Tensor) -> Tensor:
        """The location, from the parameter that names it."""
        if self.location == "mu":
            return parameter
        return ops.log(parameter) if self.location == "scale" else -ops.log(parameter)

    def location_parameter(self, ops: Ops, location: Tensor) -> Tensor:
        """The inverse of ``location_from``."""
        if self.location == "mu":
            return location
        return ops.exp(location if self.location == "scale" else -location)

    def __repr__(self) -> str:
        return f"<{self.title} family>"


# The cumulative hazard at failure is a unit exponential, whatever the family. This is a
# double-exponential rule for expectations over it, which reaches a hazard of 660.
_GRID = np.arange(-28, 53) / 8
HAZARD_NODES = np.exp(_GRID - np.exp(-_GRID))
HAZARD_WEIGHTS = HAZARD_NODES * (1 + np.exp(-_GRID)) * np.exp(-HAZARD_NODES) / 8


def family_named(name: str) -> Family:
    """The registered family of that name, in any letter case."""
    keys = {squeezed(key): family for key, family in FAMILIES.items()}
    if squeezed(name) not in keys:
        raise ModelError(f"There is no distribution {quoted(name)}. {suggestion(name, FAMILIES)}")
    return keys[squeezed(name)]
