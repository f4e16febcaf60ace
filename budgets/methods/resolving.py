"""Method + readings + certificates → one budget file."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from budgets.methods.definition import Definition, InstrumentRole, MethodInput
from instruments.models import Certificate, Instrument
from labuncert.accounts.models import Laboratory
from labuncert.engine.units import parse_unit


def input_field(name: str) -> str:
    return f"input-{name}"


def role_field(name: str) -> str:
    return f"role-{name}"


@dataclass(frozen=True)
class Resolved:
    budget_file: dict[str, Any]
    certificates: dict[str, Certificate]
    """By role."""


def resolve(
    definition: Definition,
    laboratory: Laboratory,
    tested_on: date,
    entries: Mapping[str, str],
    instruments: Mapping[str, int],
) -> Resolved:
    """Raises ValidationError with every fault, each under the name of its form field."""
    errors: dict[str, ValidationError] = {}
    candidates = Instrument.objects.filter(laboratory=laboratory).prefetch_related("certificates", "components")
    chosen = candidates.in_bulk(instruments.values())
    certificates = {}
    for name, role in definition.roles.items():
        try:
            certificates[name] = _certificate(role, chosen.get(instruments.get(name)), tested_on)
        except ValidationError as error:
            errors[role_field(name)] = error
    inputs: dict[str, Any] = {}
    used = dict(definition.stated.get("instruments", {}))
    for name, entry in definition.inputs.items():
        try:
            inputs[name] = _filled(entry, entries.get(name, ""), certificates.get(entry.role), used)
        except ValidationError as error:
            errors.setdefault(role_field(entry.role) if error.code == "instrument" else input_field(name), error)
    if errors:
        raise ValidationError(errors)
    return Resolved(definition.stated | {"inputs": inputs, "instruments": used}, certificates)


def _certificate(role: InstrumentRole, instrument: Instrument | None, day: date) -> Certificate:
    if instrument is None or instrument.kind != role.kind:
        raise ValidationError(_("Choose the %(kind)s that was used.") % {"kind": role.kind})
    names = {"code": instrument.code, "day": date_format(day)}
    if instrument.status != Instrument.Status.IN_SERVICE:
        raise ValidationError(_("%(code)s is out of service.") % names)
    certificate = instrument.latest_certificate(day)
    if certificate is None:
        raise ValidationError(_("%(code)s has no released certificate from %(day)s or before.") % names)
    if certificate.valid_until < day:
        names |= {"number": certificate.number, "until": date_format(certificate.valid_until)}
        raise ValidationError(
            _("Certificate %(number)s of %(code)s expired on %(until)s, before the test on %(day)s.") % names
        )
    return certificate


def _filled(entry: MethodInput, typed: str, certificate: Certificate | None, used: dict[str, Any]) -> dict[str, Any]:
    filled = dict(entry.stated)
    if entry.entered:
        if not typed and entry.optional:
            return {"value": 0, "unit": entry.unit, "label": entry.label}
        if not typed:
            raise ValidationError(_("Enter this value."))
        if entry.above is not None and float(typed) <= entry.above:
            raise ValidationError(_("This must be above %(limit)g.") % {"limit": entry.above})
        filled["value"] = float(typed)
    if certificate and entry.certified:
        filled |= _certified(entry, certificate)
    elif certificate:
        filled["instrument"] = _use_instrument(entry, certificate, used)
    return filled


def _certified(entry: MethodInput, certificate: Certificate) -> dict[str, Any]:
    names = {"number": certificate.number, "quantity": entry.certified, "unit": entry.unit or "1"}
    stated = certificate.certified_input(entry.certified)
    if stated is None:
        raise ValidationError(
            _("Certificate %(number)s has no certified value named “%(quantity)s”.") % names, "instrument"
        )
    own, wanted = parse_unit(stated["unit"]), parse_unit(entry.unit)
    if not own.converts_to(wanted):
        raise ValidationError(
            _("The “%(quantity)s” of certificate %(number)s cannot be converted to %(unit)s.") % names, "instrument"
        )
    # In the method's unit, which its own components and formulas assume.
    factor = own.size / wanted.size
    components = [component | {"expanded": component["expanded"] * factor} for component in stated["components"]]
    return {"value": stated["value"] * factor, "components": [*components, *entry.stated.get("components", [])]}


def _use_instrument(entry: MethodInput, certificate: Certificate, used: dict[str, Any]) -> str:
    """Named by its code, so that one instrument in two roles shares its errors between them."""
    instrument = certificate.instrument
    names = {
        "code": instrument.code,
        "unit": instrument.unit or "1",
        "name": entry.label or entry.name,
        "wanted": entry.unit or "1",
    }
    if parse_unit(instrument.unit).dimension != parse_unit(entry.unit).dimension:
        raise ValidationError(_("%(code)s reads in %(unit)s, but “%(name)s” is in %(wanted)s.") % names, "instrument")
    components = [
        *certificate.reading_components(),
        *(each.as_budget_component() for each in instrument.components.all()),
    ]
    if not components and not entry.stated.get("components"):
        raise ValidationError(
            _("Neither %(code)s nor its certificate gives any uncertainty for “%(name)s”.") % names, "instrument"
        )
    used[instrument.code] = {"label": instrument.name, "unit": instrument.unit, "components": components}
    return instrument.code
