"""Method + readings + certificates + approved results → one budget file."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from budgets.methods.definition import InstrumentRole, Link, MethodInput
from budgets.methods.filling import filled_inputs, left_out
from budgets.models import Budget, Evaluation
from instruments.calibration import certified_instrument, reading_results
from instruments.models import Certificate, Instrument
from labuncert.accounts.models import Laboratory
from labuncert.engine.units import parse_unit


def role_field(name: str) -> str:
    return f"role-{name}"


def link_field(name: str) -> str:
    return f"link-{name}"


@dataclass
class Resolved:
    budget_file: dict[str, Any]
    certificates: dict[str, Certificate] = field(default_factory=dict)
    """By role."""
    linked: dict[str, Budget] = field(default_factory=dict)
    """By link."""


def linkable_budgets(link: Link, laboratory: Laboratory) -> QuerySet[Budget]:
    approved = Budget.objects.filter(laboratory=laboratory, status=Budget.Status.APPROVED)
    return approved.filter(method_version__kind=link.kind) if link.kind else approved


def resolve(budget: Budget) -> Resolved:
    """Raises ValidationError with every fault, each under the name of its form field."""
    definition = budget.method_version.definition
    inputs, faults = filled_inputs(definition, budget.entries)
    instruments = dict(definition.stated.get("instruments", {}))
    resolved = Resolved(definition.stated | {"inputs": inputs, "instruments": instruments, "sources": {}})

    @contextmanager
    def blaming(form_field: str) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            faults.setdefault(form_field, error.messages)

    candidates = Instrument.objects.filter(laboratory=budget.laboratory).prefetch_related("certificates", "components")
    chosen = candidates.in_bulk(budget.instruments.values())
    for name, role in definition.roles.items():
        with blaming(role_field(name)):
            resolved.certificates[name] = _certificate(role, chosen.get(budget.instruments.get(name)), budget.tested_on)
    for name, link in definition.links.items():
        if not link.required_with or budget.entries.get(link.required_with):
            with blaming(link_field(name)):
                resolved.linked[name] = _linked_budget(link, budget)
    for name, filled in inputs.items():
        entry = definition.inputs[name]
        certificate, source = resolved.certificates.get(entry.role), resolved.linked.get(entry.link)
        with blaming(link_field(entry.link) if entry.link else role_field(entry.role)):
            if source and source.evaluation:
                filled["from"] = _use_result(entry, source.evaluation, entry.linked_output, resolved)
            elif entry.link:
                filled |= left_out(entry)
            elif certificate and entry.certified:
                filled |= _use_certified(entry, certificate, instruments)
            elif certificate and (budget.entries.get(name) or not entry.enter):
                filled["instrument"] = _use_instrument(entry, certificate, instruments)
    if faults:
        raise ValidationError(faults)
    return resolved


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


def _linked_budget(link: Link, budget: Budget) -> Budget:
    source = linkable_budgets(link, budget.laboratory).filter(pk=budget.links.get(link.name)).first()
    if source is None:
        raise ValidationError(_("Choose the approved budget that gives this."))
    if source.tested_on > budget.tested_on:
        names = {"number": source.number, "day": date_format(source.tested_on)}
        raise ValidationError(_("%(number)s was measured on %(day)s, after this test.") % names)
    instrument = budget.instruments.get(link.same_instrument)
    if instrument and instrument not in source.instruments.values():
        raise ValidationError(
            _("%(number)s was not measured with the instrument chosen here.") % {"number": source.number}
        )
    return source


def _use_result(entry: MethodInput, evaluation: Evaluation, output: str, resolved: Resolved) -> str:
    """Put the source's whole budget file into this one, so that nothing about its errors is lost."""
    source, number = json.loads(evaluation.budget_file), evaluation.budget.number
    stated = source["outputs"].get(output)
    if stated is None or not parse_unit(stated.get("unit", "")).converts_to(parse_unit(entry.unit)):
        names = {"number": number, "output": output, "unit": entry.unit or "1"}
        raise ValidationError(_("%(number)s has no result %(output)s that converts to %(unit)s.") % names)
    sources = resolved.budget_file["sources"]
    sources |= source.get("sources", {})
    sources[number] = {
        key: value for key, value in source.items() if key not in ("sources", "monte_carlo", "stages", "checks")
    }
    return f"{number}.{output}"


def _use_certified(entry: MethodInput, certificate: Certificate, used: dict[str, Any]) -> dict[str, Any]:
    names = {"number": certificate.number, "quantity": entry.certified, "unit": entry.unit or "1"}
    stated = certificate.certified_value(entry.certified)
    if stated is None:
        raise ValidationError(_("Certificate %(number)s has no certified value named “%(quantity)s”.") % names)
    own, wanted = parse_unit(stated["unit"]), parse_unit(entry.unit)
    if not own.converts_to(wanted):
        raise ValidationError(
            _("The “%(quantity)s” of certificate %(number)s cannot be converted to %(unit)s.") % names
        )
    # As an instrument's shared error, it is one error in every budget of a chain that uses this value.
    key = f"{certificate.instrument.code}: {entry.certified.casefold()}"
    used[key] = certified_instrument(certificate, stated)
    return {"value": float(stated["value"]) * (own.size / wanted.size), "instrument": key}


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
        raise ValidationError(_("%(code)s reads in %(unit)s, but “%(name)s” is in %(wanted)s.") % names)
    components = [
        *reading_results(certificate)["components"],
        *(each.as_budget_component() for each in instrument.components.all()),
    ]
    if not components and not entry.stated.get("components"):
        raise ValidationError(_("Neither %(code)s nor its certificate gives any uncertainty for “%(name)s”.") % names)
    used[instrument.code] = {"label": instrument.name, "unit": instrument.unit, "components": components}
    return instrument.code
