import datetime as dt
import zipfile
from math import inf

import pytest

from wearout import DataError
from wearout.data import limits
from wearout.data.read_life import read_life

TABLE = [["Hours", "Status", "Count"], [55, "F", 1], [500, "S", 10]]
ROWS = [(55, 55, 1), (500, inf, 10)]


def rewrite(path, old, new):
    """Edit the first sheet's XML, to get what other programs write and openpyxl does not."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    xml = parts["xl/worksheets/sheet1.xml"].decode().replace("<v></v>", "<v />")
    assert old in xml
    parts["xl/worksheets/sheet1.xml"] = xml.replace(old, new).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_a_table_off_the_corner_under_a_title(workbook, spans):
    rows = [["Fan test"], [], *([None, *row] for row in TABLE), [None, "Total", None, 11]]
    assert spans(read_life(workbook(lambda book: book["A"].merge_cells("A1:D1"), A=rows))) == ROWS


def test_stored_numbers_have_no_decimal_mark(workbook):
    path = workbook(A=[["Hours", "Failed"], [1.234, True], ["55,5", False]])
    data = read_life(path)
    assert (data.lower.tolist(), data.failed.tolist()) == ([1.234, 55.5], [True, False])


def test_the_only_sheet_with_data_is_found(workbook, spans):
    data = read_life(workbook(About=[["Fan test"], ["Rig", 4]], Data=TABLE, Empty=[]))
    assert (spans(data), data.notes) == (ROWS, ("Sheet 'Data' was read, and not 'About'.",))


def test_several_sheets_with_data_need_a_choice(workbook, spans):
    path = workbook(Old=TABLE[:2], New=TABLE)
    with pytest.raises(DataError, match=r"'Old' and 'New'.*--sheet"):
        read_life(path)
    with pytest.raises(DataError, match="no sheet 'Newer'"):
        read_life(path, sheet="Newer")
    assert spans(read_life(path, sheet="new")) == spans(read_life(path, sheet="2")) == ROWS


def test_hidden_rows_are_read_and_named(workbook, spans):
    data = read_life(workbook(lambda book: book["A"].row_dimensions.group(3, hidden=True), A=TABLE))
    assert spans(data) == ROWS
    assert data.notes == ("Hidden or filtered rows were read like the others: row 3.",)


def test_a_wrong_declared_extent_loses_no_rows(workbook, spans):
    assert spans(read_life(rewrite(workbook(A=TABLE), 'ref="A1:C3"', 'ref="A1:B2"'))) == ROWS


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=A2*2", "a formula with no saved value"),
        ("#DIV/0!", "error value"),
        (dt.datetime(2024, 3, 1), "a date"),
        (dt.timedelta(hours=30), "a duration"),
        (True, "'True'"),
    ],
)
def test_cells_that_are_no_times_do_not_pass_for_open_ends(workbook, cell, message):
    with pytest.raises(DataError, match=f"Row 3 of .*life.xlsx.*{message}"):
        read_life(workbook(A=[["Start", "End"], [5, 9], [5, cell]]))


def test_formulas_give_their_saved_values(workbook):
    def saved(value):
        return rewrite(workbook(A=[["Hours", "Count"], [5, 1], [6, "=B2*7"]]), "<v />", value)

    assert read_life(saved("<v>7</v>")).units == 8
    with pytest.raises(DataError, match="no saved value"):
        read_life(saved("<v>0</v>"))


def test_a_merged_time_does_not_make_survivors(workbook):
    rows = [["Start", "End"], [5, 9], [6, None]]
    with pytest.raises(DataError, match=r"Row 3 .*merged cell"):
        read_life(workbook(lambda book: book["A"].merge_cells("B2:B3"), A=rows))


@pytest.mark.parametrize(
    ("old", "new"),
    [("</sheetData>", ""), ('<row r="3"', '<row r="2"'), ('<row r="3"', '<row r="2000000"')],
)
def test_damaged_sheets(workbook, old, new):
    with pytest.raises(DataError, match="damaged workbook"):
        read_life(rewrite(workbook(A=TABLE), old, new))


def test_an_empty_workbook(workbook):
    with pytest.raises(DataError, match="empty"):
        read_life(workbook(A=[], B=[]))


def test_unpacked_size_is_limited(workbook, monkeypatch):
    path = workbook(A=TABLE * 300)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2 * path.stat().st_size)
    with pytest.raises(DataError, match="once unpacked"):
        read_life(path)
