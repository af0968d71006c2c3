"""Which column of a repair log holds what."""

from collections.abc import Mapping, Sequence

from wearout.data.dates import mostly_dates
from wearout.data.headings import find_columns, name_of, names, only, unit_of, vocabulary, words
from wearout.data.life_names import names_a_time
from wearout.data.numerals import mostly_numbers
from wearout.data.repair_lookalikes import check_unused
from wearout.data.repair_names import RECORD_NAMES, is_cumulative, names_a_date, role_of
from wearout.data.repair_status import KINDS, Kind
from wearout.data.status import NO, YES, codes_in
from wearout.data.table import Column, Table
from wearout.errors import DataError

#: The column of each role: system, time, lower, upper, in_service, status, count and trials.
Layout = dict[str, Column]

#: Headings of a status in one log, and of a description or a serial number in another.
_LOOSE_STATUS = vocabulary(
    "event, failure, fail, failed, type, event type, record type, kind, result, outcome"
)
#: Words that make a time or a date that of the repair work, and not of the failure.
_WORK = vocabulary(
    """down, downtime, repair, repaired, labor, labour, outage, duration, ttr, mttr, mtbf, mean,
    restored, restore, closed, fixed, completed, returned, waiting"""
)


def flag_of(role: str) -> str:
    """The option that names the column of ``role``."""
    return f"--{role.replace('_', '-')}-column"


def find_layout(
    table: Table,
    given: Mapping[str, object],
    ignored: Sequence[object],
    *,
    dated: bool,
    gaps: bool,
) -> Layout:
    """Give columns their roles: first as ``given`` by the user, then by their headings.

    ``dated`` and ``gaps`` say that the options ask for dates, or for times between failures.
    """
    layout: Layout = {}
    skipped = [c for name in ignored for c in find_columns(table, name, "--ignore-column")]
    for role, name in given.items():
        column = only(table, find_columns(table, name, flag_of(role)), role, flag_of(role))
        assert column is not None
        if column in skipped or column in layout.values():
            raise DataError(
                f"Column {column.name} is named by {flag_of(role)} and by another option too."
            )
        layout[role] = column
    finder = _Finder(table, layout, skipped)
    finder.find_status_and_count()
    finder.find_times(
        dated or ("in_service" in layout and mostly_dates(layout["in_service"])), gaps
    )
    finder.find_system()
    ages = [layout[role] for role in ("time", "lower", "upper", "in_service") if role in layout]
    _check_ages(table, [c for c in ages if not mostly_dates(c)], set(given) & {"time", "upper"})
    check_unused(table, layout, finder.free())
    return layout


def _check_ages(table: Table, numeric: list[Column], stated: set[str]) -> None:
    if len({unit_of(column.heading) for column in numeric} - {None}) > 1:
        raise DataError(
            f"Columns {names(numeric)} of {table.source} name different units. Use one for all."
        )
    for column in numeric:
        if names_a_date(column.heading) and mostly_numbers(column) and not stated:
            table.refuse(
                column,
                ~column.blank,
                "That is a number, under a heading for dates. Write the dates as in 2024-03-15; "
                "if the numbers are ages, name the column with --time-column.",
            )


