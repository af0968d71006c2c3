"""Repair data: when systems were watched, and when they failed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wearout.arrays import Array
from wearout.errors import DataError
from wearout.text import quoted, short_number, suggestion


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


@dataclass(frozen=True, eq=False, repr=False)
class RepairData:
    """The failures of one repairable system or many, each on its own clock of age.

    Make one with ``from_times``, ``from_counts`` or ``from_totals``, or with
    ``wearout.read_repairs``. Every system has at least one window of observation.

    Attributes:
        names: The systems' names. Events and windows refer to them by position.
        failure_terminated: Whether observation of each system stopped at its last failure.
        totals_only: Whether the table is just a number of failures in a total time.
        time_label: What the times measure.
        notes: Sentences on how the table was read, which results repeat.
    """

    names: tuple[str, ...]
    events: Events
    windows: Windows
    failure_terminated: bool = False
    totals_only: bool = False
    time_label: str = "Time"
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for column in (*vars(self.events).values(), *vars(self.windows).values()):
            column.flags.writeable = False

    @classmethod
    def from_totals(cls, *, failures: int, time: float) -> Self:
        """So many failures in so much running time, summed over any number of systems."""
        one = np.zeros(1, dtype=np.intp)
        events = Events(one[:0], np.zeros(0), np.zeros(0))
        windows = Windows(one, np.zeros(1), np.array([float(time)]), np.array([float(failures)]), one > 0)
        return cls(("1",), events, windows, totals_only=True)

    @property
    def units(self) -> int:
        """How many systems were watched."""
        return len(self.names)

    @property
    def failures(self) -> int:
        """How many failures there were, timed or counted."""
        return int(self.windows.failures.sum())

    @property
    def total_time(self) -> float:
        """The time under observation, summed over the systems."""
        return float(np.sum(self.windows.end - self.windows.start))

    @property
    def end(self) -> float:
        """The greatest age at which any system was watched."""
        return float(self.windows.end.max())

    @property
    def ends(self) -> Array:
        """The age at which each system's observation ended."""
        last = np.searchsorted(self.windows.system, np.arange(self.units), side="right") - 1
        return self.windows.end[last]

    def position(self, system: Any) -> int:
        """Where the system of that name stands in ``names``."""
        if str(system) not in self.names:
            choices = suggestion(system, self.names[:20])
            raise DataError(f"There is no system {quoted(system)}. {choices}")
        return self.names.index(str(system))

    def describe(self) -> str:
        """One line that says how many failures there were, in how much time."""
        text = f"{_counted(self.failures, 'failure')} in a total time of "
        text += short_number(self.total_time, 6)
        if self.totals_only:
            return text
        stop = "failure" if self.failure_terminated else "time"
        return f"{_counted(self.units, 'system')}: {text}, {stop}-terminated"

    def __repr__(self) -> str:
        return f"RepairData({self.describe()})"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
