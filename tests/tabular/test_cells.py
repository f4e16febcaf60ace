import datetime
import io
import zipfile
from decimal import Decimal

import pytest

from labuncert.tabular import limits
from labuncert.tabular.cells import TableError, read_sheets
from labuncert.tabular.columns import Wanted
from tests.tabular.helpers import patched, read, values, workbook


def archive(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        target.writestr(name, content)
    return stream.getvalue()


def formatted(number_format):
    return lambda sheet: setattr(sheet["A2"], "number_format", number_format)


def test_rows_keep_the_numbers_that_the_user_sees():
    assert read_sheets(b"Name;Due\n\nBalance, left;01.02.2027")[0].rows == [
        ["Name", "Due"],
        [],
        ["Balance, left", "01.02.2027"],
    ]
    (sheet,) = read_sheets(workbook(List=[[], [None, " x ", 2.77, datetime.date(2027, 2, 1), True]]))
    assert (sheet.name, sheet.rows) == ("List", [[], ["", "x", Decimal("2.77"), datetime.datetime(2027, 2, 1), "TRUE"]])


def test_one_column_with_decimal_commas_stays_one():
    assert read_sheets(b"m\n1,5\n2,5")[0].rows == [["m"], ["1,5"], ["2,5"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (archive("content.xml", ""), r"\.ods"),
        (archive("other", ""), "damaged"),
        (b"PK\x03\x04", "damaged"),
        (b"<html><table>", "neither"),
        (b"1\n" * (limits.ROWS + 1), "200,000 rows"),
        (b"1;" * limits.COLUMNS, "2,000 columns"),
        (workbook(lambda sheet: sheet.cell(1_000_000, 1, 1), A=[]), "200,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused(content, message):
    with pytest.raises(TableError, match=message):
        read_sheets(content)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES"])
def test_size_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(TableError, match="more than 1,000"):
        read_sheets(workbook(A=[["m"], [1]]))


def test_numbers_stored_as_text():
    assert values(workbook(A=[["Title"], [], ["m (kg)"], [0.0216], ["0,0217"], [0]])) == {"m": ["21.6", "21.7", "0"]}


def test_the_sheet_is_found_or_chosen():
    assert read(workbook(Notes=[["Mass"], ["weighed dry"]], Data=[["m"], [1]])).note == 'sheet "Data"; header in row 1'
    both = workbook(One=[["m"], [1]], Two=[["m"], [2]])
    assert values(both, sheet="two") == {"m": ["2"]}
    with pytest.raises(TableError, match='"One", "Two" all have'):
        read(both)
    with pytest.raises(TableError, match='no sheet "Three"'):
        read(both, sheet="Three")


@pytest.mark.parametrize(
    ("cell", "number_format", "unit", "expected"),
    [
        (0.125, "0.0%", "%", "12.5"),
        (0.125, "0.0%", "", "0.125"),
        (12.5, '0.0"%"', "%", "12.5"),
        (1.2, '0.0 "kg"', "g", "1200"),
        (1.23456, "0.0", "g", "1.23456"),
        (datetime.time(0, 1, 30), "mm:ss", "min", "1.5"),
        (datetime.timedelta(hours=25), "[h]:mm:ss", "s", "90000"),
    ],
)
def test_formats(cell, number_format, unit, expected):
    assert values(workbook(formatted(number_format), A=[["x"], [cell]]), [Wanted("x", unit)]) == {"x": [expected]}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "no stored result"),
        ("#DIV/0!", "holds the error"),
        (datetime.date(2026, 5, 1), "holds the date"),
        (datetime.time(1, 2, 3), "does not convert"),
        (True, "not a number"),
    ],
)
def test_cells_that_are_no_numbers(cell, message):
    with pytest.raises(TableError, match=f"Row 3, column A: .*{message}"):
        read(workbook(A=[["m"], [1], [cell]]))


def test_a_formula_gives_its_stored_result_but_not_a_placeholder():
    content = workbook(A=[["m"], [1], ["=1+1"]])
    empty = (
        b"<v></v>" if b"<v></v>" in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml") else b"<v />"
    )
    assert values(patched(content, empty, b"<v>2</v>")) == {"m": ["1", "2"]}
    with pytest.raises(TableError, match="no stored result"):
        read(patched(content, empty, b"<v>0</v>"))


def test_a_formula_that_sums_up_its_column_is_no_reading():
    (column,) = read(workbook(A=[["m"], [1], [2], ["=AVERAGE(A2:A3)"]])).columns
    assert (column.values, column.note) == (["1", "2"], "the formula in row 4 sums up the column and was left out")


def test_a_hidden_row_is_refused():
    with pytest.raises(TableError, match="Row 3, column A: the row is hidden"):
        read(workbook(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), A=[["m"], [1], [2], [4]]))
