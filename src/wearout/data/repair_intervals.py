"""The rows of a log that count failures: in intervals of age, or in trials of a one-shot device."""

from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.data.repair_ages import Log
from wearout.data.repair_counts import counted_windows
from wearout.data.repair_inputs import (
    check_ages,
    check_counts,
    previous,
    running_sum,
    spans_by_system,
)
from wearout.data.repair_names import is_cumulative, is_trial_number
from wearout.data.repair_times import refuse_unobserved
from wearout.data.table import Mask
from wearout.data.windows import Events, Parts, Spans, Windows, assemble, spans_of
from wearout.errors import DataError


def read_counts(log: Log, rows: Mask, stated: bool) -> Array:
    """The failures of each of ``rows``, with running totals undone; NaN in the other rows."""
    column, system = log.layout["count"], log.system[rows]
    given = log.numbers("count")[rows]
    check_counts(given, log.check(rows))
    steps = given - previous(given, system, 0.0)
    counts = np.full(len(rows), np.nan)
    counts[rows] = steps if is_cumulative(column.heading) else given
    if is_cumulative(column.heading):
        log.table.refuse(
            column, counts < 0, "A running total cannot fall. Correct it, or sort by age."
        )
        log.table.notes.append(f"Column {column.name} was read as a running total of failures.")
    elif len(given) > len(set(system.tolist())) + 1 and (steps >= 0).all() and (given > 1).any():
        if (steps == 1).all() and len(given) > 3 and not stated:
            raise DataError(
                f"Column {column.name} of {log.table.source} runs 1, 2, 3 and so on. If it numbers "
                "the failures, leave it out with --ignore-column; if each row has that many, name "
                "it with --count-column."
            )
        log.table.notes.append(
            f"Column {column.name} never falls, and was read as the failures of each row. If it "
            "is a running total, put Cumulative in its heading."
        )
    return counts


def interval_windows(log: Log, rows: Mask, lower: Array, upper: Array, counts: Array) -> Windows:
    """The intervals in ``rows``. Without a column of starts, each follows the previous one."""
    system, start, end = log.system[rows], lower[rows], upper[rows]
    follows = previous(end, system, 0.0)
    if "lower" in log.layout:
        start = np.where(np.isnan(start) & (follows == 0), 0.0, start)
    else:
        start = follows
        later = end.max(initial=0) - end.min(initial=np.inf)
        if 0 < 20 * later < end.min() and follows.any():
            raise DataError(
                f"The intervals in {log.table.source} end at {end.min():.12g} to {end.max():.12g}, "
                "so the first, from 0, would dwarf the rest. If these are calendar years, give "
                "ages in their place; otherwise add a column of the intervals' starts."
            )
    return counted_windows(system, start, end, counts[rows], log.check(rows))


def trial_windows(log: Log, counts: Array) -> Windows:
    """One interval of trials for each configuration of a one-shot device."""
    column, check = log.layout["trials"], log.check()
    given = log.numbers("trials")
    check_ages(given, "number of trials", check)
    log.table.refuse(column, (given % 1 > 0) | (given < 1), "Give a whole number, 1 or more.")
    if is_cumulative(column.heading) or is_trial_number(column.heading):
        end = given
    else:
        end = running_sum(given, log.system)
        log.table.notes.append(
            f"Column {column.name} was read as the trials of each row. If it is a running total, "
            "put Cumulative in its heading."
        )
    start = end - 1 if is_trial_number(column.heading) else previous(end, log.system, 0.0)
    windows = counted_windows(log.system, start, end, counts, check)
    check.refuse(
        counts > end - start, "has {0} failures in {1} trials. Correct one.", counts, end - start
    )
    return windows


def only_counted(log: Log, windows: Windows, rows: Mask, ends: Array, unobserved: Any) -> Parts:
    """A table that has intervals alone. Options may repeat what they say, and not change it."""
    last = np.zeros(len(log.known))
    np.maximum.at(last, windows.system, windows.end)
    if (differs := np.abs(ends - last) > 0).any():
        at = differs.argmax()
        whose = f" of system {log.name(differs)}" * (len(last) > 1)
        raise DataError(
            f"The intervals{whose} in {log.table.source} end at {last[at]:.12g}, and observation "
            f"at {ends[at]:.12g}. Leave out that end, or add an interval with its count."
        )
    system, holes = spans_by_system(unobserved, log.known, "unobserved", ("start", "end"))
    refuse_unobserved(spans_of(windows), Spans(system, *holes.T), log.check(rows))
    nothing = windows.system[:0], last[:0], last[:0]
    parts = assemble(tuple(log.known), Events(*nothing), Spans(*nothing), windows)
    ordered = parts.windows
    reached = previous(ordered.end, ordered.system, 0.0)
    if (skips := ordered.start > reached).any():
        at = skips.argmax()
        log.table.notes.append(
            f"Ages in no interval, such as {reached[at]:.12g} to {ordered.start[at]:.12g}, "
            "were read as unobserved. An interval holds its end and not its start."
        )
    return parts
