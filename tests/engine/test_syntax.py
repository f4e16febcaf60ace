import math

import pytest

from labuncert.engine import limits
from tests.engine.helpers import budget, measured, output, refusal, warnings

SERIES = {"R": {"values": [1, 4, 9, 16]}, "n": {"value": 2}}


@pytest.mark.parametrize(
    "text",
    [
        "-2**2",
        "2**-1",
        "2**3**2",
        "-2**-2",
        "2*-3",
        "1-2-3",
        "8/4/2",
        "2+3*4**2",
        "(2+3)*4",
        "--2",
        "1e3+.5+2.",
        "1_000/8",
    ],
)
def test_precedence_is_pythons(text):
    assert output(f"y = {text}", {})["value"] == eval(text)
    assert output(f"y = {text.replace('**', '^')}", {})["value"] == eval(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("R[0]", 1),
        ("R[-1]", 16),
        ("R[n]", 9),
        ("R[count(R) - 2]", 9),
        ("sum(R[1:])", 29),
        ("sum(R[:-1])", 14),
        ("sum(R[::2])", 10),
        ("R[::-1][0]", 16),
        ("diff(R)[2]", 7),
        ("cumsum(R)[2]", 14),
        ("max(R) − min(R)", 15),
        ("mean(R) × n", 15),
        ("sd(R)", math.sqrt(43)),
        ("polyval(R, n)", 1 + 8 + 36 + 128),
        ("sum(maximum(R, 5)) + minimum(n, 3)", 37),
        ("2 * pi", math.tau),
    ],
)
def test_series_and_constants(text, value):
    assert output(f"y = {text}", SERIES)["value"] == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    "name", ["lambda", "E", "I", "N", "S", "e", "gamma", "sum", "sqrt", "ΔT", "ρ_água", "温度", "if", "x"]
)
def test_any_identifier_is_a_name(name):
    assert output(f"y = sqrt({name}) * {name}", {name: {"value": 4}})["value"] == 8


def test_composed_and_decomposed_accents_are_one_name():
    assert output("y = a\u0301gua", {"\u00e1gua": {"value": 4}})["value"] == 4


def test_a_long_sum_is_not_nesting():
    inputs = {f"a{i}": measured(1, 1) for i in range(1600)}
    assert output("y = " + " + ".join(inputs), inputs)["u"] == pytest.approx(40)


def test_a_long_chain_of_equations_in_reverse_order():
    steps = [f"s{i} = s{i - 1} + 1" for i in range(1500, 0, -1)]
    assert output(steps, {"s0": measured(0, 1)}, "s1500")["value"] == 1500


def test_the_deepest_nesting_allowed_works():
    depth = limits.NESTING - 1
    assert output("y = " + "abs(1 + 1 * " * depth + "n" + ")" * depth, SERIES)["value"] == depth + 2


def test_a_slice_past_the_end_warns():
    assert "R[:9]" in warnings("y = sum(R[:9])", SERIES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y = 1,5 * n", "point"),
        ("y = 2 n", "*"),
        ("y = 2(n + 1)", "*"),
        ("y = n(2)", "product"),
        ("y = n²", "^"),
        ("y = 5 %", "unit"),
        ("y = (n + 1", '")"'),
        ("y = n +", "ends too early"),
        ("y == n", "unexpected"),
        ("n + 1", "y = a * b"),
        ("y = ln(n)", '"log"'),
        ("y = sqrt(n, 2)", "sqrt(x)"),
        ("y = nn", 'Did you mean "n"'),
        ("y = y + 1", "circular"),
        ("n = 2", "already an input"),
        ("y = R[4]", "from 0 to 3"),
        ("y = R[0.5]", "whole number"),
        ("y = sum(R[3:1])", "empty"),
        ("y = n[0]", "single value"),
        ("y = sum(R + R[1:])", "same length"),
        ("y = 1 / (n - 2)", "divides by zero"),
        ("y = sum(log(R - 4))", "element 0"),
        ("y = 1e999", "too large"),
        ("y = __import__('os')", "unexpected"),
        ("y = " + "(" * 5000 + "n" + ")" * 5000, "nested"),
        ("y = " + "-" * 5000 + "n", "nested"),
        ("y = R" + "[:]" * 5000, "nested"),
        ("y = " + "n+" * 20_000 + "n", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_say_what_to_change(text, words):
    assert words in refusal(budget(text, SERIES, "R" if not text.startswith("y") else "y"))
