import uuid
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from budgets.methods.definition import InstrumentRole, MethodInput
from budgets.methods.filling import input_field
from budgets.methods.resolving import role_field
from budgets.models import Budget
from instruments.models import Instrument
from labuncert.pages.forms import DateInput, NumberField
from labuncert.pages.templatetags.pages import symbol
from labuncert.tabular.numbers import could_be_thousands

_DETAILS = ("item", "item_reference", "customer", "tested_on", "remarks")


class BudgetForm(forms.Form):
    """The details of a test, and a field for each blank in its method."""

    item = forms.CharField(label=_("Item tested"), max_length=300, widget=forms.TextInput({"autofocus": True}))
    item_reference = forms.CharField(label=_("Item's reference"), max_length=100, required=False)
    customer = forms.CharField(label=_("Customer"), max_length=300, required=False)
    tested_on = forms.DateField(label=_("Tested on"), widget=DateInput, initial=timezone.localdate)
    remarks = forms.CharField(
        label=_("Remarks"),
        max_length=5000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("The report prints them."),
    )
    reason = forms.CharField(label=_("Reason for the change"), max_length=2000, required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    form_token = forms.UUIDField(widget=forms.HiddenInput, required=False, initial=uuid.uuid4)

    def __init__(self, data: Any, budget: Budget) -> None:
        super().__init__(data)
        self.budget, self.definition = budget, budget.method_version.definition
        instruments = list(Instrument.objects.filter(laboratory=budget.laboratory).prefetch_related("certificates"))
        for name, role in self.definition.roles.items():
            self.fields[role_field(name)] = _role_choice(role, instruments)
        for entry in self.definition.entered_inputs:
            self.fields[input_field(entry.name)] = _number_field(entry)
        if budget.pk:
            self.initial = {
                **{name: getattr(budget, name) for name in (*_DETAILS, "revision")},
                **{
                    input_field(entry.name): budget.entries.get(entry.name, "")
                    for entry in self.definition.entered_inputs
                },
                **{role_field(name): pk for name, pk in budget.instruments.items()},
            }

    @property
    def role_fields(self) -> list[forms.BoundField]:
        return [self[role_field(name)] for name in self.definition.roles]

    @property
    def input_fields(self) -> list[forms.BoundField]:
        return [self[input_field(entry.name)] for entry in self.definition.entered_inputs]

    def changes(self) -> dict[str, Any]:
        """What could be read, as fields of the budget."""
        data = self.cleaned_data
        return {
            **{name: data[name] for name in _DETAILS if name in data},
            "entries": {name: typed for name in self.definition.inputs if (typed := data.get(input_field(name)))},
            "instruments": {name: pk for name in self.definition.roles if (pk := data.get(role_field(name)))},
        }

    def full_clean(self) -> None:
        super().full_clean()
        for bound in self.input_fields if self.is_bound else ():
            # 10,048 may have been meant as ten thousand, so the reading is said back.
            if bound.name in self.cleaned_data and "," in (bound.data or "") and could_be_thousands(bound.data):
                bound.field.note = _("Read as %(number)s") % {"number": self.cleaned_data[bound.name]}  # type: ignore[attr-defined]


def _number_field(entry: MethodInput) -> NumberField:
    label = format_html("{} {}", entry.label, symbol(entry.name))
    return NumberField(label=label, unit=entry.unit, help_text=entry.help, initial=entry.default, required=False)


def _role_choice(role: InstrumentRole, instruments: list[Instrument]) -> forms.TypedChoiceField:
    choices = [(each.pk, f"{each} — {_standing(each)}") for each in instruments if each.kind == role.kind]
    field = forms.TypedChoiceField(label=role.label, coerce=int, choices=[("", _("Choose…")), *choices], required=False)
    if len(choices) == 1:
        field.initial = choices[0][0]
    elif not choices:
        field.help_text = _("No %(kind)s is registered yet. Add one under Instruments.") % {"kind": role.kind}
    return field


def _standing(instrument: Instrument) -> str:
    if instrument.status != Instrument.Status.IN_SERVICE:
        return instrument.get_status_display().lower()
    if certificate := instrument.certificate_today:
        return _("valid until %(day)s") % {"day": date_format(certificate.valid_until)}
    return str(_("no valid certificate today"))


class ReturnForm(forms.Form):
    comment = forms.CharField(label=_("What should change"), max_length=5000, widget=forms.Textarea({"rows": 2}))


class MethodTextForm(forms.Form):
    text = forms.CharField(
        label=_("Definition"),
        max_length=200_000,
        widget=forms.Textarea({"rows": 32, "class": "code", "spellcheck": "false"}),
    )
    reason = forms.CharField(label=_("Reason for the change"), max_length=2000, required=False)
    based_on = forms.CharField(widget=forms.HiddenInput, required=False)
