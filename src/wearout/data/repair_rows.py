"""From the rows of a log to repair data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wearout.arrays import Array
from wearout.data import repair_limits
from wearout.data.headings import words
from wearout.data.repair_ages import Log
from wearout.data.repair_counts import counted_windows
from wearout.data.repair_inputs import previous, running_sum, spans_by_system
from wearout.data.repair_intervals import interval_windows, only_counted, read_counts, trial_windows
from wearout.data.repair_limits import Limits
from wearout.data.repair_names import is_cumulative, is_trial_number, means_gaps
from wearout.data.repair_status import Kind, read_kinds
from wearout.data.repair_times import ROUNDING, from_ages
from wearout.data.repairs import RepairData
from wearout.data.table import Mask
from wearout.data.windows import Parts, Windows, keys
from wearout.errors import DataError


@dataclass(frozen=True)
class Options:
    """What the user says of a log. ``stated`` holds the roles whose columns they named."""

    end: Any
    failure_terminated: bool
    between_failures: bool
    unobserved: Any
    in_service: Any
    time_unit: str | None
    failed_code: object
    stated: frozenset[str]


def build_repairs(log: Log, options: Options) -> RepairData:
    """The data that ``log`` holds, in whichever layout."""
    rows = _Rows(log, options)
    if "trials" in log.layout:
        parts = rows.trials()
    elif "time" in log.layout:
        parts = rows.events()
    elif "count" in log.layout:
        parts = rows.intervals()
    else:
        parts = rows.spells()
    notes = tuple(dict.fromkeys((*log.table.notes, *parts.notes)))
    return RepairData(*parts[:3], rows.failure_terminated, False, log.label, notes)


class _Rows:
    """A log's columns as arrays, and a method for each layout."""

    def __init__(self, log: Log, options: Options) -> None:
        self.log, self.options, self.table, self.layout = log, options, log.table, log.layout
        self.all = np.ones(len(log.table), bool)
        self.kind = np.full(len(log.table), Kind.FAILURE, np.int8)
        if status := log.layout.get("status"):
            other = "the end of observation" if "time" in log.layout else "no failure"
            self.kind = read_kinds(log.table, status, options.failed_code, other)
        elif options.failed_code is not None:
            raise DataError(
                f"--failed-code was given, but {log.table.source} has no status column. Name it "
                "with --status-column."
            )
        self.failed = self.kind == Kind.FAILURE
        log.set_clock(options.in_service, options.time_unit, self.kind == Kind.START)
        self.time, self.lower, self.upper = map(log.ages, ("time", "lower", "upper"))
        self.stated_ends = log.stated_ends(options.end)
        self.failure_terminated = bool(options.failure_terminated)
        self.gaps = bool(options.between_failures) or means_gaps(log.main.heading)
        if self.gaps and (log.dated or "time" not in log.layout or is_cumulative(log.main.heading)):
            raise DataError(
                f"Column {log.main.name} of {log.table.source} does not hold times between "
                "failures. Leave out --between-failures, or name such a column with --time-column."
            )

    def trials(self) -> Parts:
        if "count" in self.layout:
            counts = self._counts(self.all)
        elif "status" in self.layout and is_trial_number(self.log.main.heading):
            counts = self.failed.astype(float)
        else:
            raise self._no_counts()
        return self._only_counted(trial_windows(self.log, counts), self.all)

    def intervals(self) -> Parts:
        """Lower, upper and count, where equal ends are an exact time."""
        exact = (self.lower == self.upper) | ~self.failed
        self.time = np.where(exact, np.fmax(self.lower, self.upper), np.nan)
        counts = self._counts(self.failed)
        # Running totals often begin with a row that has nothing in no time.
        origin = (self.upper == 0) & (counts == 0)
        counted = ~exact & ~origin
        windows = interval_windows(self.log, counted, self.lower, self.upper, counts)
        if not (exact & ~origin).any():
            return self._only_counted(windows, counted)
        return self._timed(exact & self.failed, counts, self._marks(), windows)

    def spells(self) -> Parts:
        """Start, stop and status, as in R: each row is watched, and may end in a failure."""
        if not self.layout.keys() >= {"lower", "status"} or (self.kind == Kind.START).any():
            raise self._no_counts()
        log, rows = self.log, np.arange(len(self.all))
        counted_windows(log.system, self.lower, self.upper, np.zeros(len(rows)), log.check())
        rows = np.argsort(keys(log.system, self.lower))
        ages = np.c_[self.lower[rows], self.upper[rows]].ravel()
        limits = repair_limits.from_marks(
            log, rows.repeat(2), ages, np.tile([True, False], len(rows))
        )
        self.table.notes.append(
            "Each row was read as a spell under observation, with any failure at its end."
        )
        self.time = self.upper
        return self._timed(self.failed, np.ones(len(rows)), limits, None)

    def events(self) -> Parts:
        """A column of times, perhaps with counted intervals or the systems' limits beside it."""
        log, untimed = self.log, np.isnan(self.time)
        bounded = ~np.isnan(self.upper)
        mixed = self.layout.keys() >= {"lower", "count"} and not (bounded & ~untimed).any()
        counted = untimed & bounded & self.failed & mixed
        # A system that never failed has a row with no time.
        idle = untimed & ~counted & self._may_be_idle()
        self.table.refuse(
            log.main,
            untimed & ~counted & ~idle,
            "Enter its time. A system that never failed needs a row with its age and the status "
            "end, or an end of observation in a column beside the times.",
        )
        if (unbounded := idle & ~bounded).any():
            self.table.notes.append(
                f"No time, so read as no failure: {self.table.rows_named(unbounded)}."
            )
        timed = self.failed & ~untimed
        counts = np.ones(len(timed))
        if "count" in self.layout:
            # A single failure needs no count beside the intervals that do.
            single = timed & self.layout["count"].blank & counted.any()
            counts = np.where(single, 1.0, self._counts((timed | counted) & ~single))
            if not counted.any() and self._counts_are_intervals(timed, counts):
                self.upper, self.time = self.time, self.upper
                return self.intervals()
        self._check_order(timed)
        limits = self._marks()
        beside = (np.where(counted, np.nan, column) for column in (self.lower, self.upper))
        repair_limits.add_columns(log, limits, *beside)
        if self.gaps:
            limits = self._add_up_gaps(limits, untimed)
        windows = interval_windows(log, counted, self.lower, self.upper, counts)
        return self._timed(timed, counts, limits, windows)

    def _may_be_idle(self) -> Mask:
        log = self.log
        alone = np.bincount(log.system)[log.system] == 1
        listed = alone & ("system" in self.layout) & ("in_service" in self.layout)
        idle = ~np.isnan(self.upper) | listed
        # Beside a failure's own row, a blank is a time that was not entered.
        has_times = np.bincount(log.system, ~np.isnan(self.time))[log.system] > 0
        idle &= ~has_times | (np.bincount(log.system, ~np.isnan(self.upper))[log.system] == 1)
        if "status" in self.layout:
            idle = (self.kind == Kind.END) & (~np.isnan(self.upper) | listed)
        return idle & ~(log.numbers("count") > 0) if "count" in self.layout else idle

    def _counts(self, rows: Mask) -> Array:
        column = self.layout["count"]
        if not is_cumulative(column.heading) and "trials" not in self.layout:
            self.table.refuse(
                column,
                ~self.failed & (self.log.numbers("count") > 1),
                "The row is no failure, and can stand for one system only. Give each system a "
                "row and a name of its own.",
            )
        return read_counts(self.log, rows, "count" in self.options.stated)

    def _counts_are_intervals(self, timed: Mask, counts: Array) -> bool:
        """Whether a time and a count are an interval's end and its failures, or tied failures."""
        log, options, count = self.log, self.options, self.layout["count"]
        if (counts[timed] == 1).all():
            return False
        settled = self.gaps or self.layout.keys() & {"status", "upper"} or "time" in options.stated
        if not settled and not self.failure_terminated:
            if is_cumulative(count.heading) and "lower" not in self.layout:
                self.table.notes.append(
                    f"Column {log.main.name} was read as the ends of counted intervals; "
                    "--time-column makes it the exact times of the failures."
                )
                return True
            last = np.zeros(len(log.known))
            np.fmax.at(last, log.system, self.time)
            zeros = (counts == 0).any()
            if options.end is None or zeros or (last == self.stated_ends).all():
                flags = " If 0 marks the end of observation, name the counts with --status-column."
                raise DataError(
                    f"Column {count.name} of {self.table.source} may count the failures in the "
                    f"interval up to each time, or those at exactly that time. For intervals, give "
                    f"--upper-column {log.main.name}; for exact times, --time-column "
                    f"{log.main.name} with --end or --failure-terminated."
                    + flags
                    * bool((counts[timed] <= 1).all())
                )
        self.table.notes.append(
            f"Column {count.name} was read as failures at exactly the time of their row. For "
            "counts in the interval up to it, name the times with --upper-column."
        )
        return False

    def _check_order(self, timed: Mask) -> None:
        log = self.log
        if self.gaps or log.dated:
            return
        ages, system = self.time[timed], log.system[timed]
        backwards = timed.copy()
        backwards[timed] = ages < previous(ages, system, 0.0)
        if backwards.any():
            self.table.notes.append(
                f"The times run backwards at {self.table.rows_named(backwards)}, and were sorted "
                "as ages. If they are times between failures, give --between-failures"
                + ("." if "system" in self.layout else "; if of several systems, --system-column.")
            )
        elif {"ttf", "uptime", "interval", "duration"} & set(words(log.main.heading)):
            self.table.notes.append(
                f"Column {log.main.name} was read as ages. If it holds times between failures, "
                "give --between-failures."
            )

    def _marks(self) -> Limits:
        rows = np.flatnonzero(~self.failed & ~np.isnan(self.time) & (not self.gaps))
        return repair_limits.from_marks(
            self.log, rows, self.time[rows], self.kind[rows] == Kind.START
        )

    def _add_up_gaps(self, limits: Limits, untimed: Mask) -> Limits:
        """Turn the times into ages, those of the end rows too."""
        log, gaps = self.log, np.nan_to_num(self.time)
        closing = (self.kind == Kind.END) & ~untimed
        log.check().refuse(
            (self.kind == Kind.START) & (gaps > 0),
            "starts observation, which a time between failures cannot. Give the age at the start "
            "in a column of its own.",
        )
        log.check().refuse(
            previous(closing.astype(float), log.system, 0.0) > 0,
            "follows the end of its system's observation. Put the rows in the order of events.",
        )
        ages = np.nan_to_num(limits.start)[log.system] + running_sum(gaps, log.system)
        for ends in (limits.end[log.system], self.stated_ends[log.system]):
            ages = np.where(np.isclose(ages, ends, ROUNDING, 0), ends, ages)
        log.check().refuse(
            closing & (np.abs(ages - limits.end[log.system]) > 0),
            "ends observation at age {0}, and the column of ends at {1}. Correct one of the two.",
            ages,
            limits.end[log.system],
        )
        limits.end[log.system[closing]] = ages[closing]
        self.time = ages
        self.table.notes.append(
            f"Column {log.main.name} was read as times between failures"
            + (", and an end row as the time since the last failure." if closing.any() else ".")
        )
        return limits

    def _timed(self, rows: Mask, counts: Array, limits: Limits, tallies: Windows | None) -> Parts:
        log, names = self.log, list(self.log.known)
        one_for_all = self.options.end is not None and not hasattr(self.options.end, "items")
        repair_limits.add_stated_ends(log, limits, self.stated_ends, one_for_all)
        self._fill_ends(limits, rows & (counts > 0), tallies)
        if log.dated:
            self.table.refuse(
                log.main,
                rows & (counts > 0) & (self.time == 0),
                "That is the day on which its system entered service, so its age is 0. Add the "
                "time of day, or delete the row and count it apart as dead on arrival.",
            )
        system, spans = spans_by_system(
            self.options.unobserved, log.known, "unobserved", ("start", "end")
        )
        for at, (start, end) in zip(system.tolist(), spans.tolist(), strict=True):
            limits.pauses.setdefault(at, []).append((start, end))
        counted: dict[str, list[list[float]]] = {}
        if tallies is not None and len(tallies.end):
            table = np.c_[tallies.start, tallies.end, tallies.failures].tolist()
            for at, span in zip(tallies.system.tolist(), table, strict=True):
                counted.setdefault(names[at], []).append(span)
            self.table.notes.append(
                "Outside the counted intervals, every failure was taken to have its own row."
            )

        def known(ages: Array) -> dict[str, float]:
            return {name: age for name, age in zip(names, ages.tolist(), strict=True) if age >= 0}

        return from_ages(
            self.time[rows],
            system=np.array(names, object)[log.system[rows]],
            count=counts[rows],
            end=known(limits.end),
            start=known(limits.start),
            failure_terminated=self.failure_terminated,
            between_failures=False,
            unobserved={names[at]: spans for at, spans in limits.pauses.items()},
            counted=counted,
            check=log.check(rows),
            names=names,
        )

    def _fill_ends(self, limits: Limits, failures: Mask, tallies: Windows | None) -> None:
        """Give an end to systems that have none, where the table or the user implies one."""
        last, counted = np.zeros((2, len(limits.end)))
        np.maximum.at(last, self.log.system[failures], self.time[failures])
        if tallies is not None:
            np.maximum.at(counted, tallies.system, tallies.end)
        if (by_count := np.isnan(limits.end) & (counted > last)).any():
            limits.end[by_count] = counted[by_count]
            self.table.notes.append("Observation was taken to end with the last counted interval.")
        lacking = np.isnan(limits.end) & (last > 0)
        if self.failure_terminated and lacking.any() and (limits.end > last).any():
            limits.end[lacking] = last[lacking]
            self.failure_terminated = False
            self.table.notes.append(
                f"Systems with no end of their own ({lacking.sum():,} of {len(last):,}) stop at "
                "their last failure. The data as a whole count as time-terminated."
            )

    def _only_counted(self, windows: Windows, rows: Mask) -> Parts:
        if self.failure_terminated:
            raise DataError(
                f"The failures in {self.table.source} are counted in intervals, so the time of "
                "the last is not known. Leave out --failure-terminated."
            )
        return only_counted(self.log, windows, rows, self.stated_ends, self.options.unobserved)

    def _no_counts(self) -> DataError:
        return DataError(
            f"Found no numbers of failures beside column {self.log.main.name} of "
            f"{self.table.source}. Name them with --count-column, or the times of the failures "
            "with --time-column."
        )
