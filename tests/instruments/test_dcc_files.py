"""Encodings, units, faulty files and the command."""

import json
import subprocess
import sys

import pytest

from instruments.dcc import DccError, read_document
from instruments.dcc.command import run
from instruments.dcc.units import convertible, read_unit
from labuncert.engine.units import parse_unit
from tests.instruments.dcc_samples import ADJUSTED, THERMOMETER, certificate, name, tag
from tests.processes import environment


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("UTF-8", "utf-16"),
        ("UTF-16", "utf-8"),
        ("windows-1252", "cp1252"),
    ],
)
def test_encodings(declared, actual):
    assert read_document(THERMOMETER.replace("UTF-8", declared).encode(actual)).items[0].name == "Prüfling"


def test_english_is_preferred_and_a_time_zone_changes_no_date():
    both = tag("dcc:name", tag("dcc:content", "Fühler", lang="de"), tag("dcc:content", "Probe", lang="en"))
    text = THERMOMETER.replace(name("Prüfling"), both).replace("2024-03-05", "2024-03-05+14:00")
    document = read_document(text.encode())
    assert (document.items[0].name, document.calibrated_on.isoformat()) == ("Probe", "2024-03-05")


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        (r"\kilogram\metre\tothe{2}\second\tothe{-3}\ampere\tothe{-2}", "ohm"),
        (r"\kilo\gram\per\metre\tothe{3}", "kg/m^3"),
        (r"\centi\metre\tothe{3}", "mL"),
        (r"\joule\per\kilogram\per\kelvin", "J/(kg*K)"),
        (r"\degreeCelsius", "°C"),
        (r"\hecto\pascal", "mbar"),
        (r"\one", ""),
        ("|psi", "psi"),
    ],
)
def test_units(written, unit):
    assert read_unit(written).same_as(parse_unit(unit))


@pytest.mark.parametrize("written", [r"\milli\inch", r"\kilo", r"\joule\per\kilogram\kelvin", r"\metre\tothe{x}", ""])
def test_unclear_units_are_refused(written):
    with pytest.raises(DccError, match="unit"):
        read_unit(written)


def test_an_angle_is_no_percentage():
    assert not convertible(read_unit(r"\degree"), parse_unit("%"))


BAD = {
    "empty": "",
    "PDF": "%PDF-1.7",
    "not well-formed": THERMOMETER[:900],
    'root is "html"': "<html/>",
    "DOCTYPE": THERMOMETER.replace("?>", '?><!DOCTYPE d [<!ENTITY e "text">]>'),
    '"2.4.0"': THERMOMETER.replace("3.3.0", "2.4.0"),
    '"05.03.2024"': certificate(day="05.03.2024"),
    '"2024-02-30"': certificate(day="2024-02-30"),
    "ends on 2024-03-01": certificate(day="2024-03-01"),
    "uniqueIdentifier": THERMOMETER.replace("K-2024-17", ""),
    "no measurement results": certificate(),
    "levels deep": certificate("<a>" * 200 + "</a>" * 200),
    r'"\kelvn"': THERMOMETER.replace("kelvin", "kelvn"),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_file_is_named_with_its_cause(cause, tmp_path, capsys):
    file = tmp_path / "c.xml"
    file.write_text(BAD[cause], encoding="utf-8")
    assert run([str(file)]) == 1
    message = capsys.readouterr().err
    assert message.startswith(f"{file}: ")
    assert cause in message.removeprefix(str(file))


def test_json(tmp_path, capsys):
    file = tmp_path / "c.xml"
    assert run([str(file), "--json"]) == 1
    assert "cannot be read" in json.loads(capsys.readouterr().out)["error"]
    file.write_text(ADJUSTED, encoding="utf-8")
    assert run([str(file), "--json", "--unit", "°C"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["points"][1] == {"reading": "49.97", "value": "-0.030", "expanded": "0.020", "k": "2", "dof": ""}


def test_the_command_needs_neither_django_nor_a_data_folder(tmp_path):
    (tmp_path / "c.xml").write_text(THERMOMETER, encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "labuncert", "read-certificate", tmp_path / "c.xml"]
    done = subprocess.run(command, env=environment(tmp_path / "data"), capture_output=True, text=True, check=True)
    assert ["323.12", "-0.030", "0.020", "2"] in [line.split() for line in done.stdout.splitlines()]
    assert " django" not in done.stderr
    assert not (tmp_path / "data").exists()
