"""Failures and windows of observation, and the arithmetic on spans of age that they need."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.data.table import Mask, listing
from wearout.errors import DataError
from wearout.text import quoted

Positions: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Events:
    """Failures at known ages, ordered by system and age. ``count`` is at least 1."""

    system: NDArray[np.intp]
    time: Array
    count: Array


@dataclass(frozen=True, eq=False)
class Windows:
    """The spans (start, end] in which systems were watched, ordered by system and age.

    Those of one system do not overlap. ``failures`` is how many fell in each. Where ``timed`` they
    are among the events; elsewhere only their number is known.
    """

    system: NDArray[np.intp]
    start: Array
    end: Array
    failures: Array
    timed: NDArray[np.bool_]


class Spans(NamedTuple):
    """Spans (start, end] of systems' ages, in any order."""

    system: Positions
    start: Array
    end: Array


class Parts(NamedTuple):
    """What a table of repair data is made of, and what was left out on the way."""

    names: tuple[str, ...]
    events: Events
    windows: Windows
    notes: tuple[str, ...]


_Rows = TypeVar("_Rows", Events, Windows)


def take(rows: _Rows, which: Mask | Positions) -> _Rows:
    """Only ``which`` of the rows."""
    return type(rows)(*(column[which] for column in vars(rows).values()))


def keys(system: Positions, age: Array) -> NDArray[np.complex128]:
    """One value that sorts by system and then by age, as NumPy's complex numbers do."""
    pairs = system.astype(complex)
    pairs.imag = age
    return pairs


def inside(spans: Spans, system: Positions, age: Array) -> Mask:
    """For each system and age, whether one of ``spans`` holds it. They may overlap."""
    wanted = keys(system, age)
    opened = np.searchsorted(np.sort(keys(spans.system, spans.start)), wanted)
    return opened > np.searchsorted(np.sort(keys(spans.system, spans.end)), wanted)


def spans_of(windows: Windows) -> Spans:
    """Where ``windows`` lie."""
    return Spans(windows.system, windows.start, windows.end)


def subtract(spans: Spans, holes: Spans) -> Spans:
    """What ``holes`` leave of ``spans``, in order."""
    edges = np.unique(
        np.concatenate([keys(s.system, age) for s in (spans, holes) for age in (s.start, s.end)])
    )
    system, start, end = edges.real[1:].astype(np.intp), edges.imag[:-1], edges.imag[1:]
    left = inside(spans, system, end) & ~inside(holes, system, end)
    return Spans(system[left], start[left], end[left])


def assemble(names: tuple[str, ...], events: Events, timed: Spans, counted: Windows) -> Parts:
    """Put everything in order, and tally ``events``, each of which lies in one of ``timed``."""
    events = take(events, np.argsort(keys(events.system, events.time), kind="stable"))
    system, start, end = map(np.concatenate, zip(timed, spans_of(counted), strict=True))
    failures = np.concatenate([np.zeros(len(timed.end)), counted.failures])
    windows = Windows(system, start, end, failures, np.arange(len(end)) < len(timed.end))
    windows = take(windows, np.argsort(keys(system, end), kind="stable"))
    home = np.searchsorted(keys(windows.system, windows.end), keys(events.system, events.time))
    windows.failures[:] += np.bincount(home, events.count, len(end))

    watched = np.bincount(system, minlength=len(names)) > 0
    if not watched.any():
        raise DataError(
            "No system was observed for any time. Check the starts, ends and unobserved spans."
        )
    if watched.all():
        return Parts(names, events, windows, ())
    position = np.cumsum(watched) - 1
    events.system[:], windows.system[:] = position[events.system], position[windows.system]
    idle = listing(quoted(names[at]) for at in np.flatnonzero(~watched)[:9])
    kept = tuple(name for name, seen in zip(names, watched, strict=True) if seen)
    return Parts(kept, events, windows, (f"Left out, with no time under observation: {idle}.",))
