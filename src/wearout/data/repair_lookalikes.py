"""A log's columns without a role: those that may matter are refused, the rest noted."""

import re
from collections.abc import Mapping

import numpy as np

from wearout.data.dates import mostly_dates
from wearout.data.headings import name_of, vocabulary, words
from wearout.data.lookalikes import is_row_counter, report_unused
from wearout.data.numerals import mostly_numbers, parse_number
from wearout.data.repair_inputs import previous
from wearout.data.repair_names import RECORD_NAMES, SYSTEM_WORDS, role_of
from wearout.data.repair_status import KINDS, Kind
from wearout.data.status import NO, YES, codes_in
from wearout.data.table import Column, Table

_PLANNED = vocabulary("pm, preventive, preventative, planned, scheduled, inspection")
_COUNT_WORDS = vocabulary("count, counts, qty, quantity, freq, frequency, failures, events, units")
_ATTRIBUTES = vocabulary("mode, cause, type, model, cost, price, description, part, component")


def check_unused(table: Table, layout: Mapping[str, Column], unused: list[Column]) -> None:
    """Refuse an unused column that may hold what the layout lacks, and note the others."""
    report_unused(table, unused, lambda column: _doubt(column, layout))


def _doubt(column: Column, layout: Mapping[str, Column]) -> tuple[str, str] | None:
    role, parts, codes = role_of(column.heading), words(column.heading), codes_in(column)
    numeric = mostly_numbers(column)
    if "time" in layout and "status" not in layout:
        ends = {code for code in codes if KINDS.get(code) in (Kind.END, Kind.START)}
        flags = len(codes) > 1 and codes <= YES | NO and not is_row_counter(column)
        if flags or any(len(code) > 2 for code in ends) or codes == {"f", "s"}:
            return "a status", "Name it with --status-column, and its failures with --failed-code"
    if "time" in layout and "status" not in layout and codes & _PLANNED:
        return "the kind of work, not all of it after a failure", "Delete the rows of planned work"
    if "system" not in layout and len(column.distinct) > 1 and _may_be_system(column, layout):
        return "the systems' names", "Name it with --system-column"
    if numeric and "count" not in layout and not is_row_counter(column):
        whole = all(code.isdecimal() for code in codes)
        if whole and (role == "count" or _COUNT_WORDS.intersection(parts)):
            return "a count of failures", "Name it with --count-column"
    main = layout.get("time") or layout.get("upper")
    if numeric and main and role == "in_service" and "in_service" not in layout:
        return (
            "a reading at the start of service",
            "Name it with --in-service-column if ages count from it, or with --lower-column if "
            "observation began at that age",
        )
    return None


def _may_be_system(column: Column, layout: Mapping[str, Column]) -> bool:
    parts, cells = set(words(column.heading)), column.distinct
    repeats = len(cells) < min(len(column.text), 200)
    if name_of(column.heading) in RECORD_NAMES:
        return not is_row_counter(column)
    if parts & _ATTRIBUTES or role_of(column.heading) or mostly_dates(column):
        return False
    if parts & SYSTEM_WORDS and (repeats or not mostly_numbers(column)):
        return True
    if not repeats or column.blank.any() or "trials" in layout:
        return False
    # "Press 1" and "Press 2" under the heading Press.
    stems = {re.sub(r"[\W_]*(\d+|\b\w)$", "", cell).casefold() for cell in cells}
    if len(stems) == 1 and stems <= parts:
        return True
    return "time" in layout and _orders_the_times(column, layout["time"])


def _orders_the_times(column: Column, time: Column) -> bool:
    """Whether the times run backwards, but never within the rows that share a label."""
    rows = range(min(len(column.text), 1000))
    ages = np.array([parse_number(time.cell(row).replace(",", "."), ".") for row in rows], float)
    _, label = np.unique([column.cell(row) for row in rows], return_inverse=True)
    if 2 * (label.max() + 1) > len(rows):
        return False
    return bool((np.diff(ages) < 0).any() and not (ages < previous(ages, label, 0.0)).any())
