"""Upload, preview and draft, through the pages."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from instruments.calibration import at_readings
from instruments.models import Instrument
from instruments.services.certificates import release_certificate
from labuncert.files.models import Upload
from labuncert.files.services import store_upload
from tests.instruments.dcc_samples import ADJUSTED, THERMOMETER, WEIGHTS
from tests.laboratory import signed_in


class Import:
    def __init__(self, lab, unit="°C", serial="T-100"):
        self.instrument = Instrument.objects.create(
            laboratory=lab.laboratory, code="DCC-1", name="Probe", kind="probe", unit=unit, serial_number=serial
        )
        self.client = signed_in(lab.technician)
        self.url = reverse("instruments:import_certificate", args=[self.instrument.pk])

    def preview(self, text):
        return self.client.post(self.url, {"file": SimpleUploadedFile("k17.xml", text.encode())})

    def save(self, preview, **changes):
        shown = {field.name: field.value() for field in preview.context["form"] if field.value() is not None}
        return self.client.post(self.url, shown | changes, follow=True)


def test_the_draft_is_what_the_preview_showed(lab):
    pages = Import(lab)
    preview = pages.preview(ADJUSTED)
    assert "49.97" in preview.text
    assert "notice warning" not in preview.text
    assert not pages.instrument.certificates.exists()
    pages.save(preview)
    draft = pages.instrument.certificates.get()
    assert (draft.status, draft.number, draft.accreditation, draft.unit) == ("draft", "K-2024-17", "D-K-00000", "°C")
    assert (str(draft.calibrated_on), str(draft.valid_until)) == ("2024-03-05", "2999-03-05")
    shown = preview.context["choices"][0][0].fields
    assert {name: getattr(draft, name) for name in shown} == shown
    assert draft.document.path.read_bytes() == ADJUSTED.encode()
    release_certificate(draft, actor=lab.manager)
    # The thermometer showed 100.10 °C in a bath at 100 °C.
    assert at_readings(draft, [100.10])[0].correction == pytest.approx(-0.1)
    assert "already has certificate K-2024-17" in pages.save(preview).text
    assert pages.instrument.certificates.count() == 1


def test_one_of_several_results_must_be_chosen(lab):
    pages = Import(lab, "g", "W-2")
    preview = pages.preview(WEIGHTS)
    assert [warnings for _choice, warnings in preview.context["choices"]] == [
        ["This result is for serial number W-1, but DCC-1 has W-2."],
        [],
    ]
    assert "Choose the result" in pages.save(preview).text
    pages.save(preview, result=1)
    assert pages.instrument.certificates.get().certified_value("conventional mass")["value"] == "99.99991"


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("a;b", "°C", "k17.xml: The file is not well-formed"),
        (THERMOMETER, "g", "is in &quot;K&quot;, which cannot be converted to &quot;g&quot;"),
        (THERMOMETER.replace("2024-03-05", "2998-01-01"), "°C", "2998-01-01, is in the future"),
        (THERMOMETER.replace("K-2024-17", "K" * 101), "°C", "longer than 100"),
    ],
    ids=["file", "unit", "date", "number"],
)
def test_a_refused_file_leaves_nothing(lab, text, unit, words):
    pages, uploads = Import(lab, unit), Upload.objects.count()
    page = pages.preview(text).text
    assert words in page
    assert "Save as a draft" not in page
    assert Upload.objects.count() == uploads


def test_no_draft_from_a_wrong_date_a_stale_preview_or_a_foreign_file(lab):
    pages, outsider = Import(lab), lab.outsider()
    preview = pages.preview(THERMOMETER)
    assert "before the calibration" in pages.save(preview, valid_until="2024-03-01").text
    other = type(lab.laboratory).objects.get(name="Another laboratory")
    foreign = store_upload("c.xml", THERMOMETER.encode(), actor=outsider, laboratory=other)
    assert pages.save(preview, upload=foreign.pk).status_code == 404
    Instrument.objects.filter(pk=pages.instrument.pk).update(unit="K")
    assert "changed since the preview" in pages.save(preview).text
    assert not pages.instrument.certificates.exists()
