import io
from datetime import date, datetime

import openpyxl
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from instruments.importing.plan import Choices
from instruments.importing.reading import read_list
from instruments.models import Instrument
from instruments.services import importing
from labuncert.audit.services import history_of
from labuncert.files.services import store_upload
from labuncert.tabular.cells import TableError
from tests.laboratory import signed_in

HEADINGS = "Code;Name;Unit;Certificate no.;Issuer;Calibration date;Due date;U;k\n"
PORTUGUESE = """Lista de equipamentos, 2025

Código;Designação;Tipo;Unidade;Marca;N.º de Série;Estado;N.º do certificado;Entidade calibradora;\
Data de calibração;Próxima calibração;Incerteza (k=2);Responsável
B-10;Balança, analítica;Balance;g;Marca A;00123;Em serviço;C-1;Laboratório A;25/03/2024;03/04/2025;±0,2 mg;x
T-10;Termómetro;Thermometer;ºC;;;Avariado;C-2;Laboratório A;5 de março de 2024;05.03.25;0,05 K;x
P-10;Peneiro;Sieve;mm;;n/a;Abatido;-;-;-;-;-;x
Revisto em janeiro
"""


def planned(lab, content, **choices):
    return read_list(content.encode() if isinstance(content, str) else content, lab.laboratory, Choices(**choices))


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def send(client, content):
    return client.post(reverse("instruments:import"), {"file": SimpleUploadedFile("list.csv", content)})


def again(client, page, **data):
    return client.post(reverse("instruments:import"), {"upload": page.context["upload"].pk, **data})


def test_a_portuguese_list_is_previewed_and_then_imported_once(lab):
    client, before = signed_in(lab.technician), Instrument.objects.count()
    page = send(client, PORTUGUESE.encode("cp1252"))
    assert all(words in page.text for words in ("Responsável", "Not used", "3 Apr 2025", "Revisto em janeiro"))
    assert Instrument.objects.count() == before
    assert again(client, page, confirm=page.context["plan"].digest).status_code == 302
    assert "Nothing was imported" in again(client, page, confirm=page.context["plan"].digest).text
    assert Instrument.objects.count() == before + 3
    balance, thermometer, sieve = (Instrument.objects.get(code=code) for code in ("B-10", "T-10", "P-10"))
    assert (balance.name, balance.kind, balance.serial_number) == ("Balança, analítica", "balance", "00123")
    draft = balance.certificates.get()
    assert (draft.status, draft.expanded, draft.k) == ("draft", "0.0002", "2")
    assert (draft.calibrated_on, draft.valid_until) == (date(2024, 3, 25), date(2025, 4, 3))
    assert (thermometer.status, thermometer.certificates.get().expanded) == ("out_of_service", "0.05")
    assert (sieve.status, sieve.certificates.count()) == ("retired", 0)
    assert history_of(balance).get().reason == "Imported from list.csv, row 4."


def test_an_ambiguous_date_is_asked_about_and_the_answer_is_the_one_previewed(lab):
    client = signed_in(lab.manager)
    page = send(client, f"{HEADINGS}B-10;Balance;g;C-1;Lab;03/04/2024;03/04/2025;;".encode())
    assert "4 March 2024 or 3 April 2024" in page.text
    assert 'name="confirm"' not in page.text
    assert "Nothing was imported" in again(client, page, confirm=page.context["plan"].digest).text
    digest = again(client, page, date_order="mdy").context["plan"].digest
    assert "Nothing was imported" in again(client, page, date_order="dmy", confirm=digest).text
    again(client, page, date_order="mdy", confirm=digest)
    assert Instrument.objects.get(code="B-10").certificates.get().calibrated_on == date(2024, 3, 4)


