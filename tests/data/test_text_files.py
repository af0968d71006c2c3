"""Encodings, dialects, numbers, stray rows and limits."""

import csv
import io
from contextlib import suppress
from math import inf
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from wearout import DataError
from wearout.data import delimited, limits
from wearout.data.read_life import read_life

EXAMPLES = Path(__file__).parents[2] / "examples"
ROWS = [(55, 55, 1), (500, inf, 10)]
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


@pytest.mark.parametrize("name", ["life_test.csv", "life_test.xlsx"])
def test_examples_hold_the_handbook_data(spans, name):
    # NIST/SEMATECH e-Handbook of Statistical Methods, 8.4.1.3.
    failures = [55, 187, 216, 240, 244, 335, 361, 373, 375, 386]
    data = read_life(EXAMPLES / name)
    assert spans(data) == [(time, time, 1) for time in failures] + [(500, inf, 10)]
    assert (data.time_label, data.notes) == ("Hours", ())


@pytest.mark.parametrize(
    ("heading", "encoding"),
    [
        *(("Durée (h)", name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("Наработка до отказа в часах (h)", "cp1251"),
    ],
)
def test_encodings(read, spans, heading, encoding):
    data = read(f"{heading};Status;Count|55;F;1|500;S;10", encoding)
    assert (spans(data), data.time_label) == (ROWS, heading)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("sep=;|Hours;Status;Count|55;F;1|500;S;10", None),
        ("Hours  Status  Count|   55  F   1|  500  S  10", None),
        ("Hours,Status,Count\r55,F,1\r500,S,10\r\x1a", None),
        (' "Hours" , "Status" ,Count,,|\xa055 , "F" ,1,,|,,,,|500,s,10,,', None),
        ("Hours,Status,Count|'55,F,1|\uff15\uff10\uff10\uff0e\uff10,S,1e1", None),
        ("```csv|Hours,Status,Count|55,F,1|500,S,10|```", None),
        ("Time,Status,Count|hours,F/S,|55,F,1|500,S,10", None),
        ("Hours,Status,Count|-,,-|55,F,1|500,S,10", "Row 2 holds only dashes"),
        ('Hours,Status,Count,Note|55,F,1,"seal,|then shaft"|500,S,10', "'Note'"),
        ("Fans, lot 4|Duration,500||Hours,Status,Count|55,F,1|500,S,10", "rows 1 and 2"),
        ("Hours,Status,Count|55,F,1|Hours,Status,Count|500,S,10", "recur in row 3"),
        ("Hours,Status,Count|55,F,1|500,S,10|Total,,11", "Row 4 was left out as a totals row"),
        ("Hours,Status,Count|55,F,1|# second rig|500,S,10", "Row 3 was left out as a remark"),
        ("Hours,Status,Count|55,F,1|500,S,10||Exported by the lab", "Row 5 was left out"),
    ],
)
@pytest.mark.parametrize("compact", [False, True])
def test_untidy_files_give_the_clean_rows(read, spans, monkeypatch, text, note, compact):
    monkeypatch.setattr(delimited, "_COMPACT_FROM", 0 if compact else inf)
    data = read(text)
    assert spans(data) == ROWS
    assert [note in sentence for sentence in data.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("text", "times", "noted"),
    [
        ("Hours;Status|55,5;F|1.234;F", [55.5, 1234], True),
        ('Hours,Status|55.5,F|"1,234",F', [55.5, 1234], True),
        ('Hours,Status|"55,5",F|"1,234",F', [55.5, 1.234], True),
        ('Hours,Status|987,F|"1,234",F', [987, 1234], True),
        ("Hours,Status|1.234,F|2.500,F", [1.234, 2.5], False),
        ("Hours;Status|1,234;F|2,500;F", [1.234, 2.5], True),
        ("Hours;Status|987;F|1.200;F", [987, 1200], True),
        ("Hours;Status;Temp|987;F;85,5|1.234;F;85", [987, 1234], True),
        ("Hours\tStatus\tCount|1,234\tF\t1,703", [1234], True),
        ("Hours;Status|1 234,5;F|1'000;F|2\u202f000;F", [1234.5, 1000, 2000], True),
        ("Hours\tStatus|12,34,567\tF", [1234567], False),
        ("Hours|55,5|187,25", [55.5, 187.25], True),
    ],
)
def test_decimal_marks_and_thousands(read, text, times, noted):
    data = read(text)
    assert data.lower.tolist() == times
    assert any("decimal" in note for note in data.notes) == noted


