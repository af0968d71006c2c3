"""From an .xlsx workbook to the cells of one sheet."""

import io
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any
from xml.parsers import expat

import numpy as np

from wearout.data import limits
from wearout.data.table import MERGED, NO_SAVED_VALUE, Column, Table, listing
from wearout.errors import DataError
from wearout.text import quoted

_SHEET_ROWS = 1_048_576
#: The filled cells of a sheet, by column position and then by row number.
_Cells = dict[int, dict[int, Any]]


def read_workbook(
    content: bytes, source: str, sheet: str | int | None, has_data: Callable[[Table], bool]
) -> Table:
    """The cells of ``sheet``, or of the only visible sheet whose top passes ``has_data``."""
    import openpyxl

    try:
        _check_archive(content, source)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; none holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            notes: list[str] = []
            page = _choose(book.worksheets, source, sheet, has_data, notes)
            if len(book.worksheets) > 1:
                source = f"sheet {quoted(page.title)} of {source}"
            table = _read_sheet(page, source)
    except DataError:
        raise
    except (
        Exception
    ) as error:  # a damaged archive fails in zip, zlib, XML or openpyxl, each its way
        raise DataError(
            f"Cannot read {source}: it is a damaged workbook ({type(error).__name__}). Open it "
            "in a spreadsheet program and save it again as .xlsx or CSV."
        ) from error
    table.notes[:0] = notes
    return table


def _check_archive(content: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    # The zip reader stops at a part's declared size, so the declaration can be trusted.
    unpacked = sum(part.file_size for part in parts)
    limits.check(source, unpacked, limits.MAX_UNPACKED_BYTES, "bytes, once unpacked,")
    if not any(
        part.filename.startswith("xl/") and part.filename.endswith("workbook.xml") for part in parts
    ):
        raise DataError(
            f"Cannot read {source}: it is an archive, or a format such as .ods, .xlsb or "
            ".numbers. Save the table as .xlsx or CSV."
        )


def _choose(
    pages: list[Any],
    source: str,
    sheet: str | int | None,
    has_data: Callable[[Table], bool],
    notes: list[str],
) -> Any:
    def titles(some: list[Any]) -> str:
        return listing((quoted(page.title) for page in some), 20)

    if sheet is not None:
        wanted = str(sheet).strip().casefold()
        by_name = [page for page in pages if page.title.strip().casefold() == wanted]
        by_place = [page for place, page in enumerate(pages, 1) if str(place) == wanted]
        if not by_name + by_place:
            raise DataError(
                f"There is no sheet {quoted(sheet)} in {source}, which has {titles(pages)}. "
                "Give --sheet a name, or a position counted from 1."
            )
        return (by_name + by_place)[0]
    if len(pages) == 1:
        return pages[0]
    tops = {page: _table(_cells(page, source, 500), source) for page in pages}
    filled = [page for page in pages if tops[page].columns]
    visible = [page for page in filled if page.sheet_state == "visible"] or filled
    likely = [page for page in visible if has_data(tops[page])] or visible or pages[:1]
    if len(likely) > 1:
        raise DataError(
            f"Several sheets of {source} hold data: {titles(likely)}. Choose one with --sheet "
            "(sheet= in Python)."
        )
    if others := [page for page in filled if page is not likely[0]]:
        notes.append(f"Sheet {titles(likely)} was read, and not {titles(others)}.")
    return likely[0]


def _cells(page: Any, source: str, rows: int = _SHEET_ROWS) -> _Cells:
    # Some programs declare a wrong extent, and openpyxl would stop at it.
    page.reset_dimensions()
    cells: _Cells = {}
    seen = 0
    for number, row in enumerate(islice(page.iter_rows(values_only=True), rows), 1):
        seen += len(row)
        limits.check(source, seen, limits.MAX_CELLS, "cells")
        for position, value in enumerate(row):
            if value is not None:
                cells.setdefault(position, {})[number] = value
    return cells


def _table(cells: _Cells, source: str) -> Table:
    last = max((max(column) for column in cells.values()), default=0)
    limits.check(source, last * len(cells), limits.MAX_CELLS, "cells")
    columns = [
        Column.of_values(position, [cells[position].get(row) for row in range(1, last + 1)])
        for position in sorted(cells)
    ]
    return Table(source, columns, np.arange(1, last + 1))


def _read_sheet(page: Any, source: str) -> Table:
    from openpyxl.utils.cell import range_boundaries

    # First, because openpyxl refuses XML that declares entities and the scan does not look.
    cells = _cells(page, source)
    markup = _Markup.of(page)
    if markup.last_row > _SHEET_ROWS or markup.out_of_order:
        raise ValueError("rows that a sheet cannot hold")
    unsaved = markup.unsaved
    # Some libraries save 0 for every formula, and ask the next program to calculate.
    if not markup.calculated and getattr(page.parent.calculation, "fullCalcOnLoad", False):
        unsaved += markup.zeros
    for reference in unsaved:
        column, row, _, _ = range_boundaries(reference)
        cells.setdefault(column - 1, {})[row] = NO_SAVED_VALUE
    for reference in markup.merged:
        left, top, right, bottom = range_boundaries(reference)
        if isinstance(value := cells.get(left - 1, {}).get(top), int | float):
            for position in range(left - 1, min(right, max(cells) + 1)):
                rows = range(top, min(bottom, markup.last_row) + 1)
                cells.setdefault(position, {}).update(dict.fromkeys(rows, MERGED))
            cells[left - 1][top] = value
    table = _table(cells, source)
    hidden = np.isin(table.row_numbers, markup.hidden) & (table.filled() > 0)
    if hidden.any():
        table.notes.append(
            f"Hidden or filtered rows were read like the others: {table.rows_named(hidden)}."
        )
    return table


@dataclass
class _Markup:
    """What openpyxl's streaming reader leaves out: hidden rows, merges and formulas' states."""

    hidden: list[int] = field(default_factory=list)
    merged: list[str] = field(default_factory=list)
    unsaved: list[str] = field(default_factory=list)
    zeros: list[str] = field(default_factory=list)
    calculated: bool = False
    last_row: int = 0
    out_of_order: bool = False
    _cell: dict[str, str] = field(default_factory=dict)
    _is_formula: bool = False
    _value: str = ""
    _element: str = ""

    @classmethod
    def of(cls, page: Any) -> "_Markup":
        markup = cls()
        parser = expat.ParserCreate()
        parser.StartElementHandler = markup._start
        parser.CharacterDataHandler = markup._text
        parser.EndElementHandler = markup._end
        with page._get_source() as stream:
            parser.ParseFile(stream)
        return markup

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._element = tag.rpartition(":")[2]
        if self._element == "c":
            self._cell, self._is_formula, self._value = attributes, False, ""
        elif self._element == "f":
            self._is_formula = True
        elif self._element == "row":
            number = int(attributes.get("r", self.last_row + 1))
            self.out_of_order |= number <= self.last_row
            self.last_row = number
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.append(number)
        elif self._element == "mergeCell":
            self.merged.append(attributes["ref"])

    def _text(self, text: str) -> None:
        if self._element in ("v", "t"):
            self._value += text.strip()

    def _end(self, tag: str) -> None:
        if not self._is_formula or tag.rpartition(":")[2] != "c":
            return
        if self._value == "0":
            self.zeros.append(self._cell["r"])
        elif self._value or self._cell.get("t") == "str":
            self.calculated = True
        else:
            self.unsaved.append(self._cell["r"])