def test_every_fault_has_its_row_and_column(lab):
    rows = [
        "A-1;Balance;grms;C;Lab;2024-01-01;2025-01-01;;",
        "a-1;Balance;g;C;Lab;2024-02-30;2025-01-01;;",
        "A-3;;g;C;;2024-01-01;2023-01-01;;",
        "A-4;Balance;g;C;Lab;2099-01-01;2100-01-01;0.1 mm;95",
        "A-5;Balance;g;C;Lab;2024-01-01;2025-01-01;0.1 %;",
        "A-6;Balance;;C;Lab;2024-01-01;2025-01-01;0.1;2;extra",
        "1,23E+11;Thermometer;C;;;;;;",
    ]
    plan = planned(lab, HEADINGS + "\n".join(rows))
    places = " ".join(f"{fault.letter}{fault.row}" for fault in plan.faults)
    assert places == "C2 A3 F3 B4 E4 G4 F5 H5 I5 H6 I6 H7 J7 A8 C8"
    assert "grms" in plan.faults[0].message
    assert not plan.is_ready


def test_a_refusal_at_the_last_row_leaves_nothing(lab, monkeypatch):
    upload = store_upload("list.csv", PORTUGUESE.encode(), actor=lab.technician, laboratory=lab.laboratory)
    options, save = {"choices": Choices(), "digest": planned(lab, PORTUGUESE).digest}, importing.save_instrument

    def refusing(instrument, **fields):
        if fields["code"] == "P-10":
            raise ValidationError("No.")
        return save(instrument, **fields)

    monkeypatch.setattr(importing, "save_instrument", refusing)
    with pytest.raises(ValidationError, match="Row 6"):
        importing.import_instruments(upload, actor=lab.technician, **options)
    assert not Instrument.objects.filter(code="B-10").exists()
    with pytest.raises(PermissionDenied):
        importing.import_instruments(upload, actor=lab.auditor, **options)


def test_a_registered_code_is_left_alone(lab):
    plan = planned(lab, "ID,Description\nbal-01,Another name\nN-1,New")
    assert [entry.existing.code for entry in plan.existing] == ["BAL-01"]
    assert [entry.instrument["code"] for entry in plan.new] == ["N-1"]


def test_only_the_uncertainties_show_their_decimal_mark(lab):
    text = HEADINGS.replace("\n", ";Firmware\n") + "B-10;Balance;g;C;Lab;2024-01-01;2025-01-01;1,500;2;2.1"
    assert "1.500 or 1500" in planned(lab, text).questions["decimal_mark"]
    assert planned(lab, text, decimal_mark=",").new[0].certificate["expanded"] == "1.500"


def test_a_standard_uncertainty_is_not_taken_for_an_expanded_one(lab):
    plan = planned(lab, HEADINGS.replace(";U;", ";u;") + "B-10;Balance;g;C;Lab;2024-01-01;2025-01-01;0.1;2")
    assert "expanded" not in plan.new[0].certificate
    assert [heading.text for heading in plan.table.unused] == ["u"]
    assert "head it U" in plan.warnings[0]


def test_calibrations_without_their_columns_can_be_left_out(lab):
    text = "Code;Name;Due date\nB-10;Balance;2025-01-01"
    assert "Certificate number, Issued by, Calibrated on" in planned(lab, text).faults[0].message
    assert planned(lab, text, without_calibrations=True).is_ready


def test_a_workbook_with_two_lists(lab):
    row = [101, "Balance", "g", 7, "Lab", datetime(2024, 3, 4), datetime(2025, 3, 4), 0.0002, 2]
    content = workbook(Mass=[["Register"], HEADINGS.strip().split(";"), row], Old=[["Code", "Name"], ["X-1", "Old"]])
    client = signed_in(lab.technician)
    page = send(client, content)
    assert "Several sheets" in page.text
    (entry,) = again(client, page, sheet="Mass").context["plan"].new
    assert (entry.instrument["code"], entry.certificate["calibrated_on"]) == ("101", date(2024, 3, 4))


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"%PDF-1.7", "PDF"), (b"m;t\n1;2", 'Found: "m", "t"'), (b"Code;Name", "no instruments"),
     (b"Code;Name;Due date;Next calibration\nA;B", "both mean")],
)  # fmt: skip
def test_a_wrong_file_is_named(lab, content, words):
    with pytest.raises(TableError, match=words):
        planned(lab, content)
    assert "list.csv: " in send(signed_in(lab.technician), content).text


def test_another_laboratorys_file_cannot_be_read(lab):
    page = send(signed_in(lab.technician), PORTUGUESE.encode())
    assert "B-10" not in again(signed_in(lab.outsider()), page).text
