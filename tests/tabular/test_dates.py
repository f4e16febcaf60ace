from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labuncert.tabular.dates import AmbiguousDateError, DateError, find_order, may_be_swapped, read_date


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-05", "2024/3/5", "2024.03.05", "20240305", "2024-03-05T14:30:00Z", "2024-03-05 2:30 PM"),
        *("5 March 2024", "5th of March, 2024", "Mar. 5, 2024", "05-Mar-24", "05MAR2024", "2024 Mar 5"),
        *("5 de março de 2024", "terça-feira, 5 de Março de 2024", "Tue, 5 Mar 2024", "5/mar/24", "2024–03–05"),
        date(2024, 3, 5),
        datetime(2024, 3, 5, 23, 59),
    ],
)
@pytest.mark.parametrize("order", ["", "dmy", "mdy"])
def test_a_date_that_shows_its_own_order(cell, order):
    assert read_date(cell, order) == date(2024, 3, 5)


def test_portuguese_months_and_short_years():
    months = ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"]
    assert [read_date(f"1.º {month} 99") for month in months] == [date(1999, month, 1) for month in range(1, 13)]


@pytest.mark.parametrize("cell", ["03/04/2025", "3.4.25", "03-04-2025", "25-03-24"])
def test_an_ambiguous_date_is_never_guessed(cell):
    with pytest.raises(AmbiguousDateError, match="may be"):
        read_date(cell)
    assert cell in find_order([cell, "2025-01-31", "05/05/2025"]).doubt


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("31/02/2025", "no date"),
        ("2025-13-01", "no date"),
        ("1/2/202", "no date"),
        ("Mar-25", "lacks"),
        ("03/2025", "lacks"),
        (Decimal(45356), "is a number"),
        ("soon", "not a date"),
        ("5 March 2024?", "not a date"),
    ],
)
def test_what_is_no_date(cell, words):
    with pytest.raises(DateError, match=words):
        read_date(cell, "dmy")


def test_the_file_proves_the_order_or_contradicts_itself():
    assert find_order(["03/04/2025", "", "25/04/2025"]).order == "dmy"
    assert find_order(["03/04/2025", "04/25/2025"]).order == "mdy"
    assert "different orders" in find_order(["25/04/2025", "04/25/2025"]).doubt
    with pytest.raises(DateError, match="not in the order day, month, year"):
        read_date("04/25/2025", "dmy")


def test_dates_that_a_spreadsheet_may_have_swapped():
    assert may_be_swapped([datetime(2025, 3, 4), "25/04/2025"])
    assert not may_be_swapped([datetime(2025, 3, 4), datetime(2025, 3, 14), "25/04/2025"])


@given(
    st.lists(st.dates(date(1990, 1, 1), date(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%m-%y", "%y-%m-%d", "%d-%b-%y", "%Y-%m-%d"]),
)
def test_dates_are_read_rightly_or_asked_about(days, form):
    cells = [day.strftime(form) for day in days]
    evidence = find_order(cells)
    assert evidence.doubt or [read_date(cell, evidence.order) for cell in cells] == days
