"""The likelihood of life data. All censoring, truncation and counting happens here."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.data.life import LifeData
from wearout.distributions import Distribution
from wearout.models.blocks import weighted_sum
from wearout.models.condense import condensed, merged
from wearout.models.problem import Likelihood
from wearout.ops import Tensor


class Span(IntEnum):
    """What is known of a life, relative to a time ``start``."""

    ANY = 0
    AT = 1
    AFTER = 2
    BEFORE = 3
    BETWEEN = 4


LOG_PROBABILITY: dict[Span, Callable[[Distribution, Tensor, Tensor], Tensor]] = {
    Span.AT: lambda d, start, end: d.log_pdf(start),
    Span.AFTER: lambda d, start, end: d.log_sf(start),
    Span.BEFORE: lambda d, start, end: d.log_cdf(start),
    Span.BETWEEN: lambda d, start, end: d.log_between(start, end),
}


@dataclass(frozen=True)
class Spans:
    """A span for each row. ``start`` and ``end`` are finite, and equal unless it is BETWEEN."""

    kind: NDArray[np.int8]
    start: Array
    end: Array

    @classmethod
    def between(cls, lower: Array, upper: Array, counted: NDArray[np.bool_]) -> "Spans":
        opened, closed = lower > 0, np.isfinite(upper)
        # Arithmetic on the codes, since assigning through a mask is slow on a large table.
        kind = (opened.view(np.int8) + 2 * closed.view(np.int8) + 1) * (opened | closed)
        kind = (kind - 3 * (lower == upper).view(np.int8)) * counted
        start = np.where(kind == int(Span.BEFORE), upper, lower)
        return cls(kind, start, np.where(kind == int(Span.BETWEEN), upper, start))

    def groups(self) -> Iterator[tuple[Span, NDArray[np.intp]]]:
        for kind in LOG_PROBABILITY:
            if (rows := np.flatnonzero(self.kind == int(kind))).size:
                yield kind, rows


@dataclass(frozen=True)
class _Term:
    """Spans of one kind, each weighted by its units; negatively where they truncate."""

    kind: Span
    start: Array
    end: Array
    weight: Array


class LifeLikelihood(Likelihood):
    """Each unit gives P(its life lies in what was seen) / P(it lies in what could be seen)."""

    table: LifeData

    def __init__(self, table: LifeData, *, smooth: bool, log_time: bool) -> None:
        """``smooth`` says that the distribution has no threshold, so that rows may be condensed."""
        self.table, self._smooth, self._log_time = table, smooth, log_time
        counted = table.count > 0
        lower, upper = (
            np.maximum(table.lower, table.entry),
            np.minimum(table.upper, table.truncation),
        )
        self.seen = Spans.between(lower, upper, counted)
        self.visible = Spans.between(table.entry, table.truncation, counted)

    @property
    def _signed(self) -> tuple[tuple[int, Spans], ...]:
        return (1, self.seen), (-1, self.visible)

    @cached_property
    def _terms(self) -> list[_Term]:
        return [
            _Term(kind, *merged(spans.start[rows], spans.end[rows], sign * self.table.count[rows]))
            for sign, spans in self._signed
            for kind, rows in spans.groups()
        ]

    def __call__(self, subject: Distribution, draws: int) -> Array:
        sums = (
            weighted_sum(
                LOG_PROBABILITY[term.kind], subject, draws, term.start, term.end, term.weight
            )
            for term in self._terms
        )
        return sum(sums, np.zeros(draws))

    @property
    def rows(self) -> int:
        return len(self.table)

    def by_unit(self, subject: Distribution, draws: int) -> Array:
        total = np.zeros((len(self.table), draws))
        for sign, spans in self._signed:
            for kind, rows in spans.groups():
                start, end = spans.start[rows, None], spans.end[rows, None]
                total[rows] += sign * LOG_PROBABILITY[kind](subject, start, end)
        return np.repeat(total.T, self.table.count.astype(int), axis=1)

    @cached_property
    def sketch(self) -> "LifeLikelihood":
        terms = [self._condensed(term) for term in self._terms] if self._smooth else self._terms
        if all(new is old for new, old in zip(terms, self._terms, strict=True)):
            return self
        cheap = copy(self)
        vars(cheap).update(_terms=terms, sketch=cheap)
        return cheap

    def _condensed(self, term: _Term) -> _Term:
        fewer = (
            None
            if term.kind is Span.BETWEEN
            else condensed(term.start, term.weight, self._log_time)
        )
        return (
            term if fewer is None else replace(term, start=fewer[0], end=fewer[0], weight=fewer[1])
        )

    def pymc_data(self) -> dict[str, dict[str, Array]]:
        data = {"count": self.table.count}
        for spans, names in zip((self.seen, self.visible), PYMC_COLUMNS, strict=True):
            data |= zip(names, (spans.kind.astype(float), spans.start, spans.end), strict=True)
        return {"row": data}

    @property
    def structure(self) -> tuple[tuple[Span, ...], ...]:
        return tuple(tuple(kind for kind, _ in spans.groups()) for _, spans in self._signed)

    def observe(self, subject: Distribution, data: Mapping[str, Tensor]) -> None:
        from wearout.models.pymc_life import observe_lives

        observe_lives(subject, data, self.structure)


#: The names, in the PyMC model, of the kind, start and end of what was seen and what could be.
PYMC_COLUMNS = (
    ("censoring", "time", "time_end"),
    ("window", "window_start", "window_end"),
)
