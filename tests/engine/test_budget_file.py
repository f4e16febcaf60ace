import json
import tomllib

import pytest

from labuncert.engine import evaluate, limits
from tests.engine.helpers import budget, measured, refusal, trials

TEXT = """format = 1
title = "Calibração"
equations = ["y = 2 * t"]
[inputs.t]
readings = [20.1, 20.3]
unit = "°C"
[outputs.y]
unit = "°C"
"""


@pytest.mark.parametrize("text", [TEXT, json.dumps(tomllib.loads(TEXT), ensure_ascii=False)], ids=["toml", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding, newline):
    file = tmp_path / "budget.txt"
    file.write_bytes(text.replace("\n", newline).encode(encoding))
    result = evaluate(file)
    assert result["title"] == "Calibração"
    assert (result["outputs"]["y"]["value"], result["outputs"]["y"]["u"]) == pytest.approx((40.4, 0.2))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (TEXT.replace("20.1, 20.3", "20,1, 20,3"), "decimal commas"),
        (TEXT.replace("20.1, 20.3", "20, 20,3, 21"), "decimal commas"),
        (TEXT.replace("20.1, 20.3", "\n 20,1,\n 20,3,\n"), "decimal commas"),
        (TEXT.replace("20.1, 20.3", "20,1 , 20.3"), "decimal commas"),
        (TEXT.replace("20.1, 20.3", "1,234.5, 1,235.5"), "decimal commas"),
        (TEXT.replace("readings = [20.1, 20.3]", "value = 20,1"), "point"),
        (TEXT.replace("format = 1", "format = 2\nnovelty = 1"), "reads format = 1"),
        (TEXT.replace("format = 1", ""), "format is missing"),
        (TEXT + 'simultaneous = [["a", "b"]]', "top of the file"),
        ('{"format": 1, "format": 1}', "twice"),
        ('{"format": 1, "inputs": {"a": {"value": NaN}}}', "finite"),
        ('{"format": 1, "inputs": {"a": {"value": 1' + "0" * 400 + "}}}", "too large"),
        ('{"format": 1, "title": "\\ud800"}', "not text"),
        ('{"a":' * 100_000, "nested"),
        ("a = " + "[" * 100_000, "nested"),
        ("a" + ".a" * 100_000 + " = 1", "nested"),
        ("PK\x03\x04", "workbook"),
        ("#" * (limits.FILE_BYTES + 1), "too large"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_file_is_refused_with_its_cause(content, words):
    assert words in refusal(content.encode())


@pytest.mark.parametrize("numbers", ["20,21,22", "20, 21, 22", "20,21,22,\n21", "20.5,21.5,\n21"])
def test_whole_numbers_are_not_taken_for_decimal_commas(numbers):
    assert evaluate(TEXT.replace("20.1, 20.3", numbers).encode())["outputs"]["y"]["value"] == 42


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    assert "absent.toml" in refusal(tmp_path / "absent.toml")
    assert "Cannot read" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"vlaue": 1}, 'Did you mean "value"'),
        ({}, "exactly one"),
        ({"value": 1, "readings": [1, 2]}, "exactly one"),
        ({"value": "1,5"}, "decimal point"),
        ({"value": True}, "must be a number"),
        ({"value": [1, 2]}, "readings"),
        ({"readings": [1]}, "at least two"),
        ({"values": []}, "empty"),
        ({"values": [1, "x"]}, "values[1]"),
        ({"values": [0.0] * (limits.SERIES_LENGTH + 1)}, "limit"),
        ({"value": 1, "unit": "g", "instrument": "balanse"}, 'Did you mean "balance"'),
        ({"value": 1, "unit": "mm", "instrument": "balance"}, "same kind"),
        ({"value": 1, "components": {"u": 1}}, "list"),
        (5, "expected a table"),
    ],
)
def test_a_bad_input_is_named(entry, words):
    message = refusal(budget("y = mass", {"mass": entry}, instruments={"balance": {"unit": "g"}}))
    assert message.startswith('Input "mass"')
    assert words in message


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"settings": {"coverage_probability": 95}}, "0.95"),
        ({"settings": {"coverage_factor": 0}}, "above zero"),
        ({"settings": {"dof_rounding": "flor"}}, '"floor"'),
        ({"setings": {}}, '"settings"'),
        ({"monte_carlo": {"trials": "many"}}, "adaptive"),
        ({"monte_carlo": {"trials": 10}}, "at least"),
        ({"monte_carlo": {"trials": 10**12}}, "limit"),
        ({"monte_carlo": {"seed": -1}}, "whole number"),
        ({"monte_carlo": trials(100), "settings": {"coverage_probability": 0.999}}, "more trials"),
        ({"outputs": {}}, "no outputs"),
        ({"outputs": {"Y": {}}}, 'Did you mean "y"'),
        ({"equations": ["y = a", "y = 2 * a"]}, "twice"),
    ],
)
def test_a_bad_section_is_named(more, words):
    assert words in refusal(budget("y = a", {"a": measured(1, 0.1)}) | more)


def test_trials_times_series_length_is_refused_before_any_trial():
    heavy = budget("y = sum(a)", {"a": measured([1.0] * 10_000, 0.1)}, monte_carlo=trials(10**7))
    assert "trials × series length" in refusal(heavy)
