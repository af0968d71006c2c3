"""Repair data from the ages at which systems failed."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.data.repair_counts import counted_windows
from wearout.data.repair_inputs import (
    BY_POSITION,
    Ages,
    SpanLists,
    ages_by_system,
    by_system,
    check_ages,
    check_counts,
    index_systems,
    running_sum,
    spans_by_system,
)
from wearout.data.row_check import RowCheck
from wearout.data.windows import (
    Events,
    Parts,
    Spans,
    Windows,
    assemble,
    inside,
    keys,
    spans_of,
    subtract,
    take,
)
from wearout.errors import DataError
from wearout.text import quoted

#: A sum of gaps this close to the end of observation, relatively, differs by rounding alone.
ROUNDING = 1e-12


def from_ages(
    time: Any,
    *,
    system: Any,
    count: Any,
    end: Ages | None,
    start: Ages | None,
    failure_terminated: bool,
    between_failures: bool,
    unobserved: SpanLists | None,
    counted: SpanLists | None,
    check: RowCheck = BY_POSITION,
    names: Sequence[str] = (),
) -> Parts:
    """The parts of ``RepairData.from_times``; ``names`` lists the systems, if they are known."""
    age = check.column("time", time)
    number = check.column("count", 1 if count is None else count, len(age))
    check_ages(age, "time between failures" if between_failures else "time", check)
    check_counts(number, check)
    known, index = index_systems(system, len(age), check, names or by_system(end, "end") or ())
    if system is not None:
        for name in by_system(counted, "counted") or ():
            known.setdefault(name, len(known))
    known = known or index_systems(None, 0, check)[0]
    names = tuple(known)
    starts = ages_by_system(start, known, "start", 0.0)
    ends = ages_by_system(end, known, "end", np.nan)
    if between_failures:
        age = starts[index] + running_sum(age, index)
        age = np.where(np.isclose(age, ends[index], ROUNDING, 0), ends[index], age)
    rows = Events(index, age, number)
    _check_starts(rows, starts[index], check)
    events = take(rows, number > 0)
    if failure_terminated:
        ends = _last_failures(names, events, ends)
    _check_ends(names, starts, ends)
    check.refuse(
        age > ends[index],
        "is at age {0}, after its system's observation ended at {1}. Correct one of the two.",
        age,
        ends[index],
    )

    watched = Spans(np.arange(len(names)), starts, ends)
    hole_system, holes = spans_by_system(unobserved, known, "unobserved", ("start", "end"))
    gaps = Spans(hole_system, *holes.T)
    check.refuse(
        inside(gaps, index, age) & (number > 0),
        "fails at age {0}, inside an unobserved span. Correct the span, or delete the row; in "
        "Python, data.without(start, end) leaves out a span together with its failures.",
        age,
    )
    tallies = _counted(counted, known, watched, gaps)
    check.refuse(
        inside(spans_of(tallies), index, age) & (number > 0),
        "fails at age {0}, inside an interval whose failures are counted. Add it to that count "
        "and delete the row, or correct the interval.",
        age,
    )
    timed = subtract(subtract(watched, gaps), spans_of(tallies))
    parts = assemble(names, events, timed, tallies)
    return parts._replace(notes=_idle_gaps(gaps, watched) + parts.notes)


def _check_starts(rows: Events, start: Array, check: RowCheck) -> None:
    failed = rows.count > 0
    check.refuse(
        failed & (rows.time == 0),
        "fails at age 0, before any running time. Give the age that it had reached, or delete "
        "the row and count it apart as dead on arrival.",
    )
    check.refuse(
        failed & (rows.time <= start),
        "fails at age {0}, but its system's observation only begins after {1}. Correct one of "
        "the two.",
        rows.time,
        start,
    )


def _subject(names: tuple[str, ...], which: Any) -> str:
    """The first system among ``which``, for the middle of a message."""
    if len(names) == 1:
        return "the system"
    others = int(which.sum()) - 1
    return f"system {quoted(names[which.argmax()])}" + f" (and {others:,} more)" * (others > 0)


def _last_failures(names: tuple[str, ...], events: Events, stated: Array) -> Array:
    last = np.zeros(len(names))
    np.maximum.at(last, events.system, events.time)
    if not last.all():
        raise DataError(
            f"Observation of {_subject(names, last == 0)} cannot have stopped at a failure: it "
            "has none at a known time. Give its end, and leave out --failure-terminated."
        )
    if (differs := ~np.isnan(stated) & (stated != last)).any():
        at = differs.argmax()
        raise DataError(
            f"Observation of {_subject(names, differs)} ends at {stated[at]:.12g}, but "
            f"--failure-terminated ends it at its last failure, at {last[at]:.12g}. Give only "
            "the one that is true."
        )
    return last


def _check_ends(names: tuple[str, ...], starts: Array, ends: Array) -> None:
    if (missing := np.isnan(ends)).any():
        raise DataError(
            f"The data do not say when observation of {_subject(names, missing)} ended. Give "
            "that age with --end (end= in Python), or declare with --failure-terminated "
            "(failure_terminated=True) that it stopped at the last failure."
        )
    if (backwards := ends < starts).any():
        at = backwards.argmax()
        raise DataError(
            f"Observation of {_subject(names, backwards)} ends at {ends[at]:.12g}, before it "
            f"starts at {starts[at]:.12g}. Both are ages; correct one of them."
        )


def _counted(
    given: SpanLists | None, known: dict[str, int], watched: Spans, gaps: Spans
) -> Windows:
    system, rows = spans_by_system(given, known, "counted", ("start", "end", "failures"))
    if len(rows) and len(known) > 1 and not hasattr(given, "items"):
        raise DataError("There are several systems. Give counted as a mapping by system.")
    names = list(known)
    check = RowCheck(lambda at: f"The count of system {quoted(names[system[at]])}", "read_repairs")
    start, end, failures = rows.T
    windows = counted_windows(system, start, end, failures, check)
    check.refuse(
        (start < watched.start[system]) | (end > watched.end[system]),
        "runs from {0} to {1}, but observation from {2} to {3}. Correct one of the two.",
        start,
        end,
        watched.start[system],
        watched.end[system],
    )
    refuse_unobserved(spans_of(windows), gaps, check)
    return windows


def refuse_unobserved(counted: Spans, gaps: Spans, check: RowCheck) -> None:
    """Refuse ``counted`` intervals that meet any of ``gaps``."""
    lost = subtract(counted, subtract(counted, gaps))
    opened = np.searchsorted(
        keys(lost.system, lost.end), keys(counted.system, counted.start), "right"
    )
    closed = np.searchsorted(
        keys(lost.system, lost.end), keys(counted.system, counted.end), "right"
    )
    check.refuse(
        closed > opened,
        "covers the ages from {0} to {1}, which an unobserved span overlaps. Correct the span, "
        "or delete the interval.",
        counted.start,
        counted.end,
    )


def _idle_gaps(gaps: Spans, watched: Spans) -> tuple[str, ...]:
    """A note for unobserved spans that change nothing, as those in another unit would."""
    meets = (gaps.start < watched.end[gaps.system]) & (gaps.end > watched.start[gaps.system])
    spans = gaps.start + 0j
    spans.imag = gaps.end
    return tuple(
        f"The unobserved span from {span.real:.12g} to {span.imag:.12g} lies outside the time of "
        "observation, and changes nothing."
        for span in np.setdiff1d(spans, spans[meets])[:5]
    )
