"""Import of a digital calibration certificate: upload, preview, draft."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from instruments.models import Instrument
from instruments.services import KEEPERS
from instruments.services import dcc as services
from labuncert.accounts.access import MemberRequest, get_visible, require_role
from labuncert.files.models import Upload
from labuncert.files.services import content_of, store_upload, stored_content
from labuncert.pages.forms import DateInput, errors_as_messages, errors_on, form_page, posted


class UploadForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("Certificate file"),
        help_text=gettext_lazy("The XML file of a digital calibration certificate (DCC), version 3."),
        widget=forms.FileInput({"accept": ".xml,text/xml,application/xml"}),
    )


class DraftForm(forms.Form):
    upload = forms.IntegerField(widget=forms.HiddenInput)
    unit = forms.CharField(widget=forms.HiddenInput, required=False, strip=False)
    result = forms.TypedChoiceField(
        label=gettext_lazy("Result to import"),
        coerce=int,
        widget=forms.RadioSelect,
        error_messages={"required": gettext_lazy("Choose the result that describes this instrument.")},
    )
    valid_until = forms.DateField(label=gettext_lazy("Valid until"), widget=DateInput(format="%Y-%m-%d"))

    def __init__(self, preview: services.Preview, data: Any = None, **initial: Any) -> None:
        due, choices = preview.document.recalibrate_by, preview.proposal.choices
        super().__init__(data, initial={"valid_until": due, "result": 0 if len(choices) == 1 else None, **initial})
        result: Any = self.fields["result"]
        if len(choices) == 1:
            result.widget = forms.HiddenInput()
        result.choices = [
            (index, f"{index + 1}. {choice.title}" + (f": {choice.items[0]}" if len(choice.items) == 1 else ""))
            for index, choice in enumerate(choices)
        ]
        self.fields["valid_until"].help_text = (
            _("The certificate asks for recalibration by %(day)s.") % {"day": due}
            if due
            else _("The certificate sets no date. Use the laboratory's calibration interval.")
        )


def import_certificate(request: MemberRequest, pk: int) -> HttpResponse:
    instrument = get_visible(request, Instrument.objects.all(), pk)
    require_role(request.user, request.laboratory, *KEEPERS)
    if (sent := request.POST.get("upload", "")).isdecimal() and len(sent) < 19:
        return _save(request, instrument, get_object_or_404(Upload, pk=sent, laboratory=instrument.laboratory))
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form):
            name, content = form.cleaned_data["file"].name, content_of(form.cleaned_data["file"])
            preview = services.preview_certificate(instrument, name, content)
            draft = None
            # A file from which nothing can be imported is not kept.
            if preview.proposal.choices:
                upload = store_upload(name, content, actor=request.user, laboratory=instrument.laboratory)
                draft = DraftForm(preview, upload=upload.pk, unit=instrument.unit)
            return _preview_page(request, instrument, name, preview, draft)
    title = _("Import a certificate of %(name)s") % {"name": instrument}
    lead = _("You see what would be stored before a draft is made.")
    return form_page(request, form, title, back=instrument, lead=lead, action=_("Preview"))


def _save(request: MemberRequest, instrument: Instrument, upload: Upload) -> HttpResponse:
    with errors_as_messages(request):
        preview = services.preview_certificate(instrument, upload.name, stored_content(upload.path, upload.digest))
        form = DraftForm(preview, request.POST)
        if form.is_valid():
            with errors_on(form):
                chosen: dict[str, Any] = form.cleaned_data | {"upload": upload}
                certificate = services.import_certificate(instrument, actor=request.user, **chosen)
                messages.success(request, _("Imported as a draft. A quality manager releases it for use."))
                return redirect(certificate)
        return _preview_page(request, instrument, upload.name, preview, form)
    return redirect("instruments:import_certificate", instrument.pk)


def _preview_page(
    request: MemberRequest, instrument: Instrument, name: str, preview: services.Preview, form: DraftForm | None
) -> HttpResponse:
    document, proposal = preview.document, preview.proposal
    context = {
        "instrument": instrument,
        "name": name,
        "document": document,
        "choices": [(choice, services.warnings_about(instrument, document, choice)) for choice in proposal.choices],
        "left_out": proposal.left_out,
        "form": form,
    }
    return render(request, "instruments/import_certificate.html", context)
