"""Published examples, and the same budgets computed with GTC and plain NumPy."""

import json

import pytest

from labuncert.engine import BudgetError, evaluate
from tests.check_cases import faults
from tests.engine.helpers import CASES

FILES = sorted(CASES.rglob("*.toml"))
# These warn for a reason: a stationary point, trials outside the domain, or a t without variance.
WARNED = (
    "loss-x0-",
    "stationary-point",
    "outside-domain",
    "two-readings",
    "hot-plate-conductivity",
    "hot-plate-thickness",
)


def test_every_case_is_found():
    assert len(FILES) == len(list(CASES.rglob("*.expected.json"))) >= 99


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_case_agrees(file):
    expected = json.loads(file.with_suffix(".expected.json").read_text(encoding="utf-8"))
    try:
        result = json.loads(json.dumps(evaluate(file), allow_nan=False))
    except BudgetError as error:
        result = {"error": str(error)}
    assert list(faults(result, expected)) == []
    if "outputs" in result:
        assert bool(result["warnings"]) == any(part in file.stem for part in WARNED)
        for output in result["outputs"].values():
            if output["u"] and "filip" not in file.stem:
                assert sum(row["share"] for row in output["budget"]) == pytest.approx(100)
