import json

import pytest

from labuncert.cli.evaluate import run
from tests.tabular.helpers import workbook

BUDGET = """
format = 1
equations = ["y = mass + sum(parts) + tare"]
inputs.mass = { readings = [1, 2], unit = "g" }
inputs.parts = { values = [100], unit = "g" }
inputs.tare = { value = 1000, unit = "g" }
outputs.y = { unit = "g" }
"""


@pytest.fixture
def evaluate(tmp_path, capsys):
    def evaluate(table, *options):
        (tmp_path / "budget.toml").write_text(BUDGET)
        if table is not None:
            (tmp_path / "table").write_bytes(table)
        status = run([str(tmp_path / "budget.toml"), "--readings", str(tmp_path / "table"), *options])
        out = capsys.readouterr().out
        return status, json.loads(out) if "--json" in options else out

    return evaluate


def test_columns_replace_readings_values_and_a_value(evaluate):
    status, result = evaluate(b"Mass (kg);parts;tare\n0,010;1,5;5\n0,012;2,5;\n", "--json")
    assert (status, result["outputs"]["y"]["value"], result["outputs"]["y"]["u"]) == pytest.approx((0, 20, 1))


def test_the_options_reach_the_reader(evaluate):
    table = workbook(One=[["tare"], [1]], Two=[["tare"], ["1,234"]])
    _, result = evaluate(table, "--json", "--sheet", "Two", "--decimal-mark", ",")
    assert result["outputs"]["y"]["value"] == pytest.approx(102.734)


def test_the_readable_output_says_how_the_table_was_read(evaluate):
    _, out = evaluate(b"mass (kg);prats\n0,010;1\n0,012;2")
    assert "header in row 1; separated by semicolons; UTF-8" in out
    assert 'mass: column A, "mass (kg)", 2 values (10, 12); decimal comma; converted from kg' in out
    assert 'Warning: The column "prats" was ignored. If it is the input "parts"' in out


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (b"tare\n1\n2", 'Column A has 2 numbers, but the input "tare" has a single value'),
        (b"x,z\n1,2", 'Headers found: "x", "z". Names wanted: "mass", "parts", "tare"'),
        (b"tare\n1,234", "Row 2, column A"),
        (None, "Cannot read it"),
    ],
)
def test_a_refusal_is_the_files_error(evaluate, table, message):
    status, result = evaluate(table, "--json")
    assert (status, sorted(result)) == (1, ["error", "file"])
    assert message in result["error"]
