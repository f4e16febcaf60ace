import re
from pathlib import Path

import pytest

from labuncert.engine import evaluate
from labuncert.engine.functions import FUNCTIONS

DOCS = Path(__file__).parent.parent / "docs"
MANUAL = (DOCS / "budget-file.md").read_text(encoding="utf-8")


def test_the_manuals_budget_file_evaluates():
    example = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
    assert evaluate(example.encode())["outputs"]["rho"]["value"] == pytest.approx(21.604 / 8 * 1000)


def test_the_manual_names_every_function():
    assert FUNCTIONS.keys() <= set(re.findall(r"\w+", (DOCS / "functions.md").read_text(encoding="utf-8")))
