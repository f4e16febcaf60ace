"""An input that is another budget's result, and the tables of intermediate quantities."""

import math
import tomllib

import pytest

from labuncert.engine import evaluate
from tests.engine.helpers import CASES, budget, measured, output, refusal, rows, trials


def case(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def test_the_covariance_of_a_line_carries_into_the_next_budget():
    """JCGM 100, H.3.4: the correction at 30 °C has u = 0.0041 °C, not the 0.0073 °C of independent coefficients."""
    inputs = {"a": {"from": "line.y1", "unit": "°C"}, "b": {"from": "line.y2"}, "dt": {"value": 10, "unit": "°C"}}
    sources = {"line": case("guides/jcgm100-h3-thermometer")}
    result = output("y = a + b * dt", inputs, unit="°C", sources=sources, monte_carlo=trials())
    assert (result["value"], result["u"], result["dof"]) == pytest.approx((-0.1494, 0.0041, 9), abs=5e-5)
    assert result["monte_carlo"]["u"] == pytest.approx(0.0041386 * math.sqrt(9 / 7), rel=0.01)
    table = rows(result)
    assert list(table) == ["a", "b", "dt", "(covariance)"]
    assert (table["a"]["u"], table["b"]["sensitivity"]) == pytest.approx((0.0029, 10), abs=5e-5)


@pytest.mark.parametrize(("certificate", "u"), [("2025", math.sqrt(2)), ("2026", math.sqrt(2 + 2 * 9))])
def test_an_instrument_used_in_both_shares_the_error_of_one_calibration(certificate, u):
    def balance(origin):
        return {
            "B": {
                "components": [
                    {"name": "calibration", "u": 3, "shared": True, "origin": origin},
                    {"name": "noise", "u": 1},
                ]
            }
        }

    tare = budget([], {"y": {"value": 10, "instrument": "B"}}, instruments=balance("2025"))
    inputs = {"gross": {"value": 30, "instrument": "B"}, "tare": {"from": "t.y"}}
    assert output("y = gross - tare", inputs, instruments=balance(certificate), sources={"t": tare})[
        "u"
    ] == pytest.approx(u)


def test_a_source_reached_along_two_paths_counts_once():
    sources = {"double": budget("y = 2 * c", {"c": {"from": "base.y"}}), "base": budget([], {"y": measured(5, 1)})}
    assert output("y = d - c", {"d": {"from": "double.y"}, "c": {"from": "base.y"}}, sources=sources)[
        "u"
    ] == pytest.approx(1)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"from": "t", "unit": "°C"}, "calibration.a"),
        ({"from": "bat.t", "unit": "°C"}, 'Did you mean "bath"'),
        ({"from": "bath.T", "unit": "°C"}, "no output"),
        ({"from": "bath.t", "unit": "K"}, "does not convert"),
        ({"from": "bath.t", "unit": "°C", "value": 1}, "remove value"),
    ],
)
def test_a_bad_link_is_refused(entry, words):
    bath = budget([], {"t": measured(20, 1, "°C")}, "t", "°C")
    assert words in refusal(budget([], {"y": entry}, unit="°C", sources={"bath": bath}))


def test_circular_sources_are_refused():
    sources = {name: budget([], {"y": {"from": f"{other}.y"}}) for name, other in ("ab", "ba")}
    assert "circular" in refusal(budget([], {"y": {"from": "a.y"}}, sources=sources))


def test_each_equation_has_a_table_of_its_own_names():
    """JCGM 100, H.2: u(Z) = 0.236 Ω and u(R) = 0.071 Ω, with the covariance of the simultaneous readings."""
    stages = evaluate(case("guides/jcgm100-h2-impedance") | {"stages": {}})["stages"]
    table = rows(stages["R"])
    assert list(table) == ["Z", "phi", "(covariance)"]
    assert (table["Z"]["u"], stages["R"]["u"][0]) == pytest.approx((0.236, 0.071), abs=5e-4)
    assert table["Z"]["sensitivity"] == pytest.approx(math.cos(1.04446))
    assert sum(row["share"] for row in table.values()) == pytest.approx(100)


def test_a_long_series_is_one_row_with_its_shared_error_added_up():
    readings = {
        "values": [1.0] * 100,
        "unit": "g",
        "components": [{"name": "own", "u": 0.3}, {"name": "gain", "u": 0.04, "shared": True}],
    }
    result = evaluate(
        budget(
            ["running = cumsum(R)", "y = running[-1]"], {"R": readings}, unit="g", stages={"running": {"unit": "mg"}}
        )
    )
    (row,) = result["outputs"]["y"]["summary"]
    assert (row["elements"], row["contribution"]) == (100, pytest.approx(5))
    assert [component["contribution"] for component in row["components"]] == pytest.approx([3, 4])
    running = result["stages"]["running"]
    assert (running["element"], running["u"][0], running["u"][-1]) == (
        99,
        pytest.approx(1000 * math.hypot(0.3, 0.04)),
        pytest.approx(5000),
    )


def test_a_fit_is_one_row():
    result = evaluate(case("guides/jcgm100-h3-thermometer") | {"stages": {}})
    assert rows(result["stages"]["b_use"])["line"]["share"] == pytest.approx(100)


@pytest.mark.parametrize("file", sorted((CASES / "thermal").glob("*.toml")), ids=lambda file: file.stem)
def test_stage_tables_agree_with_the_outputs(file):
    result = evaluate(case(f"thermal/{file.stem}") | {"stages": {}}, monte_carlo=False)
    for name, stage in result["stages"].items():
        if entry := result["outputs"].get(name):
            assert (stage["values"], stage["U"]) == ([entry["value"]], [entry["U"]])
    for entry in result["outputs"].values():
        assert not entry["u"] or sum(row["share"] for row in entry["summary"]) == pytest.approx(100)
