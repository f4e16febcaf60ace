import pytest
from scipy import stats

from tests.engine.helpers import budget, measured, output, refusal, trials


def judged(value, u, limits, dof=None, **more):
    source = measured(value, u, **({"dof": dof} if dof else {}))
    return output([], {"y": source}, {"y": limits}, **{"settings": {"coverage_factor": 2}} | more)


def test_the_probability_of_conformity():
    assert judged(9.7, 0.2, {"upper": 10})["conformity"]["probability"] == pytest.approx(0.9332, abs=5e-5)
    assert judged(9.7, 0.2, {"lower": 9.5, "upper": 10}, dof=3)["conformity"]["probability"] == pytest.approx(
        stats.t.cdf(1.5, 3) - stats.t.cdf(-1, 3)
    )


def test_the_probability_comes_from_the_sample_where_there_is_one():
    flat = {"y": {"value": 0, "components": [{"distribution": "rectangular", "half_width": 1}]}}
    result = output([], flat, {"y": {"upper": 0.8}}, conformity={"rule": "guard_band"}, monte_carlo=trials())
    assert result["conformity"]["probability"] == pytest.approx(0.9, abs=0.003)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("value", "simple", "guard_band", "four_outcomes"),
    [
        (9.5, "pass", "pass", "pass"),
        (9.6, "pass", "pass", "pass"),
        (9.7, "pass", "fail", "conditional_pass"),
        (10.0, "pass", "fail", "conditional_pass"),
        (10.1, "fail", "fail", "conditional_fail"),
        (10.4, "fail", "fail", "conditional_fail"),
        (10.5, "fail", "fail", "fail"),
    ],
)
def test_the_three_rules_of_ilac_g8(side, value, simple, guard_band, four_outcomes):
    limits = {"upper": 10} if side > 0 else {"lower": -10}
    outcomes = [
        judged(side * value, 0.2, limits, conformity={"rule": rule})["conformity"]["outcome"]
        for rule in ("simple", "guard_band", "four_outcomes")
    ]
    assert outcomes == [simple, guard_band, four_outcomes]


def test_guard_bands_that_meet_leave_no_pass():
    assert judged(5, 1, {"lower": 4, "upper": 6}, conformity={"rule": "guard_band"})["conformity"]["outcome"] == "fail"
    assert (
        judged(5, 1, {"lower": 4, "upper": 6}, conformity={"rule": "guard_band", "guard": 0.5})["conformity"]["outcome"]
        == "pass"
    )


@pytest.mark.parametrize(
    ("cmc", "statement", "outcome"), [(0.1, "(9.50 ± 0.40)", "pass"), ("0.1 * x", "(9.50 ± 0.95)", "fail")]
)
def test_no_less_than_the_cmc_is_stated_or_used_as_a_guard_band(cmc, statement, outcome):
    result = judged(9.5, 0.2, {"upper": 10, "cmc": cmc}, conformity={"rule": "guard_band"}, monte_carlo=trials())
    assert (
        result["statement"],
        result["U"],
        result["conformity"]["outcome"],
        result["conformity"]["monte_carlo_outcome"],
    ) == (statement, 0.4, outcome, outcome)


@pytest.mark.parametrize(
    ("u", "statement"),
    [(0.0605, "(1.23 ± 0.13)"), (0.06, "(1.23 ± 0.12)"), (0.04951, "(1.23 ± 0.10)"), (0.035, "(1.234 ± 0.070)")],
)
def test_rounding_upwards(u, statement):
    assert judged(1.234, u, {}, settings={"coverage_factor": 2, "round_up": True})["statement"] == statement


@pytest.mark.parametrize(
    ("limits", "rule", "words"),
    [
        ({"lower": 2, "upper": 1}, {}, "below its upper"),
        ({"upper": 1}, {"guard": 1}, "no guard band"),
        ({"upper": 1}, {"rule": "guard"}, '"guard_band"'),
    ],
)
def test_a_bad_specification_is_refused(limits, rule, words):
    assert words in refusal(budget([], {"y": measured(1, 1)}, {"y": limits}, conformity=rule))
