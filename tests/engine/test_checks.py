import pytest

from labuncert.engine import evaluate, figures
from tests.engine.helpers import budget, refusal

INPUTS = {"y": {"values": [0.8, 1.0, 0.9], "unit": "MJ/kg"}, "most": {"value": 950, "unit": "J/g"}}
RANGE = {"name": "Range", "value": "max(y) - min(y)", "unit": "MJ/kg"}


def with_check(check):
    return budget([], INPUTS, unit="MJ/kg", checks=[check])


@pytest.mark.parametrize(
    ("limits", "passed"),
    [
        ({"at_most": 0.2}, True),
        ({"at_least": 0.2}, True),
        ({"below": 0.2}, False),
        ({"above": 0.2}, False),
        ({"at_most": 0.19999}, False),
    ],
)
def test_a_value_on_its_limit_belongs_to_the_inclusive_side(limits, passed):
    assert evaluate(with_check(RANGE | limits))["checks"][0]["passed"] is passed


def test_a_series_reports_its_worst_element_against_a_limit_in_another_unit():
    (check,) = evaluate(
        with_check({"name": "Each", "value": "y", "unit": "MJ/kg", "at_least": 0.7, "at_most": "most"})
    )["checks"]
    assert (check["passed"], check["element"], check["value"]) == (False, 1, 1)
    assert figures.check_limits(check) == "at least 0.7, at most 0.95 MJ/kg"


@pytest.mark.parametrize(("limit", "count"), [(3.2, 1), (0.5, 0)])
def test_a_check_applies_only_when_its_condition_holds(limit, count):
    when = {"value": "mean(y)", "unit": "MJ/kg", "at_most": limit}
    assert len(evaluate(with_check(RANGE | {"at_most": 0.1, "when": when}))["checks"]) == count


def test_a_narrow_failure_is_shown_with_enough_digits():
    assert (
        figures.check_value({"value": 0.200004, "unit": "%", "passed": False, "limits": {"at_most": 0.2}})
        == "0.200004 %"
    )


@pytest.mark.parametrize(
    ("check", "words"),
    [
        (RANGE, "give a limit"),
        (RANGE | {"at_most": 1, "unit": "g"}, "must be in kg"),
        (RANGE | {"at_most": "mots"}, '"most"'),
        ({"value": "y", "at_most": 1}, "name"),
    ],
)
def test_a_bad_check_is_refused(check, words):
    assert words in refusal(with_check(check))
