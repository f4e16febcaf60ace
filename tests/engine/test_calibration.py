import math
import tomllib

import numpy as np
import pytest

from labuncert.engine import evaluate
from tests.engine.helpers import CASES, budget, output, refusal, rows, trials, warnings

POINTS = {"readings": [0, 100, 200], "corrections": [0.0, 0.2, -0.4], "u": [0.01, 0.02, 0.06]}


def weighed(equation, loads, unit="g", **calibration):
    inputs = {name: {"value": value, "unit": unit, "instrument": "B"} for name, value in loads.items()}
    return budget(equation, inputs, unit="g", instruments={"B": {"unit": "g", "calibration": POINTS | calibration}})


def result_of(source):
    return evaluate(source)["outputs"]["y"]


@pytest.mark.parametrize(("reading", "unit"), [(150, "g"), (0.15, "kg")])
def test_interpolation_corrects_the_reading_and_takes_its_uncertainty(reading, unit):
    result = result_of(weighed("y = a", {"a": reading}, unit, dof=12))
    assert (result["value"], result["u"], result["dof"]) == pytest.approx((149.9, 0.04, 12))
    assert rows(result)["a"]["correction"] == pytest.approx(-0.1 * reading / 150)


def test_one_calibration_error_is_shared_between_the_readings():
    result = result_of(weighed("y = a - b", {"a": 200, "b": 100}))
    assert (result["value"], result["u"]) == pytest.approx((99.4, 0.04))


def test_the_worst_case_corrects_nothing_and_does_not_cancel_in_a_difference():
    single = result_of(weighed("y = a", {"a": 100}, rule="worst_case"))
    assert (single["value"], single["u"]) == pytest.approx((100, math.sqrt(0.06**2 + 0.4**2 / 3 + 0.3**2 / 3)))
    assert result_of(weighed("y = a - b", {"a": 200, "b": 100}, rule="worst_case"))["u"] == pytest.approx(
        0.3 * math.sqrt(2 / 3)
    )


def thermometer(equation, readings, **more):
    inputs = tomllib.loads((CASES / "guides/jcgm100-h3-thermometer.toml").read_text(encoding="utf-8"))["inputs"]
    table = {
        "readings": inputs["t"]["values"],
        "corrections": inputs["b"]["values"],
        "u": [0] * 11,
        "rule": "fit",
        "extrapolate": True,
    }
    stated = {name: {"value": value, "instrument": "T"} for name, value in readings.items()}
    return table, output(equation, stated, instruments={"T": {"calibration": table}}, **more)


def test_a_fitted_curve_gives_the_correction_of_jcgm_100_h3():
    _table, result = thermometer("y = t", {"t": 30}, monte_carlo=trials(), settings={"coverage_probability": 0.95})
    assert (result["value"] - 30, result["u"], result["dof"]) == pytest.approx((-0.1494, 0.0041, 9), abs=5e-5)
    assert rows(result)["t"]["dof"] == pytest.approx(9)
    assert result["monte_carlo"]["interval"] == pytest.approx(
        [result["value"] + side * 0.009362 for side in (-1, 1)], abs=1.5e-4
    )


def test_two_readings_on_one_curve_have_its_covariance():
    table, result = thermometer("y = a - b", {"a": 26, "b": 22})
    covariance = np.polyfit(table["readings"], table["corrections"], 1, cov=True)[1]
    assert result["u"] == pytest.approx(4 * math.sqrt(covariance[0, 0]))


def test_a_correction_may_be_a_formula():
    instruments = {"B": {"unit": "g", "correction": "-0.001 * x"}}
    assert output([], {"y": {"value": 2, "unit": "kg", "instrument": "B"}}, unit="g", instruments=instruments)[
        "value"
    ] == pytest.approx(1998)


def test_a_reading_outside_the_range_is_refused_unless_that_is_allowed():
    assert "outside the calibrated range, 0 to 200 g" in refusal(weighed("y = a", {"a": 201}))
    assert "outside the calibrated range" in " ".join(
        evaluate(weighed("y = a", {"a": 201}, extrapolate=True))["warnings"]
    )
    assert warnings([], {"y": {"value": 200, "instrument": "B"}}, instruments={"B": {"calibration": POINTS}}) == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"u": [1]}, "one length"),
        ({"readings": [0, 0, 1]}, "stands once"),
        ({"rule": "fit", "degree": 2}, "at least 4 points"),
        ({"rule": "spline"}, "interpolation"),
    ],
)
def test_a_bad_table_is_refused(change, words):
    assert words in refusal(weighed("y = a", {"a": 0}, **change))


def test_corrections_in_celsius_are_not_applied_to_kelvins():
    instruments = {"T": {"unit": "°C", "calibration": POINTS}}
    assert "another scale" in refusal(
        budget([], {"y": {"value": 100, "unit": "K", "instrument": "T"}}, unit="K", instruments=instruments)
    )
