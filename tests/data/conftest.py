import numpy as np
import openpyxl
import pytest

from wearout.data.read_life import read_life


@pytest.fixture
def read(tmp_path):
    """Reads text as a file; "|" ends a row."""

    def read_text(text, encoding="utf-8", **options):
        path = tmp_path / "life.csv"
        content = text if isinstance(text, bytes) else text.replace("|", "\n").encode(encoding)
        path.write_bytes(content)
        return read_life(path, **options)

    return read_text


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets, each a list of rows, after ``edit`` has had the workbook."""

    def save(edit=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
        edit(book)
        book.save(tmp_path / "life.xlsx")
        return tmp_path / "life.xlsx"

    return save


@pytest.fixture(scope="session")
def spans():
    """Gives each row of some life data as (lower, upper, count)."""
    return lambda data: list(map(tuple, np.c_[data.lower, data.upper, data.count].tolist()))


@pytest.fixture(scope="session")
def windows():
    """Gives each window of some repair data as (system, start, end, failures, timed)."""
    return lambda data: list(map(tuple, np.column_stack([*vars(data.windows).values()]).tolist()))
