import math

import numpy as np
import pytest
from scipy import stats

from labuncert.engine import distributions, evaluate
from tests.engine.helpers import budget, output, refusal, rows, warnings


def single(**component):
    return {"y": {"value": 10, "components": [{"name": "one", **component}]}}


@pytest.mark.parametrize(
    ("component", "u", "dof"),
    [
        ({"u": 2}, 2, None),
        ({"expanded": 3, "k": 2}, 1.5, None),
        ({"expanded": 3, "confidence": 0.99}, 3 / stats.norm.ppf(0.995), None),
        ({"expanded": 3, "confidence": 0.95, "dof": 5}, 3 / stats.t.ppf(0.975, 5), 5),
        ({"expanded": 3, "confidence": 0.95, "reliability": 0.25}, 3 / stats.norm.ppf(0.975), 8),
        ({"resolution": 0.1}, 0.1 / math.sqrt(12), None),
        ({"distribution": "rectangular", "half_width": 3}, math.sqrt(3), None),
        ({"distribution": "rectangular", "u": 3}, 3, None),
        ({"distribution": "triangular", "half_width": 3}, 3 / math.sqrt(6), None),
        ({"distribution": "arcsine", "half_width": 3}, 3 / math.sqrt(2), None),
        (
            {"distribution": "trapezoidal", "half_width": 3, "beta": 0.5},
            stats.trapezoid(0.25, 0.75, scale=6).std(),
            None,
        ),
        # JCGM 101, 6.4.3.3: limits 9.9 V and 10.1 V, d = 0.05 V.
        (
            {"distribution": "curvilinear_trapezoid", "half_width": 0.1, "d": 0.05},
            math.sqrt(0.2**2 / 12 + 0.05**2 / 9),
            None,
        ),
        ({"distribution": "student_t", "u": 2, "dof": 4}, 2, 4),
        ({"u": "-0.1 * x"}, 1, None),
        ({"u": 2, "dof": math.inf}, 2, None),
    ],
)
def test_standard_uncertainty(component, u, dof):
    result = output([], single(**component))
    assert (result["u"], result["dof"] or math.inf) == pytest.approx((u, dof or math.inf), rel=1e-12)


@pytest.mark.parametrize(
    ("component", "words"),
    [
        ({}, "exactly one"),
        ({"u": 1, "resolution": 1}, "exactly one"),
        ({"u": -1}, "negative"),
        ({"u": 1, "k": 2}, "expanded"),
        ({"expanded": 1}, "coverage factor"),
        ({"expanded": 1, "confidence": 95}, "0.95"),
        ({"half_width": 1, "distribution": "student_t", "dof": 3}, "bounded"),
        ({"u": 1, "distribution": "student_t"}, "dof"),
        ({"u": 1, "distribution": "uniform"}, '"rectangular"'),
        ({"u": 1, "distribution": "trapezoidal"}, "beta"),
        ({"u": 1, "beta": 0.5}, "trapezoidal"),
        ({"half_width": 1, "distribution": "curvilinear_trapezoid", "d": 2}, "larger"),
        ({"resolution": 1, "distribution": "normal"}, "rectangular"),
        ({"u": 1, "dof": 0}, "above zero"),
        ({"u": 1, "dof": 3, "reliability": 0.2}, "exactly one"),
        ({"u": 1, "reliability": 25}, "0.25"),
        ({"u": 1, "shared": "yes"}, "true or false"),
        ({"u": "0,1"}, "point"),
        ({"u": "0.1 * z"}, "unknown name"),
        ({"u": "sqrt(1 - x)"}, "not finite"),
    ],
)
def test_a_bad_component_is_named_with_its_input(component, words):
    message = refusal(budget([], single(**component)))
    assert message.startswith('Input "y": component "one"')
    assert words in message


