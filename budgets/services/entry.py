"""Entering a test, and freezing it for evaluation."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.methods.resolving import Resolved, input_field, resolve
from budgets.models import Budget, Evaluation
from instruments.models import Instrument
from labuncert.accounts.access import locked, require_role
from labuncert.accounts.models import Role, User
from labuncert.accounts.services import next_number
from labuncert.audit.services import Action, record, snapshot
from labuncert.engine import BudgetError, Result, evaluate
from labuncert.jobs.services import run_again, start_job

EVALUATE_TASK = "budgets.evaluate"


@dataclass(frozen=True)
class Frozen:
    """A budget as its evaluation stores it."""

    budget_file: str
    record_text: str
    resolved: Resolved

    def matches(self, evaluation: Evaluation) -> bool:
        return (self.budget_file, self.record_text) == (evaluation.budget_file, evaluation.record_text)


def _resolved(budget: Budget) -> Resolved:
    definition = budget.method_version.definition
    return resolve(definition, budget.laboratory, budget.tested_on, budget.entries, budget.instruments)


def preview(budget: Budget) -> Result:
    """The GUM result of a budget that need not be saved."""
    if budget.tested_on > timezone.localdate():
        raise ValidationError({"tested_on": _("This date is in the future.")})
    try:
        return evaluate(_resolved(budget).budget_file, monte_carlo=False)
    except BudgetError as error:
        named = re.match(r'Input "(\w+)"', str(error))
        raise ValidationError({input_field(named[1] if named else ""): str(error)}) from None


def freeze(budget: Budget) -> Frozen:
    resolved, version = _resolved(budget), budget.method_version
    definition = version.definition
    described = {
        "method": {
            "title": definition.title,
            "standard": definition.standard,
            "version": version.number,
            "digest": version.digest,
        },
        **{
            field: str(getattr(budget, field))
            for field in ("item", "item_reference", "customer", "tested_on", "remarks")
        },
        "entries": [
            {"name": entry.name, "label": entry.label, "unit": entry.unit, "value": budget.entries.get(entry.name, "")}
            for entry in definition.entered_inputs
        ],
        "instruments": [
            {
                "role": definition.roles[role].label,
                "certificate_id": certificate.pk,
                **{
                    field: getattr(certificate.instrument, field)
                    for field in ("code", "name", "maker", "model", "serial_number")
                },
                **{
                    field: str(getattr(certificate, field))
                    for field in ("number", "issuer", "calibrated_on", "valid_until")
                },
            }
            for role, certificate in resolved.certificates.items()
        ],
    }
    file_text, record_text = (
        json.dumps(data, ensure_ascii=False, indent=1) for data in (resolved.budget_file, described)
    )
    return Frozen(file_text, record_text, resolved)


def require_editable(budget: Budget) -> None:
    if budget.status == Budget.Status.APPROVED:
        raise ValidationError(_("An approved budget cannot be changed."))
    if not budget.is_editable:
        raise ValidationError(_("This budget is in review. It can be changed again if a quality manager returns it."))


@transaction.atomic
def save_budget(
    budget: Budget, *, actor: User, changes: Mapping[str, Any], revision: int | None = None, reason: str = ""
) -> Budget:
    """Create or change a budget, and queue its evaluation. `revision` is the one that the user edited."""
    require_role(actor, budget.laboratory, Role.TECHNICIAN)
    is_new = budget.pk is None
    if is_new:
        # The counter's lock also makes a form's second copy wait for its first.
        with transaction.atomic():
            budget.number, budget.author = f"B-{next_number(budget.laboratory, 'budget'):05}", actor
            twins = Budget.objects.filter(
                laboratory=budget.laboratory, form_token=budget.form_token, form_token__isnull=False
            )
            if twin := twins.first():
                transaction.set_rollback(True)
        if twin:
            budget, is_new = twin, False
        elif budget.method_version.method.current != budget.method_version:
            raise ValidationError(_("This version of the method is not the approved one. Start the test again."))
    if not is_new:
        budget = locked(budget)
        require_editable(budget)
    before = {} if is_new else _described(budget)
    for name, value in changes.items():
        setattr(budget, name, value)
    budget.clean_fields()
    preview(budget)
    frozen = freeze(budget)
    if budget.evaluation and frozen.matches(budget.evaluation):
        return budget
    if not is_new and revision != budget.revision:
        raise ValidationError(
            _(
                "This budget was saved from another page while you were editing it. Look at its history; saving "
                "again replaces those changes."
            ),
            "conflict",
        )
    budget.revision += 1
    budget.save()
    budget.contributors.add(actor)
    _queue_evaluation(budget, frozen)
    record(
        budget,
        Action.CREATED if is_new else Action.CHANGED,
        actor=actor,
        before=before,
        after=_described(budget),
        reason=reason,
    )
    return budget


def _described(budget: Budget) -> dict[str, str]:
    instruments = Instrument.objects.in_bulk(budget.instruments.values())
    chosen = {f"instrument: {role}": instruments[pk].code for role, pk in budget.instruments.items()}
    return snapshot(budget) | chosen | {f"reading: {name}": typed for name, typed in budget.entries.items()}


def _queue_evaluation(budget: Budget, frozen: Frozen) -> None:
    budget.evaluation = Evaluation.objects.create(
        laboratory=budget.laboratory,
        budget=budget,
        budget_file=frozen.budget_file,
        record_text=frozen.record_text,
        job=start_job(EVALUATE_TASK, budget.laboratory),
    )
    budget.evaluation.certificates.set(frozen.resolved.certificates.values())
    budget.save()


@transaction.atomic
def evaluate_again(budget: Budget, *, actor: User) -> None:
    """Run a failed evaluation again, or make a new one if an instrument's figures have changed since."""
    require_role(actor, budget.laboratory, Role.TECHNICIAN)
    budget = locked(budget)
    require_editable(budget)
    frozen = freeze(budget)
    if budget.evaluation and frozen.matches(budget.evaluation):
        run_again(budget.evaluation.job)
    else:
        _queue_evaluation(budget, frozen)
    record(budget, Action.RUN_AGAIN, actor=actor)


def why_outdated(budget: Budget) -> str:
    """Why the evaluation no longer follows from the instruments and certificates as they are now, if so."""
    try:
        if budget.evaluation and freeze(budget).matches(budget.evaluation):
            return ""
    except ValidationError as refusal:
        return " ".join(refusal.messages)
    return _("An instrument or certificate has changed since this evaluation.")
