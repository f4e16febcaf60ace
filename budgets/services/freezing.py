"""A budget as its evaluation stores it: the budget file, and the record of all that a report says beside it."""

import json
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from budgets.methods.resolving import Resolved, resolve
from budgets.models import Budget, Evaluation, MethodVersion
from labuncert.files.models import Upload


@dataclass(frozen=True)
class Frozen:
    budget_file: str
    record_text: str
    resolved: Resolved

    def matches(self, evaluation: Evaluation) -> bool:
        return (self.budget_file, self.record_text) == (evaluation.budget_file, evaluation.record_text)


def freeze(budget: Budget) -> Frozen:
    resolved = resolve(budget)
    texts = (
        json.dumps(data, ensure_ascii=False, indent=1) for data in (resolved.budget_file, record_of(budget, resolved))
    )
    return Frozen(next(texts), next(texts), resolved)


def why_outdated(budget: Budget) -> str:
    """Why the evaluation no longer follows from the instruments and certificates as they are now, if so."""
    try:
        if budget.evaluation and freeze(budget).matches(budget.evaluation):
            return ""
    except ValidationError as refusal:
        return " ".join(refusal.messages)
    return _("An instrument or certificate has changed since this evaluation.")


def _fields(record: object, *names: str) -> dict[str, str]:
    return {name: str(getattr(record, name)) for name in names}


def record_of(budget: Budget, resolved: Resolved) -> dict[str, Any]:
    version = budget.method_version
    definition = version.definition
    return {
        "method": {
            **_fields(definition, "title", "standard"),
            "version": version.number,
            "digest": version.digest,
            "one_off": version.status == MethodVersion.Status.ONE_OFF,
        },
        **_fields(budget, "item", "item_reference", "customer", "tested_on", "remarks"),
        "entries": [
            _fields(entry, "name", "label", "unit", "table") | {"value": budget.entries.get(entry.name, "")}
            for entry in definition.entered_inputs
        ],
        "tables": {name: grid.label for name, grid in definition.grids.items()},
        "against": definition.against,
        "charts": definition.charts,
        "instruments": [
            {
                "role": definition.roles[role].label,
                "certificate_id": certificate.pk,
                **_fields(certificate.instrument, "code", "name", "maker", "model", "serial_number"),
                **_fields(certificate, "number", "issuer", "calibrated_on", "valid_until"),
            }
            for role, certificate in resolved.certificates.items()
        ],
        "links": [
            {
                "label": definition.links[name].label,
                "budget_id": source.pk,
                **_fields(source, "number", "item", "tested_on"),
            }
            for name, source in resolved.linked.items()
        ],
        "uploads": [
            {"id": upload.pk, **_fields(upload, "name", "digest")}
            for upload in Upload.objects.filter(laboratory=budget.laboratory, pk__in=budget.uploads)
        ],
        "checks": _own_checks(budget, resolved),
        "deviations": dict(sorted(budget.deviations.items())),
    }


def _own_checks(budget: Budget, resolved: Resolved) -> list[dict[str, Any]]:
    """The acceptance rules that are not about the model's numbers."""
    definition = budget.method_version.definition
    checks: list[dict[str, Any]] = [
        {"name": text, "passed": text in budget.confirmed} for text in definition.confirmations
    ]
    for name, source in resolved.linked.items():
        link = definition.links[name]
        if link.valid_days is not None:
            age = (budget.tested_on - source.tested_on).days
            name = _("%(link)s is recent enough") % {"link": link.label}
            checks.append(
                {
                    "name": name,
                    "passed": age <= link.valid_days,
                    "value": age,
                    "unit": "d",
                    "limits": {"at_most": link.valid_days},
                }
            )
    return checks
