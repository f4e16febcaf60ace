"""Valid budgets that are probably not what their authors meant."""

import pytest

from tests.engine.helpers import measured, output, trials, warnings

MASSES = {"a": measured(1.2, 0.01, "g"), "b": measured(10, 0.01, "g")}


@pytest.mark.parametrize(
    ("equations", "inputs", "more", "words"),
    [
        ("y = 100 * a / b", MASSES, {"unit": "%"}, "count twice"),
        (["r = a / b * 100", "y = r"], MASSES, {"unit": "%"}, "count twice"),
        ("y = 100 / (100 - w)", {"w": measured(12, 1, "%")}, {}, "count twice"),
        ("y = sin(phi * pi / 180)", {"phi": measured(30, 1, "deg")}, {}, "count twice"),
        ("y = atan(a / b) * 180 / pi", MASSES, {"unit": "deg"}, "count twice"),
        ("y = w + c", {"w": measured(30, 1, "%"), "c": measured(0, 0.1)}, {"unit": "%"}, "c has no unit"),
        (
            [],
            {"y": {"value": 21, "unit": "%", "instrument": "cell"}},
            {"instruments": {"cell": {"components": [{"u": 0.1}]}}},
            "cell has no unit",
        ),
        (["c = a + b", "y = a"], MASSES, {"unit": "g"}, "b reaches no output"),
        ([], {"y": {"value": 1}}, {"instruments": {"balance": {}}}, "No input names"),
        ([], {"y": {"readings": [1.2, 1.2]}}, {}, "resolution"),
        ([], {"y": {"value": 1, "components": [{"expanded": 1, "k": 95}]}}, {}, "k = 95"),
        ([], {"y": measured(1, 1)}, {"settings": {"coverage_factor": 0.95}}, "unusual"),
        ("y = V[0] - V[1]", {"V": measured([10, -10], "1e-3 * x", shared=True)}, {}, "changes sign"),
        (
            "y = polyval(polyfit(t, R, 1), 293)",
            {"t": {"values": [0, 20, 40]}, "R": {"values": [100, 107.8, 115.5]}},
            {},
            "far outside",
        ),
        ("y = L + a^2", {"L": measured(1, 0.5), "a": measured(0, 1)}, {}, "far too small"),
        ("y = L * cos(a)", {"L": measured(100, 0.005), "a": measured(0, 0.012)}, {}, "far too small"),
        ("y = exp(a)", {"a": {"readings": [1, 1.5, 0.7, 1.2]}}, {"monte_carlo": trials()}, "extreme trials"),
        (
            [],
            {"y": measured(1, 1, dof=3)},
            {"settings": {"coverage_factor": 2}, "monte_carlo": trials()},
            "fixed coverage factor",
        ),
    ],
)
def test_a_likely_slip_warns(equations, inputs, more, words):
    assert words in warnings(equations, inputs, **more)


def test_a_percentage_written_either_way_does_not_warn():
    assert warnings("y = a / b", MASSES, unit="%") == warnings("y = 100 * a / b", MASSES) == ""


def test_a_fixed_factor_is_validated_at_the_coverage_probability():
    result = output([], {"y": measured(0, 1)}, settings={"coverage_factor": 3}, monte_carlo=trials())
    assert result["monte_carlo"]["validates_gum"]
