from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.importing.plan import Choices
from labuncert.accounts.models import Laboratory
from labuncert.files.models import Upload

_AS_SHOWN = ("", _("As the file shows"))


class ListFileForm(forms.Form):
    file = forms.FileField(label=_("File"), widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx"}))


class ChoicesForm(forms.Form):
    upload = forms.ModelChoiceField(Upload.objects.none(), widget=forms.HiddenInput)
    sheet = forms.CharField(label=_("Sheet"), required=False, strip=False, widget=forms.HiddenInput)
    date_order = forms.ChoiceField(
        label=_("Order of the dates"),
        required=False,
        choices=[
            _AS_SHOWN,
            ("dmy", _("Day first: 31/03/2025")),
            ("mdy", _("Month first: 03/31/2025")),
            ("ymd", _("Year first: 25-03-31")),
        ],
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"), required=False, choices=[_AS_SHOWN, (",", _("Comma")), (".", _("Point"))]
    )
    without_calibrations = forms.BooleanField(label=_("Leave the calibrations out"), required=False)

    def __init__(self, *args: Any, laboratory: Laboratory) -> None:
        super().__init__(*args)
        self.fields["upload"].queryset = Upload.objects.filter(laboratory=laboratory)  # type: ignore[attr-defined]

    def offer_sheets(self, names: list[str]) -> None:
        if len(names) > 1:
            self.fields["sheet"].widget = forms.Select(choices=[(name, name) for name in names])

    @property
    def choices(self) -> Choices:
        return Choices(**{name: value for name, value in self.cleaned_data.items() if name != "upload"})
