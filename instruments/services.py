import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.models import Certificate, Instrument, UncertaintyComponent
from labuncert.accounts.access import locked, require_role
from labuncert.accounts.models import Role, User
from labuncert.audit.services import Action, record, save_recorded, snapshot
from labuncert.engine import BudgetError
from labuncert.engine.components import read_component
from labuncert.engine.units import parse_unit
from labuncert.pages.forms import sentence

KEEPERS = (Role.TECHNICIAN, Role.QUALITY_MANAGER)


@transaction.atomic
def save_instrument(instrument: Instrument, *, actor: User, reason: str = "", **fields: Any) -> Instrument:
    require_role(actor, instrument.laboratory, *KEEPERS)
    instrument = locked(instrument) if instrument.pk else instrument
    namesakes = Instrument.objects.filter(laboratory=instrument.laboratory, code__iexact=fields.get("code"))
    if namesakes.exclude(pk=instrument.pk).exists():
        raise ValidationError({"code": _("Another instrument has this code.")})
    has_figures = instrument.pk and (instrument.components.exists() or instrument.certificates.exists())
    if has_figures and not parse_unit(fields.get("unit", instrument.unit)).same_as(parse_unit(instrument.unit)):
        raise ValidationError(
            {
                "unit": _("Its components and certificates are in %(unit)s, so the unit cannot change.")
                % {"unit": instrument.unit or "1"}
            }
        )
    if "kind" in fields:
        fields["kind"] = " ".join(fields["kind"].lower().split())
    save_recorded(instrument, fields, actor=actor, reason=reason)
    return instrument


@transaction.atomic
def save_component(component: UncertaintyComponent, *, actor: User, reason: str = "", **fields: Any) -> None:
    """The change goes into the instrument's history. Evaluations keep the figures that they used."""
    instrument = locked(component.instrument)
    require_role(actor, instrument.laboratory, Role.QUALITY_MANAGER)
    before = _described(locked(component)) if component.pk else {}
    for name, value in fields.items():
        setattr(component, name, value)
    component.laboratory = instrument.laboratory
    component.full_clean()
    if component.name.casefold() == "calibration":
        raise ValidationError(
            {"name": _("The calibration's uncertainty comes from the certificate, and would count twice.")}
        )
    if instrument.components.filter(name__iexact=component.name).exclude(pk=component.pk).exists():
        raise ValidationError({"name": _("This instrument already has a component of this name.")})
    try:
        read_component(component.as_budget_component())
    except BudgetError as error:
        raise ValidationError({_field_at_fault(str(error)): sentence(error)}) from None
    component.save()
    record(instrument, Action.CHANGED, actor=actor, before=before, after=_described(component), reason=reason)


def _field_at_fault(message: str) -> str:
    words = re.findall(r"\w+", message)
    return next((field for field in ("k", "beta", "d", "dof", "distribution") if field in words), "size")


def _described(component: UncertaintyComponent) -> dict[str, str]:
    return {f"{component.name}: {field}": text for field, text in snapshot(component).items() if field != "name"}


@transaction.atomic
def remove_component(component: UncertaintyComponent, *, actor: User, reason: str) -> None:
    require_role(actor, component.laboratory, Role.QUALITY_MANAGER)
    record(component.instrument, Action.CHANGED, actor=actor, before=_described(component), reason=reason)
    component.delete()


@transaction.atomic
def save_certificate(certificate: Certificate, *, actor: User, **fields: Any) -> Certificate:
    instrument = certificate.instrument
    require_role(actor, instrument.laboratory, *KEEPERS)
    certificate = locked(certificate) if certificate.pk else certificate
    require_draft(certificate)
    if fields.get("expanded") and not fields.get("k"):
        raise ValidationError(
            {"k": _("An expanded uncertainty needs its coverage factor, which the certificate states.")}
        )
    if not fields.get("expanded") and not fields.get("certified_values"):
        raise ValidationError({"expanded": _("Give the uncertainty of a reading, or a certified value below.")})
    quantities = [entry["quantity"].casefold() for entry in fields.get("certified_values", [])]
    if len(set(quantities)) < len(quantities):
        raise ValidationError(_("Two certified values have the same name. Keep one."))
    save_recorded(certificate, fields | {"laboratory": instrument.laboratory, "unit": instrument.unit}, actor=actor)
    return certificate


def require_draft(certificate: Certificate) -> None:
    if certificate.status != Certificate.Status.DRAFT:
        raise ValidationError(_("A released certificate cannot be changed. Withdraw it and enter a corrected one."))


@transaction.atomic
def release_certificate(certificate: Certificate, *, actor: User) -> None:
    require_role(actor, certificate.laboratory, Role.QUALITY_MANAGER)
    certificate = locked(certificate)
    if certificate.status != Certificate.Status.DRAFT:
        raise ValidationError(_("This certificate no longer awaits release."))
    certificate.status, certificate.released_by = Certificate.Status.RELEASED, actor
    certificate.save()
    record(certificate, Action.RELEASED, actor=actor)


@transaction.atomic
def withdraw_certificate(certificate: Certificate, *, actor: User, reason: str) -> None:
    require_role(actor, certificate.laboratory, Role.QUALITY_MANAGER)
    certificate = locked(certificate)
    if certificate.status == Certificate.Status.WITHDRAWN:
        raise ValidationError(_("This certificate is already withdrawn."))
    certificate.status = Certificate.Status.WITHDRAWN
    certificate.save()
    record(certificate, Action.WITHDRAWN, actor=actor, reason=reason)
