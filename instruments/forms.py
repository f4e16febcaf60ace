from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.models import Certificate, Instrument, UncertaintyComponent
from labuncert.pages.distributions import DistributionPicker
from labuncert.pages.forms import DateInput, NumberField, SizeField, validate_unit


def _reason() -> forms.CharField:
    return forms.CharField(label=_("Reason for the change"), max_length=2000, required=False)


def _coverage_factor() -> NumberField:
    return NumberField(label=_("Coverage factor k"), required=False, validators=[_plausible_coverage_factor])


def _plausible_coverage_factor(text: str) -> None:
    if not 1 <= float(text) <= 20:
        raise ValidationError(gettext("k is a factor from 1 to 20, usually 2, and not a percentage."))


def _dof() -> NumberField:
    return NumberField(
        label=_("Degrees of freedom"), required=False, above=0, help_text=_("Leave empty if none are stated.")
    )


class InstrumentForm(forms.ModelForm[Instrument]):
    reason = _reason()

    class Meta:
        model = Instrument
        fields = ["code", "name", "kind", "unit", "maker", "model", "serial_number", "location", "status"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["reason"]


class ComponentForm(forms.ModelForm[UncertaintyComponent]):
    size = SizeField(label=_("Size"))
    k = _coverage_factor()
    beta = NumberField(label=_("Top over base, β"), required=False, help_text=_("For a trapezoid only."))
    d = NumberField(
        label=_("Uncertainty of the limit, d"), required=False, help_text=_("For a curvilinear trapezoid only.")
    )
    dof = _dof()
    reason = _reason()

    class Meta:
        model = UncertaintyComponent
        fields = ["name", "distribution", "size_kind", "size", "k", "beta", "d", "dof", "shared", "origin"]
        widgets = {"distribution": DistributionPicker}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["k"].help_text = _("For an expanded uncertainty only.")
        for name in ("size", "d"):
            self.fields[name].unit = self.instance.instrument.unit  # type: ignore[attr-defined]
        if not self.instance.pk:
            del self.fields["reason"]


class CertificateForm(forms.ModelForm[Certificate]):
    expanded = SizeField(label=_("Expanded uncertainty of a reading"), required=False)
    k = _coverage_factor()
    dof = _dof()

    class Meta:
        model = Certificate
        fields = ["number", "issuer", "calibrated_on", "valid_until", "expanded", "k", "dof"]
        widgets = {"calibrated_on": DateInput, "valid_until": DateInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["expanded"].unit = self.instance.instrument.unit  # type: ignore[attr-defined]


class CertifiedValueForm(forms.Form):
    quantity = forms.CharField(label=_("Quantity"), max_length=100)
    value = NumberField(label=_("Value"))
    unit = forms.CharField(label=_("Unit"), max_length=80, required=False, validators=[validate_unit])
    expanded = NumberField(label=_("Expanded uncertainty"), above=0)
    k = NumberField(label=_("k"), validators=[_plausible_coverage_factor])
    dof = NumberField(label=_("Degrees of freedom"), required=False, above=0)

    def has_changed(self) -> bool:
        """A row counts when it holds anything, so that emptying one removes it."""
        return any(str(field.data or "").strip() for field in self)


CertifiedValueFormSet = forms.formset_factory(CertifiedValueForm, extra=2, max_num=20, validate_max=True)
