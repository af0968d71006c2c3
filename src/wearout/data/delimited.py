"""From a text file to its cells: CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from wearout.data import limits
from wearout.data.dates import is_date, is_value
from wearout.data.decoding import find_encoding
from wearout.data.numerals import is_number
from wearout.data.table import Column, Table, Text, as_text, trimmed
from wearout.errors import DataError

# In order of trust: commas also occur inside numbers, and spaces anywhere.
_DELIMITERS = "\t;|, "
#: Stands for the delimiter of a file with one column; no text file holds it.
_NONE = "\x1f"
# Few enough rows that they are freed before the garbage collector looks at them twice.
_BLOCK = 512
#: Past this many cells, memory matters more than speed.
_COMPACT_FROM = 5_000_000


def read_delimited(content: bytes, source: str) -> Table:
    """Every row of a text file, numbered as a spreadsheet program would show it."""
    line_ends = max(content.count(b"\n"), content.count(b"\r"))
    limits.check(source, line_ends, limits.MAX_ROWS, "rows")
    notes: list[str] = []
    encoding = find_encoding(content, source, notes)
    # DOS programs end a file with Ctrl-Z.
    if not encoding.startswith(("utf-16", "utf-32")):
        content = content.removesuffix(b"\x1a")
    stream = io.TextIOWrapper(io.BytesIO(content), encoding)
    head = list(islice(stream, 500))
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*[\"\\]|\[\s*[{\[]|%PDF)", "".join(head[:5])):
        raise DataError(
            f"Cannot read {source}: it holds HTML, XML, JSON or a document, not a table. "
            "Save the table as CSV or .xlsx."
        )
    # A table pasted from a chat or a wiki comes between two fences.
    if head and head[0].startswith("```"):
        head = ["\n" if re.fullmatch(r"```\w*\n?", line) else line for line in head]
    if head and (stated := re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', head[0], re.IGNORECASE)):
        delimiter, head[0] = stated[1] if stated[1] != '"' else ",", "\n"
    else:
        delimiter = _find_delimiter([line[:10_000] for line in head if trimmed(line)])

    many = line_ends + content.count(delimiter.encode()) > _COMPACT_FROM
    dtype = np.dtypes.StringDType() if many else np.dtype(object)
    pieces: dict[int, list[tuple[int, Text]]] = {}
    widths: list[int] = []
    lines: Iterable[str] = chain(head, stream)
    if b'"' in content and delimiter != " ":
        lines = _unpadded(lines, delimiter)
    for rows in _blocks(lines, delimiter, source):
        start = len(widths)
        widths += map(len, rows)
        limits.check(source, max(widths[start:]), limits.MAX_COLUMNS, "columns")
        for position, cells in enumerate(zip_longest(*rows, fillvalue="")):
            if any(cells):
                pieces.setdefault(position, []).append((start, as_text(cells, dtype)))
        limits.check(source, len(widths) * len(pieces), limits.MAX_CELLS, "cells")
    columns = [Column(at, _joined(pieces.pop(at), len(widths))) for at in sorted(pieces)]
    numbers = np.arange(1, len(widths) + 1)
    shown = "" if delimiter == _NONE else delimiter
    return Table(source, columns, numbers, shown, np.array(widths, np.int32), notes=notes)


def _joined(pieces: list[tuple[int, Text]], rows: int) -> Text:
    text = np.full(rows, "", pieces[0][1].dtype)
    for start, piece in pieces:
        text[start : start + len(piece)] = piece
    return text


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    if delimiter == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_delimiter(lines: list[str]) -> str:
    cells = [trimmed(line) for line in lines]
    if _is_one_column(cells) or 2 * sum(is_date(cell.strip('"')) for cell in cells) >= len(cells):
        return _NONE
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [next(_reader([line], delimiter)) for line in lines[:100]]
        split = [[trimmed(cell) for cell in row[:50]] for row in rows if len(row) > 1]
        scores[delimiter] = sum(any(map(is_value, row)) for row in split)
    best = max(scores[delimiter] for delimiter in _DELIMITERS[:-1])
    if best and 2 * best >= scores[" "]:
        return next(delimiter for delimiter in _DELIMITERS if 2 * scores[delimiter] >= best)
    # No row has a bare number, so the cells only have to be right for the error that follows.
    for delimiter in _DELIMITERS[:-1]:
        if 2 * sum(delimiter in line for line in lines) > len(lines):
            return delimiter
    return " " if scores[" "] and len(lines[0].split()) > 1 else _NONE


def _is_one_column(lines: list[str]) -> bool:
    """Whether the lines are single numbers under a single heading, commas notwithstanding."""
    first = next((row for row, line in enumerate(lines) if is_number(line)), None)
    if first is None or 2 * sum(map(is_number, lines[first:])) <= len(lines[first:]):
        return False
    if first == 0:
        return not any("," in line for line in lines)
    if all(re.fullmatch(r"\d+,[01]", line) for line in lines[first:]):
        return False
    headings = [re.sub(r'"[^"]*"|\([^)]*\)', "", line) for line in lines[:first]]
    return not re.search("[,;\t|]", headings[-1])


def _unpadded(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """``lines`` without spaces after a closing quote, which the strict reader refuses."""
    padding = re.compile(rf'(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|$)')
    return (padding.sub("", line) if '" ' in line else line for line in lines)


def _blocks(lines: Iterable[str], delimiter: str, source: str) -> Iterator[list[list[str]]]:
    reader, done = _reader(lines, delimiter, strict=True), 0
    while True:
        rows: list[list[str]] = []
        lines_before = reader.line_num
        try:
            rows.extend(islice(reader, _BLOCK))
        except csv.Error:
            raise _open_quote(source, done + len(rows) + 1) from None
        if not rows:
            return
        if reader.line_num - lines_before > len(rows):
            for number, row in enumerate(rows, done + 1):
                if _swallows_rows(row, delimiter):
                    raise _open_quote(source, number)
        done += len(rows)
        yield rows


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a quoted cell runs over what look like records, as two ditto marks make it do."""
    inner = (line.split(delimiter) for cell in row for line in cell.split("\n")[1:])
    return any(
        len(cells) >= len(row) and any(is_value(trimmed(cell)) for cell in cells) for cells in inner
    )


def _open_quote(source: str, number: int) -> DataError:
    return DataError(
        f'Row {number} of {source} has a quotation mark (") that is not closed at the end of '
        "its cell, or a cell too long to read. Close or remove the mark, or shorten the cell."
    )
