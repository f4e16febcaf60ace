import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labuncert.tabular.numbers import NumberError, canonical, parse_number


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("2.770", "2.770"),
        (" 2,770 ", "2.770"),
        (",5", "0.5"),
        ("−0,10", "-0.10"),
        ("+3", "3"),
        ("10 171,1", "10171.1"),
        ("10\u00a0171,1", "10171.1"),
        ("10'171.1", "10171.1"),
        ("10.171,1", "10171.1"),
        ("10,171.1", "10171.1"),
        ("1,000,000", "1000000"),
        ("0,000 12", "0.00012"),
        ("1,2 × 10⁻⁴", "0.00012"),
        ("1.2x10^-4", "0.00012"),
        ("1,2E-04", "0.00012"),
        ("1.50e-20", "1.50e-20"),
    ],
)
def test_a_typed_number_keeps_its_digits(typed, stored):
    assert canonical(parse_number(typed)) == stored


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "-",
        ",",
        "abc",
        "1,2,3",
        "1.2.3",
        "1 2",
        "12 34,5",
        "nan",
        "inf",
        "1e999",
        "5²",
        "10²",
        "1_000",
        "0x10",
        "1/2",
        "٣",
        "1e",
        "9" * 99,
    ],
)
def test_anything_else_is_refused(typed):
    with pytest.raises(NumberError):
        parse_number(typed)


def test_a_unit_is_named_as_the_cause():
    with pytest.raises(NumberError, match="without a unit"):
        parse_number("0,5093 g")


@given(st.text(alphabet="0123456789,. -−e×⁻²^'") | st.text())
def test_no_text_crashes_it(text):
    with contextlib.suppress(NumberError):
        assert parse_number(text).is_finite()