@pytest.mark.parametrize(
    "text", ["Hours;Status|1.234;F|987;F", "Hours\tStatus|1.234\tF|987\tF", "Hours|1.234|987"]
)
def test_an_open_decimal_mark_is_asked_for(read, text):
    with pytest.raises(DataError, match=r"Row 2 .*1\.234 or 1234.*--decimal"):
        read(text)
    assert [read(text, decimal=mark).lower[0] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" |,,|", "empty"),
        ("Hours,Status", "no rows"),
        ("55,F,1|500,S,10", "no row of headings"),
        ("55,1|500,0", "no row of headings"),
        ("55,F|Hours,Status|60,F", "Row 1 .*above the headings"),
        ("Hours,Status|1,234,F|987,S", "Row 2 .*3 cells under 2 headings"),
        ("Hours,Count,Note|987,1,|1,234,5,", "Row 3 .*4 cells under 3 headings"),
        ("Start End Count|5 9 1|9 3", "Row 3 .*2 cells under 3 headings"),
        ('Hours,Status,Note|55,F,"|60,F,"|500,S,x', "Row 2 .*quotation mark"),
        ('Hours,Status,Note|55,F,x|60,F,"worn|500,S,x', "Row 3 .*quotation mark"),
        ("Hours;Status|55,5;F|60.5;F", r"Row 3 .*'60.5'.*decimal comma"),
        ("Hours,Status|(55),F|60,F", r"Row 2 .*'\(55\)'"),
        ("Hours,Status|1_000,F", "Row 2 .*'1_000'"),
        ("Hours,Status|5,F|1-2,F", "Row 3 .*'1-2'"),
        ("Hours,Status|5,F|n/a,F", "Row 3 .*'n/a' in column 'Hours'"),
        ("Hours|5|500+", "Row 3 .*status column"),
        ("Start,End|5,#N/A|5,6", "Row 2 .*error value"),
        ("Time,Status|2024-03-01,F", "Row 2 .*a date"),
        ("Time,Status|12:30,F", "Row 2 .*a duration"),
        ("Unit,Hours|a,10|b,25|Average,17.5", "Row 4 .*summary"),
        ("Unit,Hours|a,10|b,25|Subtotal,35|c,7", "Row 4 .*summary"),
        ("Unit,Hours|a,10|b,25|Total,99", "Row 4 .*summary"),
        ("Hours|11|23|35|47|59|175", "Row 7 .*sum of the times"),
        ("Hours,Status|55,F|Another 10 still running", "Row 3 "),
        ("Hours,Status|55,F||Cycles,Status|500,S", "Row 4 .*'Cycles'"),
        ("<html><table>", "HTML"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old \.xls"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text)


def test_paths_that_are_no_files(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "no", "no such file"), ("a\0", "read")]:
        with pytest.raises(DataError, match=message):
            read_life(path)


def test_users_text_is_shortened_and_escaped(read):
    with pytest.raises(DataError) as error:
        read(f"Hours,Status|5,F|6,\x1b[2J{'x' * 5000}")
    assert r"\x1b[2J" in str(error.value)
    assert str(error.value).isprintable()
    assert len(str(error.value)) < 500


def test_a_fault_far_down_keeps_its_row_number(read):
    with pytest.raises(DataError, match=r"Row 25002 .*'oops'"):
        read("Hours,Status|" + "5,F|" * 25_000 + "oops,F|6,F")


@pytest.mark.parametrize(
    ("limit", "what"),
    [("ROWS", "rows"), ("COLUMNS", "columns"), ("CELLS", "cells"), ("FILE_BYTES", "bytes")],
)
def test_limits(read, monkeypatch, limit, what):
    monkeypatch.setattr(limits, f"MAX_{limit}", 2)
    with pytest.raises(DataError, match=f"more than 2 {what} in"):
        read("Hours,Status,Count|55,F,1|60,F,1|500,S,10")


@seeded
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 10**9), st.booleans(), st.integers(1, 10**5)),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from([[], [["Lüfter, 85 °C; lot 4"], []], [["Units", "20"]]]),
    order=st.permutations(range(3)),
)
def test_any_dialect_reads_back(
    read, spans, rows, delimiter, marks, encoding, line_end, quoting, title, order
):
    local = str.maketrans({",": marks[0], ".": marks[1]})
    cells = [["Hours", "Status", "Count"]] + [
        [f"{time / 100:,.2f}".translate(local), "SF"[failed], f"{count:,}".translate(local)]
        for time, failed, count in rows
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows(title + [[row[place] for place in order] for row in cells])
    assert spans(read(text.getvalue().encode(encoding))) == [
        (time / 100, time / 100 if failed else inf, count) for time, failed, count in rows
    ]


PIECES = [
    *("Hours", "Status", "Count", "Start", "End", "Failures", "Survivors", "event", "Total", "# a"),
    *("F", "S", "0", "1", "-1", "55", "1.234", "1,5", "1e999", "inf", "*", "", "(h)", '"', "\xe9"),
]


@seeded
@given(
    rows=st.lists(st.lists(st.sampled_from(PIECES), max_size=4), max_size=5),
    heading=st.sampled_from([[], ["Hours", "Status"], ["Start", "End"], ["Failures", "Survivors"]]),
    delimiter=st.sampled_from(",;\t "),
    tail=st.binary(max_size=2),
)
def test_a_jumble_gives_units_or_a_data_error(read, rows, heading, delimiter, tail):
    with suppress(DataError):
        assert read("\n".join(map(delimiter.join, [heading, *rows])).encode() + tail).units > 0
