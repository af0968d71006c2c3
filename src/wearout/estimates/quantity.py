"""A question, as a function of a model's parameters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, Self, TypeAlias

import numpy as np

from wearout.arrays import Array

_Map: TypeAlias = Callable[[Any], Any]


class Subject(Protocol):
    """What a question is asked of: a distribution whose parameters may be arrays of draws."""

    @property
    def parameters(self) -> dict[str, Any]: ...

    def map(self, change: _Map) -> Self: ...


def unchanged(values: Any) -> Any:
    return values


@dataclass(frozen=True, eq=False)
class Quantity:
    """A number that a model's parameters determine, or an array of such numbers.

    Attributes:
        name: As it appears in tables and JSON.
        function: Takes a subject and the arguments, and gives the value on a working scale
            that has no ends, such as a logarithm.
        natural: The rising map from the working scale to the value.
        kind: What sort of number it is, which decides whether a posterior mean exists.
        arguments: Times or fractions, all of one shape.
        wald_scale: A rising map from the working scale to the one that Wald bounds use, and back.
    """

    name: str
    function: Callable[..., Any]
    natural: _Map
    kind: Literal["parameter", "probability", "time", "rate", "density"]
    arguments: tuple[Array, ...] = ()
    wald_scale: tuple[_Map, _Map] = (unchanged, unchanged)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.arguments[0].shape if self.arguments else ()

    def working(self, subject: Subject, draws: int) -> Array:
        """Working values with a leading axis of ``draws``, the length of the parameters."""
        spread_out = subject.map(lambda values: values.reshape(-1, *(1,) * len(self.shape)))
        with np.errstate(all="ignore"):
            return np.broadcast_to(self.function(spread_out, *self.arguments), (draws, *self.shape))

    def value(self, working: Any) -> Array:
        with np.errstate(all="ignore"):
            return self.natural(working)

    def elements(self) -> Iterator[Self]:
        """The quantity at each of its arguments in turn."""
        for index in np.ndindex(self.shape):
            yield replace(self, arguments=tuple(np.asarray(a[index]) for a in self.arguments))


def parameter(name: str, *, positive: bool) -> Quantity:
    """The parameter of that name."""
    scale: _Map = np.log if positive else unchanged
    return Quantity(
        name,
        lambda subject: scale(subject.parameters[name]),
        np.exp if positive else unchanged,
        "parameter",
    )