class _Finder:
    """Fills the roles of ``layout`` from the columns that have none yet."""

    def __init__(self, table: Table, layout: Layout, skipped: list[Column]) -> None:
        self.table, self.layout, self.skipped = table, layout, skipped
        self.stated = set(layout)
        self.roles = {column: role_of(column.heading) for column in table.columns}

    def free(self, *roles: str | None) -> list[Column]:
        taken = [*self.skipped, *self.layout.values()]
        columns = [column for column in self.table.columns if column not in taken]
        return [c for c in columns if self.roles[c] in roles] if roles else columns

    def fill(self, role: str, candidates: list[Column], guessed: bool = False) -> None:
        flag = "--ignore-column" if role == "trials" else flag_of(role)
        what = role.replace("_", "-") + " date" * (role == "in_service")
        if role not in self.layout and (column := only(self.table, candidates, what, flag)):
            self.layout[role] = column
            if guessed:
                self.table.notes.append(f"Column {column.name} was read as the {what}.")

    def find_status_and_count(self) -> None:
        for column in self.free("status"):
            name, codes = name_of(column.heading), codes_in(column)
            coded = codes <= YES | NO or (codes <= {"0", "1", "2"} and len(column.text) > 2)
            if mostly_dates(column) or (mostly_numbers(column) and not coded):
                if name.startswith("retire"):
                    self.roles[column] = "upper"
                elif name in _LOOSE_STATUS:
                    self.roles[column] = "count" if name == "failed" else None
            elif name in _LOOSE_STATUS and not coded and not codes & KINDS.keys():
                self.roles[column] = None
        named = [column for column in self.free("status") if not column.blank.all()]
        self.fill("status", [c for c in named if codes_in(c) & KINDS.keys()] or named)
        self.fill("status", list(filter(_is_status, self.free(None))), guessed=True)
        counts = [
            column
            for column in self.free("count")
            if name_of(column.heading) not in ("number", "num", "units") and mostly_numbers(column)
        ]
        if len(self.table.columns) > 1:
            self.fill("count", [c for c in counts if not is_cumulative(c.heading)] or counts)

    def find_times(self, dated: bool, gaps: bool) -> None:
        layout = self.layout
        if "time" not in layout:
            self._find_event_times(dated, gaps)
        if "time" in layout:
            same = mostly_dates if mostly_dates(layout["time"]) else mostly_numbers
        else:
            numeric = any(map(mostly_numbers, self.free("upper"))) and not dated
            same = mostly_numbers if numeric else _is_filled
        self.fill("upper", list(filter(same, self.free("upper"))))
        if "time" in layout or "upper" in layout:
            self.fill("lower", list(filter(same, self.free("lower"))))
        else:
            trials = self.free("trials")
            self.fill("trials", [c for c in trials if is_cumulative(c.heading)] or trials)
        main = layout.get("time") or layout.get("upper") or layout.get("trials")
        if main is None:
            raise DataError(
                f"Found no column of times in {self.table.source}, whose columns are "
                f"{names(self.table.columns)}. Name it with --time-column (time_column= in "
                "Python), or the ends of counted intervals with --upper-column."
            )
        if mostly_dates(main):
            self.fill("in_service", self.free("in_service"))

    def _find_event_times(self, dated: bool, gaps: bool) -> None:
        layout = self.layout
        unknown = [c for c in self.free(None) if not c.heading[:1].isdigit()]
        dates = [c for c in self.free("date", "time") + unknown if mostly_dates(c)]
        dates = [c for c in dates if not _is_work(c)] or dates
        dates = [c for c in dates if "fail" in c.heading.lower()] or dates
        times = list(filter(mostly_numbers, self.free("time")))
        one_system = "system" not in layout and not self.free("system")
        # Beside systems, a cumulative time may be the pooled clock.
        times = [c for c in times if is_cumulative(c.heading) and one_system] or times
        times = [c for c in times if not _is_work(c)] or ([] if dates else times)
        between = list(filter(mostly_numbers, self.free("gap")))
        ends = [layout["upper"]] if "upper" in layout else self.free("upper")
        if "count" in layout and ends:
            # Beside counted intervals, a full column of weeks or dates only labels them.
            several = one_system and len(ends[0].distinct) > 1
            if several or "upper" in layout or "interval" in words(ends[0].heading):
                times = [c for c in times if (c.blank | ends[0].blank).all()]
            if any(map(mostly_numbers, ends)) or "upper" in layout:
                dates = [c for c in dates if (c.blank | ends[0].blank).all()]
        elif self.free("trials") and not times and not between:
            return
        if gaps:
            found = between or times or dates
        else:
            found = (dates if dated else []) or times or between or dates
        self.fill("time", found)
        if "time" in layout or (ends and layout.keys() & {"count", "status"}):
            return
        timed = [c for c in unknown if names_a_time(c.heading) and mostly_numbers(c)]
        lone = self.free(None, "count", "status") if len(self.table.columns) == 1 else []
        lone = [column for column in lone if not column.heading[:1].isdigit()]
        self.fill("time", self.free("time", "gap", "date"))
        self.fill("time", [c for c in timed if not _is_work(c)] or lone, guessed=True)

    def find_system(self) -> None:
        named = [
            column
            for column in self.free("system")
            # "Unit" may give the unit of time.
            if name_of(column.heading) != "unit"
            or not all(
                unit_of(f"({cell})") and cell.isalpha() and cell[1:] for cell in column.distinct
            )
        ]
        named = list(filter(_is_filled, named))
        self.fill("system", [c for c in named if "system" in words(c.heading)] or named)
        labels = [c for c in self.free(None) if name_of(c.heading) in RECORD_NAMES]
        if "status" in self.layout or "upper" in self.layout:
            repeated = [c for c in labels if len(c.distinct) < len(c.text) and not c.blank.any()]
            ids = [c for c in repeated if name_of(c.heading) in ("id", "subject")]
            self.fill("system", ids, guessed=True)


def _is_filled(column: Column) -> bool:
    return not column.blank.all()


def _is_status(column: Column) -> bool:
    kinds = {KINDS.get(code) for code in codes_in(column)}
    return None not in kinds and kinds >= {Kind.FAILURE, Kind.END}


def _is_work(column: Column) -> bool:
    parts = words(column.heading)
    return bool(_WORK.intersection(parts)) and "at" not in parts