def test_type_b_dof_fills_in_only_where_none_is_stated():
    inputs = {"y": {"readings": [1, 2, 3], "components": [{"name": "a", "u": 1}, {"name": "b", "u": 1, "dof": 9}]}}
    components = rows(output([], inputs, settings={"type_b_dof": 50}))["y"]["components"]
    assert [component["dof"] for component in components] == [2, 50, 9]


def test_an_instruments_formula_works_in_the_instruments_unit():
    balance = {"unit": "g", "components": [{"name": "span", "u": "0.001 + 0.01 * x + 0.0001 * load"}]}
    inputs = {"y": {"value": 500, "unit": "mg", "instrument": "balance"}, "load": {"value": 20, "unit": "kg"}}
    assert output([], inputs, unit="mg", instruments={"balance": balance})["u"] == pytest.approx(1 + 5 + 2)


def test_a_formula_that_gets_kelvins_for_celsius_warns():
    probe = {"unit": "°C", "components": [{"name": "class", "u": "0.002 * x"}]}
    inputs = {"y": {"value": 300, "unit": "K", "instrument": "probe"}}
    assert "no shift" in warnings([], inputs, unit="K", instruments={"probe": probe})


def test_a_shared_error_cancels_in_a_difference_and_adds_up_in_a_sum():
    balance = {
        "unit": "g",
        "components": [{"name": "gain", "u": "0.01 * x", "shared": True}, {"name": "noise", "u": 0.3}],
    }
    inputs = {
        "gross": {"value": 0.14, "unit": "kg", "instrument": "balance"},
        "tare": {"value": 100, "unit": "g", "instrument": "balance"},
        "R": {"values": [10, 20, 30, 40], "unit": "g", "instrument": "balance"},
    }
    outputs = evaluate(
        budget(["net = gross - tare", "total = sum(R)"], inputs, "net total", "g", instruments={"balance": balance})
    )["outputs"]
    assert outputs["net"]["u"] == pytest.approx(math.sqrt(0.4**2 + 2 * 0.3**2))
    assert outputs["total"]["u"] == pytest.approx(math.sqrt(1 + 4 * 0.3**2))


ROOT3, ROOT6 = math.sqrt(3), math.sqrt(6)


@pytest.mark.parametrize(
    ("ours", "reference"),
    [
        (distributions.Normal(), stats.norm()),
        (distributions.StudentT(4), stats.t(4)),
        (distributions.Rectangular(), stats.uniform(-ROOT3, 2 * ROOT3)),
        (distributions.Triangular(), stats.triang(0.5, -ROOT6, 2 * ROOT6)),
        (distributions.Arcsine(), stats.arcsine(-math.sqrt(2), 2 * math.sqrt(2))),
        (distributions.Trapezoidal(0.5), stats.trapezoid(0.25, 0.75, -math.sqrt(4.8), 2 * math.sqrt(4.8))),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_draws_and_quantiles_match_scipy(ours, reference):
    tails = np.array([1e-6, 0.01, 0.1, 0.3, 0.5])
    assert ours.upper_quantile(tails) == pytest.approx(reference.isf(tails), abs=1e-9)
    assert stats.kstest(ours.draw(np.random.default_rng(1), (1, 100_000))[0], reference.cdf).pvalue > 0.001


@pytest.mark.parametrize("ratio", [0.1, 0.5, 1.0])
def test_curvilinear_trapezoid_matches_the_recipe_of_jcgm_101(ratio):
    generator = np.random.default_rng(1)
    low = -1 - ratio + 2 * ratio * generator.random(100_000)
    recipe = (low - 2 * low * generator.random(100_000)) / math.sqrt(4 / 12 + ratio**2 / 9)
    ours = distributions.CurvilinearTrapezoid((ratio,))
    assert stats.ks_2samp(ours.draw(generator, (1, 100_000))[0], recipe).pvalue > 0.001
    assert stats.ks_2samp(ours.from_normal(generator.standard_normal(100_000)), recipe).pvalue > 0.001
