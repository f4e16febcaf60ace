from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.utils.translation import gettext_lazy as _

from labuncert.accounts.models import Laboratory, Role, User


def _new_password(label: Any, *, required: bool = True) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(
        label=label,
        widget=widget,
        strip=False,
        required=required,
        validators=[validate_password],
        help_text=_("At least 10 characters."),
    )


class _AccountFields(forms.Form):
    username = forms.CharField(label=_("User name"), max_length=150, validators=[UnicodeUsernameValidator()])
    name = forms.CharField(label=_("Full name"), max_length=150, help_text=_("As it should stand on reports."))

    def clean_username(self) -> str:
        return str(User.normalize_username(self.cleaned_data["username"]))


class NewLaboratoryForm(forms.Form):
    laboratory_name = forms.CharField(label=_("Laboratory"), max_length=200)
    address = forms.CharField(label=_("Address"), max_length=500, required=False, widget=forms.Textarea({"rows": 3}))


class SetUpForm(_AccountFields, NewLaboratoryForm):
    password = _new_password(_("Password"))
    password_again = forms.CharField(label=_("Password again"), strip=False, widget=forms.PasswordInput)

    def clean(self) -> None:
        again = self.cleaned_data.pop("password_again", None)
        if again and again != self.cleaned_data.get("password", again):
            self.add_error("password_again", _("The two passwords differ."))


class LaboratoryForm(forms.ModelForm[Laboratory]):
    logo = forms.FileField(
        label=_("Logo for reports"), required=False, help_text=_("PNG or JPEG. Empty keeps the present one.")
    )
    remove_logo = forms.BooleanField(label=_("Use no logo"), required=False)

    class Meta:
        model = Laboratory
        fields = ["name", "address", "accreditation"]
        widgets = {"address": forms.Textarea({"rows": 3})}


class RolesForm(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address"), required=False, help_text=_("Quality managers get the list of what is due.")
    )
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("Technicians enter tests, quality managers approve, auditors read, administrators manage people."),
    )


class PersonForm(RolesForm, _AccountFields):
    password = _new_password(_("First password"), required=False)

    field_order = ["username", "name", "email", "password", "roles"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["name"].required = False
        self.fields["roles"].required = True


class SignatureForm(forms.Form):
    """The digest ties the signature to what was on the signer's screen."""

    digest = forms.CharField(widget=forms.HiddenInput, max_length=64)
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
